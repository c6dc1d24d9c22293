#pragma once

#include <concepts>
#include <string_view>

#include "supple/core/pack.hpp"

namespace supple {

/// An activation's value and its derivative, which share most of their work.
template <Lanes V>
struct Activated {
  V value;
  V slope;
};

template <class A>
concept Activation = requires(const Pack<float>& x) {
  { A::apply(x) } -> std::same_as<Activated<Pack<float>>>;
  { A::name } -> std::convertible_to<std::string_view>;
};

namespace detail {

/// 1 / (1 + e^-x). The clamp keeps the tails from overflowing or turning subnormal.
template <Lanes V>
[[nodiscard]] V logistic(const V& x) {
  const V one = simd::constant<V>(1);
  const V limit = simd::constant<V>(40);
  return one / (one + simd::exp(simd::min(limit, simd::max(-limit, -x))));
}

}  // namespace detail

struct Tanh {
  static constexpr std::string_view name = "tanh";

  template <Lanes V>
  [[nodiscard]] static Activated<V> apply(const V& x) {
    const V value = simd::tanh(x);
    return {value, simd::constant<V>(1) - value * value};
  }
};

struct Relu {
  static constexpr std::string_view name = "relu";

  template <Lanes V>
  [[nodiscard]] static Activated<V> apply(const V& x) {
    const V zero = simd::constant<V>(0);
    return {simd::select(x < zero, zero, x), simd::select(x > zero, simd::constant<V>(1), zero)};
  }
};

/// x above zero, and e^x - 1 below (Clevert et al. 2016).
struct Elu {
  static constexpr std::string_view name = "elu";

  template <Lanes V>
  [[nodiscard]] static Activated<V> apply(const V& x) {
    const V zero = simd::constant<V>(0);
    const V slope = simd::exp(simd::max(simd::constant<V>(-40), simd::min(x, zero)));
    return {simd::select(x < zero, slope - simd::constant<V>(1), x), slope};
  }
};

/// x / (1 + e^-x) (Elfwing et al. 2018).
struct Silu {
  static constexpr std::string_view name = "silu";

  template <Lanes V>
  [[nodiscard]] static Activated<V> apply(const V& x) {
    const V gate = detail::logistic(x);
    const V value = x * gate;
    return {value, gate + value * (simd::constant<V>(1) - gate)};
  }
};

}  // namespace supple
