#pragma once

#include <algorithm>
#include <string>
#include <variant>

#include "supple/io/archive.hpp"

namespace supple {

SUPPLE_INLINE const Indices& Archive::integers(const std::string& name) const {
  const auto* const values = std::get_if<Indices>(&find(name).values);
  if (values == nullptr) {
    detail::fail("the array \"", name, "\" must hold whole numbers");
  }
  return *values;
}

SUPPLE_INLINE const Indices& Archive::indices(const std::string& name, Index limit) const {
  detail::require(std::ranges::all_of(integers(name), [&](int i) { return i >= 0 && i < limit; }), "the array \"", name,
                  "\" must hold numbers from 0 to ", limit - 1);
  return integers(name);
}

SUPPLE_INLINE int Archive::integer(const std::string& name, Index limit) const {
  detail::require(integers(name).size() == 1, "the array \"", name, "\" has the wrong shape");
  return indices(name, limit)[0];
}

SUPPLE_INLINE const std::string& Archive::note(const std::string& name) const {
  const auto found = notes.find(name);
  detail::require(found != notes.end(), "the note \"", name, "\" is missing");
  return found->second;
}

SUPPLE_INLINE auto Archive::find(const std::string& name) const -> const Array& {
  const auto found = arrays.find(name);
  detail::require(found != arrays.end(), "the array \"", name, "\" is missing");
  return found->second;
}

}  // namespace supple

namespace supple::detail {

template <Real T>
SUPPLE_INLINE RowMatrix<T> matrix_or_zero(const Archive& archive, const std::string& name, Index rows) {
  return archive.arrays.contains(name) ? archive.matrix<T>(name, rows) : RowMatrix<T>(RowMatrix<T>::Zero(rows, 1));
}

SUPPLE_FOR_SCALARS(FUNCTION, matrix_or_zero)

}  // namespace supple::detail
