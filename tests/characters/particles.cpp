// A particle simulator's state, and what keeps rope cloth a sheet.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "supple/characters.hpp"
#include "supple/geometry/anchors.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"
#include "support/temporary.hpp"

using namespace supple;

namespace {

using Point = Vector<double, 3>;
using Ball = Sphere<double, 3>;
using Chains = ParticleSimulator<RopeChains<double>, Ropes<double>, CentralDifference<double>, Ball, NoCorrection>;

const Rig<double>& limb() {
  static const Rig<double> rig = test::arm<double>(3);
  return rig;
}

/// A square of 1 m that hangs in the plane z = 0.
Chains curtain(const RopeOptions& options, const CentralDifferenceOptions& stepping = {}) {
  const auto sheet =
      detail::cut_grid<double>(400, 1, false, 0, [](double x, double down) { return Point(x, -down, 0); });
  const RopeChains<double> chains(limb(), lay_out_chains(sheet, sheet.mesh.vertices).layout);
  return {chains, Ropes<double>(chains, options), CentralDifference<double>(stepping), {Ball(0.01)}};
}

TEST_CASE("a saved state resumes bit for bit, from a file and in a fresh simulator, and a bad one changes nothing") {
  const auto check = [](auto fresh) {
    const auto aim = [](auto& simulator, int frame) {
      simulator.move_to(test::moved(limb(), {0.1 * std::sin(frame / 3.0), 0, 0.02 * frame}, 0.05 * frame));
      simulator.collider(0).move_to(Point(0.12, -0.2, 0.3 - 0.01 * frame));
    };
    auto first = fresh;
    for (int frame = 0; frame < 12; ++frame) {
      first.step(1.0 / 60);
      aim(first, frame);
    }
    const test::TemporaryDirectory folder;
    write_safetensors(folder / "state", first.save_state());
    Archive damaged = first.save_state();
    damaged.arrays.erase("colliders.last");
    const Points<double, 3> rest = fresh.surface().vertices;
    CHECK_ERROR(fresh.restore_state(damaged), "colliders.last");
    CHECK(fresh.surface().vertices == rest);
    fresh.restore_state(read_safetensors(folder / "state"));
    for (int frame = 12; frame < 20; ++frame) {
      CHECK(fresh.surface().vertices == first.surface().vertices);
      CHECK(fresh.particles().velocities == first.particles().velocities);
      for (auto* const simulator : {&first, &fresh}) {
        simulator->step(1.0 / 60);
        aim(*simulator, frame);
      }
    }
    return first.save_state();
  };
  const Archive of_ropes = check(curtain({.lateral = 50, .sweeps = 2, .sheet = ShellMaterial{}}));
  check(FullCloth<double, Ball>([] {
    const auto sheet =
        detail::cut_grid<double>(64, 1, false, 0, [](double x, double down) { return Point(x, -down, 0); });
    const ThinShell<double> shell(sheet.mesh);
    return FullCloth<double, Ball>({limb(), sheet, shell.masses()}, shell, CentralDifference<double>(), {Ball(0.1)});
  }()));
  for (const Timing timing : {Timing::causal, Timing::delayed}) {
    SpringFlesh<double> flesh(Skinned<double>{limb()}, {limb().vertices.rows(), 400, 4}, ClosedForm<double>(timing),
                              {Ball(0.05)});
    check(flesh);
    CHECK_ERROR(flesh.restore_state(of_ropes), "another character");
  }
}

TEST_CASE("in a side wind chains swing out as pendulums do, and with a sheet they bend as a beam does") {
  // The wind's pull is a tenth of the weight.
  const auto hem = [](const RopeOptions& options) {
    Chains chains = curtain(options, {.wind = {0.981 / 5, 0, 0}, .drag = 5});
    for (int step = 0; step < 240; ++step) {
      chains.step(1.0 / 30);
    }
    return (chains.particles().positions - chains.targets())(14, 0);
  };
  CHECK(hem({.lateral = 150, .compressed = 1}) == doctest::Approx(0.1 / std::hypot(1, 0.1)).epsilon(0.002));
  // Timoshenko's cantilever of 1 m: q / 2 G in shear, and in bending q / 8 E I, which the ropes may prevent. Gravity
  // takes a little from both.
  const ShellMaterial cloth;
  const double load = 0.981 * cloth.density;
  const double shear = load * (1 + cloth.poisson) / cloth.stretch;
  const double bent = hem({.sheet = cloth});
  CHECK(bent > 0.8 * shear);
  CHECK(bent < 1.2 * shear + 1.5 * load / cloth.stretch);
}

TEST_CASE("the chains of a flared cape reach its corners") {
  const auto cape = detail::cut_grid<double>(
      900, 1, false, 0, [](double x, double down) { return Point((x - 0.5) * (0.4 + 0.8 * down), -down, 0); });
  const Points<double, 3> bones = lay_out_chains(cape, cape.mesh.vertices).layout.bones;
  constexpr double spacing = 1.2 / 9;  // Of ten even chains at the hem. No cloth may be farther from one.
  CHECK((detail::point(bones, 14) - Point(-0.6, -1, 0)).norm() < spacing);
  CHECK((detail::point(bones, 149) - Point(0.6, -1, 0)).norm() < spacing);
}

TEST_CASE("a mesh with weights follows its bones, also far from the origin and from a file") {
  ChainLayout<double> layout = curtain({}).subspace().layout();
  layout.weights = anchor_to(MeshDistance<double, 3>(detail::sheet_between(layout)), layout.mesh.vertices);
  Archive archive;
  RopeChains<double>(limb(), layout).save(archive);
  const RopeChains<double> chains(archive);
  const RigPose pose(limb(), test::moved(limb(), {100, 0, 0}));
  Points<double, 3> bones;
  Points<double, 3> rigid;
  Points<double, 3> shown;
  chains.place(pose, bones);
  chains.show(pose, {}, rigid);
  bones.col(2) += 0.1 * bones.col(1);
  chains.show(pose, bones, shown);
  rigid.col(2) += 0.1 * rigid.col(1);
  // The bones end within a step of their tracing from the hem.
  CHECK((shown - rigid).cwiseAbs().maxCoeff() < 0.1 * std::sqrt(2.0) / 200);
  layout.weights *= 2;
  CHECK_ERROR(RopeChains<double>(limb(), layout), "sums to one");
}

TEST_CASE("ropes that have been thrown about come to rest once their roots do") {
  Chains chains = curtain({.damping = 2, .sheet = ShellMaterial{}}, {.drag = 2.5});
  Random random(1);
  for (int frame = 0; frame < 240; ++frame) {
    chains.move_to(test::moved(limb(), frame < 20 ? Point(0.2 * random.normal<double>(3, 1)) : Point::Zero()));
    chains.step(1.0 / 30);
  }
  // The drag alone takes a speed down by e^(-2.5 t / 2), which is 1e-4 by then.
  CHECK(chains.particles().velocities.rowwise().norm().maxCoeff() < 0.1);
}

TEST_CASE("a ball without friction carries along a bone that retraces its path, and sheds any other") {
  const auto carried = [](PushOut push_out) {
    const RopeChains<double> rope(limb(), {0,
                                           {0, 2},
                                           Points<double, 3>{{0, 1, 0}, {0, 0.05, 0}},
                                           Vector<double>::Constant(2, 100),
                                           Vector<double>::Ones(2)});
    Ball ball(0.1);
    ball.move_to(Point(-0.2, 0, 0));
    Chains chains(rope, Ropes<double>(rope), CentralDifference<double>({.gravity = Point::Zero()}), {ball}, {},
                  {.push_out = push_out});
    for (int step = 1; step <= 60; ++step) {
      chains.collider(0).move_to(Point(-0.2 + step / 60.0, 0, 0));
      chains.step(1.0 / 60);
    }
    return Point(detail::point(chains.particles().positions, 1) - chains.collider(0).pose().translation());
  };
  CHECK((carried(PushOut::retrace) - Point(std::sqrt(0.0075), 0.05, 0)).norm() < 2e-3);
  CHECK(carried(PushOut::reverse_path).y() > 0.2);
}

}  // namespace
