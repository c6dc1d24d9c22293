#pragma once

#include <concepts>

#include "supple/deformer/contact.hpp"
#include "supple/deformer/deformable_region.hpp"

namespace supple::detail::deformer {

/// Which point of the other surface does each point of this one meet?
template <class Policy>
concept Mapping = requires(const Contact& contact, int side) {
  { Policy::map(contact, side) } -> std::same_as<MappedRegion>;
};

/// Which of the mapped points stay in contact? It gives a field on each side's region that is positive there. The
/// region of a side that does not give way is empty.
template <class Policy>
concept ContactZone = requires(const Contact& contact, const Both<MappedRegion>& regions) {
  { Policy::margins(contact, regions) } -> std::same_as<Both<Vector<double>>>;
};

/// Which way does each point around the contact move? It gives a direction for each node: the rim's at u = 0, and the
/// surface's normal at u = 1.
template <class Policy>
concept DirectionField = requires(const DeformableRegion& region) {
  { Policy::directions(region) } -> std::same_as<Points3>;
};

}  // namespace supple::detail::deformer
