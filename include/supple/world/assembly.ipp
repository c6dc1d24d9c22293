#pragma once

#include <algorithm>
#include <map>
#include <string>
#include <utility>

#include "supple/io/stored_format.hpp"
#include "supple/world/assembly.hpp"
#include "supple/world/packing.hpp"

namespace supple::detail::world {

template <int Dim>
SUPPLE_INLINE int Assembly<Dim>::find(BodyId id) const {
  const auto found = std::ranges::lower_bound(members, id, {}, &Member<Dim>::id);
  require(found != members.end() && found->id == id, "there is no body ", id.serial,
          id.serial >= 0 && id.serial < next_serial ? ": it has been removed" : " in this world");
  return static_cast<int>(found - members.begin());
}

template <int Dim>
SUPPLE_INLINE bool Assembly<Dim>::may_touch(const Member<Dim>& first, const Member<Dim>& second) const {
  const auto holds = [](const Member<Dim>& soft, BodyId other) {
    return soft.carrier == other || std::ranges::count(soft.tools, other) > 0;
  };
  return (first.is_dynamic() || second.is_dynamic()) && (first.filter.groups & second.filter.touches) != 0 &&
         (second.filter.groups & first.filter.touches) != 0 && !holds(first, second.id) && !holds(second, first.id) &&
         !ignored.contains(std::minmax(first.id, second.id));
}

template <int Dim>
SUPPLE_INLINE void Assembly<Dim>::wake(Member<Dim>& member) {
  if (!member.awake) {
    for (Member<Dim>& other : members) {
      other.awake = other.awake || other.island == member.island;
    }
  }
}

template <int Dim>
SUPPLE_INLINE void Assembly<Dim>::stir(BodyId id) {
  const auto rouse = [&](Member<Dim>& member) {
    wake(member);
    member.creep = {};
    member.quiet_seconds = 0;
  };
  rouse((*this)[id]);
  for (const auto& [key, patch] : patches) {
    if ((key.first == id || key.second == id) && !patch.pairs.empty()) {
      rouse((*this)[key.first == id ? key.second : key.first]);
    }
  }
  for (Member<Dim>& member : members) {
    if (member.carrier == id) {
      rouse(member);
    }
  }
}

template <int Dim>
SUPPLE_INLINE void Assembly<Dim>::uproot(BodyId id) {
  stir(id);
  (*this)[id].fresh = true;
  (*this)[id].surroundings.clear();
  for (auto& [key, patch] : patches) {
    if ((key.first == id || key.second == id) && !key.tied) {
      patch.reset(patch.reading);
    }
  }
}

template <int Dim>
SUPPLE_INLINE void Assembly<Dim>::remove(BodyId id) {
  stir(id);
  members.erase(members.begin() + find(id));
  std::erase_if(patches, [&](const auto& entry) { return entry.first.first == id || entry.first.second == id; });
  std::erase_if(ignored, [&](const auto& pair) { return pair.first == id || pair.second == id; });
  for (Member<Dim>& member : members) {
    member.carrier = member.carrier == id ? BodyId() : member.carrier;
  }
}

// What is stored of each, for a `Packer` or an `Unpacker`.

template <class Numbers, class Own>
void pass_member(Numbers& numbers, Own& member) {
  numbers(member.fresh, member.awake, member.creep.shift, member.creep.spread, member.quiet_seconds, member.velocity);
}

template <class Numbers, class Own>
void pass_patch(Numbers& numbers, Own& patch) {
  numbers(patch.reaches[0], patch.reaches[1], patch.tied, patch.spring, patch.deep, patch.margin, patch.spacing,
          patch.drift.shift, patch.drift.spread, patch.overlap, patch.sunk, patch.reading.force, patch.reading.torque,
          patch.reading.place, patch.reading.normal_force);
}

template <class Numbers, class Own>
void pass_pair(Numbers& numbers, Own& pair) {
  numbers(pair.anchors[0].face, pair.anchors[0].at, pair.anchors[1].face, pair.anchors[1].at, pair.sample, pair.normal,
          pair.force, pair.width, pair.standoff);
}

template <int Dim>
SUPPLE_INLINE Archive Assembly<Dim>::save() const {
  Archive archive = world_format.begin();
  Packer numbers;
  numbers(Dim, members.size(), patches.size());
  for (Index k = 0; const Member<Dim>& member : members) {
    // An island is named by its first body that is still there.
    numbers(member.is_soft, std::ranges::find(members, member.island, &Member<Dim>::island) - members.begin());
    pass_member(numbers, member);
    Archive own;
    member.part->save(own);
    nest(own, concatenate("body.", k++, "."), archive);
  }
  for (const auto& [key, patch] : patches) {
    numbers(find(key.first), find(key.second), patch.pairs.size(),
            patch.reading.phase ? static_cast<int>(*patch.reading.phase) : -1);
    pass_patch(numbers, patch);
    for (const ContactPair<Dim>& pair : patch.pairs) {
      pass_pair(numbers, pair);
    }
  }
  numbers.save(archive, "world");
  return archive;
}

template <int Dim>
SUPPLE_INLINE void Assembly<Dim>::restore(const Archive& archive) {
  world_format.check(archive);
  Unpacker numbers(archive, "world");
  int dim = 0;
  int count = 0;
  int patch_count = 0;
  numbers(dim, count, patch_count);
  require(dim == Dim, "the state is of a world in ", dim, "D");
  require(count == std::ssize(members), "the state has ", count, " bodies, but the world has ", members.size());
  const auto next_id = [&] {
    int place = 0;
    numbers(place);
    require(place >= 0 && place < count, "the state is damaged: it names body ", place, " of ", count);
    return at(members, place).id;
  };
  for (Index k = 0; Member<Dim> & member : members) {
    bool soft = false;
    numbers(soft);
    require(soft == member.is_soft, "body ", k, " of the state is ", soft ? "soft" : "rigid",
            ", but the world's is not");
    member.island = next_id();
    member.surroundings.clear();
    pass_member(numbers, member);
    member.part->restore(nested(archive, concatenate("body.", k++, ".")));
  }
  patches.clear();
  for (int k = 0; k < patch_count; ++k) {
    PatchKey key{next_id(), next_id()};
    Patch<Dim> patch;
    int pairs = 0;
    int phase = 0;
    numbers(pairs, phase);
    pass_patch(numbers, patch);
    patch.reading.phase = phase >= 0 ? std::optional(static_cast<ContactPhase>(phase % 3)) : std::nullopt;
    key.tied = patch.tied;
    const auto sides = figures(key);
    while (std::ssize(patch.pairs) < pairs) {
      ContactPair<Dim>& pair = patch.pairs.emplace_back();
      pass_pair(numbers, pair);
      require(sides[0]->has(pair.anchors[0]) && sides[1]->has(pair.anchors[1]) && pair.width > 0 &&
                  pair.standoff >= 0 && norm(pair.normal) > 0,
              "the state is damaged: a contact lies on no face of its body");
    }
    require(key.first <= key.second && patch.reaches[0] > 0 && patch.reaches[1] > 0 &&
                ((*this)[key.first].is_dynamic() || (*this)[key.second].is_dynamic()),
            "the state is damaged: it has a contact that cannot be");
    patch.find_compliance(sides);
    patches[key] = std::move(patch);
  }
  require(numbers.is_done(), "the array \"world\" is too long");
}

SUPPLE_FOR_DIMENSIONS(STRUCT, Assembly)

}  // namespace supple::detail::world
