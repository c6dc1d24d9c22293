#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "supple/contact/compliant/link.hpp"

namespace supple::detail {

template <int Dim>
SUPPLE_INLINE void put_links(Archive& archive, std::span<const CompliantLink<Dim>> links) {
  Indices colliders;
  Indices vertices;
  Vector<double> values(std::ssize(links) * (2 * Dim + 2));
  for (double* next = values.data(); const CompliantLink<Dim>& link : links) {
    colliders.push_back(link.collider);
    vertices.push_back(link.vertex);
    *next++ = link.pressure;
    next = std::ranges::copy(link.drag.parts, std::ranges::copy(link.normal.parts, next).out).out;
    *next++ = link.offset;
  }
  archive.put("links.colliders", colliders);
  archive.put("links.vertices", vertices);
  archive.put("links.values", values);
}

SUPPLE_FOR_DIMENSIONS(FUNCTION, put_links)

template <Real T, int Dim>
SUPPLE_INLINE std::vector<CompliantLink<Dim>> get_links(const Archive& archive, const Body<T, Dim>& body,
                                                        Index collider_count) {
  const Indices& colliders = archive.indices("links.colliders", collider_count);
  const Indices& vertices = archive.indices("links.vertices", body.vertex_count());
  const RowMatrix<double> values = archive.matrix<double>("links.values", std::ssize(vertices) * (2 * Dim + 2));
  require(colliders.size() == vertices.size(), "each link needs a collider and a vertex");
  std::vector<CompliantLink<Dim>> links;
  for (Index k = 0; k < std::ssize(vertices); ++k) {
    const double* const row = values.data() + k * (2 * Dim + 2);
    links.push_back(
        {at(colliders, k), at(vertices, k), row[0], read<Dim>(row + 1), read<Dim>(row + 1 + Dim), row[2 * Dim + 1]});
    require(body.areas()(links.back().vertex) > 0 && !body.is_pinned(links.back().vertex) &&
                (k == 0 || contact_key(at(links, k - 1)) < contact_key(links.back())),
            "the links are out of order, or not on the free surface");
  }
  return links;
}

SUPPLE_FOR_SPACES(FUNCTION, get_links)

}  // namespace supple::detail
