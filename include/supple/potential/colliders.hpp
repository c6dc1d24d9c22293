#pragma once

#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/surface_patches.hpp"
#include "supple/collider/concept.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/rigid_colliders.hpp"

namespace supple {

template <Real T, int Dim>
struct ColliderOptions {
  std::optional<double> friction = {};  ///< Coulomb's coefficient; by default that of the `ContactOptions`.

  /// With a mass, the collider is simulated: it falls, and the soft body pushes it. It passes through other colliders.
  std::optional<RigidBody<T, Dim>> body = {};
};

namespace detail {

/// A simulator's colliders, with their friction and their masses, and the search for the vertices that are near them.
template <Collider C>
class Colliders {
  using T = typename C::Scalar;
  static constexpr int dim = C::dim;

 public:
  Colliders(const Body<T, dim>& body, Index subspace_size, double friction)
      : body_(body),
        usual_friction_(friction),
        rigid_(subspace_size, body.size()),
        patches_(surface_patches(body)),
        queries_(std::ssize(patches_.centres)) {
    require_non_negative(friction, "the coefficient of friction");
  }

  [[nodiscard]] std::span<C> all() { return colliders_; }
  [[nodiscard]] std::span<const C> all() const { return colliders_; }
  [[nodiscard]] std::span<const T> friction() const { return friction_; }
  [[nodiscard]] RigidColliders<T, dim>& rigid() { return rigid_; }
  [[nodiscard]] const RigidColliders<T, dim>& rigid() const { return rigid_; }

  [[nodiscard]] Index checked(Index number) const {
    require(number >= 0 && number < std::ssize(colliders_), "there is no collider ", number);
    return number;
  }

  void add(C collider, const ColliderOptions<T, dim>& options) {
    require_non_negative(options.friction.value_or(0), "the coefficient of friction");
    if (options.body) {
      rigid_.add(std::ssize(colliders_), *options.body);
    }
    colliders_.push_back(std::move(collider));
    friction_.push_back(static_cast<T>(options.friction.value_or(usual_friction_)));
  }

  void remove(Index number) {
    colliders_.erase(colliders_.begin() + checked(number));
    friction_.erase(friction_.begin() + number);
    rigid_.remove_collider(number);
  }

  void set_friction(Index number, double coefficient) {
    require_non_negative(coefficient, "the coefficient of friction");
    at(friction_, checked(number)) = static_cast<T>(coefficient);
  }

  /// Puts the simulated ones where the state has them.
  void follow(const Vector<T>& state) {
    for (Index k = 0; k < rigid_.count(); ++k) {
      at(colliders_, rigid_.collider(k)).move_to(rigid_.pose(state, k));
    }
  }

  /// The reverse, for those that have been moved by hand since.
  void adopt_poses(Vector<T>& state) const {
    for (Index k = 0; k < rigid_.count(); ++k) {
      if (const Pose<T, dim>& pose = at(colliders_, rigid_.collider(k)).pose();
          pose.matrix() != rigid_.pose(state, k).matrix()) {
        rigid_.set_pose(pose, k, state);
      }
    }
  }

  /// Fills `shape.near`. A patch is passed over if a collider is farther from its centre than twice its radius, which
  /// allows for stretching.
  template <Kinematics K>
  void find_near(const K& subspace, Shape<T, dim>& shape) {
    subspace.displace(shape.state, patches_.centres, shape.smooth);
    for (const C& collider : colliders_) {
      queries_.ask(collider, body_.rest(), patches_.centres, [&](int vertex) { return point(shape.smooth, vertex); });
      for (Index patch = 0; patch < std::ssize(patches_.centres); ++patch) {
        if (!(queries_[patch].value > 2 * at(patches_.radii, patch) + body_.size() / 50)) {
          shape.near.insert(at(patches_.members, patch));
        }
      }
    }
  }

 private:
  Body<T, dim> body_;
  double usual_friction_;
  std::vector<C> colliders_;
  std::vector<T> friction_;
  RigidColliders<T, dim> rigid_;
  SurfacePatches<T> patches_;
  Queries<T, dim> queries_;
};

}  // namespace detail
}  // namespace supple
