#pragma once

#include <string>

#include "supple/contact/multiscale/mesh_compliance.hpp"

namespace supple::detail {

inline void put_weights(Archive& archive, const std::string& name, const WeightRows& rows) {
  Indices items;
  Vector<double> values(std::ssize(rows.all()));
  for (const Weight& weight : rows.all()) {
    values(std::ssize(items)) = weight.value;
    items.push_back(weight.item);
  }
  archive.put(name + ".ends", rows.ends());
  archive.put(name + ".items", items);
  archive.put(name + ".values", values);
}

[[nodiscard]] inline WeightRows get_weights(const Archive& archive, const std::string& name, Index count, Index limit) {
  const Indices& items = archive.indices(name + ".items", limit);
  const Indices& ends = archive.indices(name + ".ends", std::ssize(items) + 1);
  const RowMatrix<double> values = archive.matrix<double>(name + ".values", std::ssize(items));
  require(std::ssize(ends) == count, "the array \"", name, ".ends\" has the wrong shape");
  WeightRows rows;
  for (int k = 0; const int end : ends) {
    for (; k < end; ++k) {
      rows.add(at(items, k), values(k));
    }
    rows.end_row();
  }
  return rows;
}

template <Real T, int Dim>
SUPPLE_INLINE std::size_t MeshCompliance<T, Dim>::bytes() const {
  return static_cast<std::size_t>(matrix.rows() * matrix.packs()) * sizeof(Pack<T>) +
         (shares.all().size() + smoothing.all().size()) * sizeof(Weight) +
         static_cast<std::size_t>(variances.size()) * sizeof(double);
}

template <Real T, int Dim>
SUPPLE_INLINE void MeshCompliance<T, Dim>::save(Archive& archive) const {
  put_weights(archive, "multiscale.shares", shares);
  put_weights(archive, "multiscale.smoothing", smoothing);
  archive.put("multiscale.variances", variances);
  if (hardness.size() > 0) {
    archive.put("multiscale.hardness", hardness);
  }
  if (nodes() > 0) {
    Matrix<T> whole(matrix.rows(), matrix.rows());
    for (Index col = 0; col < whole.cols(); ++col) {
      whole.col(col) = matrix.view().col(col % Dim * stride() + col / Dim);
    }
    archive.put("multiscale.matrix", whole);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE auto MeshCompliance<T, Dim>::load(const Archive& archive, const Body<T, Dim>& body) -> MeshCompliance {
  const Index count = std::ssize(body.boundary().vertices);
  const RowMatrix<T> whole =
      archive.arrays.contains("multiscale.matrix") ? archive.matrix<T>("multiscale.matrix", -1, -1) : RowMatrix<T>();
  require(whole.rows() == whole.cols() && whole.rows() % Dim == 0,
          "the array \"multiscale.matrix\" has the wrong shape");
  const Index nodes = whole.rows() / Dim;
  MeshCompliance result{get_weights(archive, "multiscale.shares", count, nodes),
                        get_weights(archive, "multiscale.smoothing", count, body.vertex_count()),
                        archive.matrix<double>("multiscale.variances", count),
                        Table<T>(whole.rows(), Dim * simd::padded<T>(nodes))};
  if (archive.arrays.contains("multiscale.hardness")) {
    result.hardness = archive.matrix<double>("multiscale.hardness", body.boundary().mesh.faces.rows());
    require_positive(result.hardness.minCoeff(), "the hardness of a face");
  }
  require(result.variances.minCoeff() >= 0, "a variance of the smeared forces is negative");
  for (Index col = 0; col < whole.cols(); ++col) {
    result.matrix.view().col(col % Dim * result.stride() + col / Dim) = whole.col(col);
  }
  return result;
}

SUPPLE_FOR_SPACES(STRUCT, MeshCompliance)

}  // namespace supple::detail
