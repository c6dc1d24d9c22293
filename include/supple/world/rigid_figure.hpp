#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/world/figure.hpp"

namespace supple::detail::world {

/// A rigid body's shape in its own frame: a signed distance, and samples of its surface.
template <int Dim>
class RigidShape {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Query = std::function<Distance<double, Dim>(const Vector<double, Dim>&)>;

  /// `bounds` is empty if there are none. `rounding` is that of a box that fills them, which a ball and a capsule are
  /// too, or negative for any other shape.
  RigidShape(Query query, const Box<double, Dim>& bounds, double rounding);

  [[nodiscard]] Distance<double, Dim> query(const Column& point) const { return query_(to_matrix(point)); }
  [[nodiscard]] const Box<double, Dim>& bounds() const { return bounds_; }
  [[nodiscard]] const Scale& scale() const { return scale_; }
  [[nodiscard]] const std::vector<Sample<Dim>>& samples() const { return samples_; }

 private:
  /// The edges of the sharp box within a rounded one. Its faces need none: what touches them has samples of its own.
  void sample_box();

  /// The feet of a lattice's points just outside the shape. A corner is the foot of many, and so is not missed.
  void sample_lattice();

  Query query_;
  Box<double, Dim> bounds_;
  Scale scale_;
  std::vector<Sample<Dim>> samples_;
};

/// A rigid body's surface. Within a step its points move along the tangents of their paths, so that a ball's spin does
/// not change its gap to anything.
template <int Dim>
class RigidFigure final : public Figure<Dim> {
 public:
  using Column = Tensor<double, Dim, 1>;
  using Angles = Tensor<double, turns<Dim>, 1>;

  /// It turns about `pivot`, which is in its own frame.
  RigidFigure(std::shared_ptr<const RigidShape<Dim>> shape, const Column& pivot)
      : shape_(std::move(shape)), pivot_(pivot) {}

  [[nodiscard]] const RigidMotion<Dim>& pose() const { return pose_; }  ///< At the start.
  [[nodiscard]] const Column& pivot() const { return pivot_; }
  [[nodiscard]] Column arm(const Anchor<Dim>& anchor) const { return pose_.rotation * (anchor.at - pivot_); }

  void start_at(const RigidMotion<Dim>& pose);
  void move_by(const Angles& turn, const Column& shift) {
    turn_ = turn;
    shift_ = shift;
  }

  [[nodiscard]] const Scale& scale() const override { return shape_->scale(); }
  [[nodiscard]] const Box<double, Dim>& box() const override { return box_; }
  [[nodiscard]] Travel<Dim> travel(const Column& centre, double radius) const override;
  [[nodiscard]] std::span<const Column> places() const override { return places_; }
  [[nodiscard]] Sample<Dim> sample(int number) const override {
    const Sample<Dim>& own = at(shape_->samples(), number);
    return {at(places_, number), pose_.rotation * own.normal, own.sharp};
  }
  [[nodiscard]] Column move(int sample) const override {
    return shift_ + spin<Dim>(turn_) * arm({-1, at(shape_->samples(), sample).place});
  }
  [[nodiscard]] std::array<double, 2> support(const Column& /*direction*/) const override {
    return {unbounded, unbounded};
  }
  [[nodiscard]] Foot<Dim> nearest(const Column& point, double bound) const override;
  [[nodiscard]] Anchor<Dim> sample_anchor(int sample, const Column& normal) const override {
    return anchor_at(-1, at(places_, sample) - normal * scale().radius);
  }
  [[nodiscard]] Anchor<Dim> anchor_at(int /*face*/, const Column& place) const override { return {-1, back_ * place}; }
  [[nodiscard]] Column start(const Anchor<Dim>& anchor) const override { return pose_ * anchor.at; }
  [[nodiscard]] Column now(const Anchor<Dim>& anchor) const override {
    return start(anchor) + shift_ + spin<Dim>(turn_) * arm(anchor);
  }
  [[nodiscard]] bool has(const Anchor<Dim>& anchor) const override { return anchor.face == -1; }
  [[nodiscard]] Yield<Dim> yield(const Anchor<Dim>& /*anchor*/) const override { return {}; }

 private:
  std::shared_ptr<const RigidShape<Dim>> shape_;
  Column pivot_;
  RigidMotion<Dim> pose_;
  RigidMotion<Dim> back_;
  Box<double, Dim> box_;
  Angles turn_{};
  Column shift_{};
  std::vector<Column> places_;
};

/// Calls `visit(counters)` with every list of Dim whole numbers from zero up to and with `last`.
template <int Dim, class Visit>
void for_each_node(const std::array<int, Dim>& last, const Visit& visit) {
  for (std::array<int, Dim> counters{}; counters[Dim - 1] <= last[Dim - 1];) {
    visit(counters);
    ++counters[0];
    for (int axis = 0; axis + 1 < Dim && at(counters, axis) > at(last, axis); ++axis) {
      at(counters, axis) = 0;
      ++at(counters, axis + 1);
    }
  }
}

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/rigid_figure.ipp"
#endif
