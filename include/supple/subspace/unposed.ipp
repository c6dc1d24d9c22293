#pragma once

#include "supple/subspace/unposed.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE void UnposedSparseHessian<T>::clear(const Vector<T>& state) {
  Inner::clear(unposed_.setZero());
  for (int vertex = 0; auto& linear : linears_) {
    linear = skin_->blend(state, vertex++).linear;
  }
}

template <Real T>
SUPPLE_INLINE void UnposedSparseHessian<T>::add_mass(T scale) {
  for (int vertex = 0; vertex < std::ssize(linears_); ++vertex) {
    add_vertex(vertex, Tensor<T, 3>::identity() * (scale * this->body().masses()(vertex)));
  }
}

template <Real T>
SUPPLE_INLINE void UnposedSparseHessian<T>::add_stencil(Stencil<T, 3> stencil) {
  for (int k = 0; k < 4; ++k) {
    stencil.slopes[k] = at(linears_, at(stencil.vertices, k)).transpose() * stencil.slopes[k];
  }
  Inner::add_stencil(stencil);
}

template <Real T>
SUPPLE_INLINE void UnposedSparseHessian<T>::solve(Vector<T>& vector, T tolerance) {
  for (Index vertex = 0; const auto& linear : linears_) {
    set_point<3>(unposed_, vertex, to_matrix(linear.transpose() * to_tensor<T>(point<3>(vector, vertex))));
    ++vertex;
  }
  Inner::solve(unposed_, tolerance);
  for (Index vertex = 0; const auto& linear : linears_) {
    set_point<3>(vector, vertex, to_matrix(linear * to_tensor<T>(point<3>(unposed_, vertex))));
    ++vertex;
  }
}

SUPPLE_FOR_SCALARS(CLASS, UnposedSparseHessian)

}  // namespace supple::detail
