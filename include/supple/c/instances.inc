// Goes before each file of bodies, and keeps only its instances for float in 3D. Those call a few helpers in double,
// whose files are marked by SUPPLE_C_IN_DOUBLE: see cmake/c.cmake.

#include "supple/core/build.hpp"

#undef SUPPLE_FOR_SCALARS
#undef SUPPLE_FOR_DIMENSIONS
#undef SUPPLE_FOR_SPACES

#define SUPPLE_FOR_DIMENSIONS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<3>)

#ifdef SUPPLE_C_IN_DOUBLE
#undef SUPPLE_C_IN_DOUBLE
#define SUPPLE_FOR_SCALARS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float>) SUPPLE_INSTANCE_OF_##kind(name<double>)
#define SUPPLE_FOR_SPACES(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float, 3>) SUPPLE_INSTANCE_OF_##kind(name<double, 3>)
#else
#define SUPPLE_FOR_SCALARS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float>)
#define SUPPLE_FOR_SPACES(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float, 3>)
#endif
