#pragma once

#include "supple/core/hide_macros.inc"

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <utility>

#include "supple/core/thread_scratch.hpp"
#include "supple/geometry/smoothing.hpp"
#include "supple/io/network.hpp"
#include "supple/subspace/concept.hpp"

namespace supple {

/// Which derivative of x = U q + F(q) r(q) carries forces to the handles (Romero et al. 2021, 3.2).
enum class Jacobian : std::uint8_t {
  exact,     ///< (3)
  frozen,    ///< (4): F is taken as constant.
  subspace,  ///< J = U: r is too.
};

namespace detail {

/// A displacement r of the rest shape, as a sum of components, that the subspace carries into the world as F(q) r.
/// F at a vertex is the mean of its cells' gradients by volume, smoothed over its neighbours: this stands in for the
/// paper's moving least squares. It is linear in q.
template <Real T, int Dim>
class CarriedField {
 public:
  using Square = Tensor<T, Dim>;
  using Column = Tensor<T, Dim, 1>;

  /// Unless `carried`, F is taken as the identity.
  template <HandleSubspace S>
  CarriedField(const S& subspace, bool carried) : vertex_count_(subspace.body().vertex_count()) {
    const Body<T, Dim>& body = subspace.body();
    const auto weights = subspace.basis().matrix();
    const auto average = neighbour_average<T>(body.mesh().cells, vertex_count_);
    for (int axis = 0; axis < Dim; ++axis) {
      RowMatrix<T> slopes = RowMatrix<T>::Zero(weights.rows(), weights.cols());
      for (Index vertex = 0; carried && vertex < vertex_count_; ++vertex) {
        T volume = 0;
        for (const int cell : body.cells_at(vertex)) {
          const Element<T, Dim>& element = at(body.elements(), cell);
          for (int k = 0; k < Dim; ++k) {
            slopes.row(vertex) += element.volume * element.inverse_edges(k, axis) *
                                  (weights.row(at(element.corners, k + 1)) - weights.row(element.corners[0]));
          }
          volume += element.volume;
        }
        slopes.row(vertex) /= volume;
      }
      at(columns_, axis) = {Table<T>(smoothed(average, std::move(slopes), 8)), Layout::weights};
    }
  }

  /// A row for each component.
  void set_components(const RowMatrix<T>& components) {
    require(components.cols() == vertex_count_ * Dim, "the correction is for another number of vertices");
    components_ = {Table<T>(components.transpose()), Layout::vectors};
  }

  [[nodiscard]] Index size() const { return components_.size(); }
  void save(Archive& archive, const std::string& name) const { archive.put(name, components_.matrix().transpose()); }

  void add(const Vector<T>& q, const Vector<T>& coefficients, std::span<const int> vertices,
           Points<T, Dim>& values) const {
    const Points<T, Dim>& local = find_local(coefficients, vertices);
    for (int axis = 0; axis < Dim; ++axis) {
      at(columns_, axis).evaluate(q, vertices, [&](int vertex, Column column) {
        column[axis] += 1;
        add_point(values, vertex, to_matrix(column * local(vertex, axis)));
      });
    }
  }

  /// Writes the slope by the coefficients, and if `exact`, adds that through F to `sum`.
  void pull_back(const Vector<T>& q, const Vector<T>& coefficients, std::span<const int> vertices,
                 const Points<T, Dim>& loads, bool exact, Vector<T>& by_coefficients, Vector<T>& sum) const {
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

  /// F^-1 times a displacement of every vertex, as one row: the targets (8) and (9). Where the subspace has crushed the
  /// body, a little of the inverse is given up to keep them finite.
  template <class Row>
  void write_target(const Vector<T>& q, std::span<const int> vertices, const Points<T, Dim>& displacements,
                    Row&& row) const {
    std::vector<Square> gradients(vertices.size());
    for (int axis = 0; axis < Dim; ++axis) {
      at(columns_, axis).evaluate(q, vertices, [&](int vertex, const Column& column) {
        at(gradients, vertex)[axis] = column + Square::identity()[axis];
      });
    }
    for (const int vertex : vertices) {
      const Square& f = at(gradients, vertex);
      const Column local = inverse(f.transpose() * f + Square::identity() * T(2e-3)) * f.transpose() *
                           to_tensor<T>(point(displacements, vertex));
      std::ranges::copy(local.parts, &row(vertex * Dim));
    }
  }

 private:
  [[nodiscard]] const Points<T, Dim>& find_local(const Vector<T>& coefficients, std::span<const int> vertices) const {
    thread_local decltype(auto) scratch = thread_scratch<Points<T, Dim>>();
    Points<T, Dim>& local = scratch;
    local.resize(vertex_count_, Dim);
    components_.evaluate(coefficients, vertices,
                         [&](int vertex, const Column& value) { set_point(local, vertex, to_matrix(value)); });
    return local;
  }

  Index vertex_count_;
  std::array<Basis<T, Dim>, Dim> columns_;  ///< Of F - I.
  Basis<T, Dim> components_;
};

/// What training gives a handle correction.
template <Real T, int Dim>
struct LearnedField {
  CarriedField<T, Dim> field;
  Regressor<T> regressor;
  Cubature<T> cubature;

  void save(Archive& archive, const std::string& name) const {
    field.save(archive, name + ".components");
    put_regressor(archive, name, regressor);
    put_cubature(archive, name + ".cubature", cubature);
  }

  [[nodiscard]] static LearnedField load(CarriedField<T, Dim> field, const Body<T, Dim>& body, const Archive& archive,
                                         const std::string& name, Index inputs) {
    field.set_components(archive.matrix<T>(name + ".components", -1, body.rest().size()));
    auto regressor = get_regressor<T, Tanh>(archive, name, inputs, field.size());
    return {std::move(field), std::move(regressor), get_cubature(archive, name + ".cubature", body)};
  }
};

}  // namespace detail
}  // namespace supple

#include "supple/core/restore_macros.inc"
