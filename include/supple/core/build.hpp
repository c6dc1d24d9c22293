#pragma once

// The two ways to build the library. NAME.hpp declares, and the longer bodies are in NAME.ipp beside it.
//
// Header-only, which is the default, each header includes its bodies. With SUPPLE_COMPILED none does: the files of
// supple/compiled/ define them once, for both scalars and both dimensions.

#if defined(SUPPLE_IMPLEMENTATION) && !defined(SUPPLE_COMPILED)
#define SUPPLE_COMPILED
#endif

#ifdef SUPPLE_COMPILED
#define SUPPLE_INLINE
#define SUPPLE_INSTANCE_OF_CLASS(...) template class __VA_ARGS__;
#define SUPPLE_INSTANCE_OF_STRUCT(...) template struct __VA_ARGS__;
#define SUPPLE_INSTANCE_OF_FUNCTION(...) template decltype(__VA_ARGS__) __VA_ARGS__;
#else
#define SUPPLE_INLINE inline
#define SUPPLE_INSTANCE_OF_CLASS(...)
#define SUPPLE_INSTANCE_OF_STRUCT(...)
#define SUPPLE_INSTANCE_OF_FUNCTION(...)
#endif

// These follow the bodies of a template, whose `kind` is CLASS, STRUCT or FUNCTION.
// NOLINTBEGIN(bugprone-macro-parentheses): the arguments are names of templates
#define SUPPLE_FOR_SCALARS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<float>) SUPPLE_INSTANCE_OF_##kind(name<double>)
#define SUPPLE_FOR_DIMENSIONS(kind, name) SUPPLE_INSTANCE_OF_##kind(name<2>) SUPPLE_INSTANCE_OF_##kind(name<3>)
#define SUPPLE_FOR_SPACES(kind, name)                                                 \
  SUPPLE_INSTANCE_OF_##kind(name<float, 2>) SUPPLE_INSTANCE_OF_##kind(name<float, 3>) \
      SUPPLE_INSTANCE_OF_##kind(name<double, 2>) SUPPLE_INSTANCE_OF_##kind(name<double, 3>)
// NOLINTEND(bugprone-macro-parentheses)
