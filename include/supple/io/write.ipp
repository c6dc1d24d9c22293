#pragma once

#include <algorithm>
#include <filesystem>
#include <span>
#include <string>
#include <vector>

#include "supple/io/binary.hpp"
#include "supple/io/text.hpp"
#include "supple/io/write.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void write_obj(const std::filesystem::path& path, const SurfaceMesh<T, Dim>& mesh) {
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

SUPPLE_FOR_SPACES(FUNCTION, write_obj)

template <Real T>
SUPPLE_INLINE void write_ply(const std::filesystem::path& path, const SurfaceMesh<T>& mesh) {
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

SUPPLE_FOR_SCALARS(FUNCTION, write_ply)

template <Real T, int Dim>
SUPPLE_INLINE void write_gmsh(const std::filesystem::path& path, const VolumeMesh<T, Dim>& mesh,
                              std::span<const Region> regions) {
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

SUPPLE_FOR_SPACES(FUNCTION, write_gmsh)

template <Real T, int Dim>
SUPPLE_INLINE void write_pc2(const std::filesystem::path& path, const std::vector<Points<T, Dim>>& frames) {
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

SUPPLE_FOR_SPACES(FUNCTION, write_pc2)

}  // namespace supple
