#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/rest_matrices.hpp"
#include "supple/body/stiffness_cubature.hpp"
#include "supple/core/decompositions.hpp"
#include "supple/correction/concept.hpp"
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
/// linear part of Romero's internal correction (4.3.1), and needs no training. It is applied in the frame of the body's
/// best-fit rotation, so rigid motion changes nothing; limbs that turn far from that frame are relaxed less well.
///
/// Relaxing gathers the strain in a few places, which the subspace's cubature was not chosen for. Unless that is exact,
/// it is replaced by a `stiffness_cubature` of as many cells.
///
/// On a basis without handles it does nothing: modes and snapshots come from elasticity, and are relaxed already.
template <Real T, int Dim>
class Relaxation {
 public:
  static constexpr std::string_view name = "Relaxation";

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

  void add(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) const {
    if (!data_) {
      return;
    }
    const Square rotation = unrotate(q).rotation;
    data_->basis.evaluate(scratch().local, vertices, [&](int vertex, const Column& value) {
      detail::add_point(displacements, vertex, to_matrix(rotation * value));
    });
  }

  /// For r = R B l with l = R^T h - rest, the loads g give B^T R^T g by l, and two moments by R: through turning r
  /// itself, and through l.
  void pull_back(const Vector<T>& q, std::span<const int> vertices, const Points<T, Dim>& loads, Vector<T>& sum) const {
    if (!data_) {
      return;
    }
    const Frame frame = unrotate(q);
    Scratch& work = scratch();
    work.slope.setZero(q.size());
    Square moment =
        data_->basis.add_transposed_and_moment(work.local, vertices, loads, frame.rotation.transpose(), work.slope);
    for (Index k = 0; const Handle& handle : data_->handles) {
      moment += outer(column(work.local, k) + handle.rest, column(work.slope, k));
      ++k;
    }

    const Square by_fit = pull_back_polar(frame.svd, moment);
    for (Index k = 0; const Handle& handle : data_->handles) {
      detail::add_point<Dim>(sum, k, to_matrix(frame.rotation * column(work.slope, k) + by_fit * handle.lever));
      ++k;
    }
  }

 private:
  using Square = Tensor<T, Dim>;
  using Column = Tensor<T, Dim, 1>;

  /// The mass-weighted sum of x rest^T about the centre of mass is A = sum (rest + q) lever^T. It has unit trace at
  /// rest.
  struct Handle {
    Column rest;
    Column lever;
  };

  struct Data {
    Basis<T, Dim> basis;
    Cubature<T> cubature;
    std::vector<Handle> handles;
  };

  struct Frame {
    RotationSvd<T, Dim> svd;
    Square rotation;
  };

  struct Scratch {
    Vector<T> local;
    Vector<T> slope;
  };

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Matrix<T>& basis) : Relaxation(subspace, basis, fit_cubature(subspace, basis)) {}

  template <HandleSubspace S>
  Relaxation(const S& subspace, const Matrix<T>& basis, Cubature<T> rule) {
    const Body<T, Dim>& body = subspace.body();
    const T mass = body.masses().sum();
    Vector<T, Dim> centre = Vector<T, Dim>::Zero();
    for (Index vertex = 0; vertex < body.vertex_count(); ++vertex) {
      centre += body.masses()(vertex) / mass * detail::point(body.rest(), vertex);
    }
    Points<T, Dim> moments = body.rest();
    T inertia = 0;
    for (Index vertex = 0; vertex < body.vertex_count(); ++vertex) {
      const Vector<T, Dim> offset = detail::point(body.rest(), vertex) - centre;
      detail::set_point(moments, vertex, body.masses()(vertex) / mass * offset);
      inertia += body.masses()(vertex) / mass * offset.squaredNorm();
    }
    Vector<T> levers = Vector<T>::Zero(subspace.size());
    subspace.basis().add_transposed(all_vertices(body), moments, levers, 1 / inertia);

    Data data{{basis, Layout::vectors}, std::move(rule), {}};
    for (Index k = 0; k < subspace.rest_handles().rows(); ++k) {
      data.handles.push_back(
          {to_tensor<T>(detail::point(subspace.rest_handles(), k)) - to_tensor<T>(centre) * subspace.translation()(k),
           column(levers, k)});
    }
    data_ = std::make_shared<const Data>(std::move(data));
  }

  [[nodiscard]] static Column column(const Vector<T>& q, Index handle) {
    return to_tensor<T>(detail::point<Dim>(q, handle));
  }

  /// r = K^-1 (U m - K U), with m chosen so that U^T r = 0.
  template <HandleSubspace S>
  [[nodiscard]] static Matrix<T> solve(const S& subspace) {
    const Body<T, Dim>& body = subspace.body();
    const Index size = body.rest().size();
    const Index free = subspace.movable_size();
    const Matrix<double> basis = subspace.basis().expanded();
    const Unknowns unknowns = unknowns_of(body, Dim);
    const Matrix<double> movable = basis.leftCols(free);

    Matrix<double> loads(size, free + basis.cols());
    loads.leftCols(free) = movable;
    loads.rightCols(basis.cols()) = Matrix<double>(rest_stiffness(body) * basis);
    for (Index row = 0; row < size; ++row) {
      if (detail::at(unknowns.pinned, row)) {
        loads.row(row).setZero();
      }
    }
    const Matrix<double> responses =
        solve_with_fixed(regular_stiffness(body), unknowns.places, unknowns.pinned, std::move(loads));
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
    return stiffness_cubature(subspace.body(), relaxed.leftCols(subspace.movable_size()), count);
  }

  [[nodiscard]] static Scratch& scratch() {
    thread_local Scratch work;
    return work;
  }

  /// Finds the best-fit rotation, and leaves the handles' displacements within it in `scratch().local`.
  [[nodiscard]] Frame unrotate(const Vector<T>& q) const {
    Square fit{};
    for (Index k = 0; const Handle& handle : data_->handles) {
      fit += outer(handle.rest + column(q, k++), handle.lever);
    }
    const RotationSvd<T, Dim> svd = rotation_svd(fit);
    const Square back = svd.v * svd.u.transpose();
    Vector<T>& local = scratch().local;
    local.resize(q.size());
    for (Index k = 0; const Handle& handle : data_->handles) {
      detail::set_point<Dim>(local, k, to_matrix(back * column(q, k) + (back - Square::identity()) * handle.rest));
      ++k;
    }
    return {svd, back.transpose()};
  }

  std::shared_ptr<const Data> data_;
};

}  // namespace supple
