#include "potential/bodies.hpp"
#include "supple/verify/subspace.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test::loading;

namespace {

using Rod = Body<float, 3>;
using Bending = MultiscaleContact<float, 3>;
using Vector3 = Vector<float, 3>;

/// 50 x 2 x 2 cm, pinned over a tenth of its length.
Rod long_rod() {
  const auto mesh = shapes::block<float, 3>({0.5F, 0.02F, 0.02F}, {40, 2, 2});
  return {mesh, {.young = 1e6F}, vertices_where(mesh, [](const Vector3& place) { return place.x() < -0.199F; })};
}

/// Two cubes in one mesh, of which the first is pinned.
template <Real T>
Body<T, 3> two_cubes() {
  const auto cube = shapes::block<T, 3>(Vector<T, 3>::Constant(T(0.05)), {3, 3, 3});
  VolumeMesh<T, 3> mesh{cube.vertices.replicate(2, 1), cube.cells.replicate(2, 1)};
  mesh.vertices.bottomRows(cube.vertices.rows()).col(0).array() += T(0.1);
  mesh.cells.bottomRows(cube.cells.rows()).array() += static_cast<int>(cube.vertices.rows());
  return {mesh, {}, base_vertices(cube)};
}

Body3 held_at_both_ends() {
  const Body3 body = cantilever();
  return body.with_pin_groups(
      {body.pinned(), vertices_where(body.mesh(), [](const Point& place) { return place.x() > 0.0999; })});
}

}  // namespace

TEST_CASE("floating modes are a subspace: pinned, loose, in pieces and in the plane") {
  for (const Body3& body : {cantilever(), cantilever().with_pin_groups({}), held_at_both_ends(), two_cubes<double>(),
                            cantilever().with_pin_groups({{0}})}) {
    CHECK_NOTHROW(verify_subspace(FloatingModes<double, 3>(body, {.count = 12, .cells = 100})));
  }
  CHECK_NOTHROW(verify_subspace(FloatingModes<double, 2>(make_body(shapes::jelly<double, 2>(8), {}, {}))));
  CHECK_ERROR((FloatingModes<double, 3>(cantilever(), {.count = 0})), "number of fields");
  CHECK_ERROR((FloatingModes<double, 3>(cantilever().with_pin_groups({all_vertices(cantilever())}))),
              "every vertex is pinned");
}

TEST_CASE("a rod droops by a right angle as the full one does, wherever its pins have turned") {
  const Rod body = long_rod();
  FullFem<float, 3> full{FullSpace(body)};
  auto reduced = train<Bending>(body);
  reduced.move_pins(Pose<float, 3>(Eigen::AngleAxisf(2, Vector3(1, 0.3F, 0).normalized())));
  full.copy_loads(reduced);
  const Points<float, 3> turned =
      (Eigen::AngleAxisf(2, Vector3(1, 0.3F, 0).normalized()).matrix() * body.rest().transpose()).transpose() -
      body.rest();
  full.set_motion({turned.reshaped<Eigen::RowMajor>(), Vector<float>::Zero(turned.size())});
  reduced.set_gravity({0, -9.81F, 0});
  full.copy_loads(reduced);
  CHECK(reduced.settle().converged);
  full.settle();
  CHECK((reduced.positions() - full.positions()).rowwise().norm().maxCoeff() < 0.05 * 0.45);
  CHECK((reduced.reaction().force - full.reaction().force).norm() < 0.02 * full.reaction().force.norm());
  CHECK((reduced.reaction().torque - full.reaction().torque).norm() < 0.05 * full.reaction().torque.norm());
  CHECK(estimate_error(reduced).share < 0.05);
}

TEST_CASE("relaxing never stiffens a rod, and the estimate tells when it has locked") {
  const Rod body = long_rod();
  const Bgbc handles(body);
  FullFem<float, 3> full{FullSpace(body)};
  LinearSubspace<float, 3> plain(handles);
  CompliantContact<float, 3> relaxed(handles, {}, make_correction<CompliantContact<float, 3>::CorrectionType>(handles));
  for (const float gravity : {0.1F, 2.0F, 9.81F}) {
    full.set_gravity({0, -gravity, 0});
    plain.copy_loads(full);
    relaxed.copy_loads(full);
    full.settle();
    plain.settle();
    relaxed.settle();
    CHECK(miss(relaxed, full) < std::min(0.25, miss(plain, full)));
  }
  ModalSubspace<float, 3> linear{Modal<float, 3>(body, {.count = 10})};
  linear.copy_loads(full);
  linear.settle();
  CHECK(miss(linear, full) > 0.5);
  CHECK(estimate_error(linear).share > 0.3);
}

TEST_CASE("a loose piece falls from beside a pinned one") {
  const Rod body = two_cubes<float>();
  const auto check = [&](auto model) {
    model.integrator() = typename decltype(model)::IntegratorType({.damping = 0});
    model.set_gravity({0, -10, 0});
    for (int step = 0; step < 100; ++step) {
      model.step(0.002F);
    }
    const Vector<float> drops = (body.rest() - model.positions()).col(1);
    CHECK(std::abs(drops.tail(64).mean() / 0.2F - 1) < 0.02);
    CHECK(drops.head(64).cwiseAbs().maxCoeff() < 0.002);
  };
  const Bgbc handles(body);
  check(CompliantContact<float, 3>(handles, {}, make_correction<CompliantContact<float, 3>::CorrectionType>(handles)));
  check(train<Bending>(body));
}

TEST_CASE("a bar follows a twist and a bend of its second group of pins") {
  const Body3 body = held_at_both_ends();
  const auto prepared = train<Reduced>(body);
  for (const Point& axis : {Point(1, 0, 0), Point(0, 0.6, 0.8)}) {
    Reduced reduced = prepared;
    Full full{FullSpace(body)};
    for (int stage = 1; stage <= 4; ++stage) {
      reduced.move_pins(Pose<double, 3>(Eigen::AngleAxisd(stage * pi / 16, axis)), 1);
      full.copy_loads(reduced);
      reduced.settle();
      full.settle();
    }
    CHECK(miss(reduced, full) < 0.05);
    CHECK(std::abs(reduced.energies().strain / full.energies().strain - 1) < 0.1);
  }
}

TEST_CASE("a soft rod that tumbles keeps its angular momentum, and stretches as the full one does") {
  const Body3 body = cantilever({.young = 5e4}).with_pin_groups({});
  auto reduced = train<Reduced>(body, {.multiscale = {.damping = 0}});
  Full full{FullSpace(body)};
  Bdf2<double> integrator({.damping = 0});
  reduced.set_velocity({{0.1, 0, 0}, {3, 10, 20}});
  full.set_velocity({{0.1, 0, 0}, {3, 10, 20}});
  const Point before = reduced.bulk().angular_momentum;
  for (int step = 0; step < 150; ++step) {
    reduced.step(1e-3);
    full.step(1e-3, integrator);
  }
  CHECK((reduced.bulk().angular_momentum - before).norm() < 0.01 * before.norm());
  CHECK(miss(reduced, full) < 0.01);
  CHECK(std::abs(reduced.energies().strain / full.energies().strain - 1) < 0.1);
}

TEST_CASE("an anisotropic material gets its own dent") {
  const auto body = make_body(shapes::jelly<float>(3000), {.poisson = 0.2F});
  const FungSkin material({SkinCell{.moduli = {0.1, 1, 0.1}}});
  GridSdf ball(shapes::sphere(0.02F));
  ball.move_to(Vector3(0, 0.119F, 0));
  using Skin = Simulator<Bgbc<float, 3>, FungSkin, BackwardEuler<float>, GridSdf<float, 3>,
                         CompliantContact<float, 3>::CorrectionType>;
  auto reduced = train<Skin>(body, ball, {}, material);
  auto full = detail::full_twin(body, material);
  reduced.settle();
  for (const auto& touch : reduced.touches()) {
    full.loads().add_force(touch.vertex, touch.force);
  }
  full.settle();
  CHECK(reduced.force(0).norm() > 0);
  CHECK(miss(reduced, full) < 0.1);
}
