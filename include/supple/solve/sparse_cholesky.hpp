#pragma once

#include <vector>

#include "supple/core/error.hpp"
#include "supple/core/parallel.hpp"
#include "supple/core/table.hpp"
#include "supple/solve/dissection.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

/// A multifrontal Cholesky factorisation (Duff and Reid 1983) for the matrices of solid meshes. Its work is in dense
/// blocks, where Eigen's own sparse solvers go entry by entry; the supernodal part of CHOLMOD is under the GPL.
class SparseCholesky {
 public:
  /// `matrix` is symmetric positive definite, with both triangles stored. `places` says where each unknown lies, which
  /// only guides the ordering.
  SparseCholesky(const Eigen::SparseMatrix<double>& matrix, const Matrix<double>& places);

  /// Solves for every column of `right`.
  [[nodiscard]] Matrix<double> solve(const Matrix<double>& right) const;

 private:
  /// A node's columns of the factor: [L11; L21], on its own unknowns and then on `later`. L11 is stored inverted, which
  /// turns substitution into products.
  struct Front {
    Indices later;
    Matrix<double> inverse;
    Matrix<double> below;
  };

  void eliminate(const Eigen::SparseMatrix<double>& matrix, int number, std::vector<Matrix<double>>& updates);

  /// x <- L^-T L^-1 x, in the order of elimination.
  void substitute(Table<double>& x) const;

  Dissection tree_;
  Indices rank_;  ///< Each unknown's place in the order of elimination.
  std::vector<Front> fronts_;
};

/// Makes the rows and columns of the `fixed` unknowns those of the identity.
void decouple(Eigen::SparseMatrix<double>& matrix, const std::vector<bool>& fixed);

/// Solves A x = b on the unknowns that are not `fixed`. On entry those rows of `values` hold x, and the others b.
[[nodiscard]] Matrix<double> solve_with_fixed(Eigen::SparseMatrix<double> matrix, const Matrix<double>& places,
                                              const std::vector<bool>& fixed, Matrix<double> values);

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/solve/sparse_cholesky.ipp"
#endif
