#pragma once

#include <span>

#include "supple/subspace/jointed_flesh.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::displace(const Vector<T>& q, std::span<const int> vertices,
                                             Points<T, 3>& displacements) const {
  for (const int vertex : vertices) {
    detail::set_point(displacements, vertex, to_matrix(skin_->blend(q, vertex).shift) + detail::point<3>(q, vertex));
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::pull_back(const Vector<T>& q, std::span<const int> vertices,
                                              const Points<T, 3>& values, Vector<T>& sum) const {
  for (const int vertex : vertices) {
    if (const Vector<T, 3> value = detail::point(values, vertex); !value.isZero(0)) {
      detail::add_point<3>(sum, vertex, value);
      skin_->pull_back_shift(q, vertex, to_tensor<T>(value), sum);
    }
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const {
  coordinates().retract(q, step, result);
  hold(result);
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::lift(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const {
  coordinates().lift(q, step, result);
  hold(result);
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::restrict(const Vector<T>& q, const Vector<T>& slope, Vector<T>& result) const {
  coordinates().restrict(q, slope, result);
  hold(result);
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::momentum(const Vector<T>& velocity, Vector<T>& result) const {
  using Column = Tensor<T, 3, 1>;
  result.setZero(size());
  for (int vertex = 0; vertex < body().vertex_count(); ++vertex) {
    const auto for_each_column = [&](const auto& visit) {
      visit(vertex, T{1});
      skin_->for_each_influence(vertex, [&](int bone, T weight, const Column& arm) {
        for (int k = 0; k < 4; ++k) {
          visit(body().vertex_count() + 4 * bone + k, k < 3 ? weight * arm[k] : weight);
        }
      });
    };
    Vector<T, 3> own = Vector<T, 3>::Zero();
    for_each_column([&](Index column, T weight) { own += weight * detail::point<3>(velocity, column); });
    own *= body().masses()(vertex);
    for_each_column([&](Index column, T weight) { detail::add_point<3>(result, column, weight * own); });
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::follow(const Vector<T>& last, const Vector<T>& pose, Vector<T>& q) const {
  skin_->follow_bones(pose, q);
  for (int vertex = 0; vertex < body().vertex_count(); ++vertex) {
    const auto unposed = skin_->blend(last, vertex).undo() * to_tensor<T>(detail::point<3>(last, vertex));
    detail::set_point<3>(q, vertex, to_matrix(skin_->blend(q, vertex).linear * unposed));
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::unpose(const Vector<T>& q, std::span<const int> vertices,
                                           Points<T, 3>& values) const {
  for (const int vertex : vertices) {
    detail::set_point(values, vertex,
                      to_matrix(skin_->blend(q, vertex).undo() * to_tensor<T>(detail::point<3>(q, vertex))));
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::pull_back_unposed(const Vector<T>& q, std::span<const int> vertices,
                                                      const Points<T, 3>& values, Vector<T>& sum) const {
  for (const int vertex : vertices) {
    const Tensor<T, 3> back = skin_->blend(q, vertex).undo();
    const Tensor<T, 3, 1> slope = back.transpose() * to_tensor<T>(detail::point(values, vertex));
    detail::add_point<3>(sum, vertex, to_matrix(slope));
    skin_->pull_back_linear(vertex, outer(slope * T{-1}, back * to_tensor<T>(detail::point<3>(q, vertex))), sum);
  }
}

template <Real T>
SUPPLE_INLINE void JointedFlesh<T>::hold(Vector<T>& vector) const {
  for (const int vertex : body().pinned()) {
    detail::set_point<3>(vector, vertex, Vector<T, 3>::Zero());
  }
}

SUPPLE_FOR_SCALARS(CLASS, JointedFlesh)

}  // namespace supple
