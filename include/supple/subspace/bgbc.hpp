#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "supple/body/handles.hpp"
#include "supple/io/archive.hpp"
#include "supple/subspace/concept.hpp"
#include "supple/subspace/dense_hessian.hpp"

#include <Eigen/Cholesky>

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
    weights().evaluate(q, vertices,
                       [&](int vertex, const Vector<T, Dim>& value) { displacements.row(vertex) = value; });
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
      const Vector<T, Dim> rest = rest_handles().row(handle);
      as_points<Dim>(q).row(handle) = pins.linear() * rest + translation()(handle) * pins.translation() - rest;
    }
  }

  void momentum(const Vector<T>& velocity, Vector<T>& result) const {
    result.resize(size());
    as_points<Dim>(result) = mass().lazyProduct(as_points<Dim>(velocity));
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
    const Eigen::LLT<Matrix<double>> gram(blend.leftCols(free).transpose().lazyProduct(blend.leftCols(free)));
    detail::require(gram.info() == Eigen::Success && gram.matrixLLT().diagonal().minCoeff() > 1e-6,
                    "the vertices of a frame handle are ", Dim == 2 ? "collinear" : "coplanar");
    Matrix<T> projector = Matrix<T>::Zero(weights.rows(), weights.cols());
    projector.leftCols(free) =
        gram.solve(Matrix<double>(blend.leftCols(free).transpose())).transpose().template cast<T>();
    data_ = std::make_shared<const Data>(Data{
        free, std::move(points), SkinningWeights<T, Dim>(weights), SkinningWeights<T, Dim>(projector), std::move(rest),
        std::move(translation), blend.transpose().lazyProduct(weighted).template cast<T>(), std::move(cubature)});
  }

  Body<T, Dim> body_;
  std::shared_ptr<const Data> data_;
};

static_assert(HandleSubspace<Bgbc<float, 3>>);

}  // namespace supple
