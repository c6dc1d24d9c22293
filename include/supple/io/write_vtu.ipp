#pragma once

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/codec.hpp"
#include "supple/io/vtk_cells.hpp"
#include "supple/io/write_vtu.hpp"
#include "supple/io/xml.hpp"

namespace supple::detail {

/// A DataArray in base64, after its size in bytes.
template <class Number>
void append_vtu_array(std::string& xml, std::string_view name, Index components, std::span<const Number> values) {
  std::string bytes;
  append_binary(bytes, std::uint64_t{values.size_bytes()});
  append_binary(bytes, values);
  xml += concatenate("<DataArray type=\"", std::floating_point<Number> ? "Float" : "Int", 8 * sizeof(Number),
                     "\" Name=\"", xml_escape(name), R"(" format="binary")");
  xml += components > 1 ? concatenate(" NumberOfComponents=\"", components, "\">") : ">";
  append_base64(xml, bytes);
  xml += "</DataArray>\n";
}

}  // namespace supple::detail

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void write_vtu(const std::filesystem::path& path, const VolumeMesh<T, Dim>& mesh,
                             const std::vector<PointField<T>>& fields) {
  const Points<T, 3> points = detail::writable_points<T>(path, mesh.vertices);
  detail::require_writable_cells(path, mesh);
  std::string xml = detail::concatenate(
      "<?xml version=\"1.0\"?>\n"
      "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n"
      "<UnstructuredGrid>\n<Piece NumberOfPoints=\"",
      points.rows(), "\" NumberOfCells=\"", mesh.cells.rows(), "\">\n<Points>\n");
  detail::append_vtu_array(xml, "Points", 3, detail::entries_of(points));
  Indices ends;
  for (int cell = 1; cell <= mesh.cells.rows(); ++cell) {
    ends.push_back(cell * (Dim + 1));
  }
  const std::vector<std::int8_t> types(ends.size(), Dim == 3 ? detail::vtk_tetrahedron : detail::vtk_triangle);
  xml += "</Points>\n<Cells>\n";
  detail::append_vtu_array(xml, "connectivity", 1, detail::entries_of(mesh.cells));
  detail::append_vtu_array<int>(xml, "offsets", 1, ends);
  detail::append_vtu_array<std::int8_t>(xml, "types", 1, types);
  xml += "</Cells>\n<PointData>\n";
  for (const PointField<T>& field : fields) {
    detail::require_writable(
        path, field.values.rows() == points.rows() && field.values.cols() > 0 && field.values.allFinite(), "the field ",
        detail::excerpt(field.name), " does not have finite values for each of the ", points.rows(), " vertices");
    detail::append_vtu_array(xml, field.name, field.values.cols(), detail::entries_of(field.values));
  }
  xml += "</PointData>\n<CellData>\n";
  if (!mesh.regions.empty()) {
    detail::append_vtu_array<int>(xml, "region", 1, mesh.regions);
  }
  detail::write_file(path, xml + "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}

SUPPLE_FOR_SPACES(FUNCTION, write_vtu)

template <Real T, int Dim>
SUPPLE_INLINE VtuSeries<T, Dim>::VtuSeries(std::filesystem::path pvd, VolumeMesh<T, Dim> rest)
    : path_(std::move(pvd)), rest_(std::move(rest)) {
  detail::require_writable_cells(path_, rest_);
  const Boundary<T, Dim> boundary = find_boundary(rest_);
  const Vector<T> areas = vertex_areas(boundary.mesh);
  surface_ = boundary.vertices;
  areas_.assign(areas.begin(), areas.end());
}

template <Real T, int Dim>
SUPPLE_INLINE void VtuSeries<T, Dim>::add(double time, const Points<T, Dim>& positions,
                                          const Points<T, Dim>& contact_forces, std::vector<PointField<T>> more) {
  const Index count = rest_.vertices.rows();
  detail::require(positions.rows() == count && (contact_forces.rows() == count || contact_forces.rows() == 0),
                  detail::name_of(path_), ": a frame needs a row for each of the ", count, " vertices");
  detail::require(std::isfinite(time), detail::name_of(path_), ": a frame's time is not finite");
  const VolumeMesh<T, Dim> moved{positions, rest_.cells, rest_.regions};
  more.push_back({"displacement", detail::writable_points<T, T, Dim>(path_, positions - rest_.vertices)});
  more.push_back({"strain", strain(moved)});
  if (contact_forces.rows() > 0) {
    more.push_back({"contact_pressure", pressure(contact_forces)});
  }
  std::string number = std::to_string(frames_);
  number.insert(0, 4 - std::min<std::size_t>(number.size(), 4), '0');
  const std::string name = detail::name_of(path_.stem()) + '_' + number + ".vtu";
  write_vtu(path_.parent_path() / detail::path_named(name), moved, more);

  std::string entries = entries_ + "<DataSet timestep=\"";
  detail::append_number(entries, time);
  entries += R"(" part="0" file=")" + detail::xml_escape(name) + "\"/>\n";
  detail::write_file(path_, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n" +
                                entries + "</Collection>\n</VTKFile>\n");
  entries_ = std::move(entries);
  ++frames_;
}

template <Real T, int Dim>
SUPPLE_INLINE RowMatrix<T> VtuSeries<T, Dim>::strain(const VolumeMesh<T, Dim>& moved) const {
  RowMatrix<T> sums = RowMatrix<T>::Zero(rest_.vertices.rows(), 6);
  Vector<T> weights = Vector<T>::Zero(rest_.vertices.rows());
  for (Index cell = 0; cell < rest_.cells.rows(); ++cell) {
    const T weight = std::abs(cell_volume(rest_, cell));
    const Matrix<T, Dim> gradient = detail::cell_edges(moved, cell) * detail::cell_edges(rest_, cell).inverse();
    Matrix<T, 3> e = Matrix<T, 3>::Zero();
    e.template topLeftCorner<Dim, Dim>() = (gradient.transpose() * gradient - Matrix<T, Dim>::Identity()) / 2;
    for (int k = 0; k <= Dim && weight > 0; ++k) {
      sums.row(rest_.cells(cell, k)) += weight * Vector<T, 6>(e(0, 0), e(1, 1), e(2, 2), e(0, 1), e(1, 2), e(0, 2));
      weights(rest_.cells(cell, k)) += weight;
    }
  }
  return sums.array().colwise() / (weights.array() > 0).select(weights.array(), T{1});
}

template <Real T, int Dim>
SUPPLE_INLINE RowMatrix<T> VtuSeries<T, Dim>::pressure(const Points<T, Dim>& forces) const {
  RowMatrix<T> values = RowMatrix<T>::Zero(forces.rows(), 1);
  for (std::size_t i = 0; i < surface_.size(); ++i) {
    values(surface_[i]) = forces.row(surface_[i]).norm() / areas_[i];
  }
  return values;
}

SUPPLE_FOR_SPACES(CLASS, VtuSeries)

}  // namespace supple
