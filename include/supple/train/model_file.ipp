#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/train/model_file.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void pack_body(const Body<T, Dim>& body, Archive& archive) {
  archive.put("body.vertices", body.rest());
  archive.put("body.cells", body.mesh().cells);
  archive.put("body.regions", body.mesh().regions);
  Indices pinned;
  Indices groups;
  for (int number = 0; const Indices& group : body.pin_groups()) {
    pinned.insert(pinned.end(), group.begin(), group.end());
    groups.resize(pinned.size(), number++);
  }
  archive.put("body.pinned", pinned);
  archive.put("body.pin_groups", groups);
  Points<T, 3> materials(std::ssize(body.materials()), 3);
  for (Index k = 0; const Material<T>& material : body.materials()) {
    set_point(materials, k++, {material.young, material.poisson, material.density});
  }
  archive.put("body.materials", materials);
  if (body.nodal_volumes()) {
    archive.put("body.nodal_volumes", Indices{1});
  }
  if (body.material().viscosity > 0) {
    Vector<T> viscosities(materials.rows());
    std::ranges::transform(body.materials(), viscosities.data(), &Material<T>::viscosity);
    archive.put("body.viscosities", viscosities);
  }
}

SUPPLE_FOR_SPACES(FUNCTION, pack_body)

template <Real T, int Dim>
SUPPLE_INLINE Body<T, Dim> unpack_body(const Archive& archive) {
  VolumeMesh<T, Dim> mesh{archive.matrix<T>("body.vertices", -1, Dim), {}, archive.integers("body.regions")};
  const Indices& corners = archive.indices("body.cells", mesh.vertices.rows());
  mesh.cells = Simplices<Dim + 1>::Map(corners.data(), std::ssize(corners) / (Dim + 1), Dim + 1);
  const RowMatrix<T> rows = archive.matrix<T>("body.materials", -1, 3);
  const RowMatrix<T> viscosities = matrix_or_zero<T>(archive, "body.viscosities", rows.rows());
  std::vector<Material<T>> materials;
  materials.reserve(static_cast<std::size_t>(rows.rows()));
  for (Index k = 0; k < rows.rows(); ++k) {
    materials.push_back({rows(k, 0), rows(k, 1), rows(k, 2), viscosities(k)});
  }
  const Indices& pinned = archive.indices("body.pinned", mesh.vertices.rows());
  const Indices& numbers = archive.indices("body.pin_groups", mesh.vertices.rows());
  require(numbers.size() == pinned.size(), "each pinned vertex needs a group: the file is damaged");
  std::vector<Indices> groups(numbers.empty() ? 0 : static_cast<std::size_t>(std::ranges::max(numbers)) + 1);
  for (std::size_t k = 0; k < pinned.size(); ++k) {
    at(groups, numbers[k]).push_back(pinned[k]);
  }
  return Body<T, Dim>::assemble(std::move(mesh), std::move(materials), std::move(groups))
      .with_nodal_volumes(archive.arrays.contains("body.nodal_volumes"));
}

SUPPLE_FOR_SPACES(FUNCTION, unpack_body)

}  // namespace supple::detail
