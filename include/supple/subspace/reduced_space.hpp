#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <memory>
#include <span>
#include <utility>

#include "supple/body/frame_columns.hpp"
#include "supple/body/handles.hpp"
#include "supple/core/rigid.hpp"
#include "supple/io/archive.hpp"
#include "supple/solve/dense.hpp"
#include "supple/subspace/concept.hpp"
#include "supple/subspace/dense_hessian.hpp"

namespace supple {

/// What all subspaces of the form u = U q share. The coordinates are, in order: free ones, a rigid frame for each bone,
/// and a driven frame for each group of pins. A frame is its axes, as long as the body's size, and then its origin.
/// Copies share their data.
template <Real T, int Dim>
class ReducedSpace {
 public:
  using Scalar = T;
  using Hessian = detail::DenseHessian<T, Dim>;
  static constexpr int dim = Dim;
  static constexpr bool frame_indifferent = true;

  /// `rule` chooses the cubature.
  template <CubatureRule<ReducedSpace> Rule>
  ReducedSpace(const Body<T, Dim>& body, Basis<T, Dim> basis, const Rule& rule, Index bones = 0)
      : body_(body), data_(prepare(body, std::move(basis), bones)), cubature_(std::make_shared<const Cubature<T>>()) {
    cubature_ = std::make_shared<const Cubature<T>>(rule(std::as_const(*this)));
  }

  ReducedSpace(const Body<T, Dim>& body, const Archive& archive, Layout layout)
      : ReducedSpace(
            body,
            {archive.matrix<T>("subspace.basis", body.vertex_count() * (layout == Layout::vectors ? Dim : 1), -1),
             layout},
            [&](const ReducedSpace& /*self*/) { return detail::get_cubature(archive, "subspace.cubature", body); },
            archive.integer("subspace.bones", body.vertex_count())) {}

  void save(Archive& archive) const {
    archive.put("subspace.basis", basis().matrix());
    archive.put("subspace.bones", Indices{static_cast<int>(data_->bones)});
    detail::put_cubature(archive, "subspace.cubature", cubature());
  }

  [[nodiscard]] const Body<T, Dim>& body() const { return body_; }
  [[nodiscard]] const Cubature<T>& cubature() const { return *cubature_; }
  [[nodiscard]] const Basis<T, Dim>& basis() const { return data_->basis; }
  [[nodiscard]] const Basis<T, Dim>& projector() const { return data_->projector; }
  [[nodiscard]] const Matrix<T>& mass() const { return data_->mass; }  ///< Between the columns of the basis's matrix.
  [[nodiscard]] Index size() const { return basis().size(); }
  [[nodiscard]] Index movable_size() const { return coordinates().movable_size(); }
  [[nodiscard]] Index tangent_size() const { return coordinates().tangent_size(); }  ///< The degrees of freedom.

  void displace(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) const {
    basis().evaluate(q, vertices, [&](int vertex, const Tensor<T, Dim, 1>& value) {
      detail::set_point(displacements, vertex, to_matrix(value));
    });
  }

  void pull_back(const Vector<T>& /*q*/, std::span<const int> vertices, const Points<T, Dim>& values,
                 Vector<T>& sum) const {
    basis().add_transposed(vertices, values, sum);
  }

  void retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const {
    coordinates().retract(q, step, result);
  }
  void lift(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const { coordinates().lift(q, step, result); }
  void restrict(const Vector<T>& q, const Vector<T>& slope, Vector<T>& result) const {
    coordinates().restrict(q, slope, result);
  }

  void drive(std::span<const Pose<T, Dim>> pins, Vector<T>& q) const {
    for (Index group = 0; const Pose<T, Dim>& pose : pins) {
      const Vector<T, Dim> origin = detail::point(data_->origins, group);
      Frame(to_tensor<T>(Matrix<T, Dim>(pose.linear())), to_tensor<T>(Vector<T, Dim>(pose * origin - origin)),
            body_.size())
          .store(&q(movable_size() + Frame::coordinates * group++));
    }
  }

  void momentum(const Vector<T>& velocity, Vector<T>& result) const {
    result.setZero(size());
    for (Index col = 0; col < mass().cols(); ++col) {
      if (basis().layout() == Layout::vectors) {
        result += velocity(col) * mass().col(col);
        continue;
      }
      for (Index row = 0; row < mass().rows(); ++row) {
        detail::add_point<Dim>(result, row, mass()(row, col) * detail::point<Dim>(velocity, col));
      }
    }
  }

  /// The state that fits the displacements of all vertices best, by least squares, with the pins at rest. Bones come
  /// out affine.
  [[nodiscard]] Vector<T> project(const Points<T, Dim>& displacements) const {
    detail::require(displacements.rows() == body_.vertex_count(), "projecting needs a displacement for each of the ",
                    body_.vertex_count(), " vertices");
    Vector<T> q = Vector<T>::Zero(size());
    projector().add_transposed(all_vertices(body_), displacements, q);
    return q;
  }

  /// The same with the pins where `state` has them.
  [[nodiscard]] Vector<T> project(const Points<T, Dim>& displacements, Vector<T> state) const {
    detail::require(state.size() == size() && displacements.rows() == body_.vertex_count(),
                    "projecting needs a state of ", size(), " coordinates, and a displacement for each vertex");
    state.head(movable_size()).setZero();
    Points<T, Dim> driven(body_.vertex_count(), Dim);
    displace(state, all_vertices(body_), driven);
    return state + project(displacements - driven);
  }

 private:
  using Frame = detail::RigidFrame<T, Dim>;

  struct Data {
    Basis<T, Dim> basis;
    Basis<T, Dim> projector;
    Matrix<T> mass;
    Points<T, Dim> origins;  ///< Of the pins' frames.
    Index free_size = 0;
    Index bones = 0;
  };

  [[nodiscard]] detail::FreeThenBones<T, Dim> coordinates() const {
    return {data_->free_size, data_->bones, size(), body_.size()};
  }

  [[nodiscard]] static std::shared_ptr<const Data> prepare(const Body<T, Dim>& body, Basis<T, Dim> basis, Index bones) {
    const Index movable_size = basis.size() - std::ssize(body.pin_groups()) * Frame::coordinates;
    detail::require(basis.vertex_count() == body.vertex_count(), "the basis is for another number of vertices");
    detail::require(
        movable_size > 0 && movable_size >= bones * Frame::coordinates && movable_size <= body.rest().size(),
        "the subspace needs a free coordinate, and no more than the vertices have");
    const Matrix<double> all = basis.matrix().template cast<double>();
    const Matrix<double> movable = all.leftCols(movable_size / basis.coordinates_per_column());
    const auto inverse = detail::positive_inverse(detail::cross_product(movable, movable));
    detail::require(inverse && inverse->maxCoeff() < 1e12,
                    "the columns of the basis are not independent, as when the vertices of a frame handle are ",
                    Dim == 2 ? "collinear" : "coplanar");
    Matrix<double> projector = detail::product(movable, *inverse);
    projector.conservativeResizeLike(Matrix<double>::Zero(all.rows(), all.cols()));
    const Matrix<T> mass =
        detail::cross_product(all, detail::rest_mass(body, basis.rows_per_vertex()) * all).template cast<T>();
    const Layout layout = basis.layout();
    return std::make_shared<const Data>(Data{std::move(basis),
                                             {projector.cast<T>(), layout},
                                             mass,
                                             detail::pin_origins(body),
                                             movable_size - bones * Frame::coordinates,
                                             bones});
  }

  Body<T, Dim> body_;
  std::shared_ptr<const Data> data_;
  std::shared_ptr<const Cubature<T>> cubature_;
};

/// A reduced space of skinning weights, x = W h, whose handles h can show every rigid motion.
template <Real T, int Dim>
class SkinnedSpace : public ReducedSpace<T, Dim> {
 public:
  template <CubatureRule<ReducedSpace<T, Dim>> Rule>
  SkinnedSpace(const Body<T, Dim>& body, const HandleWeights<Dim>& blend, const Rule& rule, Index bones = 0)
      : ReducedSpace<T, Dim>(body, {blend.weights.template cast<T>(), Layout::weights}, rule, bones),
        rest_handles_(blend.rest.template cast<T>()),
        translation_(blend.translation.template cast<T>()) {}

  SkinnedSpace(const Body<T, Dim>& body, const Archive& archive)
      : ReducedSpace<T, Dim>(body, archive, Layout::weights),
        rest_handles_(archive.matrix<T>("subspace.rest_handles", this->size() / Dim, Dim)),
        translation_(archive.matrix<T>("subspace.translation", this->size() / Dim)) {}

  void save(Archive& archive) const {
    ReducedSpace<T, Dim>::save(archive);
    archive.put("subspace.rest_handles", rest_handles_);
    archive.put("subspace.translation", translation_);
  }

  [[nodiscard]] const Points<T, Dim>& rest_handles() const { return rest_handles_; }
  [[nodiscard]] const Vector<T>& translation() const { return translation_; }

 private:
  Points<T, Dim> rest_handles_;
  Vector<T> translation_;
};

static_assert(ReducedSubspace<ReducedSpace<float, 3>> && HandleSubspace<SkinnedSpace<float, 3>>);

}  // namespace supple

#include "supple/core/restore_macros.inc"
