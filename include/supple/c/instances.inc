// Goes before a unit of compiled/, and keeps only its instances for float in 3D. Those call a few helpers in double,
// whose units define SUPPLE_C_DOUBLE_SCALARS or SUPPLE_C_DOUBLE_SPACES: see cmake/c.cmake.

#include "supple/core/build.hpp"

#undef SUPPLE_FOR_DIMENSIONS
#define SUPPLE_FOR_DIMENSIONS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<3>)

#ifndef SUPPLE_C_DOUBLE_SCALARS
#undef SUPPLE_FOR_SCALARS
#define SUPPLE_FOR_SCALARS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float>)
#endif

#undef SUPPLE_FOR_SPACES
#ifdef SUPPLE_C_DOUBLE_SPACES
#define SUPPLE_FOR_SPACES(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float, 3>) SUPPLE_INSTANCE_OF_##kind(name<double, 3>)
#else
#define SUPPLE_FOR_SPACES(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float, 3>)
#endif
