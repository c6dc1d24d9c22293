#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/correction/concept.hpp"
#include "supple/potential/colliders.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/contact.hpp"
#include "supple/potential/friction.hpp"
#include "supple/potential/multipliers.hpp"
#include "supple/potential/viscosity.hpp"

namespace supple::detail {

/// Strain, viscosity, contact, friction and any other potentials, summed over x(q) = subspace(q) + correction(q,
/// colliders) (Romero 2024, (5.5)), in the subspace's scalar and in the body's frames. It places only the vertices that
/// they ask for, and carries their gradient back through the correction.
template <Subspace S, Collider C, Correction R, Potential<S> Strain, Potential<S>... Others>
class BodyEnergy {
  using T = typename S::Scalar;

 public:
  static constexpr int dim = S::dim;
  using StrainEnergy = Strain;

  // NOLINTBEGIN(performance-unnecessary-value-param): they are moved
  BodyEnergy(S subspace, R correction, const ContactOptions& contact, const Cubature<T>& rule, Strain strain,
             Others... others)
      // NOLINTEND(performance-unnecessary-value-param)
      : subspace_(std::move(subspace)),
        colliders_(subspace_.body(), subspace_.size(), contact.friction),
        correction_(std::move(correction)),
        potentials_({subspace_.body(), contact, cushion(), dents_every_collider<R>}, {subspace_.body(), contact},
                    std::move(strain), std::move(others)...),
        multipliers_(subspace_.body(), contact),
        viscosity_(subspace_.body(), rule),
        shape_(subspace_.body().vertex_count()),
        slope_(subspace_.body().vertex_count()) {}

  [[nodiscard]] const S& subspace() const { return subspace_; }
  [[nodiscard]] const R& correction() const { return correction_; }
  [[nodiscard]] R& correction() {
    copies_.clear();  // They must follow what the caller changes.
    return correction_;
  }
  [[nodiscard]] Colliders<C>& colliders() { return colliders_; }
  [[nodiscard]] const Colliders<C>& colliders() const { return colliders_; }
  [[nodiscard]] Multipliers<T, dim>& multipliers() { return multipliers_; }
  [[nodiscard]] const Multipliers<T, dim>& multipliers() const { return multipliers_; }
  [[nodiscard]] Friction<T, dim>& friction() { return potential<Friction<T, dim>>(); }
  [[nodiscard]] const Friction<T, dim>& friction() const { return potential<Friction<T, dim>>(); }
  [[nodiscard]] const Frames<dim>& frames() const { return shape_.frames; }  ///< Of the state last evaluated.

  template <Potential<S> P>
  [[nodiscard]] P& potential() {
    return std::get<P>(potentials_);
  }

  template <Potential<S> P>
  [[nodiscard]] const P& potential() const {
    return std::get<P>(potentials_);
  }

  /// A dent softens the contact, and changes the stiffness far more than its estimate can follow.
  [[nodiscard]] static constexpr bool has_dent() { return has_dent_part<R, S, C> || has_softening_part<R>; }

  /// Drops all that the colliders gave at the state last evaluated.
  void forget_contact() {
    shape_.reset(q_ = shape_.state);
    reactions_.clear();
    for_field_part(correction_, [&](auto& part) { part.press(base(), std::span<const C>(), shape_); });
    for_contact_part([](auto& part) { part.forget_contact(); });
    potential<Contact<T, dim>>().touches().clear();
    potential<Friction<T, dim>>().touches().clear();
  }

  /// Readies the state last evaluated for `displacements`.
  void finish() {
    for_contact_part([&](auto& part) {
      part.finish(base(), std::as_const(colliders_).all(), potential<Contact<T, dim>>().stiffness());
    });
  }

  /// The displacements of `vertices` within their frames at that state, written to their rows of `result`.
  void displacements(std::span<const int> vertices, Points<T, dim>& result) const {
    base().displace(shape_.coordinates, vertices, result);
    for_field_part(correction_, [&](const auto& part) { part.add_field(shape_.state, vertices, result); });
    for (const int vertex : shape_.dented.items()) {
      add_point(result, vertex, point(shape_.dent, vertex));
    }
    for (const Touch<T, dim>& touch : touches().list) {
      add_point(result, touch.vertex, touch.give);
    }
    for_contact_part([&](const auto& part) { part.add_dent(vertices, result); });
  }

  /// Applies the corrections that are for display to the surface. Both arguments are in the world's frame.
  void display(const Vector<T>& q, SurfaceMesh<T, dim>& surface) {
    for_each_part(correction_, [&]<class Part>(Part& part) {
      if constexpr (DisplayCorrection<Part, S, C>) {
        part.display(q, std::as_const(colliders_).all(), surface);
      }
    });
  }

  /// The normal forces at the state last evaluated.
  [[nodiscard]] const Touches<T, dim>& touches() const { return potential<Contact<T, dim>>().touches(); }

  /// On a collider at that state, in the world's frame: minus the energy's derivatives by its position, and by its
  /// turning about `centre`.
  [[nodiscard]] Wrench<double, dim> wrench(Index collider, const Vector<double, dim>& centre) const {
    Wrench<double, dim> sum;
    const auto add = [&](const RigidMotion<dim>& frame, const Tensor<double, dim, 1>& place,
                         const Tensor<double, dim, 1>& force) {
      sum.force += to_matrix(frame.rotation * force);
      sum.torque += to_matrix(torque_of(outer(frame.rotation * force, frame * place - to_tensor<double>(centre))));
    };
    for (const auto& [number, origin, part] : reactions_) {
      if (number == collider) {
        add(frames().to_world[0], widened(origin), widened(part.force));
        sum.torque += to_matrix(frames().to_world[0].turned_axis(widened(part.torque)));
      }
    }
    for (const Touches<T, dim>* const kind : {&touches(), &friction().touches()}) {
      for (const Touch<T, dim>& touch : kind->list) {
        if (touch.collider == collider) {
          add(frames().world(touch.vertex), touch.precise_place(), widened(touch.force) * -1.0);
        }
      }
    }
    return sum;
  }

  /// Calls `visit` on the correction's part that supplies the contact, if there is one.
  template <class Visit>
  void for_contact_part(const Visit& visit) {
    visit_contact_part(correction_, visit);
  }

  template <class Visit>
  void for_contact_part(const Visit& visit) const {
    visit_contact_part(correction_, visit);
  }

 protected:
  /// In J.
  struct Sums {
    double all = 0;
    double strain = 0;
    double magnitude = 0;  ///< Of all the terms, whatever their signs.
  };

  [[nodiscard]] Corrected<S, R> base() const { return {&subspace_, &correction_}; }
  [[nodiscard]] Shape<T, dim>& shape() { return shape_; }
  [[nodiscard]] const Vector<T>& slope() const { return slope_.state; }
  [[nodiscard]] Viscosity<T, dim>& viscosity() { return viscosity_; }

  /// Once the shape has its frames.
  Sums sum_terms(const Vector<T>& q) {
    const std::span<const C> seen = place(q);
    slope_.state.setZero(subspace_.size());
    slope_.coordinates.setZero(subspace_.size());
    for (const int vertex : shape_.placed.items()) {
      set_point(slope_.smooth, vertex, Vector<T, dim>::Zero());
      set_point(slope_.dent, vertex, Vector<T, dim>::Zero());
    }
    Sums sums;
    const auto add = [&](double energy) {
      sums.all += energy;
      sums.magnitude += std::abs(energy);
      return energy;
    };
    for_each_potential([&]<class P>(P& term) {
      const double energy = add(term.evaluate(shape_, slope_));
      sums.strain += std::same_as<P, Strain> ? energy : 0;
    });

    base().pull_back(shape_.coordinates, shape_.placed.items(), slope_.smooth, slope_.coordinates);
    slope_.state += slope_.coordinates;
    reactions_.clear();
    for_each_dent([&](auto& dent, int number) {
      reactions_.push_back({number, at(seen, number).pose().translation(), dent.pull_back(base(), shape_, slope_)});
    });
    for_field_part(correction_, [&](auto& part) {
      part.pull_back(base(), shape_, slope_);
      for (int number = 0; const C& collider : seen) {
        reactions_.push_back({number, collider.pose().translation(), part.wrench(number)});
        ++number;
      }
    });
    for_contact_part([&](auto& part) { part.pull_back(slope_); });
    if (viscosity_.is_active()) {
      show_to_viscosity(q);
      add(viscosity_.evaluate(shape_.frames.carried));
      if constexpr (PosedSubspace<S>) {
        subspace_.pull_back_unposed(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
      } else {
        base().pull_back(q, viscosity_.vertices(), viscosity_.loads(), slope_.state);
      }
    }
    return sums;
  }

  /// Viscosity acts on what has mass, and so on no dent.
  void show_to_viscosity(const Vector<T>& q) {
    if constexpr (PosedSubspace<S>) {
      subspace_.unpose(q, viscosity_.vertices(), viscosity_.field());
    } else {
      base().displace(q, viscosity_.vertices(), viscosity_.field());
    }
  }

  /// Adds the Hessians, at the state last evaluated, of the potentials that are `abrupt`, or of the others. They are
  /// the subspace's: secant updates make up for what a dent changes.
  template <HessianOf<T, dim> H>
  void add_hessians(bool abrupt, H& hessian) {
    for_each_potential([&]<class P>(P& term) {
      if (P::abrupt == abrupt && !(has_field_part<R, S, C> && std::same_as<P, Contact<T, dim>>)) {
        term.linearize(shape_, hessian);
      }
    });
    if (abrupt) {
      for_each_dent([&](auto& dent, int number) { dent.linearize(number, hessian); });
      for_field_part(correction_, [&](auto& part) { part.linearize(hessian); });
    } else if (viscosity_.is_active()) {
      viscosity_.linearize(hessian);
    }
  }

 private:
  template <class Parts, class Visit>
  static void visit_contact_part(Parts& correction, const Visit& visit) {
    for_each_part(correction, [&]<class Part>(Part& part) {
      if constexpr (ContactCorrection<std::remove_const_t<Part>, S, C>) {
        visit(part);
      }
    });
  }

  template <class Parts, class Visit>
  static void for_field_part(Parts& correction, const Visit& visit) {
    for_each_part(correction, [&]<class Part>(Part& part) {
      if constexpr (FieldCorrection<std::remove_const_t<Part>, S, C>) {
        visit(part);
      }
    });
  }

  /// Of a dent on its collider.
  struct Reaction {
    int collider = 0;
    Vector<T, dim> origin;
    Wrench<T, dim> wrench;
  };

  template <class Visit>
  void for_each_potential(const Visit& visit) {
    std::apply([&](auto&... terms) { (visit(terms), ...); }, potentials_);
  }

  /// Calls `visit(dent, number of its collider)`. A dent remembers its last press, so later colliders get copies.
  template <class Visit>
  void for_each_dent(const Visit& visit) {
    const auto count = static_cast<int>(colliders_.all().size());
    for_each_part(correction_, [&]<class Part>(Part& part) {
      if constexpr (DentCorrection<Part, S, C>) {
        if (count > 0) {
          visit(part, 0);
        }
        if constexpr (ServesEveryCollider<Part>) {
          for (int number = 1; number < count; ++number) {
            if (std::ssize(copies_) < number) {
              copies_.push_back(correction_);
            }
            for_each_part(at(copies_, number - 1), [&]<class Copy>(Copy& copy) {
              if constexpr (std::same_as<Copy, Part>) {
                visit(copy, number);
              }
            });
          }
        }
      }
    });
  }

  [[nodiscard]] T cushion() const {
    T most = 0;
    for_each_part(correction_, [&]<class Part>(const Part& part) {
      if constexpr (DentCorrection<Part, S, C> || FieldCorrection<Part, S, C>) {
        most = std::max(most, part.cushion());
      }
    });
    return most;
  }

  /// Returns the colliders as the corrections have seen them.
  std::span<const C> place(const Vector<T>& q) {
    const std::span<const C> colliders = colliders_.all();
    std::span<const C> seen = colliders;
    if constexpr (reads_poses<R, S, C>) {
      seen = colliders_.seen_from(shape_.frames);
    }
    shape_.reset(q);
    colliders_.find_near(subspace_, shape_);
    for_each_dent([&](auto& dent, int number) { dent.press(base(), at(seen, number), shape_); });
    auto& contact = potential<Contact<T, dim>>();
    for_contact_part([&](auto& part) { part.mark(shape_, friction().grips()); });
    for_each_potential([&](auto& term) { term.mark(shape_); });
    base().displace(shape_.coordinates, shape_.placed.items(), shape_.smooth);
    for_field_part(correction_, [&](auto& part) {
      part.press(base(), seen, shape_);
      part.add_field(shape_.state, shape_.placed.items(), shape_.smooth);
    });
    bool resolved = false;
    for_contact_part([&](auto& part) {
      part.resolve(shape_, colliders,
                   {contact.stiffness(), friction().grips(), friction().play(), multipliers_.augmentation()},
                   contact.touches(), friction().touches());
      resolved = true;
    });
    if (!resolved) {
      contact.detect(shape_, colliders, multipliers_.augmentation());
      friction().detect(shape_);
    }
    return seen;
  }

  S subspace_;
  Colliders<C> colliders_;
  R correction_;
  std::tuple<Contact<T, dim>, Friction<T, dim>, Strain, Others...> potentials_;
  Multipliers<T, dim> multipliers_;
  Viscosity<T, dim> viscosity_;

  // The state last evaluated.
  Shape<T, dim> shape_;
  Slope<T, dim> slope_;
  std::vector<R> copies_;
  std::vector<Reaction> reactions_;
  Vector<T> q_;
};

}  // namespace supple::detail
