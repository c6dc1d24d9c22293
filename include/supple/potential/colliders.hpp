#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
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
  [[nodiscard]] RigidColliders<dim>& rigid() { return rigid_; }
  [[nodiscard]] const RigidColliders<dim>& rigid() const { return rigid_; }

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
    if (number < std::ssize(last_poses_)) {
      last_poses_.erase(last_poses_.begin() + number);
    }
  }

  void set_friction(Index number, double coefficient) {
    require_non_negative(coefficient, "the coefficient of friction");
    at(friction_, checked(number)) = static_cast<T>(coefficient);
  }

  /// Where a collider is, with all the digits that the state has of one that is simulated.
  [[nodiscard]] RigidMotion<dim> pose(Index number, const Vector<double>& state) const {
    const Index k = rigid_.find(number);
    return k < rigid_.count() ? rigid_.pose(state, k) : RigidMotion<dim>::of(at(colliders_, number).pose());
  }

  /// Where it was when the last step ended. One that has not seen a step is taken to have stood still.
  [[nodiscard]] RigidMotion<dim> last_pose(Index number, const Vector<double>& state) const {
    const bool known = number < std::ssize(last_poses_) && rigid_.find(number) == rigid_.count();
    return known ? RigidMotion<dim>::of(at(last_poses_, number)) : pose(number, state);
  }

  [[nodiscard]] std::vector<Pose<T, dim>> poses() const {
    std::vector<Pose<T, dim>> result;
    write_poses(result);
    return result;
  }

  void move_to(std::span<const Pose<T, dim>> poses) {
    for (Index number = 0; C & collider : colliders_) {
      collider.move_to(at(poses, number++));
    }
  }

  [[nodiscard]] std::vector<Pose<T, dim>>& last_poses() { return last_poses_; }
  [[nodiscard]] const std::vector<Pose<T, dim>>& last_poses() const { return last_poses_; }

  void remember_poses() { write_poses(last_poses_); }

  /// Puts the simulated ones where the state has them, and tells the frames where all are.
  void follow(const Vector<double>& state, Frames<dim>& frames) {
    for (Index k = 0; k < rigid_.count(); ++k) {
      at(colliders_, rigid_.collider(k)).move_to(rigid_.pose(state, k).template pose<T>());
    }
    frames.to_colliders.clear();
    for (Index number = 0; number < std::ssize(colliders_); ++number) {
      frames.add_collider(pose(number, state));
    }
  }

  /// The reverse, for those that have been moved by hand since.
  void adopt_poses(Vector<double>& state) const {
    for (Index k = 0; k < rigid_.count(); ++k) {
      if (const Pose<T, dim>& now = at(colliders_, rigid_.collider(k)).pose();
          now.matrix() != rigid_.pose(state, k).template pose<T>().matrix()) {
        rigid_.set_pose(RigidMotion<dim>::of(now), k, state);
      }
    }
  }

  /// The colliders as a body of one piece sees them from its frame, for corrections that read their poses.
  [[nodiscard]] std::span<const C> seen_from(const Frames<dim>& frames) {
    if (frames.to_world[0].is_identity()) {
      return colliders_;
    }
    seen_ = colliders_;
    for (int number = 0; C & collider : seen_) {
      collider.move_to(frames.view(number++, 0).inverse().template pose<T>());
    }
    return seen_;
  }

  /// Fills `shape.near`. A patch is passed over if a collider is farther from its centre than twice its radius, which
  /// allows for stretching.
  template <Kinematics K>
  void find_near(const K& subspace, Shape<T, dim>& shape) {
    subspace.displace(shape.state, patches_.centres, shape.smooth);
    for (int number = 0; const C& collider : colliders_) {
      queries_.ask(collider, std::ssize(patches_.centres), [&](Index patch) {
        const int vertex = at(patches_.centres, patch);
        return rounded<T>(shape.frames.view(number, vertex) *
                          shape.frames.place(point(body_.rest(), vertex), point(shape.smooth, vertex)));
      });
      ++number;
      for (Index patch = 0; patch < std::ssize(patches_.centres); ++patch) {
        if (!(queries_[patch].value > 2 * at(patches_.radii, patch) + body_.size() / 50)) {
          shape.near.insert(at(patches_.members, patch));
        }
      }
    }
  }

 private:
  void write_poses(std::vector<Pose<T, dim>>& poses) const {
    poses.resize(colliders_.size());
    std::ranges::transform(colliders_, poses.begin(), [](const C& collider) { return collider.pose(); });
  }

  Body<T, dim> body_;
  double usual_friction_;
  std::vector<C> colliders_;
  std::vector<C> seen_;
  std::vector<Pose<T, dim>> last_poses_;
  std::vector<T> friction_;
  RigidColliders<dim> rigid_;
  SurfacePatches<T> patches_;
  Queries<T, dim> queries_;
};

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
