#pragma once

#include <span>
#include <vector>

#include "supple/contact/system.hpp"
#include "supple/potential/added_terms.hpp"
#include "supple/potential/colliders.hpp"
#include "supple/potential/erased/correction.hpp"
#include "supple/potential/erased/potential.hpp"
#include "supple/potential/load_dent.hpp"
#include "supple/potential/outside_forces.hpp"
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

/// Strain, viscosity, contact and any other potentials, summed over x(q) = subspace(q) + correction(q,
/// colliders) (Romero 2024, (5.5)), in the subspace's scalar and in the body's frames. It places only the vertices that
/// they ask for, and carries their gradient back through the correction.
template <Real T, int Dim>
class BodyEnergy {
 public:
  static constexpr int dim = Dim;

  /// Takes the colliders, the correction and the potentials out of `policies`.
  BodyEnergy(Policies<T, Dim>& policies, const ContactOptions& contact);

  [[nodiscard]] const Body<T, Dim>& body() const { return subspace_->body(); }
  [[nodiscard]] const ErasedSubspace<T, Dim>& subspace() const { return *subspace_; }
  [[nodiscard]] ErasedCorrection<T, Dim>& correction() { return *correction_; }
  [[nodiscard]] const ErasedCorrection<T, Dim>& correction() const { return *correction_; }
  [[nodiscard]] Colliders<T, Dim>& colliders() { return colliders_; }
  [[nodiscard]] const Colliders<T, Dim>& colliders() const { return colliders_; }
  [[nodiscard]] ContactSystem<T, Dim>& contact() { return *contact_; }
  [[nodiscard]] const ContactSystem<T, Dim>& contact() const { return *contact_; }
  [[nodiscard]] Loads<T, Dim>& loads() { return loads_; }
  [[nodiscard]] const Loads<T, Dim>& loads() const { return loads_; }
  [[nodiscard]] OutsideForces<Dim>& outside() { return outside_; }
  [[nodiscard]] AddedTerms<T, Dim>& added() { return added_; }
  [[nodiscard]] const AddedTerms<T, Dim>& added() const { return added_; }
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
    contact_->forget();
  }

  /// Makes room for all the contact that the present colliders can have. See `Simulator::reserve`.
  void reserve(Index touching) {
    make_room(colliders_.count(), colliders_.last_poses());
    make_room(2 * colliders_.count(), reactions_);
    with_scene([&](const ContactScene<T, Dim>& scene) { contact_->reserve(scene); });
    correction_->reserve(colliders_.list(), touching);
  }

  /// Readies the state last evaluated for `displacements`.
  void finish();

  /// The displacements of `vertices` within their frames at that state, written to their rows of `result`.
  void displacements(std::span<const int> vertices, Points<T, Dim>& result) const {
    corrected_displacements(vertices, result);
    contact_->add_dent(vertices, result);
  }

  /// The same without what the contact system itself adds.
  void corrected_displacements(std::span<const int> vertices, Points<T, Dim>& result) const;

  /// The same without any dent, which holds before `finish` too.
  void smooth_displacements(std::span<const int> vertices, Points<T, Dim>& result) const;

  /// Takes a new one from the `SurfaceCorrection`, with the history of the old.
  void renew_contact_system() {
    Archive history;
    contact_->save(history);
    contact_ = correction_->contact_system(body());
    contact_->restore(history, colliders_.count());
  }

  /// On a collider at that state, in the world's frame: minus the energy's derivatives by its position, and by its
  /// turning about `centre`.
  [[nodiscard]] Wrench<double, Dim> wrench(Index collider, const Vector<double, Dim>& centre) const;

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

  [[nodiscard]] StepStart<T, Dim>& start() { return start_; }

  /// Tells the loads and the added terms that a solve begins.
  void begin_loads() {
    load_dent_.begin();
    added_.begin();
  }

  /// Calls `use` with what the contact system sees.
  void with_scene(FunctionRef<void(const ContactScene<T, Dim>&)> use);

  /// Once the shape has its frames.
  Sums sum_terms(const Vector<T>& q);

  /// Viscosity acts on what has mass, and so on no dent.
  void show_to_viscosity(const Vector<T>& q) {
    if (subspace_->traits().posed) {
      subspace_->unpose(q, viscosity_.vertices(), viscosity_.field());
    } else if (!traits_.smooth && !traits_.reads_poses && shape_.state.size() == q.size() && shape_.state == q) {
      smooth_displacements(viscosity_.vertices(), viscosity_.field());
    } else {
      correction_->displace(q, viscosity_.vertices(), viscosity_.field());
    }
  }

  /// Adds the Hessians, at the state last evaluated, of the potentials that are `abrupt`, or of the others. They are
  /// the subspace's: secant updates make up for what a dent changes.
  void add_hessians(bool abrupt, CoupledHessian<T, Dim>& hessian);

 private:
  void place(const Vector<T>& q);

  [[nodiscard]] auto compliance() const {
    return [this](std::span<const int> sources, const Points<T, Dim>& forces, std::span<const int> targets,
                  Points<T, Dim>& result) { correction_->respond(sources, forces, targets, result); };
  }

  Polymorphic<ErasedSubspace<T, Dim>> subspace_;
  Colliders<T, Dim> colliders_;
  Polymorphic<ErasedCorrection<T, Dim>> correction_;
  CorrectionTraits traits_;
  Polymorphic<ContactSystem<T, Dim>> contact_;
  std::vector<Polymorphic<ErasedPotential<T, Dim>>> potentials_;
  Loads<T, Dim> loads_;
  LoadDent<T, Dim> load_dent_;
  bool loads_dent_;
  OutsideForces<Dim> outside_;
  AddedTerms<T, Dim> added_;
  Viscosity<T, Dim> viscosity_;
  StepStart<T, Dim> start_;

  // The state last evaluated.
  Shape<T, Dim> shape_;
  Slope<T, Dim> slope_;
  std::vector<Reaction<T, Dim>> reactions_;
  Vector<T> q_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/body_energy.ipp"
#endif
