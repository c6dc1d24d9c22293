#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "supple/core/parallel.hpp"
#include "supple/world/live_patches.hpp"

namespace supple::detail::world {

template <int Dim>
SUPPLE_INLINE void LivePatches<Dim>::reserve(Assembly<Dim>& all, Index patches, Index pairs, Index vertices) {
  patches = std::max({patches, std::ssize(all.patches) + std::ssize(spares_), std::ssize(saved_)});
  make_room(patches, list_, places_, spares_);
  while (std::ssize(all.patches) + std::ssize(spares_) < patches) {
    Map one{{PatchKey(), Patch<Dim>()}};
    spares_.push_back(one.extract(one.begin()));
  }
  saved_.resize(static_cast<std::size_t>(patches));
  presses_.resize(saved_.size());
  for (auto& entry : all.patches) {
    entry.second.reserve(pairs);
  }
  for (auto& spare : spares_) {
    spare.mapped().reserve(pairs);
  }
  for (Index k = 0; k < patches; ++k) {
    at(saved_, k).reserve(pairs);
    // A vertex presses itself, and the corners of the face that it lies under.
    make_room((Dim + 1) * vertices, at(presses_, k)[0], at(presses_, k)[1]);
  }
}

template <int Dim>
SUPPLE_INLINE std::pair<Indices::const_iterator, bool> LivePatches<Dim>::find(const PatchKey& key) const {
  const auto found = std::ranges::lower_bound(places_, key, {}, [&](int place) { return at(list_, place).key; });
  return {found, found != places_.end() && at(list_, *found).key == key};
}

template <int Dim>
SUPPLE_INLINE void LivePatches<Dim>::open(Assembly<Dim>& all, const std::array<int, 2>& members, bool tied,
                                          const BodyPair<Dim>& bodies) {
  const PatchKey key{at(all.members, members[0]).id, at(all.members, members[1]).id, tied};
  const auto [place, is_live] = find(key);
  if (is_live) {
    return;
  }
  const bool is_new = !all.patches.contains(key);
  if (is_new && !spares_.empty()) {
    spares_.back().key() = key;
    spares_.back().mapped().reset({});
    all.patches.insert(std::move(spares_.back()));
    spares_.pop_back();
  }
  Patch<Dim>& patch = all.patches[key];
  saved_.resize(std::max(saved_.size(), list_.size() + 1));
  at(saved_, std::ssize(list_)) = patch;
  places_.insert(place, static_cast<int>(list_.size()));
  list_.push_back({.patch = &patch,
                   .key = key,
                   .members = members,
                   .bodies = bodies,
                   .is_new = is_new,
                   .dent_energy = patch.energy()});
}

template <int Dim>
SUPPLE_INLINE void LivePatches<Dim>::press_surfaces(Assembly<Dim>& all) {
  presses_.resize(std::max(presses_.size(), list_.size()));
  parallel_for(std::ssize(list_), [&](Index i) {
    const LivePatch<Dim>& live = at(list_, i);
    for (auto& side : at(presses_, i)) {
      side.clear();
    }
    if (!live.patch->pairs.empty() && !live.patch->deep && !live.key.tied) {
      NarrowPhase<Dim>::find_presses(live.bodies, *live.patch, at(presses_, i));
    }
  });
  for (const int place : places_) {
    for (int side = 0; side < 2; ++side) {
      if (const auto& own = at(at(presses_, place), side); !own.empty()) {
        at(all.members, at(at(list_, place).members, side)).soft().press(own);
      }
    }
  }
}

template <int Dim>
SUPPLE_INLINE void LivePatches<Dim>::prune(Assembly<Dim>& all, FunctionRef<bool(BodyId)> moved) {
  for (auto next = all.patches.begin(); next != all.patches.end();) {
    const auto entry = next++;
    auto& [key, patch] = *entry;
    if (!find(key).second) {
      if (moved(key.first) || moved(key.second)) {
        patch.reset(patch.reading);
        patch.take_reading(all.figures(key));
      } else {
        patch.reading.phase = patch.reading.normal_force > 0 ? std::optional(ContactPhase::lasts) : std::nullopt;
      }
    }
    if (patch.margin < 0 && !key.tied && !patch.reading.phase) {
      spares_.push_back(all.patches.extract(entry));
    }
  }
}

template <int Dim>
SUPPLE_INLINE void LivePatches<Dim>::rewind(Assembly<Dim>& all) {
  for (Index k = 0; const LivePatch<Dim>& live : list_) {
    *live.patch = at(saved_, k++);
    if (live.is_new) {
      spares_.push_back(all.patches.extract(live.key));
    }
  }
}

SUPPLE_FOR_DIMENSIONS(CLASS, LivePatches)

}  // namespace supple::detail::world
