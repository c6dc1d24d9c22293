#pragma once

#include <span>
#include <vector>

#include "supple/body/basis.hpp"
#include "supple/contact/compliant/matrix.hpp"
#include "supple/core/random.hpp"
#include "supple/core/rigid_motion.hpp"

namespace supple::detail {

/// Makes a compliance positive definite as it is stored, whatever has been cut from it, by raising each vertex's own
/// block D by the least share that does so (Manteuffel 1980).
///
/// The test is conjugate gradients on a random load. While they meet only positive curvature, their polynomial is at
/// least one on every eigenvalue that is not positive. So if they converge, the load had nothing of such a mode, and a
/// random load has some of each, but for a chance of about one in a million.
template <Real T, int Dim>
class DefiniteCompliance {
 public:
  /// `clamped` is each unknown's compliance with all the others held. It stands in for D where the subspace leaves a
  /// vertex no freedom.
  DefiniteCompliance(ComplianceMatrix<T, Dim>& matrix, std::span<const int> sources, const Vector<double>& clamped);

  /// Returns the share.
  double raise();

 private:
  using Square = Tensor<double, Dim>;

  [[nodiscard]] static Tensor<double, Dim, 1> column(const Vector<double>& x, Index i) {
    return read<Dim>(x.data() + i * Dim);
  }

  /// (G + share D) x
  void multiply(double share, const Vector<double>& x, Vector<double>& result) const;

  [[nodiscard]] bool is_definite(double share) const;

  ComplianceMatrix<T, Dim>& matrix_;
  std::span<const int> sources_;
  Indices numbers_;     ///< Each source's place among them.
  Matrix<double> far_;  ///< Z^T, on the sources.
  std::vector<Square> own_;
};

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/contact/compliant/definite.ipp"
#endif
