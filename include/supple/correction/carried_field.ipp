#pragma once

#include <span>
#include <string>
#include <utility>

#include "supple/correction/carried_field.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void CarriedField<T, Dim>::set_components(const RowMatrix<T>& components) {
  require(components.cols() == vertex_count_ * Dim, "the correction is for another number of vertices");
  components_ = {Table<T>(components.transpose()), Layout::vectors};
}

template <Real T, int Dim>
SUPPLE_INLINE void CarriedField<T, Dim>::add(const Vector<T>& q, const Vector<T>& coefficients,
                                             std::span<const int> vertices, Points<T, Dim>& values) const {
  const Points<T, Dim>& local = find_local(coefficients, vertices);
  for (int axis = 0; axis < Dim; ++axis) {
    at(columns_, axis).evaluate(q, vertices, [&](int vertex, Column column) {
      column[axis] += 1;
      add_point(values, vertex, to_matrix(column * local(vertex, axis)));
    });
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void CarriedField<T, Dim>::pull_back(const Vector<T>& q, const Vector<T>& coefficients,
                                                   std::span<const int> vertices, const Points<T, Dim>& loads,
                                                   bool exact, Vector<T>& by_coefficients, Vector<T>& sum) const {
  thread_local decltype(auto) scratch = thread_scratch<Points<T, Dim>>();
  Points<T, Dim>& turned = scratch;
  turned.resize(vertex_count_, Dim);
  for (int axis = 0; axis < Dim; ++axis) {
    at(columns_, axis).evaluate(q, vertices, [&](int vertex, const Column& column) {
      turned(vertex, axis) = loads(vertex, axis) + inner(column, to_tensor<T>(point(loads, vertex)));
    });
  }
  by_coefficients.setZero(size());
  components_.add_transposed(vertices, turned, by_coefficients);
  if (exact) {
    const Points<T, Dim>& local = find_local(coefficients, vertices);
    for (int axis = 0; axis < Dim; ++axis) {
      for (const int vertex : vertices) {
        set_point(turned, vertex, point(loads, vertex) * local(vertex, axis));
      }
      at(columns_, axis).add_transposed(vertices, turned, sum);
    }
  }
}

SUPPLE_FOR_SPACES(CLASS, CarriedField)

template <Real T, int Dim>
SUPPLE_INLINE void LearnedField<T, Dim>::save(Archive& archive, const std::string& name) const {
  field.save(archive, name + ".components");
  put_regressor(archive, name, regressor);
  put_cubature(archive, name + ".cubature", cubature);
}

template <Real T, int Dim>
SUPPLE_INLINE auto LearnedField<T, Dim>::load(CarriedField<T, Dim> field, const Body<T, Dim>& body,
                                              const Archive& archive, const std::string& name, Index inputs)
    -> LearnedField {
  field.set_components(archive.matrix<T>(name + ".components", -1, body.rest().size()));
  auto regressor = get_regressor<T, Tanh>(archive, name, inputs, field.size());
  return {std::move(field), std::move(regressor), get_cubature(archive, name + ".cubature", body)};
}

SUPPLE_FOR_SPACES(STRUCT, LearnedField)

}  // namespace supple::detail
