#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/rest_stiffness.hpp"
#include "supple/core/tensor.hpp"
#include "supple/correction/concept.hpp"
#include "supple/io/archive.hpp"
#include "supple/solve/sparse_cholesky.hpp"

#include <Eigen/Cholesky>

namespace supple {

/// Lets all that the subspace leaves out settle, by linear elasticity. With U the basis and K the stiffness at rest,
///
///   r(q) = argmin (U q + r)^T K (U q + r)   subject to   U^T r = 0, and r = 0 at the pins
///
/// Biharmonic weights know nothing of elasticity: they do not bulge, and have a kink at each handle. That error covers
/// the whole body, so no local dent can mend it; once it is gone, what remains of a contact is compact. This is the
/// linear part of Romero's internal correction (4.3.1), and needs no training. It is applied in the frame of the body's
/// best-fit rotation, so rigid motion changes nothing; limbs that turn far from that frame are relaxed less well.
template <Real T, int Dim>
class Relaxation {
 public:
  static constexpr std::string_view name = "Relaxation";

  template <HandleSubspace S>
  explicit Relaxation(const S& subspace) : Relaxation(subspace, solve(subspace)) {}

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Archive& archive)
      : Relaxation(subspace,
                   Matrix<T>(archive.matrix<T>("relaxation.basis", subspace.body().rest().size(), subspace.size()))) {}

  void save(Archive& archive) const { archive.put("relaxation.basis", data_->basis.matrix()); }

  void add(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) const {
    const Frame frame = unrotate(q);
    data_->basis.evaluate(scratch().local, vertices, [&](int vertex, const Vector<T, Dim>& value) {
      displacements.row(vertex) += frame.rotation * value;
    });
  }

  /// For r = R B l with l = R^T h - rest, the loads g give B^T R^T g by l, and two moments by R: through l, and
  /// through turning r itself.
  void pull_back(const Vector<T>& q, std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum) const {
    const Frame frame = unrotate(q);
    Scratch& work = scratch();
    work.slope.setZero(q.size());
    Matrix<T, Dim> moment = data_->basis.add_transposed_and_moment(
        work.local, vertices, [&](int vertex) -> Vector<T, Dim> { return loads.row(vertex) * frame.rotation; },
        work.slope);
    moment += (as_points<Dim>(work.local) + data_->handles).transpose().lazyProduct(as_points<Dim>(work.slope));

    // R is the polar factor of A = R S. Then dR = R W, where W S + S W = R^T dA - dA^T R.
    const Matrix<T, Dim> skew = frame.axes.transpose() * (moment - moment.transpose()) * frame.axes;
    const Matrix<T, Dim> sums = frame.stretches.replicate(1, Dim) + frame.stretches.transpose().replicate(Dim, 1);
    const Matrix<T, Dim> by_fit =
        frame.rotation * frame.axes * skew.cwiseQuotient(sums.cwiseMax(T(1e-6))) * frame.axes.transpose();
    as_points<Dim>(sum) +=
        as_points<Dim>(work.slope).lazyProduct(frame.rotation.transpose()) + data_->fit.lazyProduct(by_fit.transpose());
  }

 private:
  struct Data {
    VectorBasis<T, Dim> basis;
    Points<T, Dim> handles;  ///< At rest, about the centre of mass.
    Points<T, Dim> fit;      ///< A = rest_fit + q^T fit is the mass-weighted sum of x rest^T, scaled to unit trace.
    Matrix<T, Dim> rest_fit;
  };

  struct Frame {
    Matrix<T, Dim> rotation;
    Matrix<T, Dim> axes;
    Vector<T, Dim> stretches;
  };

  struct Scratch {
    Vector<T> local;
    Vector<T> slope;
  };

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Matrix<T>& basis) {
    const Body<T, Dim>& body = subspace.body();
    const Vector<double> masses = body.masses().template cast<double>();
    Points<double, Dim> offsets = body.rest().template cast<double>();
    const Vector<double, Dim> centre = offsets.transpose().lazyProduct(masses) / masses.sum();
    offsets.rowwise() -= centre.transpose();
    const Points<double, Dim> weighted = masses.asDiagonal() * offsets / masses.dot(offsets.rowwise().squaredNorm());
    data_ = std::make_shared<const Data>(
        Data{VectorBasis<T, Dim>(basis),
             subspace.rest_handles() - subspace.translation() * centre.template cast<T>().transpose(),
             subspace.weights().matrix().template cast<double>().transpose().lazyProduct(weighted).template cast<T>(),
             offsets.transpose().lazyProduct(weighted).template cast<T>()});
  }

  /// r = K^-1 (U m - K U), with m chosen so that U^T r = 0.
  template <HandleSubspace S>
  [[nodiscard]] static Matrix<T> solve(const S& subspace) {
    const Body<T, Dim>& body = subspace.body();
    const Index free = subspace.free_handles() * Dim;
    Matrix<double> basis = Matrix<double>::Zero(body.rest().size(), subspace.size());
    for (int axis = 0; axis < Dim; ++axis) {
      basis(Eigen::seq(axis, Eigen::last, Dim), Eigen::seq(axis, Eigen::last, Dim)) =
          subspace.weights().matrix().template cast<double>();
    }
    Eigen::SparseMatrix<double> stiffness = rest_stiffness(body);
    Matrix<double> loads(basis.rows(), free + basis.cols());
    loads << basis.leftCols(free), -(stiffness * basis);

    std::vector<bool> fixed(static_cast<std::size_t>(basis.rows()));
    for (const int vertex : body.pinned()) {
      loads.middleRows(Index{vertex} * Dim, Dim).setZero();
      std::fill_n(fixed.begin() + Index{vertex} * Dim, Dim, true);
    }
    // A loose part has rigid modes. They lie in U, so the constraint removes them again after this slight shift.
    stiffness.diagonal() *= 1 + 1e-8;
    const Matrix<double> places =
        body.rest().template cast<double>().transpose().replicate(Dim, 1).reshaped(Dim, basis.rows()).transpose();
    const Matrix<double> responses = solve_with_fixed(stiffness, places, fixed, std::move(loads));
    const Matrix<double> overlaps = basis.leftCols(free).transpose().lazyProduct(responses);
    const Matrix<double> multipliers =
        Eigen::LLT<Matrix<double>>(overlaps.leftCols(free)).solve(overlaps.rightCols(basis.cols()));
    return (responses.rightCols(basis.cols()) - responses.leftCols(free).lazyProduct(multipliers)).template cast<T>();
  }

  [[nodiscard]] static Scratch& scratch() {
    thread_local Scratch work;
    return work;
  }

  /// Finds the best-fit rotation, and leaves the handles' displacements within it in `scratch().local`.
  [[nodiscard]] Frame unrotate(const Vector<T>& q) const {
    const RotationSvd<T, Dim> svd =
        rotation_svd<T, Dim>(data_->rest_fit + as_points<Dim>(q).transpose().lazyProduct(data_->fit));
    const Matrix<T, Dim> rotation = svd.u * svd.v.transpose();
    Vector<T>& local = scratch().local;
    local.resize(q.size());
    as_points<Dim>(local) = as_points<Dim>(q).lazyProduct(rotation) +
                            data_->handles.lazyProduct(Matrix<T, Dim>(rotation - Matrix<T, Dim>::Identity()));
    return {rotation, svd.v, svd.sigma};
  }

  std::shared_ptr<const Data> data_;
};

}  // namespace supple
