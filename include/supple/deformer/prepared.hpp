#pragma once

#include <utility>

#include "supple/deformer/options.hpp"
#include "supple/deformer/working_regions.hpp"

namespace supple::detail::deformer {

/// All that can be worked out about an object before its first frame.
class Prepared {
 public:
  /// `number` names it in errors.
  Prepared(const DeformerObject& object, Index number);

  /// The surface with its vertices elsewhere. It refers to this object.
  [[nodiscard]] Surface pose(Points3 vertices) const {
    Surface surface{&mesh, std::move(vertices), bvh_};
    surface.refit();
    surface.measure();
    return surface;
  }

  Connectivity mesh;
  Points<double, 2> uv;

 private:
  Bvh<double, 3> bvh_;

  /// Checks the object. Leaves out faces that repeat a vertex, and turns a closed mesh that is inside out.
  [[nodiscard]] static Simplices<3> usable_faces(const DeformerObject& object, Index number);

 public:
  WorkingRegions regions;
};

}  // namespace supple::detail::deformer

#ifndef SUPPLE_COMPILED
#include "supple/deformer/prepared.ipp"
#endif
