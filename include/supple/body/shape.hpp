#pragma once

#include <span>
#include <vector>

#include "supple/core/types.hpp"

namespace supple {

/// A set of vertex or cell numbers, in the order of insertion. It allocates only when it is made.
class IndexSet {
 public:
  explicit IndexSet(Index limit = 0)
      : items_(static_cast<std::size_t>(limit) + 1), held_(static_cast<std::size_t>(limit), 0) {}

  void insert(int item) {
    detail::at(items_, size_) = item;
    size_ += 1 - detail::at(held_, item);
    detail::at(held_, item) = 1;
  }

  void insert(std::span<const int> items) {
    for (const int item : items) {
      insert(item);
    }
  }

  void clear() {
    for (const int item : items()) {
      detail::at(held_, item) = 0;
    }
    size_ = 0;
  }

  [[nodiscard]] bool contains(int item) const { return detail::at(held_, item) != 0; }
  [[nodiscard]] Index size() const { return size_; }
  [[nodiscard]] std::span<const int> items() const { return {items_.begin(), items_.begin() + size_}; }

 private:
  Indices items_;
  std::vector<short> held_;  // Not char, which may alias anything, and so would keep `size_` out of a register.
  Index size_ = 0;
};

/// The body at one state, on just the vertices that are needed:
///
///   x = rest + smooth + dent
///
/// Both arrays have a row for every vertex. Displacements keep digits that positions would lose in single precision.
template <Real T, int Dim>
struct Shape {
  explicit Shape(Index vertex_count)
      : smooth(Points<T, Dim>::Zero(vertex_count, Dim)),
        dent(smooth),
        placed(vertex_count),
        dented(vertex_count),
        near(vertex_count) {}

  /// Begins afresh at state q, with no vertex placed or dented.
  void reset(const Vector<T>& q) {
    coordinates = state = q;
    for (const int vertex : dented.items()) {
      detail::set_point(dent, vertex, Vector<T, Dim>::Zero());
    }
    placed.clear();
    dented.clear();
    near.clear();
  }

  Vector<T> state;
  Vector<T> coordinates;  ///< Of the smooth part: the state, less what a dent has taken over from it.
  Points<T, Dim> smooth;  ///< The subspace and its smooth corrections, which cubature can integrate. Valid on `placed`.
  Points<T, Dim> dent;    ///< Local detail. Zero outside `dented`.
  IndexSet placed;
  IndexSet dented;
  IndexSet near;  ///< The surface vertices that a collider may be touching.
};

/// The derivative of an energy with respect to each array of a `Shape`.
template <Real T, int Dim>
struct Slope {
  explicit Slope(Index vertex_count) : smooth(Points<T, Dim>::Zero(vertex_count, Dim)), dent(smooth) {}

  Vector<T> state;
  Vector<T> coordinates;
  Points<T, Dim> smooth;
  Points<T, Dim> dent;
};

}  // namespace supple
