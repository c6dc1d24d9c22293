#pragma once

#include <span>
#include <vector>

#include "supple/contact/system.hpp"
#include "supple/contact/vertex/friction.hpp"
#include "supple/contact/vertex/multipliers.hpp"
#include "supple/contact/vertex/penalty.hpp"
#include "supple/contact/vertex/sides.hpp"

namespace supple::detail {

/// What a method's corrections do about contact.
template <Real T>
struct DentRoles {
  T cushion = 0;          ///< See `Penalty`.
  bool resolves = false;  ///< A `ContactCorrection` finds the forces.
  bool stiffens = false;  ///< A field supplies the stiffness of the normal forces.
};

/// The contact system whose points are the surface's vertices, each under the cubic penalty and a `Grip`.
template <Real T, int Dim>
class VertexContact final : public ContactSystem<T, Dim> {
  using Scene = ContactScene<T, Dim>;

 public:
  VertexContact(const Body<T, Dim>& body, const ContactOptions& options, const DentRoles<T>& roles);

  void reserve(const Scene& scene) override;
  [[nodiscard]] Index most_points() const override { return std::ssize(body_.boundary().vertices); }

  void begin(const StepStart<T, Dim>& start) override;

  void mark(const Scene& scene) override;
  void resolve(const Scene& scene) override;
  void evaluate(Slope<T, Dim>& slope, FunctionRef<void(double)> add_energy) override;

  [[nodiscard]] std::span<const Touch<T, Dim>> springs(const Shape<T, Dim>& shape) override;
  [[nodiscard]] double normal_force() const override;
  [[nodiscard]] Sweeps sweeps() const override { return {}; }
  void for_each_force(Index collider, FunctionRef<void(const Touch<T, Dim>&)> visit) const override;

  /// In statics, friction lags by a step.
  Renewal renew(const Scene& scene, double tolerance) override;

  void finish(const Scene& /*scene*/) override {}
  [[nodiscard]] const Touches<T, Dim>& touches() const override { return penalty_.touches(); }
  [[nodiscard]] const Touches<T, Dim>& frictions() const override { return friction_.touches(); }
  void write_points(const Frames<Dim>& frames, std::vector<ContactPoint<T, Dim>>& points) const override;
  void add_dent(std::span<const int> vertices, Points<T, Dim>& displacements) const override;
  void read(std::span<const Site<Dim>> sites, Points<T, Dim>& displacements, const Frames<Dim>& frames,
            const ErasedColliders<T, Dim>& colliders, SurfaceReading<T, Dim>& reading) const override;

  void accept(const Scene& scene, double share) override;
  void rewind() override;
  void forget() override;
  void release(int collider) override;
  void remove_collider(int number) override;
  void save(Archive& archive) const override;
  void restore(const Archive& archive, Index collider_count) override;

  [[nodiscard]] std::span<const Grip<T, Dim>> grips() const override { return friction_.grips(); }
  [[nodiscard]] const Vector<T>* stiffness() const override { return &penalty_.stiffness(); }

 private:
  /// How far the subspace has carried a vertex since the step began, in its collider's frame.
  [[nodiscard]] Tensor<double, Dim, 1> travel(const Scene& scene, const Touch<T, Dim>& touch);

  Body<T, Dim> body_;
  DentRoles<T> roles_;
  bool sweeps_;
  bool in_step_ = false;
  Penalty<T, Dim> penalty_;
  Friction<T, Dim> friction_;
  Multipliers<T, Dim> multipliers_;
  Sides<T, Dim> sides_;

  // Scratch.
  std::vector<Touch<T, Dim>> springs_;
  Points<T, Dim> moved_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/vertex/vertex_contact.ipp"
#endif
