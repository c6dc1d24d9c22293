#pragma once

#include <vector>

#include "supple/core/decompositions.hpp"
#include "supple/core/rigid_motion.hpp"
#include "supple/subspace/concept.hpp"

namespace supple::detail {

/// The rigid motion that fits a handle subspace's state best, by mass, and the handles' displacements within it:
///
///   l = R^T (h - centre) - (rest - its centre)
///
/// No rigid motion of the body changes l.
template <Real T, int Dim>
class BodyFrame {
 public:
  using Square = Tensor<T, Dim>;
  using Column = Tensor<T, Dim, 1>;

  struct Fit {
    RotationSvd<T, Dim> svd;
    Square rotation;
    Column centre;  ///< Of mass.
  };

  template <HandleSubspace S>
  explicit BodyFrame(const S& subspace)
      : BodyFrame(subspace.body(), subspace.basis(), subspace.rest_handles(), subspace.translation()) {}

  BodyFrame(const Body<T, Dim>& body, const Basis<T, Dim>& basis, const Points<T, Dim>& rest_handles,
            const Vector<T>& translation) {
    const Vector<T> shares = body.masses() / body.masses().sum();
    for (Index vertex = 0; vertex < body.vertex_count(); ++vertex) {
      centre_ += to_tensor<T>(point(body.rest(), vertex)) * shares(vertex);
    }
    const auto weights = basis.matrix();
    T inertia = 0;
    handles_.resize(static_cast<std::size_t>(weights.cols()));
    for (Index vertex = 0; vertex < body.vertex_count(); ++vertex) {
      const Column offset = to_tensor<T>(point(body.rest(), vertex)) - centre_;
      inertia += shares(vertex) * inner(offset, offset);
      for (Index k = 0; k < weights.cols(); ++k) {
        at(handles_, k).lever += offset * (shares(vertex) * weights(vertex, k));
        at(handles_, k).share += shares(vertex) * weights(vertex, k);
      }
    }
    for (Index k = 0; Handle & handle : handles_) {
      handle.translation = translation(k);
      handle.rest = to_tensor<T>(point(rest_handles, k++)) - centre_ * handle.translation;
      handle.lever *= 1 / inertia;
    }
  }

  /// Writes l to `local`. In a float, the rotation's rounding would strain steel more than its weight does.
  [[nodiscard]] Fit fit(const Vector<T>& q, Vector<T>& local) const {
    const auto wide = [](const auto& tensor) { return converted<double>(tensor); };
    Tensor<double, Dim, 1> shift{};
    for (Index k = 0; const Handle& handle : handles_) {
      shift += wide(column(q, k++)) * handle.share;
    }
    Tensor<double, Dim> moments{};
    for (Index k = 0; const Handle& handle : handles_) {
      moments += outer(wide(handle.rest) + wide(column(q, k++)) - shift * handle.translation, wide(handle.lever));
    }
    const RotationSvd<double, Dim> svd = rotation_svd(moments);
    const Tensor<double, Dim> back = svd.v * svd.u.transpose();
    local.resize(q.size());
    for (Index k = 0; const Handle& handle : handles_) {
      const auto rest = wide(handle.rest);
      set_point<Dim>(local, k, rounded<T>(back * (rest + wide(column(q, k)) - shift * handle.translation) - rest));
      ++k;
    }
    return {{converted<T>(svd.u), converted<T>(svd.sigma), converted<T>(svd.v)},
            converted<T>(back.transpose()),
            centre_ + converted<T>(shift)};
  }

  /// Adds to `sum` the slope by q of an energy whose slopes are `by_local`, R `moment` by R, and `by_centre`.
  void pull_back(const Fit& fit, const Vector<T>& local, const Vector<T>& by_local, Square moment, Column by_centre,
                 Vector<T>& sum) const {
    for (Index k = 0; const Handle& handle : handles_) {
      moment += outer(column(local, k) + handle.rest, column(by_local, k));
      by_centre -= fit.rotation * column(by_local, k++) * handle.translation;
    }
    const Square by_moments = pull_back_polar(fit.svd, moment);
    for (Index k = 0; const Handle& handle : handles_) {
      add_point<Dim>(
          sum, k, to_matrix(fit.rotation * column(by_local, k) + by_moments * handle.lever + by_centre * handle.share));
      ++k;
    }
  }

 private:
  /// The mass-weighted sum of x rest^T about the centre is the sum of (rest + q) lever^T. It has unit trace at rest.
  struct Handle {
    Column rest{};
    Column lever{};
    T share = 0;  ///< Of the centre's motion.
    T translation = 0;
  };

  [[nodiscard]] static Column column(const Vector<T>& q, Index handle) { return to_tensor<T>(point<Dim>(q, handle)); }

  Column centre_{};
  std::vector<Handle> handles_;
};

}  // namespace supple::detail
