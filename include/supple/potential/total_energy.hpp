#pragma once

#include <algorithm>
#include <span>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/correction/concept.hpp"
#include "supple/potential/colliders.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/contact.hpp"
#include "supple/potential/coupled_hessian.hpp"
#include "supple/potential/friction.hpp"
#include "supple/potential/inertia.hpp"
#include "supple/potential/joints.hpp"

namespace supple::detail {

/// Inertia, contact, friction and any other potentials, summed over x(q) = subspace(q) + correction(q, colliders)
/// (Romero 2024, (5.5)). It places only the vertices that they ask for, and carries their gradient back through the
/// correction. The Hessian is the subspace's: secant updates make up for what a dent changes.
///
/// Its state is the subspace's q, followed by the coordinates of the colliders that are simulated.
template <Subspace S, LinearSolver L, Collider C, Correction R, Potential<S>... Others>
class TotalEnergy {
 public:
  using Scalar = typename S::Scalar;
  using State = Vector<Scalar>;
  static constexpr int dim = S::dim;

  // NOLINTNEXTLINE(performance-unnecessary-value-param): they are moved
  TotalEnergy(S subspace, R correction, const ContactOptions& contact, Others... others)
      : subspace_(std::move(subspace)),
        colliders_(subspace_.body(), subspace_.size(), contact.friction),
        correction_(std::move(correction)),
        potentials_(Inertia<S>(subspace_), {subspace_.body(), contact, cushion(), dents_every_collider<R>},
                    {subspace_.body(), contact}, std::move(others)...),
        pins_(subspace_.body().pin_groups().size(), Pose<Scalar, dim>::Identity()),
        shape_(subspace_.body().vertex_count()),
        slope_(subspace_.body().vertex_count()),
        hessian_(subspace_) {}

  [[nodiscard]] const S& subspace() const { return subspace_; }
  [[nodiscard]] const R& correction() const { return correction_; }
  [[nodiscard]] R& correction() {
    copies_.clear();  // They must follow what the caller changes.
    return correction_;
  }
  [[nodiscard]] Colliders<C>& colliders() { return colliders_; }
  [[nodiscard]] const Colliders<C>& colliders() const { return colliders_; }
  [[nodiscard]] std::span<Pose<Scalar, dim>> pins() { return pins_; }  ///< A pose for each group.
  [[nodiscard]] std::span<const Pose<Scalar, dim>> pins() const { return pins_; }
  [[nodiscard]] PoseTrack<Scalar>& poses() { return poses_; }  ///< Of a posed subspace.
  [[nodiscard]] const PoseTrack<Scalar>& poses() const { return poses_; }
  [[nodiscard]] Scalar scale() const { return subspace_.body().size(); }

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

  void set_inertia(const State& target, Scalar weight) {
    potential<Inertia<S>>().aim(q_ = target.head(subspace_.size()), weight);
    colliders_.rigid().aim(target, weight);
    weight_ = weight;
  }

  /// The state that the free part of `change` leads to, with the driven part where it must be.
  void predict(const State& state, const State& change, State& result) {
    restrict(q_ = state.head(subspace_.size()), other_ = change.head(subspace_.size()), step_);
    for (Index k = 0; k < rigid().count(); ++k) {
      rigid().frame(state, k).restrict(change.data() + rigid().place(k), rigid_part(step_, k));
    }
    retract(state, step_, result);
    if constexpr (PosedSubspace<S>) {
      subspace_.follow(q_, poses_.next, other_);
    } else {
      subspace_.drive(pins_, other_);
    }
    if constexpr (JointedSubspace<S>) {
      potential<Joints<S>>().begin_step(q_, poses_, weight_);
    }
    result.head(other_.size()) = other_;
  }

  void retract(const State& state, const Vector<Scalar>& step, State& result) {
    subspace_.retract(q_ = state.head(subspace_.size()), tangent_ = step.head(step.size() - rigid().count() * freedoms),
                      other_);
    result.resize(state.size());
    result.head(other_.size()) = other_;
    for (Index k = 0; k < rigid().count(); ++k) {
      rigid().frame(state, k).retract(rigid_part(step, k), &result(rigid().place(k)));
    }
  }

  double evaluate(const State& state, Vector<Scalar>& gradient) {
    place(state);
    slope_.state.setZero(subspace_.size());
    slope_.coordinates.setZero(subspace_.size());
    for (const int vertex : shape_.placed.items()) {
      set_point(slope_.smooth, vertex, Vector<Scalar, dim>::Zero());
      set_point(slope_.dent, vertex, Vector<Scalar, dim>::Zero());
    }
    double energy = 0;
    for_each_potential([&](auto& term) { energy += term.evaluate(shape_, slope_); });

    base().pull_back(shape_.coordinates, shape_.placed.items(), slope_.smooth, slope_.coordinates);
    slope_.state += slope_.coordinates;
    reactions_.clear();
    for_each_dent([&](auto& dent, int number) {
      reactions_.push_back(
          {number, at(colliders_.all(), number).pose().translation(), dent.pull_back(base(), shape_, slope_)});
    });
    for_field_part(correction_, [&](auto& part) {
      part.pull_back(base(), shape_, slope_);
      for (int number = 0; const C& collider : colliders_.all()) {
        reactions_.push_back({number, collider.pose().translation(), part.wrench(number)});
        ++number;
      }
    });
    for_contact_part([&](auto& part) { part.pull_back(slope_); });
    restrict(shape_.state, slope_.state, gradient);
    for (Index k = 0; k < rigid().count(); ++k) {
      energy += rigid().evaluate(state, k, wrench(rigid().collider(k), to_matrix(rigid().frame(state, k).shift())),
                                 rigid_part(gradient, k));
    }
    return energy;
  }

  void linearize(bool afresh) {
    const auto add = [&](bool abrupt) {
      for_each_potential([&]<class P>(P& term) {
        if (P::abrupt == abrupt && !(has_field_part<R, S, C> && std::same_as<P, Contact<Scalar, dim>>)) {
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
    for_each_dent([&](auto& dent, int number) { dent.linearize(number, hessian_); });
    for_field_part(correction_, [&](auto& part) { part.linearize(hessian_); });
    hessian_.factor(base(), shape_.state, rigid(), state_);
  }

  void solve(Vector<Scalar>& vector) { hessian_.solve(vector); }

  /// Ends a step at the state last evaluated, from which friction takes its next grips.
  void accept() {
    potential<Friction<Scalar, dim>>().renew(touches(), std::as_const(colliders_).all(), colliders_.friction());
    for_contact_part([](auto& part) { part.remember(); });
    poses_.last = poses_.next;
  }

  /// Drops all that the colliders gave at the state last evaluated.
  void forget_contact() {
    shape_.reset(q_ = shape_.state);
    reactions_.clear();
    for_field_part(correction_, [&](auto& part) { part.press(base(), std::span<const C>(), shape_); });
    for_contact_part([](auto& part) { part.forget_contact(); });
    potential<Contact<Scalar, dim>>().touches().clear();
    potential<Friction<Scalar, dim>>().touches().clear();
  }

  /// Readies the state last evaluated for `displacements`.
  void finish() {
    for_contact_part([&](auto& part) {
      part.finish(base(), std::as_const(colliders_).all(), potential<Contact<Scalar, dim>>().stiffness());
    });
  }

  /// The displacements of `vertices` at the state last evaluated, written to their rows of `result`.
  void displacements(std::span<const int> vertices, Points<Scalar, dim>& result) const {
    base().displace(shape_.coordinates, vertices, result);
    for_field_part(correction_, [&](const auto& part) { part.add_field(shape_.state, vertices, result); });
    for (const int vertex : shape_.dented.items()) {
      add_point(result, vertex, point(shape_.dent, vertex));
    }
    for (const Touch<Scalar, dim>& touch : touches().list) {
      add_point(result, touch.vertex, touch.give);
    }
    for_contact_part([&](const auto& part) { part.add_dent(vertices, result); });
  }

  /// Applies the corrections that are for display to the surface at the state last evaluated.
  void display(SurfaceMesh<Scalar, dim>& surface) {
    for_each_part(correction_, [&]<class Part>(Part& part) {
      if constexpr (DisplayCorrection<Part, S, C>) {
        part.display(shape_.state, std::as_const(colliders_).all(), surface);
      }
    });
  }

  /// The normal forces at the state last evaluated.
  [[nodiscard]] const Touches<Scalar, dim>& touches() const { return potential<Contact<Scalar, dim>>().touches(); }

  /// On a collider at that state: minus the energy's derivatives by its position, and by its turning about `centre`.
  [[nodiscard]] Wrench<Scalar, dim> wrench(Index collider, const Vector<Scalar, dim>& centre) const {
    Wrench<Scalar, dim> sum;
    for (const auto& [number, origin, part] : reactions_) {
      if (number == collider) {
        sum.force += part.force;
        sum.torque += part.torque + to_matrix(torque_of(outer(to_tensor<Scalar>(part.force),
                                                              to_tensor<Scalar>(origin) - to_tensor<Scalar>(centre))));
      }
    }
    touches().add_reaction(collider, centre, sum);
    potential<Friction<Scalar, dim>>().touches().add_reaction(collider, centre, sum);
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
    Vector<Scalar, dim> origin;
    Wrench<Scalar, dim> wrench;
  };

  static constexpr int freedoms = RigidColliders<Scalar, dim>::freedoms;

  [[nodiscard]] Corrected<S, R> base() const { return {&subspace_, &correction_}; }
  [[nodiscard]] const RigidColliders<Scalar, dim>& rigid() const { return colliders_.rigid(); }

  template <class Tangent>
  [[nodiscard]] auto* rigid_part(Tangent& tangent, Index k) const {
    return tangent.data() + tangent.size() - (rigid().count() - k) * freedoms;
  }

  /// Leaves room at the end for the simulated colliders.
  void restrict(const Vector<Scalar>& q, const Vector<Scalar>& slope, Vector<Scalar>& result) {
    subspace_.restrict(q, slope, tangent_);
    result.resize(tangent_.size() + rigid().count() * freedoms);
    result.head(tangent_.size()) = tangent_;
  }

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

  [[nodiscard]] Scalar cushion() const {
    Scalar most = 0;
    for_each_part(correction_, [&]<class Part>(const Part& part) {
      if constexpr (DentCorrection<Part, S, C> || FieldCorrection<Part, S, C>) {
        most = std::max(most, part.cushion());
      }
    });
    return most;
  }

  void place(const State& state) {
    colliders_.follow(state_ = state);
    const std::span<const C> colliders = colliders_.all();
    shape_.reset(q_ = state.head(subspace_.size()));
    colliders_.find_near(subspace_, shape_);
    for_each_dent([&](auto& dent, int number) { dent.press(base(), at(colliders, number), shape_); });
    auto& contact = potential<Contact<Scalar, dim>>();
    auto& friction = potential<Friction<Scalar, dim>>();
    for_contact_part([&](auto& part) { part.mark(shape_, friction.grips()); });
    for_each_potential([&](auto& term) { term.mark(shape_); });
    base().displace(shape_.coordinates, shape_.placed.items(), shape_.smooth);
    for_field_part(correction_, [&](auto& part) {
      part.press(base(), colliders, shape_);
      part.add_field(shape_.state, shape_.placed.items(), shape_.smooth);
    });
    bool resolved = false;
    for_contact_part([&](auto& part) {
      part.resolve(shape_, colliders, {contact.stiffness(), friction.grips(), friction.play()}, contact.touches(),
                   friction.touches());
      resolved = true;
    });
    if (!resolved) {
      contact.detect(shape_, colliders);
      friction.detect(shape_, colliders);
    }
  }

  S subspace_;
  Colliders<C> colliders_;
  R correction_;
  std::tuple<Inertia<S>, Contact<Scalar, dim>, Friction<Scalar, dim>, Others...> potentials_;
  std::vector<Pose<Scalar, dim>> pins_;
  PoseTrack<Scalar> poses_;
  Scalar weight_ = 0;  ///< Of inertia.

  // The state last evaluated.
  State state_;
  Shape<Scalar, dim> shape_;
  Slope<Scalar, dim> slope_;
  std::vector<R> copies_;
  std::vector<Reaction> reactions_;
  // A dent's cushion makes contact soft enough for the subspace's own Jacobian, which costs far less.
  CoupledHessian<S, L, has_smooth_part<R, S> && !has_dent_part<R, S, C>> hessian_;

  // Scratch.
  Vector<Scalar> q_;
  Vector<Scalar> other_;
  Vector<Scalar> tangent_;
  Vector<Scalar> step_;
};

}  // namespace supple::detail
