#pragma once

#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/rest_matrices.hpp"
#include "supple/core/progress.hpp"
#include "supple/core/tally.hpp"
#include "supple/correction/compliance_layout.hpp"
#include "supple/correction/compliance_matrix.hpp"
#include "supple/solve/sparse_cholesky.hpp"

namespace supple::detail {

/// Works out a `ComplianceMatrix` from the stiffness K at rest, for displacements d that keep C^T d = 0:
///
///   G = K^-1 - K^-1 C (C^T K^-1 C)^-1 C^T K^-1,   Z = G P L^-T,   L L^T = P^T G P
///
/// with the patches' loads in P.
template <Real T, int Dim>
class ComplianceBuilder {
 public:
  /// `held` is C.
  ComplianceBuilder(const Body<T, Dim>& body, Matrix<double> held, const ComplianceLayout<T>& layout)
      : ComplianceBuilder(body, std::move(held), layout, regular_stiffness(body)) {}

  /// Drops the near field's blocks that are under `cutoff` times their vertices' own, and then makes it definite.
  ///
  /// In a thin or a coarse body the near field dies out slowly, and what is cut from it would take much padding to make
  /// up for. Such a body is mostly small, and then gets a wider one.
  [[nodiscard]] ComplianceMatrix<T, Dim> build(T cutoff, const ProgressCallback& progress);

 private:
  using Block = Tensor<T, Dim>;
  using Entry = std::pair<int, Block>;
  using Entries = std::vector<Entry>;

  void store_near_field(const std::vector<Entries>& columns, T cutoff, ComplianceMatrix<T, Dim>& matrix) const;

  /// Patches or colours in one solve.
  static constexpr Index batch = 32 / Dim;

  ComplianceBuilder(const Body<T, Dim>& body, Matrix<double> held, const ComplianceLayout<T>& layout,
                    Eigen::SparseMatrix<double> stiffness);

  [[nodiscard]] static SparseCholesky factorize(const Body<T, Dim>& body, Eigen::SparseMatrix<double>& stiffness);

  /// G times the loads, which are zero at the pins.
  [[nodiscard]] Table<double> respond(const Matrix<double>& loads) const;

  [[nodiscard]] static Strided<T> rows_of(const Table<T>& table, Index first) {
    return {table.view().row(first).data(), table.packs() * pack_size<T>, 1};
  }

  [[nodiscard]] Table<T> far_field(const ProgressCallback& progress) const;

  /// For each vertex, its column of G - Z Z^T within its ball.
  [[nodiscard]] std::vector<Entries> near_field(const Table<T>& far, T cutoff, const ProgressCallback& progress) const;

  Body<T, Dim> body_;
  ComplianceLayout<T> layout_;
  Vector<double> clamped_;  ///< Each unknown's compliance with all the others held, in m/N.
  SparseCholesky factor_;
  RowMatrix<double> responses_;  ///< K^-1 C
  Matrix<double> multipliers_;   ///< C (C^T K^-1 C)^-1
};

}  // namespace supple::detail

#if !defined(SUPPLE_COMPILED) && !defined(SUPPLE_DEFER_PREPARATION)
#include "supple/correction/compliance_builder.ipp"
#endif
