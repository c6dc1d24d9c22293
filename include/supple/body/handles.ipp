#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/body/handles.hpp"
#include "supple/geometry/biharmonic.hpp"
#include "supple/geometry/farthest_points.hpp"

namespace supple {

SUPPLE_INLINE std::vector<Indices> Handles::regions() const {
  std::vector<Indices> all = frames;
  all.insert(all.end(), bones.begin(), bones.end());
  return all;
}

}  // namespace supple

namespace supple::detail {

/// Marks the vertices that belong to a handle. Throws if one is out of range, or in two handles.
[[nodiscard]] inline std::vector<bool> held_vertices(const Handles& handles, Index vertex_count) {
  std::vector<bool> held(static_cast<std::size_t>(vertex_count));
  const auto hold = [&](int vertex) {
    require(vertex >= 0 && vertex < vertex_count, "a handle names vertex ", vertex, ", but there are ", vertex_count);
    require(!at(held, vertex), "vertex ", vertex, " is in two handles, or is both a handle and pinned");
    at(held, vertex) = true;
  };
  std::ranges::for_each(handles.points, hold);
  for (const Indices& frame : handles.regions()) {
    require(!frame.empty(), "a frame handle has no vertices");
    std::ranges::for_each(frame, hold);
  }
  return held;
}

}  // namespace supple::detail

namespace supple {

template <int Dim>
SUPPLE_INLINE Indices place_handles(const VolumeMesh<double, Dim>& mesh, const std::vector<Indices>& frames,
                                    int count) {
  const std::vector<bool> framed = detail::held_vertices({{}, frames}, mesh.vertices.rows());
  const auto available = std::ranges::count(framed, false);
  detail::require(count > (frames.empty() ? Dim : 0), "too few handles: ", count,
                  " were asked for, and the body needs at least ", frames.empty() ? Dim + 1 : 1);
  detail::require(count <= available, count, " handles were asked for, but the body has ", available, " free vertices");
  detail::GeodesicDistance<double> distance(mesh.vertices, mesh.cells);
  for (const Indices& frame : frames) {
    distance.add_sources(frame);
  }
  Indices points = distance.add_farthest(count);
  const std::vector<bool> held = detail::held_vertices({points, frames}, mesh.vertices.rows());
  for (const Indices& part : detail::facet_connected_parts(mesh)) {
    for (const int vertex : detail::missing_span(mesh.vertices, part, held)) {
      if (std::ranges::find(points, vertex) == points.end()) {
        points.push_back(vertex);
      }
    }
  }
  return points;
}

SUPPLE_FOR_DIMENSIONS(FUNCTION, place_handles)

template <int Dim>
SUPPLE_INLINE HandleWeights<Dim> biharmonic_weights(const VolumeMesh<double, Dim>& mesh, const Handles& handles,
                                                    double frame_scale) {
  const std::vector<bool> held = detail::held_vertices(handles, mesh.vertices.rows());
  const Index count = std::ssize(handles.points) + (Dim + 1) * std::ssize(handles.regions());
  HandleWeights<Dim> result{Matrix<double>::Zero(mesh.vertices.rows(), count), Points<double, Dim>::Zero(count, Dim),
                            Vector<double>::Ones(count)};
  Index column = 0;
  for (const int vertex : handles.points) {
    result.weights(vertex, column) = 1;
    detail::set_point(result.rest, column++, detail::point(mesh.vertices, vertex));
  }
  for (const Indices& frame : handles.regions()) {
    const Vector<double, Dim> origin = bounding_box(select(mesh.vertices, frame)).center();
    for (int axis = 0; axis < Dim; ++axis, ++column) {
      for (const int vertex : frame) {
        result.weights(vertex, column) = (mesh.vertices(vertex, axis) - origin(axis)) / frame_scale;
      }
      result.rest(column, axis) = frame_scale;
      result.translation(column) = 0;
    }
    for (const int vertex : frame) {
      result.weights(vertex, column) = 1;
    }
    detail::set_point(result.rest, column++, origin);
  }
  result.weights = detail::biharmonic_fields(mesh, held, std::move(result.weights));
  return result;
}

SUPPLE_FOR_DIMENSIONS(FUNCTION, biharmonic_weights)

}  // namespace supple
