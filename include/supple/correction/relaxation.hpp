#pragma once

#include "supple/core/hide_macros.inc"

#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "supple/body/rest_matrices.hpp"
#include "supple/body/stiffness_cubature.hpp"
#include "supple/core/thread_scratch.hpp"
#include "supple/correction/body_frame.hpp"
#include "supple/correction/concept.hpp"
#include "supple/correction/relaxed_stiffness.hpp"
#include "supple/io/archive.hpp"
#include "supple/solve/dense.hpp"
#include "supple/solve/sparse_cholesky.hpp"

namespace supple {

/// Lets all that the subspace leaves out settle, by linear elasticity. With U the basis and K the stiffness at rest,
///
///   r(q) = argmin (U q + r)^T K (U q + r)   subject to   U^T r = 0, and r = 0 at the pins
///
/// Biharmonic weights know nothing of elasticity: they do not bulge, and have a kink at each handle. That error covers
/// the whole body, so no local dent can mend it; once it is gone, what remains of a contact is compact. This is the
/// linear part of the internal correction of Romero 2024, 4.3.1, and needs no training. It is applied in the frame of
/// the body's best-fit rotation, so rigid motion changes nothing; limbs that turn far from that are relaxed less well.
///
/// Relaxing gathers the strain in a few places, which the subspace's cubature was not chosen for. Unless that is exact,
/// it is replaced by a `stiffness_cubature` of as many cells.
///
/// On a basis without handles it does nothing: modes and snapshots come from elasticity, and are relaxed already.
template <Real T, int Dim>
class Relaxation {
 public:
  static constexpr std::string_view name = "Relaxation";
  [[nodiscard]] static FrameIndifference frame_indifference() { return FrameIndifference::each_piece; }

  template <HandleSubspace S>
  explicit Relaxation(const S& subspace) : Relaxation(subspace, solve(subspace)) {}

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Archive& archive)
      : Relaxation(subspace,
                   Matrix<T>(archive.matrix<T>("relaxation.basis", subspace.body().rest().size(), subspace.size())),
                   detail::get_cubature(archive, "relaxation.cubature", subspace.body())) {}

  template <ReducedSubspace S>
  explicit Relaxation(const S& /*subspace*/) {}

  void save(Archive& archive) const {
    if (data_) {
      archive.put("relaxation.basis", data_->basis.matrix());
      detail::put_cubature(archive, "relaxation.cubature", data_->cubature);
    }
  }

  /// The rule to use in place of the subspace's, or null.
  [[nodiscard]] const Cubature<T>* cubature() const { return data_ ? &data_->cubature : nullptr; }

  /// X such that X^T K X is the relaxed stiffness at rest, for the subspace's own K on its movable coordinates. Or
  /// null.
  [[nodiscard]] const Matrix<T>* softening() const {
    return data_ && data_->softening.size() > 0 ? &data_->softening : nullptr;
  }

  void add(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) const {
    if (!data_) {
      return;
    }
    const Square rotation = data_->frame.fit(q, scratch().local).rotation;
    data_->basis.evaluate(scratch().local, vertices, [&](int vertex, const Column& value) {
      detail::add_point(displacements, vertex, to_matrix(rotation * value));
    });
  }

  /// For r = R B l, the loads g give B^T R^T g by the local displacements l, and a moment through turning r itself.
  void pull_back(const Vector<T>& q, std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum) const {
    if (!data_) {
      return;
    }
    Scratch& work = scratch();
    const auto fit = data_->frame.fit(q, work.local);
    work.slope.setZero(q.size());
    const Square moment =
        data_->basis.add_transposed_and_moment(work.local, vertices, loads, fit.rotation.transpose(), work.slope);
    data_->frame.pull_back(fit, work.local, work.slope, moment, {}, sum);
  }

 private:
  using Square = Tensor<T, Dim>;
  using Column = Tensor<T, Dim, 1>;

  struct Data {
    Basis<T, Dim> basis;
    Cubature<T> cubature;
    detail::BodyFrame<T, Dim> frame;
    Matrix<T> softening;
  };

  struct Scratch {
    Vector<T> local;
    Vector<T> slope;
  };

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Matrix<T>& basis) : Relaxation(subspace, basis, fit_cubature(subspace, basis)) {}

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Matrix<T>& basis, const Cubature<T>& rule)
      : data_(std::make_shared<const Data>(Data{{basis, Layout::vectors},
                                                rule,
                                                detail::BodyFrame<T, Dim>(subspace),
                                                fit_softening(subspace, basis, rule)})) {}

  template <HandleSubspace S>
  [[nodiscard]] static Matrix<T> fit_softening(const S& subspace, const Matrix<T>& basis, const Cubature<T>& rule) {
    Matrix<double> fields = subspace.basis().leading(subspace.movable_size()).expanded();
    const Matrix<double> own = detail::sampled_stiffness(subspace.body(), rule, fields);
    fields += basis.leftCols(fields.cols()).template cast<double>();
    return detail::congruence(own, detail::sampled_stiffness(subspace.body(), rule, fields)).template cast<T>();
  }

  /// r = K^-1 (U m - K U), with m chosen so that U^T r = 0.
  template <HandleSubspace S>
  [[nodiscard]] static Matrix<T> solve(const S& subspace) {
    const Body<T, Dim>& body = subspace.body();
    const Index size = body.rest().size();
    const Index free = subspace.movable_size();
    const Matrix<double> basis = subspace.basis().expanded();
    const detail::Unknowns unknowns = detail::unknowns_of(body, Dim);
    const Matrix<double> movable = basis.leftCols(free);

    Matrix<double> loads(size, free + basis.cols());
    loads.leftCols(free) = movable;
    loads.rightCols(basis.cols()) = Matrix<double>(detail::rest_stiffness(body) * basis);
    for (Index row = 0; row < size; ++row) {
      if (detail::at(unknowns.pinned, row)) {
        loads.row(row).setZero();
      }
    }
    const Matrix<double> responses =
        detail::solve_with_fixed(detail::regular_stiffness(body), unknowns.places, unknowns.pinned, std::move(loads));
    const Matrix<double> to_basis = responses.leftCols(free);
    const Matrix<double> to_stress = responses.rightCols(basis.cols());
    const auto inverse = detail::positive_inverse(detail::cross_product(movable, to_basis));
    detail::require(inverse.has_value(), "the body's stiffness is singular in the subspace");
    Matrix<double> result =
        detail::product(to_basis, detail::product(*inverse, detail::cross_product(movable, to_stress)));
    result -= to_stress;
    return result.cast<T>();
  }

  template <HandleSubspace S>
  [[nodiscard]] static Cubature<T> fit_cubature(const S& subspace, const Matrix<T>& basis) {
    const Index count = std::ssize(subspace.cubature().cells);
    if (count >= subspace.body().mesh().cells.rows()) {
      return subspace.cubature();
    }
    const Matrix<double> relaxed = subspace.basis().expanded() + basis.template cast<double>();
    return detail::stiffness_cubature(subspace.body(), relaxed.leftCols(subspace.movable_size()), count);
  }

  [[nodiscard]] static Scratch& scratch() {
    thread_local decltype(auto) work = detail::thread_scratch<Scratch>();
    return work;
  }

  std::shared_ptr<const Data> data_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
