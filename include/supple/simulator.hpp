#pragma once

#include <concepts>
#include <span>
#include <utility>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/correction/sum.hpp"
#include "supple/elasticity/concept.hpp"
#include "supple/integrator/quasistatic.hpp"
#include "supple/potential/elastic.hpp"
#include "supple/potential/gravity.hpp"
#include "supple/potential/total_energy.hpp"
#include "supple/subspace/concept.hpp"

namespace supple {

/// A soft body among rigid colliders, composed of five policies:
///
///   x(q) = subspace(q) + correction(q, colliders)
///
/// It starts at rest, without gravity. Copies are independent, and may run on separate threads.
template <Subspace S, Elasticity E, Integrator I, Collider C, Correction R>
  requires std::same_as<typename I::Scalar, typename S::Scalar> &&
           std::same_as<typename C::Scalar, typename S::Scalar> && (C::dim == S::dim) && detail::acts_on<R, S, C>
class Simulator {
 public:
  using Scalar = typename S::Scalar;
  static constexpr int dim = S::dim;
  using SubspaceType = S;
  using ElasticityType = E;
  using IntegratorType = I;
  using ColliderType = C;
  using CorrectionType = R;
  using Energy = TotalEnergy<S, C, R, Elastic<S, E>, Gravity<S>>;

  explicit Simulator(const S& subspace, std::vector<C> colliders = {}, R correction = R(),
                     const ContactOptions& contact = {}, const E& elasticity = E())
      : energy_(subspace, std::move(colliders), std::move(correction), contact, {subspace, elasticity},
                Gravity<S>(subspace)),
        contact_(contact),
        motion_{Vector<Scalar>::Zero(subspace.size()), Vector<Scalar>::Zero(subspace.size())},
        surface_(subspace.body().boundary().mesh),
        displacements_(Points<Scalar, dim>::Zero(subspace.body().vertex_count(), dim)) {
    set_motion(motion_);
  }

  /// Advances by `seconds`. If it throws, the body is as it was.
  SolveReport step(Scalar seconds) { return step(seconds, integrator_); }

  /// The same with another integrator, for this step only.
  template <Integrator Other>
  SolveReport step(Scalar seconds, Other& integrator) {
    detail::require_positive(seconds, "the time step");
    try {
      const SolveReport report = integrator.step(energy_, motion_, seconds);
      update_surface();
      return report;
    } catch (const Error& error) {
      energy_.evaluate(motion_.state, gradient_);
      detail::fail("the step failed, and the state is unchanged: ", error.what());
    }
  }

  /// Goes to the nearest equilibrium. Bring a collider in by small moves, or it may end up inside the body.
  SolveReport settle(const QuasistaticOptions& options = {}) {
    Quasistatic<Scalar> statics(options);
    return step(1, statics);
  }

  /// The deformed surface, whose vertex i is `body().boundary().vertices[i]`.
  [[nodiscard]] const SurfaceMesh<Scalar, dim>& surface() const { return surface_; }

  /// Every vertex, inner ones too. A step does not need them all, so they are worked out here.
  [[nodiscard]] Points<Scalar, dim> positions() const {
    Points<Scalar, dim> result(body().vertex_count(), dim);
    energy_.displacements(all_vertices(body()), result);
    result += body().rest();
    for (Index i = 0; const int vertex : body().boundary().vertices) {
      detail::set_point(result, vertex, detail::point(surface_.vertices, i++));
    }
    return result;
  }

  /// What the body exerts on a collider, in N and in the world's frame.
  [[nodiscard]] Vector<Scalar, dim> force(Index number) const { return energy_.force(checked(number)); }

  [[nodiscard]] C& collider(Index number) { return energy_.colliders()[static_cast<std::size_t>(checked(number))]; }
  [[nodiscard]] std::span<const C> colliders() const { return energy_.colliders(); }

  void set_gravity(const Vector<Scalar, dim>& acceleration) {
    energy_.template potential<Gravity<S>>().set(acceleration);
  }

  /// The next step takes the pinned vertices to `pose` times their rest positions.
  void move_pins(const Pose<Scalar, dim>& pose) { energy_.move_pins(pose); }

  [[nodiscard]] const Motion<Scalar>& motion() const { return motion_; }

  /// Also shows that state against the colliders where they are now, without solving anything.
  void set_motion(const Motion<Scalar>& motion) {
    detail::require(motion.state.size() == subspace().size() && motion.velocity.size() == subspace().size(),
                    "a state and its velocity need ", subspace().size(), " coordinates");
    detail::require(motion.state.allFinite() && motion.velocity.allFinite(), "the state or its velocity is not finite");
    motion_ = motion;
    energy_.evaluate(motion_.state, gradient_);
    update_surface();
  }

  [[nodiscard]] const Body<Scalar, dim>& body() const { return subspace().body(); }
  [[nodiscard]] const S& subspace() const { return energy_.subspace(); }
  [[nodiscard]] const R& correction() const { return energy_.correction(); }
  [[nodiscard]] const ContactOptions& contact() const { return contact_; }
  [[nodiscard]] I& integrator() { return integrator_; }

  /// A copy of the energy that the last step minimised, for those who bring their own solver or check its gradient.
  [[nodiscard]] Energy energy() const { return energy_; }

 private:
  [[nodiscard]] Index checked(Index number) const {
    detail::require(number >= 0 && number < std::ssize(colliders()), "there is no collider ", number);
    return number;
  }

  void update_surface() {
    const Boundary<Scalar, dim>& boundary = body().boundary();
    energy_.displacements(boundary.vertices, displacements_);
    for (Index i = 0; const int vertex : boundary.vertices) {
      detail::set_point(surface_.vertices, i++,
                        detail::point(body().rest(), vertex) + detail::point(displacements_, vertex));
    }
    energy_.display(surface_);
  }

  Energy energy_;
  I integrator_;
  ContactOptions contact_;
  Motion<Scalar> motion_;
  SurfaceMesh<Scalar, dim> surface_;
  Points<Scalar, dim> displacements_;
  Vector<Scalar> gradient_;
};

}  // namespace supple
