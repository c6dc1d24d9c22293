#pragma once

#include <concepts>
#include <cstring>

#include "supple/core/types.hpp"

// After Eigen, so that the intrinsics have been read as core/types.hpp arranges.
#include <xsimd/xsimd.hpp>

/// Lets Eigen's fixed-size matrices hold packs. The low costs make it unroll their loops.
template <class T, class Target>
struct Eigen::NumTraits<xsimd::batch<T, Target>> : Eigen::NumTraits<T> {
  using Real = xsimd::batch<T, Target>;
  using NonInteger = Real;
  using Nested = Real;
  using Literal = Real;
  static constexpr int ReadCost = 0;  // NOLINT(readability-identifier-naming): Eigen's name
};

namespace supple {

/// As many scalars as the target's widest register holds. Kernels are written once, for a `Lanes` type.
template <Real T>
using Pack = xsimd::batch<T>;

template <Real T>
inline constexpr Index pack_size = static_cast<Index>(Pack<T>::size);

/// A scalar, or a pack of them.
template <class V>
concept Lanes = Real<V> || std::same_as<V, Pack<float>> || std::same_as<V, Pack<double>>;

/// A small matrix, or one in each lane.
template <Lanes V, int Rows, int Cols = Rows>
using Tensor = Eigen::Matrix<V, Rows, Cols>;

namespace simd {

using xsimd::abs;
using xsimd::exp;
using xsimd::fma;
using xsimd::log;
using xsimd::max;
using xsimd::min;
using xsimd::sqrt;
using xsimd::tanh;

template <Real T>
[[nodiscard]] T select(bool condition, T yes, T no) {
  return condition ? yes : no;
}

template <Real T>
[[nodiscard]] Pack<T> select(const xsimd::batch_bool<T>& condition, const Pack<T>& yes, const Pack<T>& no) {
  return xsimd::select(condition, yes, no);
}

/// `value` in every lane.
template <Lanes V>
[[nodiscard]] V constant(double value) {
  if constexpr (Real<V>) {
    return static_cast<V>(value);
  } else {
    return V(static_cast<typename V::value_type>(value));
  }
}

template <Real T>
[[nodiscard]] Pack<T> load(const T* from) {
  return Pack<T>::load_unaligned(from);
}

template <Real T>
void store(T* to, const Pack<T>& pack) {
  pack.store_unaligned(to);
}

template <Real T>
[[nodiscard]] T sum(const Pack<T>& pack) {
#if XSIMD_VERSION_MAJOR >= 9
  return xsimd::reduce_add(pack);
#else
  return xsimd::hadd(pack);
#endif
}

template <Real T>
[[nodiscard]] T get(const Pack<T>& pack, Index lane) {
  T value = 0;
  std::memcpy(&value, static_cast<const char*>(static_cast<const void*>(&pack)) + lane * Index{sizeof(T)}, sizeof(T));
  return value;
}

template <Real T>
void set(Pack<T>& pack, Index lane, T value) {
  std::memcpy(static_cast<char*>(static_cast<void*>(&pack)) + lane * Index{sizeof(T)}, &value, sizeof(T));
}

/// The matrix in one lane.
template <Real T, int Rows, int Cols>
[[nodiscard]] Matrix<T, Rows, Cols> get(const Tensor<Pack<T>, Rows, Cols>& packs, Index lane) {
  return packs.unaryExpr([lane](const Pack<T>& pack) { return get(pack, lane); });
}

template <Real T, int Rows, int Cols, class Values>
void set(Tensor<Pack<T>, Rows, Cols>& packs, Index lane, const Eigen::MatrixBase<Values>& values) {
  const Matrix<T, Rows, Cols> plain = values;
#pragma GCC unroll 16
  for (int k = 0; k < Rows * Cols; ++k) {
    set(packs(k), lane, plain(k));
  }
}

/// The same matrix in every lane.
template <class Values>
[[nodiscard]] Tensor<Pack<typename Values::Scalar>, Values::RowsAtCompileTime, Values::ColsAtCompileTime> broadcast(
    const Eigen::MatrixBase<Values>& values) {
  using T = typename Values::Scalar;
  return values.unaryExpr([](T value) { return Pack<T>(value); });
}

/// `count`, rounded up to whole packs.
template <Real T>
[[nodiscard]] constexpr Index padded(Index count) {
  return (count + pack_size<T> - 1) / pack_size<T> * pack_size<T>;
}

}  // namespace simd
}  // namespace supple
