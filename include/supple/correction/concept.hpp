#pragma once

#include <concepts>
#include <span>
#include <string_view>
#include <tuple>

#include "supple/body/contact_law.hpp"
#include "supple/body/shape.hpp"
#include "supple/collider/concept.hpp"
#include "supple/potential/concept.hpp"
#include "supple/subspace/concept.hpp"

namespace supple {

/// What does the subspace miss at these points, and how does that move with q?
///
/// A correction acts in one of three places, and the refinements below say what each needs: inside the energy
/// (`SmoothCorrection`, `DentCorrection`, `ContactCorrection`), on the target that the dynamics follow
/// (`TargetCorrection`), or on the displayed mesh alone (`DisplayCorrection`). A correction made of others has
/// `parts()`, a tuple of them.
template <class R>
concept Correction = std::copyable<R> && requires {
  { R::name } -> std::convertible_to<std::string_view>;
};

/// Inside the energy, a function of the state alone, and smooth enough for cubature. If it has `cubature()`, and that
/// points to a rule, the rule replaces the subspace's.
template <class R, class S>
concept SmoothCorrection =
    Correction<R> && ReducedSubspace<S> &&
    requires(const R correction, const Vector<typename S::Scalar>& q, Vector<typename S::Scalar>& sum,
             std::span<const int> vertices, Points<typename S::Scalar, S::dim>& values) {
      correction.add(q, vertices, values);             // to what the earlier parts gave
      correction.pull_back(q, vertices, values, sum);  // adds its Jacobian's transpose
    };

/// Inside the energy, and local to a contact with the first collider, or with each if `serves_every_collider` is true.
/// `base` is the subspace with its smooth corrections.
///
/// - `press` adds to `shape.dent` and `shape.dented`, and takes what the subspace can show of it off the coordinates.
/// - `pull_back` adds to `slope.state` what comes through both, and returns the wrench on the collider's origin.
/// - `linearize` adds an estimate of the stiffness with which the dent resists the collider of that number.
/// - `cushion` is how far the contact potential should let a vertex give way: see `Contact`.
template <class R, class S, class C>
concept DentCorrection =
    Correction<R> && ReducedSubspace<S> && Collider<C> &&
    requires(R correction, const S& base, const C& collider, Shape<typename S::Scalar, S::dim>& shape,
             Slope<typename S::Scalar, S::dim>& slope, detail::AnyHessian<typename S::Scalar, S::dim>& hessian) {
      correction.press(base, collider, shape);
      { correction.pull_back(base, shape, slope) } -> std::same_as<Wrench<typename S::Scalar, S::dim>>;
      correction.linearize(0, hessian);
      { correction.cushion() } -> std::same_as<typename S::Scalar>;
    };

/// Inside the energy, as the potential of contact and friction with all colliders. A method has at most one.
///
/// - `mark` adds the vertices that it needs to `shape.near`.
/// - `resolve` finds its dent, and writes the forces and their energy, with the dent's own, to the two `Touches`.
/// - `pull_back` adds to `slope.state` what those forces leave out.
/// - `finish` is called once a state is to be shown, and `add_dent` then adds the dent to the vertices' displacements.
/// - `remember` makes the last dent the one that later ones start from, and `forget_contact` drops the last.
template <class R, class S, class C>
concept ContactCorrection =
    Correction<R> && ReducedSubspace<S> && Collider<C> &&
    requires(R correction, const R fixed, const S& base, Shape<typename S::Scalar, S::dim>& shape,
             Slope<typename S::Scalar, S::dim>& slope, std::span<const C> colliders,
             const ContactLaws<typename S::Scalar, S::dim>& laws, Touches<typename S::Scalar, S::dim>& touches,
             std::span<const int> vertices, Archive& archive) {
      correction.mark(shape, laws.grips);
      correction.resolve(shape, colliders, laws, touches, touches);
      correction.pull_back(slope);
      correction.finish(base, colliders, laws.stiffness);
      fixed.add_dent(vertices, shape.dent);
      correction.remember();
      correction.forget_contact();
      correction.remove_collider(0);
      fixed.save_state(archive);
      correction.restore_state(archive, std::ssize(colliders));
    };

/// On the target of an integrator that follows one: it moves the positions that the driven state asks for.
template <class R, class S>
concept TargetCorrection = Correction<R> && Subspace<S> &&
                           requires(R correction, const Vector<typename S::Scalar>& q,
                                    Points<typename S::Scalar, S::dim>& targets) { correction.retarget(q, targets); };

/// On the displayed surface, after the step. Nothing feeds back.
template <class R, class S, class C>
concept DisplayCorrection =
    Correction<R> && Subspace<S> && Collider<C> &&
    requires(R correction, const Vector<typename S::Scalar>& q, std::span<const C> colliders,
             SurfaceMesh<typename S::Scalar, S::dim>& surface) { correction.display(q, colliders, surface); };

namespace detail {

template <class R>
concept ServesEveryCollider = R::serves_every_collider;

template <class R>
concept HasParts = requires(R correction) { correction.parts(); };

/// Calls `visit` on each elementary correction within `correction`, in order.
template <class R, class Visit>
void for_each_part(R& correction, const Visit& visit) {
  if constexpr (HasParts<R>) {
    std::apply([&](auto&... parts) { (for_each_part(parts, visit), ...); }, correction.parts());
  } else {
    visit(correction);
  }
}

template <class R, class S, class C>
inline constexpr bool acts_on =
    SmoothCorrection<R, S> || DentCorrection<R, S, C> || ContactCorrection<R, S, C> || DisplayCorrection<R, S, C>;

template <template <class...> class List, class... Parts, class S, class C>
  requires HasParts<List<Parts...>>
inline constexpr bool acts_on<List<Parts...>, S, C> = (acts_on<Parts, S, C> && ...);

template <class R, class S>
inline constexpr bool has_smooth_part = SmoothCorrection<R, S>;

template <template <class...> class List, class... Parts, class S>
  requires HasParts<List<Parts...>>
inline constexpr bool has_smooth_part<List<Parts...>, S> = (has_smooth_part<Parts, S> || ...);

template <class R, class S, class C>
inline constexpr bool has_dent_part = DentCorrection<R, S, C> || ContactCorrection<R, S, C>;

template <template <class...> class List, class... Parts, class S, class C>
  requires HasParts<List<Parts...>>
inline constexpr bool has_dent_part<List<Parts...>, S, C> = (has_dent_part<Parts, S, C> || ...);

/// The rule that integrates the subspace with its smooth corrections: that of the last part which has one.
template <Subspace S, Correction R>
[[nodiscard]] Cubature<typename S::Scalar> cubature_of(const S& subspace, const R& correction) {
  const Cubature<typename S::Scalar>* rule = &subspace.cubature();
  for_each_part(correction, [&]<class Part>(const Part& part) {
    if constexpr (requires { part.cubature(); }) {
      rule = part.cubature() != nullptr ? part.cubature() : rule;
    }
  });
  return *rule;
}

/// A subspace together with the smooth parts of a correction.
template <Subspace S, Correction R>
struct Corrected {
  using Scalar = typename S::Scalar;
  static constexpr int dim = S::dim;

  const S* subspace;
  const R* correction;

  void displace(const Vector<Scalar>& q, std::span<const int> vertices, Points<Scalar, dim>& values) const {
    subspace->displace(q, vertices, values);
    for_each_part(*correction, [&]<class Part>(const Part& part) {
      if constexpr (SmoothCorrection<Part, S>) {
        part.add(q, vertices, values);
      }
    });
  }

  void pull_back(const Vector<Scalar>& q, std::span<const int> vertices, const Points<Scalar, dim>& values,
                 Vector<Scalar>& sum) const {
    subspace->pull_back(q, vertices, values, sum);
    for_each_part(*correction, [&]<class Part>(const Part& part) {
      if constexpr (SmoothCorrection<Part, S>) {
        part.pull_back(q, vertices, values, sum);
      }
    });
  }
};

}  // namespace detail
}  // namespace supple
