#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "supple/body/handles.hpp"
#include "supple/io/archive.hpp"
#include "supple/solve/dense.hpp"
#include "supple/subspace/concept.hpp"
#include "supple/subspace/dense_hessian.hpp"

namespace supple {

struct BgbcOptions {
  Handles handles = {};
  int handle_count = 18;  ///< Point handles to place, if `handles` is empty.
  int cubature_cells = 512;
};

/// The handle-based subspace of Romero 2024, (3.9): point handles and affine frames, blended by biharmonic generalised
/// barycentric coordinates. The body's pinned vertices are one more frame, which comes last and is driven. Small
/// weights are kept, because cutting them (3.6.1) would lose rigid motion. Copies share their data.
template <Real T, int Dim>
class Bgbc {
 public:
  using Scalar = T;
  using Options = BgbcOptions;
  using Hessian = detail::DenseHessian<T, Dim>;
  static constexpr int dim = Dim;
  static constexpr std::string_view name = "Bgbc";

  explicit Bgbc(const Body<T, Dim>& body, const Options& options = {}) : body_(body) {
    const VolumeMesh<double, Dim> mesh = body.mesh().template cast<double>();
    Handles handles = options.handles;
    const bool automatic = handles.points.empty() && handles.frames.empty();
    if (!body.pinned().empty()) {
      handles.frames.push_back(body.pinned());
    }
    if (automatic) {
      handles.points = place_handles(mesh, handles.frames, options.handle_count);
    }
    const HandleWeights<Dim> blend = biharmonic_weights(mesh, handles, body.size());
    // Rounded first, so that a subspace and its stored copy derive the same numbers.
    prepare(blend.weights.template cast<T>(), blend.rest.template cast<T>(), blend.translation.template cast<T>(),
            std::move(handles.points), oblivious_cubature(body, options.cubature_cells));
  }

  Bgbc(const Body<T, Dim>& body, const Archive& archive) : body_(body) {
    const Matrix<T> weights = archive.matrix<T>("subspace.weights", body.vertex_count(), -1);
    const Indices& cells = archive.indices("subspace.cubature_cells", body.mesh().cells.rows());
    prepare(weights, archive.matrix<T>("subspace.rest_handles", weights.cols(), Dim),
            archive.matrix<T>("subspace.translation", weights.cols()),
            archive.indices("subspace.points", body.vertex_count()),
            {cells, archive.matrix<T>("subspace.cubature_weights", std::ssize(cells))});
  }

  void save(Archive& archive) const {
    archive.put("subspace.weights", weights().matrix());
    archive.put("subspace.rest_handles", rest_handles());
    archive.put("subspace.translation", translation());
    archive.put("subspace.points", points());
    archive.put("subspace.cubature_cells", cubature().cells);
    archive.put("subspace.cubature_weights", cubature().weights);
  }

  [[nodiscard]] const Body<T, Dim>& body() const { return body_; }
  [[nodiscard]] const Cubature<T>& cubature() const { return data_->cubature; }
  [[nodiscard]] Index size() const { return rest_handles().size(); }
  [[nodiscard]] Index free_handles() const { return data_->free_handles; }
  [[nodiscard]] const Indices& points() const { return data_->points; }  ///< The vertices of the point handles.
  [[nodiscard]] const SkinningWeights<T, Dim>& weights() const { return data_->weights; }
  [[nodiscard]] const SkinningWeights<T, Dim>& projector() const { return data_->projector; }
  [[nodiscard]] const Points<T, Dim>& rest_handles() const { return data_->rest_handles; }
  [[nodiscard]] const Vector<T>& translation() const { return data_->translation; }
  [[nodiscard]] const Matrix<T>& mass() const { return data_->mass; }  ///< W^T M W

  void displace(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& displacements) const {
    weights().evaluate(q, vertices, [&](int vertex, const Tensor<T, Dim, 1>& value) {
      detail::set_point(displacements, vertex, to_matrix(value));
    });
  }

  void pull_back(const Vector<T>& /*q*/, std::span<const int> vertices, const Points<T, Dim>& values,
                 Vector<T>& sum) const {
    weights().add_transposed(vertices, values, sum);
  }

  static void retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) {
    result = q;
    result.head(step.size()) += step;
  }

  void restrict(const Vector<T>& /*q*/, const Vector<T>& slope, Vector<T>& result) const {
    result = slope.head(free_handles() * Dim);
  }

  void drive(const Pose<T, Dim>& pins, Vector<T>& q) const {
    for (Index handle = free_handles(); handle < rest_handles().rows(); ++handle) {
      const Vector<T, Dim> rest = detail::point(rest_handles(), handle);
      const Vector<T, Dim> turned = Matrix<T, Dim>(pins.linear()) * rest;
      detail::set_point<Dim>(q, handle, turned - rest + translation()(handle) * Vector<T, Dim>(pins.translation()));
    }
  }

  void momentum(const Vector<T>& velocity, Vector<T>& result) const {
    result.setZero(size());
    for (Index col = 0; col < mass().cols(); ++col) {
      for (Index row = 0; row < mass().rows(); ++row) {
        detail::add_point<Dim>(result, row, mass()(row, col) * detail::point<Dim>(velocity, col));
      }
    }
  }

  /// The state that fits the displacements of all vertices best, by least squares, with the pins at rest.
  [[nodiscard]] Vector<T> project(const Points<T, Dim>& displacements) const {
    detail::require(displacements.rows() == body_.vertex_count(), "projecting needs a displacement for each of the ",
                    body_.vertex_count(), " vertices");
    Vector<T> q = Vector<T>::Zero(size());
    projector().add_transposed(all_vertices(body_), displacements, q);
    return q;
  }

 private:
  struct Data {
    Index free_handles = 0;
    Indices points;
    SkinningWeights<T, Dim> weights;
    SkinningWeights<T, Dim> projector;
    Points<T, Dim> rest_handles;
    Vector<T> translation;
    Matrix<T> mass;
    Cubature<T> cubature;
  };

  void prepare(const Matrix<T>& weights, Points<T, Dim> rest, Vector<T> translation, Indices points,
               Cubature<T> cubature) {
    const Index free = weights.cols() - (body_.pinned().empty() ? 0 : Dim + 1);
    detail::require(free > 0 && free <= weights.rows() && std::ssize(points) <= free,
                    "the subspace needs a free handle, and no more handles than vertices");
    const Matrix<double> blend = weights.template cast<double>();
    const Matrix<double> weighted = body_.masses().template cast<double>().asDiagonal() * blend;
    const Matrix<double> movable = blend.leftCols(free);
    const auto inverse = detail::positive_inverse(detail::cross_product(movable, movable));
    detail::require(inverse && inverse->maxCoeff() < 1e12, "the vertices of a frame handle are ",
                    Dim == 2 ? "collinear" : "coplanar");
    Matrix<double> projector = detail::product(movable, *inverse);
    projector.conservativeResizeLike(Matrix<double>::Zero(blend.rows(), blend.cols()));
    data_ = std::make_shared<const Data>(
        Data{free, std::move(points), SkinningWeights<T, Dim>(weights), SkinningWeights<T, Dim>(projector.cast<T>()),
             std::move(rest), std::move(translation), detail::cross_product(blend, weighted).template cast<T>(),
             std::move(cubature)});
  }

  Body<T, Dim> body_;
  std::shared_ptr<const Data> data_;
};

static_assert(HandleSubspace<Bgbc<float, 3>>);

}  // namespace supple
