#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <map>
#include <set>
#include <utility>
#include <vector>

#include "supple/world/local_model.hpp"

namespace supple::detail::world {

/// A body, with what the world keeps about it.
template <int Dim>
struct Member {
  BodyId id;
  Polymorphic<Part<Dim>> part;
  bool is_soft = false;
  double friction = 0;
  double damping = 0;
  CollisionFilter filter = {};
  bool self_contact = false;
  std::vector<BodyId> tools = {};
  BodyId carrier = {};  ///< Of its pins, or null.

  bool fresh = true;  ///< It has been put where it is since the last step.
  bool awake = true;
  BodyId island = {};  ///< Those that fell asleep together have the same.

  // Since it last moved faster than a body that may sleep.
  Travel<Dim> creep = {};
  double quiet_seconds = 0;
  Tensor<double, Dim, 1> velocity = {};  ///< Of its surface in the last step, as a mean.

  LocalModel<Dim> surroundings = {};  ///< Of one that is coupled to a hand, as the last step left them.

  [[nodiscard]] SoftPart<Dim>& soft() { return static_cast<SoftPart<Dim>&>(*part); }
  [[nodiscard]] const SoftPart<Dim>& soft() const { return static_cast<const SoftPart<Dim>&>(*part); }
  [[nodiscard]] RigidPart<Dim>& rigid() { return static_cast<RigidPart<Dim>&>(*part); }
  [[nodiscard]] const RigidPart<Dim>& rigid() const { return static_cast<const RigidPart<Dim>&>(*part); }
  [[nodiscard]] bool is_dynamic() const { return is_soft || rigid().is_simulated(); }
};

/// Names the contact or the ties of two bodies. The first was added first.
struct PatchKey {
  BodyId first;
  BodyId second;
  bool tied = false;

  friend std::strong_ordering operator<=>(const PatchKey&, const PatchKey&) = default;
};

/// All that a world holds.
template <int Dim>
struct Assembly {
  WorldOptions<double, Dim> options;
  std::vector<Member<Dim>> members;  ///< In the order of their ids.
  std::map<PatchKey, Patch<Dim>> patches;
  std::set<std::pair<BodyId, BodyId>> ignored;
  std::int64_t next_serial = 0;

  /// Throws for an id that names no body.
  [[nodiscard]] int find(BodyId id) const;
  [[nodiscard]] Member<Dim>& operator[](BodyId id) { return at(members, find(id)); }
  [[nodiscard]] const Member<Dim>& operator[](BodyId id) const { return at(members, find(id)); }

  [[nodiscard]] typename Patch<Dim>::Figures figures(const PatchKey& key) const {
    return {&(*this)[key.first].part->figure(), &(*this)[key.second].part->figure()};
  }

  /// Whether the world's contact acts between two bodies.
  [[nodiscard]] bool may_touch(const Member<Dim>& first, const Member<Dim>& second) const;

  /// With those that sleep with it.
  void wake(Member<Dim>& member);

  /// Wakes a body, and all that it touches, holds or carries.
  void stir(BodyId id);

  /// The same for one that has been put elsewhere, whose contacts so end.
  void uproot(BodyId id);

  void remove(BodyId id);

  [[nodiscard]] Archive save() const;

  /// If it throws, some may have been taken.
  void restore(const Archive& archive);
};

}  // namespace supple::detail::world

#ifndef SUPPLE_COMPILED
#include "supple/world/assembly.ipp"
#endif
