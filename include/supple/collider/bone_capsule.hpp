#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <span>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/io/archive.hpp"
#include "supple/rig/rig_pose.hpp"

namespace supple {

/// A tapered capsule that rides on a joint of a rig. Its own frame is the bind pose. Its field is the distance to the
/// axis less the radius there, which is exact without taper.
template <Real T>
class BoneCapsule : public Placed<T, 3> {
 public:
  using Point = Vector<T, 3>;

  /// In each lane.
  template <Lanes V>
  struct Distances {
    V value;
    Tensor<V, 3, 1> gradient;
  };

  BoneCapsule(int joint, const Point& from, const Point& to, T first_radius, T last_radius)
      : joint_(joint), from_(from), axis_(to - from), radius_(first_radius), taper_(last_radius - first_radius) {
    detail::require(joint >= 0 && from.allFinite() && to.allFinite(), "a capsule needs a joint, and finite ends");
    detail::require_positive(first_radius, "a capsule's radius");
    detail::require_positive(last_radius, "a capsule's radius");
    along_ = axis_ / (axis_.squaredNorm() + radius_ * radius_ * T(1e-8));
    bounds_ = Box<T, 3>(from.array() - first_radius, from.array() + first_radius)
                  .extend(Box<T, 3>(to.array() - last_radius, to.array() + last_radius));
  }

  static void save_all(std::span<const BoneCapsule> capsules, Archive& archive) {
    Indices joints;
    Vector<T> shapes(8 * std::ssize(capsules));
    for (const BoneCapsule& capsule : capsules) {
      shapes.template segment<8>(8 * std::ssize(joints)) << capsule.end(0), capsule.end(1), capsule.radius_,
          capsule.radius_ + capsule.taper_;
      joints.push_back(capsule.joint_);
    }
    archive.put("capsules.joints", joints);
    archive.put("capsules.shapes", shapes);
  }

  [[nodiscard]] static std::vector<BoneCapsule> load_all(const Rig<T>& rig, const Archive& archive) {
    const Indices& joints = archive.indices("capsules.joints", rig.skeleton.size());
    const RowMatrix<T> shapes = archive.matrix<T>("capsules.shapes", 8 * std::ssize(joints));
    std::vector<BoneCapsule> capsules;
    for (const int joint : joints) {
      const T* const row = shapes.data() + 8 * capsules.size();
      capsules.emplace_back(joint, Point(row), Point(row + 3), row[6], row[7]);
    }
    return capsules;
  }

  [[nodiscard]] int joint() const { return joint_; }
  [[nodiscard]] Point end(int which) const { return from_ + static_cast<T>(which) * axis_; }  ///< 0 or 1.
  [[nodiscard]] const Box<T, 3>& bounds() const { return bounds_; }

  void follow(const RigPose& pose) {
    detail::require(joint_ < std::ssize(pose.transforms), "a capsule rides on joint ", joint_, ", which the rig lacks");
    this->move_to(pose.rigid<T>(joint_, Point(from_ + axis_ / 2).template cast<double>()));
  }

  template <Lanes V>
  [[nodiscard]] Distances<V> distance(const Tensor<V, 3, 1>& point) const {
    const Tensor<V, 3, 1> offset = point - to_tensor<V>(from_);
    const V unbounded = inner(offset, to_tensor<V>(along_));
    const V share = simd::min(V(T{1}), simd::max(V(T{0}), unbounded));
    Tensor<V, 3, 1> away = offset - to_tensor<V>(axis_) * share;
    away[0] += V(radius_ * T(1e-12));  // On the axis, any way is out.
    const V length = simd::sqrt(inner(away, away));
    const V slope = simd::select(share == unbounded, V(taper_), V(T{0}));
    return {length - V(radius_) - V(taper_) * share, away * (V(T{1}) / length) - to_tensor<V>(along_) * slope};
  }

  void query(std::span<const Point> points, std::span<Distance<T, 3>> distances) const {
    std::ranges::transform(points, distances.begin(), [this](const Point& point) {
      const auto [value, gradient] = distance(to_tensor<T>(point));
      return Distance<T, 3>{value, to_matrix(gradient)};
    });
  }

 private:
  int joint_;
  Point from_;
  Point axis_;
  Point along_;  ///< The axis over its squared length.
  T radius_;
  T taper_;
  Box<T, 3> bounds_;
};

static_assert(BoundedCollider<BoneCapsule<float>>);

}  // namespace supple

#include "supple/core/restore_macros.inc"
