#pragma once

#include "supple/core/hide_macros.inc"

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <vector>

#include "supple/geometry/mesh.hpp"
#include "supple/io/file.hpp"
#include "supple/io/region.hpp"

// Every writer replaces its file in one step, and writes numbers that read back exactly.

namespace supple {
namespace detail {

/// Points with three finite coordinates, as every format wants them: z is 0 in 2D.
template <Real To, Real T, int Dim>
[[nodiscard]] Points<To, 3> writable_points(const std::filesystem::path& path, const Points<T, Dim>& points) {
  Points<To, 3> result = Points<To, 3>::Zero(points.rows(), 3);
  result.template leftCols<Dim>() = points.template cast<To>();
  for (Index i = 0; i < result.rows(); ++i) {
    require_writable(path, result.row(i).allFinite(), "vertex ", i, " is not finite");
  }
  return result;
}

template <int Corners>
void require_writable_cells(const std::filesystem::path& path, const Simplices<Corners>& cells, Index vertex_count) {
  for (Index i = 0; i < cells.rows(); ++i) {
    require_writable(path, cells.row(i).minCoeff() >= 0 && cells.row(i).maxCoeff() < vertex_count, "cell ", i,
                     " has a vertex that does not exist");
  }
}

template <Real T, int Dim>
void require_writable_cells(const std::filesystem::path& path, const VolumeMesh<T, Dim>& mesh) {
  require_writable_cells(path, mesh.cells, mesh.vertices.rows());
  require_writable(path, mesh.regions.empty() || std::ssize(mesh.regions) == mesh.cells.rows(), "there are ",
                   mesh.regions.size(), " tags for ", mesh.cells.rows(), " cells");
}

template <class Derived>
[[nodiscard]] std::span<const typename Derived::Scalar> entries_of(const Eigen::PlainObjectBase<Derived>& matrix) {
  return {matrix.data(), static_cast<std::size_t>(matrix.size())};
}

}  // namespace detail

/// Writes Wavefront OBJ: triangles in 3D, line segments in 2D.
template <Real T, int Dim>
void write_obj(const std::filesystem::path& path, const SurfaceMesh<T, Dim>& mesh);

/// Writes binary PLY, in the mesh's precision.
template <Real T>
void write_ply(const std::filesystem::path& path, const SurfaceMesh<T>& mesh);

/// Writes Gmsh's MSH 2.2 as text, the version that most programs read. Each cell's region is its physical group, named
/// by the entry of `regions` that has its tag and dimension.
template <Real T, int Dim>
void write_gmsh(const std::filesystem::path& path, const VolumeMesh<T, Dim>& mesh,
                std::span<const Region> regions = {});

/// Writes the frames of an animation as a PC2 point cache, for Blender's Mesh Cache modifier on a mesh with the same
/// order of vertices.
template <Real T, int Dim>
void write_pc2(const std::filesystem::path& path, const std::vector<Points<T, Dim>>& frames);

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/io/write.ipp"
#endif

#include "supple/core/restore_macros.inc"
