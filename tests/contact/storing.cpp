// What multiscale contact stores, and what it refuses.
#include "contact/scenes.hpp"
#include "supple/any_simulator.hpp"
#include "support/errors.hpp"
#include "support/temporary.hpp"

namespace supple::test::touching {
namespace {

/// A cube on a floor, with a collider of each other kind beside it.
Method furnished() {
  auto simulator = train<Method>(small_cube(), GridSdf(shapes::sphere(0.01F, 6), 12));
  simulator.collider(0).move_to(Point(0.005F, 0.033F, 0));
  simulator.add_collider(placed(Plane<float, 3>(), {0, -0.025F, 0}), {.friction = 0.4});
  simulator.add_collider(placed(MeshSdf(shapes::sphere(0.01F, 3)), {0.034F, 0, 0}), {.friction = 0.2});
  simulator.add_collider(
      placed(Union<Tool>({Capsule<float, 3>(0.005F, 0.01F), placed(Slab(Point::Constant(0.01F), 0), {0, 0, 0.01F}),
                          placed(Ball(0.005F), {0, 0, -0.01F})}),
             {-0.029F, 0, 0}));
  return simulator;
}

template <class Simulator>
void stir(Simulator& simulator, int first, int last) {
  simulator.set_gravity({0, -9.81F, 0});
  for (int step = first; step < last; ++step) {
    simulator.collider(0).move_to(Point(0.005F - 0.0005F * static_cast<float>(step), 0.031F, 0));
    simulator.step(frame);
  }
}

}  // namespace

TEST_CASE("a model keeps its skin and all its colliders, and a state its friction, bit for bit") {
  const TemporaryDirectory folder;
  Method simulator = furnished();
  simulator.set_skin(subdivided(simulator.body().boundary().mesh, 0.008));
  save(simulator, folder.path() / "cube.safetensors");
  auto loaded = load<Method>(folder.path() / "cube.safetensors");
  AnySimulator<float, 3> any = load_any(folder.path() / "cube.safetensors");
  CHECK(loaded.collider(3).as<Union<Tool>>()->parts().size() == 3);

  stir(simulator, 0, 8);
  loaded.restore_state(simulator.save_state());
  stir(simulator, 8, 12);
  stir(loaded, 8, 12);
  stir(any, 0, 12);
  for (Index number = 0; number < 4; ++number) {
    CHECK(simulator.force(number).norm() > 0);
    CHECK(loaded.force(number) == simulator.force(number));
    CHECK(any.force(number) == simulator.force(number));
  }
  CHECK(loaded.skin().vertices == simulator.skin().vertices);
  CHECK(any.add_collider(Ball(0.001F)) == 4);
}

TEST_CASE("the points, the touches and the image of a contact all sum to its force, and points keep their ids") {
  Method simulator = prepared_layer();
  simulator.add_collider(placed(Ball(0.008F), {0, 0.006F, 0}), {.friction = 0.5});
  simulator.settle();
  simulator.collider(0).move_to(Point(0.0003F, 0.006F, 0));
  simulator.settle();
  const std::vector before(simulator.contact_points().begin(), simulator.contact_points().end());
  simulator.settle();
  Point points = Point::Zero();
  double kept = 0;
  for (const ContactPoint<float, 3>& point : simulator.contact_points()) {
    points -= point.force();
    kept += std::ranges::count(before, point.id, &ContactPoint<float, 3>::id) == 1 ? point.pressure * point.area : 0;
  }
  Point touches = Point::Zero();
  for (const auto list : {simulator.touches(), simulator.frictions()}) {
    for (const Touch<float, 3>& touch : list) {
      touches -= touch.force;
    }
  }
  const Point force = simulator.force(0);
  CHECK((points - force).norm() < 1e-4 * force.norm());
  CHECK((touches - force).norm() < 1e-4 * force.norm());
  CHECK(kept > 0.9 * force.y());

  const TactileSensor<float> sensor(simulator.body(), {Point::Zero(), {0.016F, 0, 0}, {0, 0, 0.016F}, 32, 32});
  const TactileImage<float> image = sensor.image(simulator.read(sensor.probe()));
  CHECK(std::abs(image.pressure.mean() * 0.016 * 0.016 / force.y() - 1) < 0.05);
  CHECK(std::abs(image.shear_across.mean() * 0.016 * 0.016 / -force.x() - 1) < 0.1);
  CHECK(std::abs(image.depth.maxCoeff() / 0.002 - 1) < 0.05);
}

TEST_CASE("multiscale contact names bad input, and loses nothing by it") {
  Method simulator = furnished();
  stir(simulator, 0, 2);
  const Point force = simulator.force(1);
  CHECK_ERROR(train<Method>(small_cube(), {.multiscale = {.points = 2}}), "contact points");
  CHECK_ERROR(train<Method>(small_cube(), {.multiscale = {.damping = -1}}), "damping");
  CHECK_ERROR(simulator.set_skin(shapes::sphere(25.0F, 2)), "same units");
  CHECK_ERROR(simulator.set_skin({}), "no faces");
  CHECK_ERROR(simulator.read(SurfaceProbe<float, 3>(layer())), "another body");
  CHECK_ERROR(subdivided(shapes::sphere(1.0F, 2), 1e-9), "too short");
  const Bgbc<float, 3> handles(small_cube());
  CHECK_ERROR((CompliantContact<float, 3>(
                  handles, {}, make_correction<CompliantContact<float, 3>::CorrectionType>(handles), {.sweep = true})),
              "without a dent");
  Archive state = simulator.save_state();
  state.put("spots.numbers", Vector<double, 3>(1, 1, 1));
  CHECK_ERROR(simulator.restore_state(state), "cut short");
  CHECK((simulator.force(1) - force).norm() < 0.05 * force.norm());

  const TemporaryDirectory folder;
  simulator.add_collider(Punch(0.001F));
  CHECK_ERROR(save(simulator, folder.path() / "cube.safetensors"), "cannot be saved");
}

}  // namespace supple::test::touching
