#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/surface_patches.hpp"
#include "supple/potential/concept.hpp"
#include "supple/potential/erased/colliders.hpp"
#include "supple/potential/erased/subspace.hpp"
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
template <Real T, int Dim>
class Colliders {
 public:
  Colliders(Polymorphic<ErasedColliders<T, Dim>> list, const Body<T, Dim>& body, Index subspace_size, double friction)
      : body_(body),
        usual_friction_(friction),
        list_(std::move(list)),
        friction_(static_cast<std::size_t>(count()), static_cast<T>(friction)),
        rigid_(subspace_size, body.size()),
        patches_(surface_patches(body)),
        queries_(std::ssize(patches_.centres)) {
    require_non_negative(friction, "the coefficient of friction");
  }

  [[nodiscard]] ErasedColliders<T, Dim>& list() { return *list_; }
  [[nodiscard]] const ErasedColliders<T, Dim>& list() const { return *list_; }
  [[nodiscard]] Index count() const { return list_->count(); }
  [[nodiscard]] std::span<const T> friction() const { return friction_; }
  [[nodiscard]] RigidColliders<Dim>& rigid() { return rigid_; }
  [[nodiscard]] const RigidColliders<Dim>& rigid() const { return rigid_; }

  [[nodiscard]] Index checked(Index number) const {
    require(number >= 0 && number < count(), "there is no collider ", number);
    return number;
  }

  /// `append` puts the collider itself at the end of the list.
  void add(const ColliderOptions<T, Dim>& options, FunctionRef<void()> append) {
    require_non_negative(options.friction.value_or(0), "the coefficient of friction");
    if (options.body) {
      rigid_.add(count(), *options.body);
    }
    append();
    friction_.push_back(static_cast<T>(options.friction.value_or(usual_friction_)));
  }

  void remove(Index number) {
    list_->erase(checked(number));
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
  [[nodiscard]] RigidMotion<Dim> pose(Index number, const Vector<double>& state) const {
    const Index k = rigid_.find(number);
    return k < rigid_.count() ? rigid_.pose(state, k) : RigidMotion<Dim>::of(list_->pose(number));
  }

  /// Where it was when the last step ended. One that has not seen a step is taken to have stood still.
  [[nodiscard]] RigidMotion<Dim> last_pose(Index number, const Vector<double>& state) const {
    const bool known = number < std::ssize(last_poses_) && rigid_.find(number) == rigid_.count();
    return known ? RigidMotion<Dim>::of(at(last_poses_, number)) : pose(number, state);
  }

  [[nodiscard]] std::vector<Pose<T, Dim>> poses() const {
    std::vector<Pose<T, Dim>> result;
    write_poses(result);
    return result;
  }

  void move_to(std::span<const Pose<T, Dim>> poses) {
    for (Index number = 0; number < count(); ++number) {
      list_->move_to(number, at(poses, number));
    }
  }

  [[nodiscard]] std::vector<Pose<T, Dim>>& last_poses() { return last_poses_; }
  [[nodiscard]] const std::vector<Pose<T, Dim>>& last_poses() const { return last_poses_; }

  void remember_poses() { write_poses(last_poses_); }

  /// Puts the simulated ones where the state has them, and tells the frames where all are.
  void follow(const Vector<double>& state, Frames<Dim>& frames) {
    for (Index k = 0; k < rigid_.count(); ++k) {
      list_->move_to(rigid_.collider(k), rigid_.pose(state, k).template pose<T>());
    }
    frames.to_colliders.clear();
    for (Index number = 0; number < count(); ++number) {
      frames.add_collider(pose(number, state));
    }
  }

  /// The reverse, for those that have been moved by hand since.
  void adopt_poses(Vector<double>& state) const {
    for (Index k = 0; k < rigid_.count(); ++k) {
      if (const Pose<T, Dim>& now = list_->pose(rigid_.collider(k));
          now.matrix() != rigid_.pose(state, k).template pose<T>().matrix()) {
        rigid_.set_pose(RigidMotion<Dim>::of(now), k, state);
      }
    }
  }

  /// Fills `shape.near`. A patch is passed over if a collider is farther from its centre than twice its radius, which
  /// allows for stretching.
  void find_near(const ErasedSubspace<T, Dim>& subspace, Shape<T, Dim>& shape) {
    subspace.displace(shape.state, patches_.centres, shape.smooth);
    for (int number = 0; number < count(); ++number) {
      queries_.ask(ColliderRef(*list_, number), std::ssize(patches_.centres), [&](Index patch) {
        const int vertex = at(patches_.centres, patch);
        return rounded<T>(shape.frames.view(number, vertex) *
                          shape.frames.place(point(body_.rest(), vertex), point(shape.smooth, vertex)));
      });
      for (Index patch = 0; patch < std::ssize(patches_.centres); ++patch) {
        if (!(queries_[patch].value > 2 * at(patches_.radii, patch) + body_.size() / 50)) {
          shape.near.insert(at(patches_.members, patch));
        }
      }
    }
  }

 private:
  void write_poses(std::vector<Pose<T, Dim>>& poses) const {
    poses.resize(friction_.size());
    for (Index number = 0; number < count(); ++number) {
      at(poses, number) = list_->pose(number);
    }
  }

  Body<T, Dim> body_;
  double usual_friction_;
  Polymorphic<ErasedColliders<T, Dim>> list_;
  std::vector<Pose<T, Dim>> last_poses_;
  std::vector<T> friction_;
  RigidColliders<Dim> rigid_;
  SurfacePatches<T> patches_;
  Queries<T, Dim> queries_;
};

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
