#include "potential/bodies.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test::loading;

namespace {

/// A spring from a vertex to a height.
struct Hanger {
  [[nodiscard]] std::span<const int> vertices() const { return {&vertex, 1}; }

  double evaluate(const Points<double, 3>& x, Points<double, 3>& gradient) const {
    gradient(vertex, 1) += stiffness * (x(vertex, 1) - height);
    return stiffness * std::pow(x(vertex, 1) - height, 2) / 2;
  }

  void add_hessian(const Points<double, 3>& /*x*/, Curvature<double, 3>& curvature) const {
    curvature.add_square(stiffness, vertices(), [](Index /*k*/) { return Tensor<double, 3>::identity()[1]; });
  }

  int vertex = 0;
  double height = 0;
  double stiffness = 0;
};

struct Raise {
  struct Options {
    float height = 1;
  };
  static constexpr std::string_view name = "Raise";

  Raise(const FullSpace<float, 2>& /*subspace*/, const Options& options) : height(options.height) {}

  void prepare(const FullSpace<float, 2>& subspace, const StableNeoHookean& /*material*/,
               const std::vector<Sphere<float, 2>>& /*colliders*/, const ProgressCallback& /*progress*/) {
    height *= subspace.body().size();
  }

  void display(const Vector<float>& /*q*/, std::span<const Sphere<float, 2>> /*colliders*/,
               SurfaceMesh<float, 2>& surface) const {
    surface.vertices.col(1).array() += height;
  }

  float height;
};

}  // namespace

TEST_CASE("a body hangs from a user's spring by its weight, far from the origin") {
  const Body3 body(shapes::block<double, 3>(Point::Constant(0.1), {2, 2, 2}), {.young = 1e7});
  const auto check = [&](auto model) {
    const int top = vertex_near(body, {0, 0.05, 0});
    model.place(Pose<double, 3>(Eigen::Translation3d(30, 20, 0) * Eigen::AngleAxisd(2, Point::UnitY())));
    const auto id = model.add_potential(Hanger{top, 20.05, 500});
    model.potential(id).stiffness = 1000;
    model.set_gravity({0, -9.81, 0});
    for (int step = 0; step < 30; ++step) {
      CHECK(model.step(0.2).converged);
    }
    CHECK(std::abs((20.05 - model.positions()(top, 1)) / 9.81e-3 - 1) < 0.01);
    model.remove_potential(id);
    CHECK_ERROR(model.potential(id), "no potential");
    CHECK_ERROR(model.add_potential(Hanger{27}), "vertex 27");
  };
  check(Full(FullSpace(body)));
  check(LinearSubspace<double, 3>(Bgbc(body)));
  check(train<Reduced>(body));
}

TEST_CASE("loads dent a reduced body as they do the full one") {
  const auto body = make_body(shapes::jelly<float>(3000));
  const Indices patch = vertices_where(body.mesh(), [](const auto& place) {
    return (place - Vector<float, 3>(0, 0.1F, 0)).norm() < 0.02F && place.y() > 0.099F;
  });
  const auto press = [&](auto model, bool by_springs) {
    for (const int vertex : patch) {
      if (by_springs) {
        model.loads().set_spring(vertex, detail::point(body.rest(), vertex) - Vector<float, 3>(0, 5e-4F, 0), 1e4F);
      } else {
        model.loads().set_force(vertex, {0, -0.02F, 0});
      }
    }
    CHECK(model.settle().converged);
    return by_springs ? model.reaction().force.y()
                      : select(Points<float, 3>(model.positions() - body.rest()), patch).col(1).mean();
  };
  const FullFem<float, 3> full{FullSpace(body)};
  const auto compliant = train<CompliantContact<float, 3>>(body, [] {
    GridSdf far(shapes::sphere(0.01F, 2));
    far.move_to(Vector<float, 3>(0, 1, 0));
    return far;
  }());
  const auto multiscale = train<MultiscaleContact<float, 3>>(body);
  for (const bool by_springs : {false, true}) {
    // A compliant dent is the mesh's own. A multiscale one is the continuum's, which this coarse mesh falls short of.
    CHECK(std::abs(press(compliant, by_springs) / press(full, by_springs) - 1) < 0.05);
    CHECK(std::abs(press(multiscale, by_springs) / press(full, by_springs) - 1) < 0.15);
  }
}

TEST_CASE("train gives a user's correction its options, and lets it prepare itself") {
  using Method = Simulator<FullSpace<float, 2>, StableNeoHookean, BackwardEuler<float>, Sphere<float, 2>, Raise>;
  const auto body = make_body(shapes::jelly<float, 2>(8));
  const Sphere<float, 2> ball(0.001F);
  CHECK(train<Method>(body, ball).correction().height == body.size());
  CHECK(train<Method>(body, ball, {.custom = {Raise::Options{2}}}).correction().height == 2 * body.size());
  CHECK_ERROR(train<Method>(body, ball, {.custom = {3}}), "custom options");
}
