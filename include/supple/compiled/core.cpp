// The bodies of core/, solve/ and learn/.

#include "supple/core/error.ipp"
#include "supple/core/memory.ipp"
#include "supple/core/pack.hpp"
#include "supple/core/parallel.ipp"
#include "supple/core/tally.ipp"
#include "supple/core/wander.ipp"
#include "supple/learn/compress.ipp"
#include "supple/learn/fit.ipp"
#include "supple/learn/mlp.ipp"
#include "supple/learn/pca.ipp"
#include "supple/solve/dense.ipp"
#include "supple/solve/dissection.ipp"
#include "supple/solve/eigenproblem.ipp"
#include "supple/solve/nnls.ipp"
#include "supple/solve/sparse_cholesky.ipp"
#include "supple/solve/tridiagonal_lcp.ipp"

namespace supple::detail {

template <int Alignment>
bool library_compiled_with_alignment() {
  return true;
}

template <class InstructionSet>
bool library_compiled_for() {
  return true;
}

template bool library_compiled_with_alignment<EIGEN_MAX_ALIGN_BYTES>();
template bool library_compiled_for<xsimd::default_arch>();

}  // namespace supple::detail
