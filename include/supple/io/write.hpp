#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "supple/geometry/mesh.hpp"
#include "supple/io/binary.hpp"
#include "supple/io/file.hpp"
#include "supple/io/region.hpp"
#include "supple/io/text.hpp"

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
void write_obj(const std::filesystem::path& path, const SurfaceMesh<T, Dim>& mesh) {
  // In double, since other programs read the text in double: the shortest digits of a float are not its value.
  const Points<double, 3> points = detail::writable_points<double>(path, mesh.vertices);
  detail::require_writable_cells(path, mesh.faces, points.rows());
  std::string text;
  for (Index i = 0; i < points.rows(); ++i) {
    detail::append_line(text, "v ", points.row(i));
  }
  for (Index i = 0; i < mesh.faces.rows(); ++i) {
    detail::append_line(text, Dim == 3 ? "f " : "l ", (mesh.faces.row(i).array() + 1).eval());
  }
  detail::write_file(path, text);
}

/// Writes binary PLY, in the mesh's precision.
template <Real T>
void write_ply(const std::filesystem::path& path, const SurfaceMesh<T>& mesh) {
  const Points<T, 3> points = detail::writable_points<T>(path, mesh.vertices);
  detail::require_writable_cells(path, mesh.faces, points.rows());
  std::string bytes = detail::concatenate("ply\nformat binary_little_endian 1.0\nelement vertex ", points.rows(), '\n');
  for (const char axis : {'x', 'y', 'z'}) {
    bytes += detail::concatenate("property ", sizeof(T) == 4 ? "float " : "double ", axis, '\n');
  }
  bytes +=
      detail::concatenate("element face ", mesh.faces.rows(), "\nproperty list uchar int vertex_indices\nend_header\n");
  detail::append_binary(bytes, detail::entries_of(points));
  for (Index i = 0; i < mesh.faces.rows(); ++i) {
    bytes += '\3';
    detail::append_binary(bytes, std::span<const int>(&mesh.faces(i, 0), 3));
  }
  detail::write_file(path, bytes);
}

/// Writes Gmsh's MSH 2.2 as text, the version that most programs read. Each cell's region is its physical group, named
/// by the entry of `regions` that has its tag and dimension.
template <Real T, int Dim>
void write_gmsh(const std::filesystem::path& path, const VolumeMesh<T, Dim>& mesh,
                std::span<const Region> regions = {}) {
  const Points<double, 3> points = detail::writable_points<double>(path, mesh.vertices);
  detail::require_writable_cells(path, mesh);
  std::string names;
  int name_count = 0;
  for (const Region& region : regions) {
    if (region.dimension == Dim && !region.name.empty()) {
      std::string name = detail::printable(region.name);
      std::ranges::replace(name, '"', '\'');
      names += detail::concatenate(Dim, ' ', region.tag, " \"", name, "\"\n");
      ++name_count;
    }
  }
  std::string text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n";
  if (name_count > 0) {
    text += detail::concatenate("$PhysicalNames\n", name_count, '\n', names, "$EndPhysicalNames\n");
  }
  text += detail::concatenate("$Nodes\n", points.rows(), '\n');
  for (Index i = 0; i < points.rows(); ++i) {
    detail::append_line(text, std::to_string(i + 1) + ' ', points.row(i));
  }
  text += detail::concatenate("$EndNodes\n$Elements\n", mesh.cells.rows(), '\n');
  for (int i = 0; i < mesh.cells.rows(); ++i) {
    const int tag = mesh.regions.empty() ? 0 : detail::at(mesh.regions, i);
    Eigen::Array<int, 1, Dim + 6> record;  // Number, type, two tags and the corners.
    record << i + 1, Dim == 3 ? 4 : 2, 2, tag, tag, mesh.cells.row(i).array() + 1;
    detail::append_line(text, "", record);
  }
  detail::write_file(path, text + "$EndElements\n");
}

/// Writes the frames of an animation as a PC2 point cache, for Blender's Mesh Cache modifier on a mesh with the same
/// order of vertices.
template <Real T, int Dim>
void write_pc2(const std::filesystem::path& path, const std::vector<Points<T, Dim>>& frames) {
  detail::require_writable(path, !frames.empty(), "there are no frames");
  std::string bytes("POINTCACHE2\0", 12);
  detail::append_binary(bytes, std::int32_t{1});  // The version.
  detail::append_binary(bytes, static_cast<std::int32_t>(frames.front().rows()));
  detail::append_binary(bytes, 0.0F);  // The first frame.
  detail::append_binary(bytes, 1.0F);  // Frames a sample.
  detail::append_binary(bytes, static_cast<std::int32_t>(frames.size()));
  for (const Points<T, Dim>& frame : frames) {
    detail::require_writable(path, frame.rows() == frames.front().rows(),
                             "the frames differ in their number of vertices");
    detail::append_binary(bytes, detail::entries_of(detail::writable_points<float>(path, frame)));
  }
  detail::write_file(path, bytes);
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
