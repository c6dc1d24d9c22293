#include <doctest/doctest.h>

#include <utility>
#include <vector>

#include "supple/any_simulator.hpp"
#include "supple/supple.hpp"
#include "support/errors.hpp"
#include "support/source.hpp"

using namespace supple;
using namespace supple::test;

namespace {

using Spot = Vector<float, 3>;

const Body<float, 3>& small_jelly() {
  static const Body<float, 3> body = make_body(shapes::jelly<float>(400));
  return body;
}

const GridSdf<float, 3>& small_ball() {
  static const GridSdf<float, 3> field(shapes::sphere(0.03F), 24);
  return field;
}

/// Lowers the first collider on to the body's top, and returns the forces.
template <class Method>
std::vector<float> lower_collider(Method& simulator) {
  const Box<float, 3> box = bounding_box(simulator.body().rest());
  std::vector<float> forces;
  for (int step = 0; step < 12; ++step) {
    const float height = box.sizes().y() * (0.85F - 0.03F * static_cast<float>(step));
    simulator.collider(0).move_to(Spot(box.center() + Spot(0, height, 0)));
    simulator.step(1.0F / 60);
    forces.push_back(simulator.force(0).y());
  }
  return forces;
}

template <class Method>
void check_stored(const char* name) {
  CAPTURE(name);
  const auto path = source_folder() / "tests/frozen/stored/0.1" / name;
  auto typed = load<Method>(path);
  AnySimulator<float, 3> any = load_any(path);
  const std::vector<float> forces = lower_collider(typed);
  CHECK(forces.back() > 0);
  CHECK(lower_collider(any) == forces);
  CHECK(any.positions() == typed.positions());
}

}  // namespace

TEST_CASE("load_any opens each named method, which then steps bit for bit as it does under its own type") {
  check_stored<FullFem<float, 3>>("full_fem.safetensors");
  check_stored<LinearSubspace<float, 3>>("linear_subspace.safetensors");
  check_stored<ModalSubspace<float, 3>>("modal_subspace.safetensors");
  check_stored<ContactCentricLearning<float, 3>>("contact_centric.safetensors");
  check_stored<ColliderDescriptors<float, 3>>("collider_descriptors.safetensors");
  check_stored<CompliantContact<float, 3>>("compliant_contact.safetensors");
}

TEST_CASE("load_any names the file and the cause of a refusal") {
  const auto stored = source_folder() / "tests/frozen/stored/0.1";
  CHECK(load_any<double, 2>(stored / "handle_corrections.safetensors").collider_count() == 1);
  CHECK_ERROR(load_any(stored / "handle_corrections.safetensors"),
              "handle_corrections.safetensors: the model is for 2D Bgbc");
  CHECK_ERROR(load_any(stored / "rope_cloth.safetensors"), "none of the named methods for solids in 3D");
  CHECK_ERROR(load_any(stored / "full_fem.state.safetensors"), "this is not a supple model");
  CHECK_ERROR(load_any(stored / "missing"), "cannot read the file");
}

TEST_CASE("an AnySimulator carries on a simulator's state and integrator, and its copies are independent") {
  LinearSubspace<float, 3> typed(Bgbc<float, 3>(small_jelly()), {small_ball()}, {}, {.friction = 0.5});
  typed.integrator() = BackwardEuler<float>({.damping = 7, .max_iterations = 3});
  typed.set_gravity({1, -9.81F, 0});
  lower_collider(typed);
  AnySimulator<float, 3> any = typed;
  AnySimulator<float, 3> copy = any;
  copy.remove_collider(0);
  copy.set_integrator(Quasistatic<float>());
  copy.step(1);
  CHECK(copy.motion().velocity.isZero(0));
  CHECK(any.collider_count() == 1);
  CHECK(lower_collider(any) == lower_collider(typed));

  // A handle to a collider follows the simulator when that moves.
  const auto handle = any.collider(0);
  AnySimulator<float, 3> moved = std::move(any);
  handle.move_to(Spot(0, 1, 0));
  CHECK(moved.collider(0).pose().translation() == Spot(0, 1, 0));

  // Another method may be assigned to it.
  moved = FullFem<float, 3>(FullSpace(small_jelly()));
  CHECK(moved.motion().state.size() == small_jelly().rest().size());
  CHECK_ERROR(moved.collider(0), "there is no collider 0");
  CHECK_ERROR(moved.add_collider(Plane<float, 3>()), "another type of collider");
  CHECK(moved.add_collider(small_ball()) == 0);
  CHECK(lower_collider(moved).back() > 0);
}
