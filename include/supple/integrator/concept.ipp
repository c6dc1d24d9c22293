#pragma once

#include <algorithm>

#include "supple/integrator/concept.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE auto Motion<T>::at_rest(Index size) -> Motion {
  const Vector<T> zero = Vector<T>::Zero(size);
  return {zero, zero, zero, zero};
}

SUPPLE_FOR_SCALARS(STRUCT, Motion)

}  // namespace supple

namespace supple::detail {

template <Real T>
SUPPLE_INLINE void check_motion(const Motion<T>& motion, Index size) {
  const auto fits = [&](const Vector<T>& vector) {
    require(vector.size() == size, "a state and its velocity need ", size, " coordinates");
    require(vector.allFinite(), "the state or its velocity is not finite");
  };
  fits(motion.state);
  fits(motion.velocity);
  require_non_negative(motion.last_seconds, "the last step's length");
  if (motion.last_seconds > 0) {
    fits(motion.last_move);
    fits(motion.last_kick);
  }
}

SUPPLE_FOR_SCALARS(FUNCTION, check_motion)

template <Real T>
SUPPLE_INLINE void resize_motion(Motion<T>& motion, Index place, Index more) {
  for (Vector<T>* vector : {&motion.state, &motion.velocity}) {
    if (more < 0) {
      std::copy(vector->begin() + place - more, vector->end(), vector->begin() + place);
    }
    vector->conservativeResizeLike(Vector<T>::Zero(vector->size() + more));
  }
  motion.last_seconds = 0;
}

SUPPLE_FOR_SCALARS(FUNCTION, resize_motion)

}  // namespace supple::detail
