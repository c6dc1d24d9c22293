#pragma once

#include <string>

#include "supple/subspace/concept.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE void put_cubature(Archive& archive, const std::string& name, const Cubature<T>& rule) {
  archive.put(name + "_cells", rule.cells);
  archive.put(name + "_weights", rule.weights);
}

SUPPLE_FOR_SCALARS(FUNCTION, put_cubature)

template <Real T, int Dim>
SUPPLE_INLINE Cubature<T> get_cubature(const Archive& archive, const std::string& name, const Body<T, Dim>& body) {
  const Indices cells = archive.indices(name + "_cells", body.mesh().cells.rows());
  return {cells, archive.matrix<T>(name + "_weights", std::ssize(cells))};
}

SUPPLE_FOR_SPACES(FUNCTION, get_cubature)

SUPPLE_FOR_SPACES(STRUCT, Stencil)

}  // namespace supple::detail
