#pragma once

#include "supple/deformer/contact.hpp"

namespace supple::detail::deformer {

SUPPLE_INLINE Zone cut_zone(const Contact& contact, int side, const MappedRegion& region,
                            const Vector<double>& margin) {
  // A hair more than its share, so that flat contacts part, and neither flicker in a renderer nor count as crossing.
  const double share = contact.party(side).share * (1 + 1e-6);
  const Patch& patch = region.patch;
  const Connectivity& mesh = contact.part(side).mesh();
  Zone zone;
  for (Index node = 0; node < patch.vertex_count(); ++node) {
    if (!(margin(node) > 0)) {
      continue;
    }
    const int vertex = at(patch.vertices, node);
    const Match& inner = at(region.matches, node);
    zone.vertices.push_back(vertex);
    zone.displacements.emplace_back(share * inner.offset);
    for (const int edge : mesh.edges_at(vertex)) {
      const int next = patch.next_node(edge, vertex);
      const bool at_border = next >= patch.vertex_count();
      if (margin(next) > 0 && !at_border) {
        continue;
      }
      const double along = margin(next) > 0 ? 1 : margin(node) / (margin(node) - margin(next));
      const Match& outer = at(region.matches, next);
      const Vector3 offset = mix(inner.offset, outer.offset, along);
      zone.rim.push_back({{edge, mesh.across(edge, vertex), 1 - along * (at_border ? patch.cut(next).t : 1)},
                          share * offset,
                          (1e-6 * inner.offset.norm() * contact.forward(side) - offset).normalized(),
                          mix(inner.normal, outer.normal, along).normalized()});
    }
  }
  return zone;
}

}  // namespace supple::detail::deformer
