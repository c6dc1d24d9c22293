#pragma once

#include <doctest/doctest.h>

#include <cstring>
#include <vector>

#include "deformer/scenes.hpp"
#include "supple/deformer/methods.hpp"

/// What the tests of the whole deformer share.
namespace supple::test::fixtures {

using A = RigidContactDeformer;
using B = ElasticContactDeformer;
using Points3 = Points<double, 3>;
using Status = DeformerStatus;

inline const DeformerOptions rigid{.stiffness = DeformerOptions::rigid};
inline const Mesh ball = shapes::sphere(1.0, 16);
inline const Mesh pebble = moved(shapes::sphere(0.6, 12), {0.05, 1.3, 0.02}, {0.3, 0.2, 0.1});
inline const Mesh ground = sheet(5, 50);
inline const Mesh marble = moved(shapes::sphere(0.5, 12), {0.01, 0.25, 0.02}, {0.3, 0.2, 0.1});

inline bool same_bits(const Points3& a, const Points3& b) {
  return std::memcmp(a.data(), b.data(), sizeof(double) * a.size()) ==
         0;  // NOLINT(bugprone-suspicious-memory-comparison)
}

inline double volume_change(const Mesh& mesh, const Points3& vertices) {
  return volume(Mesh{vertices, mesh.faces}) / volume(mesh) - 1;
}

inline void check_resolved(const Mesh& a, const Mesh& b, const DeformerResult<double>& result) {
  const Points3& first = result.objects[0].vertices;
  const Points3& second = result.objects[1].vertices;
  CHECK(result.status == Status::resolved);
  CHECK(overlap_depth({first, a.faces}, {second, b.faces}) <= 0.02 * overlap_depth(a, b));
  CHECK(std::abs(volume_change(a, first)) < 1e-12);
  CHECK(std::abs(volume_change(b, second)) < 1e-12);
}

/// The ground under the rigid marble.
inline Deformed<double> dented(const DeformerOptions& options, const std::vector<PairOptions>& pairs = {}) {
  static const B method({{ground}, {marble}});
  return method.deform({{ground.vertices, options}, {marble.vertices, rigid}}, pairs).objects[0];
}

}  // namespace supple::test::fixtures
