// How near the geometric deformer comes to the full finite-element model, on a ball between two plates.
#include <cmath>
#include <vector>

#include "supple/collider/primitives.hpp"
#include "supple/deformer/methods.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/full_space.hpp"
#include "support/figure.hpp"

using namespace supple;
using bench::Figure;
using bench::Meter;

namespace {

using Mesh = SurfaceMesh<double>;
using Vector3 = Vector<double, 3>;

/// A ball of radius 1 is squeezed to twice this height.
constexpr double gap = 0.75;

struct Truth {
  Mesh rest;
  Mesh squeezed;
};

/// Nearly incompressible, without friction, and held by the cell at its centre.
Truth simulate() {
  using Plate = Plane<double, 3>;
  const VolumeMesh<double, 3> ball = tetrahedralize(shapes::sphere(1.0, 32), {.cells = 20'000}).mesh;
  Index middle = 0;
  ball.vertices(ball.cells.col(0), Eigen::indexing::all).rowwise().norm().minCoeff(&middle);
  const auto body = make_body(ball, {.poisson = 0.45}, Indices(&ball.cells(middle, 0), &ball.cells(middle, 0) + 4));
  Simulator<FullSpace<double, 3>, StableNeoHookean, BackwardEuler<double>, Plate, NoCorrection> fem{FullSpace(body),
                                                                                                    {Plate(), Plate()}};
  for (int step = 1; step <= 5; ++step) {
    const Eigen::Translation3d down(0, (1 - gap) * step / 5 - 1, 0);
    fem.collider(0).move_to(Pose<double, 3>(down));
    fem.collider(1).move_to(Pose<double, 3>(Eigen::AngleAxisd(EIGEN_PI, Vector3::UnitX()) * down));
    fem.settle();
  }
  Truth truth{body.boundary().mesh, fem.surface()};
  // The cell is not quite at the centre, so the ball has slid a little.
  const Vector<double> areas = vertex_areas(truth.rest);
  for (const int axis : {0, 2}) {
    auto coordinate = truth.squeezed.vertices.col(axis);
    coordinate.array() -= areas.dot(coordinate - truth.rest.vertices.col(axis)) / areas.sum();
  }
  return truth;
}

const Truth& truth() {
  static const Truth once = simulate();
  return once;
}

template <class Method>
Mesh deform(const DeformerOptions& options) {
  const Mesh& ball = truth().rest;
  const Mesh plate = find_boundary(shapes::block<double, 3>({4, 1, 4}, {1, 1, 1})).mesh;
  std::vector<PosedObject<double>> frame{{ball.vertices, options}};
  for (const double side : {-1, 1}) {
    frame.push_back({plate.vertices.rowwise() + side * (gap + 0.5) * Vector3::UnitY().transpose(),
                     {.stiffness = DeformerOptions::rigid}});
  }
  return {Method({{ball}, {plate}, {plate}}).deform(frame).objects[0].vertices, ball.faces};
}

/// The root-mean-square distance of a mesh's vertices from the simulated surface. Sliding along it does not count.
double miss(const Mesh& mesh) {
  const MeshDistance<double, 3> distance(truth().squeezed);
  double sum = 0;
  for (const auto vertex : mesh.vertices.rowwise()) {
    sum += std::pow(distance.closest(vertex).distance, 2);
  }
  return std::sqrt(sum / static_cast<double>(mesh.vertices.rows()));
}

/// As a share of what the undeformed ball misses by.
template <class Method>
Figure error(const char* name, const DeformerOptions& options) {
  return {name, {.unit = "%"}, [=](Meter& meter) {
            meter.record(100 * miss(deform<Method>(options)) / miss(truth().rest));
          }};
}

const Figure a_plain = error<RigidContactDeformer>("deformer/a/fem error", {});
const Figure b_plain = error<ElasticContactDeformer>("deformer/b/fem error", {});
const Figure b_tuned = error<ElasticContactDeformer>("deformer/b/fem error at extent 2", {.extent = 2});

}  // namespace
