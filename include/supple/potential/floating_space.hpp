#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/floating_frames.hpp"

namespace supple::detail {

/// A subspace whose state is kept in double and in the world, while the subspace itself sees only what is left in the
/// frame of each piece, in its own scalar. Strain and contact then keep their digits wherever the body is, however it
/// has turned, and however stiff it is.
///
/// Slopes and steps are in the pieces' axes. A step turns a loose piece by a true rotation: a linear one would stretch
/// it by half the angle squared, which a stiff body does not allow.
template <Real T, int Dim>
class FloatingSpace {
  using Layout = FloatingFrames<T, Dim>;

 public:
  using Field = typename Layout::Field;
  using Column = Tensor<double, Dim, 1>;
  using Square = Tensor<double, Dim>;
  static constexpr int freedoms = turns<Dim> + Dim;

  /// A state, seen from its frames.
  struct View {
    std::vector<RigidMotion<Dim>> frames;
    Vector<double> precise;
    Vector<T> q;  ///< The same, rounded.

    // In a basis of vectors, whose frame cannot turn: see `Frames::carried`.
    RigidMotion<Dim> carried;
    Vector<T> left;  ///< What is left of q.
  };

  explicit FloatingSpace(Polymorphic<ErasedSubspace<T, Dim>> subspace)
      : subspace_(std::move(subspace)),
        layout_(std::make_shared<const Layout>(*subspace_, false)),
        pins_(subspace_->body().pin_groups().size(), Pose<T, Dim>::Identity()) {}

  [[nodiscard]] const ErasedSubspace<T, Dim>& subspace() const { return *subspace_; }
  [[nodiscard]] const Layout& layout() const { return *layout_; }
  [[nodiscard]] bool floating() const { return floating_; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] std::span<Pose<T, Dim>> pins() { return pins_; }  ///< A pose for each group.
  [[nodiscard]] std::span<const Pose<T, Dim>> pins() const { return pins_; }

  /// Unless `floating`, every frame is the world's. If `joined`, all pieces share one. If `may_carry`, nothing needs
  /// the whole of q.
  void configure(bool floating, bool joined, bool may_carry) {
    floating_ = floating;
    may_carry_ = may_carry;
    if (joined != layout_->joined() && (!joined || layout_->pieces().size() > 1)) {
      layout_ = std::make_shared<const Layout>(*subspace_, joined);
    }
  }

  /// `state` may go on with other coordinates.
  void look(const Vector<double>& state, View& view) {
    view.precise = state.head(size());
    view.frames.assign(std::max<std::size_t>(1, layout_->pieces().size()), {});
    if (floating_) {
      layout_->fit(state, pins_, fields_, view.frames);
      apply(view.frames, true, state, view.precise);
    }
    view.left = view.q = view.precise.template cast<T>();
    view.carried = floating_ && may_carry_ ? layout_->unframed_turn(view.precise) : RigidMotion<Dim>();
    if (!view.carried.is_identity()) {
      fields_[0] = {Square::identity() - view.carried.rotation, view.carried.shift * -1.0};
      layout_->add_fields(fields_, rest_.setZero(size()), linear_ = view.precise);
      view.left = linear_.template cast<T>();
    }
  }

  /// The subspace's maps, on vectors in double. An entry that one of them only copies keeps all its digits.
  void restrict(const View& view, const Vector<double>& slope, Vector<double>& result) {
    subspace_->restrict(view.q, in_ = slope.template cast<T>(), step_);
    widen(slope, in_, step_, result);
  }

  void lift(const View& view, const Vector<double>& step, Vector<double>& result) {
    subspace_->lift(view.q, step_ = step.template cast<T>(), out_);
    widen(step, step_, out_, result);
  }

  /// The mass matrix times a vector.
  void momentum(const Vector<double>& velocity, Vector<double>& result) {
    // Scaled, so that no speed is too small or too large for T.
    const double scale = std::max(velocity.cwiseAbs().maxCoeff(), std::numeric_limits<double>::min());
    subspace_->momentum(in_ = (velocity / scale).template cast<T>(), out_);
    result = scale * out_.template cast<double>();
  }

  /// The k-th rigid motion of all loose pieces at once, as a change of the coordinates: first the turns about their
  /// centres, by one over the body's size, and then the shifts.
  void rigid_mode(const View& view, int k, Vector<double>& result) {
    const auto unit = Tensor<double, freedoms>::identity()[k];
    layout_->find_moments(view.precise, fields_);
    for (Index i = 0; const auto& piece : layout_->pieces()) {
      const Square linear =
          spin<Dim>(read<turns<Dim>>(unit.parts.data())) * (piece.turns ? 1.0 / subspace_->body().size() : 0);
      Field& field = at(fields_, i++);
      field = piece.pins < 0 ? Field{linear, read<Dim>(&unit[turns<Dim>]) - linear * (piece.centre + field.constant)}
                             : Field{};
    }
    layout_->add_fields(fields_, view.precise, result.setZero(size()));
  }

  /// The state that a step leads to from the one in view.
  void retract(const View& view, Vector<double>& step, Vector<double>& result) {
    moves_.assign(view.frames.size(), {});
    if (floating_ && layout_->any_loose()) {
      take_rigid_part(view, step);
    }
    lift(view, step, linear_);
    subspace_->retract(view.q, step_, out_);
    result = view.precise + linear_;
    for (Index i = 0; i < size(); ++i) {
      // Only a coordinate that is tied, such as a bone's, departs from the line by more than rounding.
      const double rounding =
          2 * std::numeric_limits<T>::epsilon() * (std::abs(view.precise(i)) + std::abs(linear_(i)));
      result(i) = std::abs(out_(i) - result(i)) > rounding ? out_(i) : result(i);
    }
    for (Index k = 0; RigidMotion<Dim> & move : moves_) {
      move = at(view.frames, k++) * move;
    }
    apply(moves_, false, linear_ = result, result);
  }

  /// The state in which each piece is unstrained, and lies as its frame does.
  [[nodiscard]] Vector<double> rest_shape(const View& view) {
    Vector<double> state = Vector<double>::Zero(size());
    apply(view.frames, false, linear_ = state, state);
    return state;
  }

  /// Puts the pins where they must be.
  void drive(View& view, Vector<double>& state) {
    look(state, view);
    out_ = view.q;
    subspace_->drive(local_pins(view), out_);
    for (Index i = 0; i < size(); ++i) {
      view.precise(i) = out_(i) == view.q(i) ? view.precise(i) : out_(i);
    }
    apply(view.frames, false, view.precise, state = view.precise);
  }

  /// The pins' poses within the frames of their pieces.
  [[nodiscard]] std::span<const Pose<T, Dim>> local_pins(const View& view) {
    local_pins_ = pins_;
    for (Index group = 0; floating_ && !layout_->pieces().empty() && group < std::ssize(pins_); ++group) {
      const RigidMotion<Dim>& frame = at(view.frames, piece_of_group(group));
      const RigidMotion<Dim> pose = RigidMotion<Dim>::of(at(pins_, group));
      const bool same = norm(pose.rotation - frame.rotation) == 0 && norm(pose.shift - frame.shift) == 0;
      at(local_pins_, group) = (same ? RigidMotion<Dim>() : frame.inverse() * pose).template pose<T>();
    }
    return local_pins_;
  }

  [[nodiscard]] int piece_of_group(Index group) const {
    const Indices& pieces = layout_->vertex_pieces();
    return pieces.empty() ? 0 : at(pieces, at(subspace_->body().pin_groups(), group)[0]);
  }

 private:
  /// Adds to `result` what moving each piece of `state` by its motion, or by the inverse, changes.
  void apply(std::span<const RigidMotion<Dim>> motions, bool inverse, const Vector<double>& state,
             Vector<double>& result) {
    if (std::ranges::all_of(motions, &RigidMotion<Dim>::is_identity)) {
      return;
    }
    fields_.clear();
    for (const RigidMotion<Dim>& given : motions) {
      const RigidMotion<Dim> motion = inverse ? given.inverse() : given;
      fields_.push_back({motion.rotation - Square::identity(), motion.shift});
    }
    layout_->add_fields(fields_, state, result);
  }

  /// Takes each loose piece's shift and turn out of a step, and puts them in `moves_`.
  void take_rigid_part(const View& view, Vector<double>& step) {
    lift(view, step, linear_);
    layout_->find_moments(linear_, fields_);
    layout_->find_moments(view.precise, centres_);
    for (Index k = 0; k < std::ssize(fields_); ++k) {
      const auto& piece = at(layout_->pieces(), k);
      const Field moments = std::exchange(at(fields_, k), {});
      if (piece.pins < 0) {
        const Column centre = piece.centre + at(centres_, k).constant;
        const auto angles = layout_->turn_of(moments, piece, at(centres_, k));
        at(fields_, k) = {spin<Dim>(angles), moments.constant - spin<Dim>(angles) * centre};
        at(moves_, k) = RigidMotion<Dim>::turn(angles);
        at(moves_, k).shift = centre + moments.constant - at(moves_, k).rotation * centre;
      }
    }
    layout_->add_fields(fields_, view.precise, linear_.setZero());
    restrict(view, linear_, rigid_);
    step -= rigid_;
  }

  /// A map took `given`, rounded to `in`, to `out`.
  static void widen(const Vector<double>& given, const Vector<T>& in, const Vector<T>& out, Vector<double>& result) {
    result = out.template cast<double>();
    for (Index i = 0; i < std::min(given.size(), result.size()); ++i) {
      result(i) = out(i) == in(i) ? given(i) : result(i);
    }
  }

  Polymorphic<ErasedSubspace<T, Dim>> subspace_;
  std::shared_ptr<const Layout> layout_;
  std::vector<Pose<T, Dim>> pins_;
  Index size_ = subspace_->size();
  bool floating_ = false;
  bool may_carry_ = false;

  // Scratch. Each vector keeps to the size of a state or to that of a step, or it would allocate.
  std::vector<Field> fields_;
  std::vector<Field> centres_;
  std::vector<RigidMotion<Dim>> moves_;
  std::vector<Pose<T, Dim>> local_pins_;
  Vector<double> linear_;
  Vector<double> rigid_;
  Vector<double> rest_;
  Vector<T> step_;
  Vector<T> in_;
  Vector<T> out_;
};

}  // namespace supple::detail
