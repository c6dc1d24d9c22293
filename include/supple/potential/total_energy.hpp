#pragma once

#include <algorithm>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "supple/body/surface_patches.hpp"
#include "supple/collider/concept.hpp"
#include "supple/correction/concept.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/contact.hpp"
#include "supple/potential/inertia.hpp"

namespace supple {

/// Inertia, contact and any other potentials, summed over x(q) = subspace(q) + correction(q, colliders) (Romero 2024,
/// (5.5)). It places only the vertices that they ask for, and carries their gradient back through the correction.
/// The Hessian is the subspace's: secant updates make up for what the correction changes.
template <Subspace S, Collider C, Correction R, Potential<S>... Others>
class TotalEnergy {
 public:
  using Scalar = typename S::Scalar;
  using State = Vector<Scalar>;
  static constexpr int dim = S::dim;

  TotalEnergy(S subspace, std::vector<C> colliders, R correction, const ContactOptions& contact, Others... others)
      : subspace_(std::move(subspace)),
        colliders_(std::move(colliders)),
        correction_(std::move(correction)),
        potentials_(Inertia<S>(subspace_), Contact<S>(subspace_.body(), contact, cushion()), std::move(others)...),
        patches_(surface_patches(subspace_.body())),
        queries_(std::ssize(patches_.centres)),
        shape_(subspace_.body().vertex_count()),
        slope_(subspace_.body().vertex_count()),
        hessian_(subspace_) {}

  [[nodiscard]] const S& subspace() const { return subspace_; }
  [[nodiscard]] const R& correction() const { return correction_; }
  [[nodiscard]] std::span<C> colliders() { return colliders_; }
  [[nodiscard]] std::span<const C> colliders() const { return colliders_; }

  template <Potential<S> P>
  [[nodiscard]] P& potential() {
    return std::get<P>(potentials_);
  }

  [[nodiscard]] Scalar scale() const { return subspace_.body().size(); }

  [[nodiscard]] bool has_exact_hessian() const {
    bool exact = true;
    detail::for_each_part(correction_,
                          [&]<class Part>(const Part& /*part*/) { exact = exact && DisplayCorrection<Part, S, C>; });
    return exact;
  }

  void set_inertia(const State& target, Scalar weight) { potential<Inertia<S>>().aim(target, weight); }

  void move_pins(const Pose<Scalar, dim>& pose) {
    detail::require_rigid(pose);
    pins_ = pose;
  }

  /// The state that the free part of `change` leads to, with the driven part where it must be.
  void predict(const State& state, const State& change, State& result) {
    subspace_.restrict(state, change, tangent_);
    subspace_.retract(state, tangent_, result);
    subspace_.drive(pins_, result);
  }

  void retract(const State& state, const Vector<Scalar>& step, State& result) const {
    subspace_.retract(state, step, result);
  }

  double evaluate(const State& state, Vector<Scalar>& gradient) {
    place(state);
    slope_.state.setZero(state.size());
    slope_.coordinates.setZero(state.size());
    for (const int vertex : shape_.placed.items()) {
      detail::set_point(slope_.smooth, vertex, Vector<Scalar, dim>::Zero());
      detail::set_point(slope_.dent, vertex, Vector<Scalar, dim>::Zero());
    }
    double energy = 0;
    for_each_potential([&](auto& term) { energy += term.evaluate(shape_, slope_); });

    base().pull_back(shape_.coordinates, shape_.placed.items(), slope_.smooth, slope_.coordinates);
    slope_.state += slope_.coordinates;
    dent_force_.setZero();
    for_each_dent([&](auto& dent) { dent_force_ += dent.pull_back(base(), shape_, slope_); });
    subspace_.restrict(state, slope_.state, gradient);
    return energy;
  }

  void linearize(bool afresh) {
    const auto add = [&](bool abrupt) {
      for_each_potential([&]<class P>(P& term) {
        if (P::abrupt == abrupt) {
          term.linearize(shape_, hessian_);
        }
      });
    };
    if (afresh) {
      hessian_.clear(shape_.state);
      add(false);
      hessian_.keep();
    } else {
      hessian_.revert();
    }
    add(true);
    for_each_dent([&](auto& dent) { dent.linearize(hessian_); });
    hessian_.factor();
  }

  void solve(Vector<Scalar>& vector) { hessian_.solve(vector); }

  /// The displacements of `vertices` at the state last evaluated, written to their rows of `result`.
  void displacements(std::span<const int> vertices, Points<Scalar, dim>& result) const {
    base().displace(shape_.coordinates, vertices, result);
    for (const int vertex : shape_.dented.items()) {
      detail::add_point(result, vertex, detail::point(shape_.dent, vertex));
    }
    for (const auto& touch : touches()) {
      detail::add_point(result, touch.vertex, touch.response.give * touch.gradient);
    }
  }

  /// Applies the corrections that are for display to the surface at the state last evaluated.
  void display(SurfaceMesh<Scalar, dim>& surface) {
    detail::for_each_part(correction_, [&]<class Part>(Part& part) {
      if constexpr (DisplayCorrection<Part, S, C>) {
        part.display(shape_.state, std::as_const(*this).colliders(), surface);
      }
    });
  }

  /// On a collider at the state last evaluated: minus the energy's derivative by its position.
  [[nodiscard]] Vector<Scalar, dim> force(Index collider) const {
    Vector<Scalar, dim> sum = collider == 0 ? dent_force_ : Vector<Scalar, dim>::Zero();
    for (const auto& touch : touches()) {
      if (touch.collider == collider) {
        sum -= touch.response.force * touch.gradient;
      }
    }
    return sum;
  }

 private:
  [[nodiscard]] detail::Corrected<S, R> base() const { return {&subspace_, &correction_}; }
  [[nodiscard]] const auto& touches() const { return std::get<Contact<S>>(potentials_).touches(); }

  template <class Visit>
  void for_each_potential(const Visit& visit) {
    std::apply([&](auto&... terms) { (visit(terms), ...); }, potentials_);
  }

  template <class Visit>
  void for_each_dent(const Visit& visit) {
    detail::for_each_part(correction_, [&]<class Part>(Part& part) {
      if constexpr (DentCorrection<Part, S, C>) {
        if (!colliders_.empty()) {
          visit(part);
        }
      }
    });
  }

  [[nodiscard]] Scalar cushion() {
    Scalar most = 0;
    for_each_dent([&](auto& dent) { most = std::max(most, dent.cushion()); });
    return most;
  }

  void place(const State& state) {
    shape_.reset(state);
    find_near();
    for_each_dent([&](auto& dent) { dent.press(base(), colliders_.front(), shape_); });
    for_each_potential([&](auto& term) { term.mark(shape_); });
    base().displace(shape_.coordinates, shape_.placed.items(), shape_.smooth);
    potential<Contact<S>>().detect(shape_, std::as_const(*this).colliders());
  }

  /// A patch is passed over if a collider is farther from its centre than twice its radius, which allows for
  /// stretching.
  void find_near() {
    subspace_.displace(shape_.state, patches_.centres, shape_.smooth);
    for (const C& collider : colliders_) {
      queries_.ask(collider, subspace_.body().rest(), patches_.centres,
                   [&](int vertex) { return detail::point(shape_.smooth, vertex); });
      for (Index patch = 0; patch < std::ssize(patches_.centres); ++patch) {
        if (!(queries_[patch].value > 2 * detail::at(patches_.radii, patch) + scale() / 50)) {
          shape_.near.insert(detail::at(patches_.members, patch));
        }
      }
    }
  }

  S subspace_;
  std::vector<C> colliders_;
  R correction_;
  std::tuple<Inertia<S>, Contact<S>, Others...> potentials_;
  Pose<Scalar, dim> pins_ = Pose<Scalar, dim>::Identity();
  SurfacePatches<Scalar> patches_;
  detail::Queries<Scalar, dim> queries_;
  Shape<Scalar, dim> shape_;
  Slope<Scalar, dim> slope_;
  typename S::Hessian hessian_;
  Vector<Scalar> tangent_;
  Vector<Scalar, dim> dent_force_ = Vector<Scalar, dim>::Zero();
};

}  // namespace supple
