#pragma once

#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/collider/concept.hpp"
#include "supple/core/random.hpp"

/// Short names for set-ups, so that what was stored for one is not taken for another's.
namespace supple {
namespace detail {

/// FNV-1a, over numbers in single precision.
class Hash {
 public:
  template <class Number>
  Hash& add(const Number* values, Index count) {
    for (const Number value : std::span(values, static_cast<std::size_t>(count))) {
      using Word = std::conditional_t<std::integral<Number>, int, float>;
      // Adding zero makes a negative zero positive.
      const auto word = std::bit_cast<std::uint32_t>(static_cast<Word>(value) + 0);
      for (unsigned shift = 0; shift < 32; shift += 8) {
        value_ = (value_ ^ ((word >> shift) & 0xFFU)) * 0x100000001B3U;
      }
    }
    return *this;
  }

  Hash& add(std::string_view text) { return add(text.data(), std::ssize(text)); }

  [[nodiscard]] std::uint64_t value() const { return value_; }

  [[nodiscard]] std::string digits() const {
    std::string text;
    for (int shift = 60; shift >= 0; shift -= 4) {
      text += "0123456789abcdef"[(value_ >> static_cast<unsigned>(shift)) & 0xFU];
    }
    return text;
  }

 private:
  std::uint64_t value_ = 0xCBF29CE484222325U;
};

}  // namespace detail

/// Of the mesh, the pins and the material, as 16 hexadecimal digits.
template <Real T, int Dim>
[[nodiscard]] std::string fingerprint(const Body<T, Dim>& body) {
  detail::Hash hash;
  hash.add(body.rest().data(), body.rest().size()).add(body.mesh().cells.data(), body.mesh().cells.size());
  for (const Indices& group : body.pin_groups()) {
    hash.add(group.data(), std::ssize(group));
  }
  for (const Material<T>& material : body.materials()) {
    hash.add(&material.young, 1).add(&material.poisson, 1).add(&material.density, 1);
  }
  return hash.digits();
}

namespace detail {

/// Four weighted means of the values, over `scale`. Unlike a hash, they hardly change when another build rounds the
/// values differently.
template <Real T>
void append_probes(std::span<const T> values, T scale, std::vector<double>& probes) {
  Random random(0);
  for (int probe = 0; probe < 4; ++probe) {
    double sum = 0;
    for (const T value : values) {
      sum += random.uniform(-1, 1) * value;
    }
    probes.push_back(sum / scale / std::sqrt(static_cast<double>(values.size())));
  }
}

/// Of its distances at a thousand points within its bounds.
template <BoundedCollider C>
void append_probes(const C& collider, typename C::Scalar scale, std::vector<double>& probes) {
  using T = typename C::Scalar;
  std::vector<T> distances(1000);
  Random random(1);
  Queries<T, C::dim> queries;
  queries.ask(collider, std::ssize(distances), [&](Index /*i*/) {
    Vector<T, C::dim> point = collider.bounds().min();
    for (int axis = 0; axis < C::dim; ++axis) {
      point(axis) += static_cast<T>(random.uniform()) * collider.bounds().sizes()(axis);
    }
    return point;
  });
  for (Index i = 0; T & distance : distances) {
    distance = queries[i++].value;
  }
  append_probes<T>(distances, scale, probes);
}

}  // namespace detail
}  // namespace supple
