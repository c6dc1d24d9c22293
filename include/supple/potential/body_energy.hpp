#pragma once

#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "supple/potential/colliders.hpp"
#include "supple/potential/contact.hpp"
#include "supple/potential/erased/correction.hpp"
#include "supple/potential/erased/potential.hpp"
#include "supple/potential/friction.hpp"
#include "supple/potential/loads.hpp"
#include "supple/potential/multipliers.hpp"
#include "supple/potential/viscosity.hpp"

namespace supple::detail {

/// A method's policies, each behind its interface. Whatever takes these is compiled once for all methods.
template <Real T, int Dim>
struct Policies {
  Polymorphic<ErasedSubspace<T, Dim>> subspace;
  Polymorphic<ErasedHessian<T, Dim>> hessian;
  Polymorphic<ErasedColliders<T, Dim>> colliders;
  Polymorphic<ErasedCorrection<T, Dim>> correction;
  std::vector<Polymorphic<ErasedPotential<T, Dim>>> potentials;  ///< The strain energy, and then any others.
  Cubature<T> rule;                                              ///< That of the strain energy.
};

/// Strain, viscosity, contact, friction and any other potentials, summed over x(q) = subspace(q) + correction(q,
/// colliders) (Romero 2024, (5.5)), in the subspace's scalar and in the body's frames. It places only the vertices that
/// they ask for, and carries their gradient back through the correction.
template <Real T, int Dim>
class BodyEnergy {
 public:
  static constexpr int dim = Dim;

  /// Takes the colliders, the correction and the potentials out of `policies`.
  BodyEnergy(Policies<T, Dim>& policies, const ContactOptions& contact)
      : subspace_(policies.subspace),
        colliders_(std::move(policies.colliders), body(), subspace_->size(), contact.friction),
        correction_(std::move(policies.correction)),
        traits_(correction_->traits()),
        contact_(body(), contact, correction_->cushion(), traits_.dents_every_collider),
        friction_(body(), contact),
        potentials_(std::move(policies.potentials)),
        loads_(body()),
        multipliers_(body(), contact),
        viscosity_(body(), policies.rule),
        shape_(body().vertex_count()),
        slope_(body().vertex_count()) {}

  [[nodiscard]] const Body<T, Dim>& body() const { return subspace_->body(); }
  [[nodiscard]] const ErasedSubspace<T, Dim>& subspace() const { return *subspace_; }
  [[nodiscard]] ErasedCorrection<T, Dim>& correction() { return *correction_; }
  [[nodiscard]] const ErasedCorrection<T, Dim>& correction() const { return *correction_; }
  [[nodiscard]] Colliders<T, Dim>& colliders() { return colliders_; }
  [[nodiscard]] const Colliders<T, Dim>& colliders() const { return colliders_; }
  [[nodiscard]] Multipliers<T, Dim>& multipliers() { return multipliers_; }
  [[nodiscard]] const Multipliers<T, Dim>& multipliers() const { return multipliers_; }
  [[nodiscard]] Friction<T, Dim>& friction() { return friction_; }
  [[nodiscard]] const Friction<T, Dim>& friction() const { return friction_; }
  [[nodiscard]] Loads<T, Dim>& loads() { return loads_; }
  [[nodiscard]] std::span<Polymorphic<ErasedPotential<T, Dim>>> potentials() { return potentials_; }
  [[nodiscard]] std::span<const Polymorphic<ErasedPotential<T, Dim>>> potentials() const { return potentials_; }
  [[nodiscard]] const Frames<Dim>& frames() const { return shape_.frames; }  ///< Of the state last evaluated.

  /// A dent softens the contact, and changes the stiffness far more than its estimate can follow.
  [[nodiscard]] bool has_dent() const { return traits_.dents || traits_.softens; }

  /// Drops all that the colliders gave at the state last evaluated.
  void forget_contact() {
    shape_.reset(q_ = shape_.state);
    reactions_.clear();
    correction_->release_field(shape_);
    correction_->forget_contact();
    contact_.touches().clear();
    friction_.touches().clear();
  }

  /// Readies the state last evaluated for `displacements`.
  void finish() { correction_->finish(colliders_.list(), contact_.stiffness()); }

  /// The displacements of `vertices` within their frames at that state, written to their rows of `result`.
  void displacements(std::span<const int> vertices, Points<T, Dim>& result) const {
    correction_->displace(shape_.coordinates, vertices, result);
    correction_->add_field(shape_.state, vertices, result);
    for (const int vertex : shape_.dented.items()) {
      add_point(result, vertex, point(shape_.dent, vertex));
    }
    for (const Touch<T, Dim>& touch : touches().list) {
      add_point(result, touch.vertex, touch.give);
    }
    correction_->add_dent(vertices, result);
  }

  /// The normal forces at the state last evaluated.
  [[nodiscard]] const Touches<T, Dim>& touches() const { return contact_.touches(); }

  /// On a collider at that state, in the world's frame: minus the energy's derivatives by its position, and by its
  /// turning about `centre`.
  [[nodiscard]] Wrench<double, Dim> wrench(Index collider, const Vector<double, Dim>& centre) const {
    Wrench<double, Dim> sum;
    const auto add = [&](const RigidMotion<Dim>& frame, const Tensor<double, Dim, 1>& place,
                         const Tensor<double, Dim, 1>& force) {
      sum.force += to_matrix(frame.rotation * force);
      sum.torque += to_matrix(torque_of(outer(frame.rotation * force, frame * place - to_tensor<double>(centre))));
    };
    for (const auto& [number, origin, part] : reactions_) {
      if (number == collider) {
        add(frames().to_world[0], widened(origin), widened(part.force));
        sum.torque += to_matrix(frames().to_world[0].turned_axis(widened(part.torque)));
      }
    }
    for (const Touches<T, Dim>* const kind : {&touches(), &friction().touches()}) {
      for (const Touch<T, Dim>& touch : kind->list) {
        if (touch.collider == collider) {
          add(frames().world(touch.vertex), touch.precise_place(), widened(touch.force) * -1.0);
        }
      }
    }
    return sum;
  }

 protected:
  /// In J.
  struct Sums {
    double all = 0;
    double strain = 0;
    double magnitude = 0;  ///< Of all the terms, whatever their signs.
  };

  [[nodiscard]] const CorrectionTraits& correction_traits() const { return traits_; }
  [[nodiscard]] Shape<T, Dim>& shape() { return shape_; }
  [[nodiscard]] const Vector<T>& slope() const { return slope_.state; }
  [[nodiscard]] Viscosity<T, Dim>& viscosity() { return viscosity_; }

  /// Once the shape has its frames.
  Sums sum_terms(const Vector<T>& q) {
    place(q);
    slope_.state.setZero(q.size());
    slope_.coordinates.setZero(q.size());
    for (const int vertex : shape_.placed.items()) {
      set_point(slope_.smooth, vertex, Vector<T, Dim>::Zero());
      set_point(slope_.dent, vertex, Vector<T, Dim>::Zero());
    }
    Sums sums;
    const auto add = [&](double energy) {
      sums.all += energy;
      sums.magnitude += std::abs(energy);
      return energy;
    };
    add(contact_.evaluate(shape_, slope_));
    add(friction_.evaluate(shape_, slope_));
    sums.strain = add(potentials_[0]->evaluate(shape_, slope_));
    add(loads_.evaluate(shape_, slope_));
    for (auto& potential : potentials().subspan(1)) {
      add(potential->evaluate(shape_, slope_));
    }

    correction_->pull_back(shape_.coordinates, shape_.placed.items(), slope_.smooth, slope_.coordinates);
    slope_.state += slope_.coordinates;
    reactions_.clear();
    correction_->pull_back_dents(colliders_.list(), shape_, slope_, reactions_);
    if (viscosity_.is_active()) {
      show_to_viscosity(q);
      add(viscosity_.evaluate(shape_.frames.carried));
      if (subspace_->traits().posed) {
        subspace_->pull_back_unposed(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
      } else {
        correction_->pull_back(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
      }
    }
    return sums;
  }

  /// Viscosity acts on what has mass, and so on no dent.
  void show_to_viscosity(const Vector<T>& q) {
    if (subspace_->traits().posed) {
      subspace_->unpose(q, viscosity_.vertices(), viscosity_.field());
    } else {
      correction_->displace(q, viscosity_.vertices(), viscosity_.field());
    }
  }

  /// Adds the Hessians, at the state last evaluated, of the potentials that are `abrupt`, or of the others. They are
  /// the subspace's: secant updates make up for what a dent changes.
  void add_hessians(bool abrupt, CoupledHessian<T, Dim>& hessian) {
    if (abrupt) {
      if (!traits_.field) {
        contact_.linearize(shape_, hessian);
      }
      friction_.linearize(shape_, hessian);
      loads_.linearize(shape_, hessian);
      correction_->linearize(colliders_.list(), hessian);
    }
    for (auto& potential : potentials_) {
      if (potential->abrupt() == abrupt) {
        potential->linearize(shape_, hessian);
      }
    }
    if (!abrupt && viscosity_.is_active()) {
      viscosity_.linearize(hessian);
    }
  }

 private:
  void place(const Vector<T>& q) {
    ErasedColliders<T, Dim>& colliders = colliders_.list();
    shape_.reset(q);
    colliders_.find_near(*subspace_, shape_);
    correction_->press_dents(colliders, friction_.grips(), shape_);
    contact_.mark(shape_);
    friction_.mark(shape_);
    loads_.mark(shape_);
    for (auto& potential : potentials_) {
      potential->mark(shape_);
    }
    correction_->displace(shape_.coordinates, shape_.placed.items(), shape_.smooth);
    correction_->press_field(colliders, shape_);
    if (traits_.contact) {
      correction_->resolve(shape_, colliders,
                           {contact_.stiffness(), friction_.grips(), friction_.play(), multipliers_.augmentation()},
                           contact_.touches(), friction_.touches());
    } else {
      contact_.detect(shape_, colliders, multipliers_.augmentation());
      friction_.detect(shape_);
    }
  }

  Polymorphic<ErasedSubspace<T, Dim>> subspace_;
  Colliders<T, Dim> colliders_;
  Polymorphic<ErasedCorrection<T, Dim>> correction_;
  CorrectionTraits traits_;
  Contact<T, Dim> contact_;
  Friction<T, Dim> friction_;
  std::vector<Polymorphic<ErasedPotential<T, Dim>>> potentials_;
  Loads<T, Dim> loads_;
  Multipliers<T, Dim> multipliers_;
  Viscosity<T, Dim> viscosity_;

  // The state last evaluated.
  Shape<T, Dim> shape_;
  Slope<T, Dim> slope_;
  std::vector<Reaction<T, Dim>> reactions_;
  Vector<T> q_;
};

}  // namespace supple::detail
