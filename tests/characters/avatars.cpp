// Avatars on simulated bones, in files, in cloth and in a world.
#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "supple/characters.hpp"
#include "supple/verify/correction.hpp"
#include "supple/world.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"
#include "support/temporary.hpp"

using namespace supple;

namespace {

using Point = Vector<double, 3>;
using Ball = Sphere<double, 3>;
using Driven = SoftAvatar<double, Ball>;
using Reduced = SoftSkeleton<double, Ball>;
using Jointed = FullSkeleton<double, Ball>;
constexpr double frame = 1.0 / 60;

const Flesh<double>& flesh() {
  static const Flesh<double> made = [] {
    const SoftLayer<double> layer(test::arm<double>(8), {.sheets = 2, .longest_edge = 1});
    const Index count = layer.fade().size();
    return layer.flesh({Vector<double>::Constant(count, 0.05), Vector<double>::Constant(count, 3000),
                        Vector<double>::Constant(count, 5000)});
  }();
  return made;
}

Reduced reduced(bool simulates_bones) {
  return make_avatar<Reduced>(flesh(), Reduced::SubspaceType(flesh(), {16, simulates_bones}, {200}));
}

/// A ball goes 3 cm into the bent limb.
template <class Method>
Method pressed(Method avatar) {
  avatar.teleport(test::moved(flesh().rig, Point::Zero(), 0.5));
  avatar.add_collider(Ball(0.1));
  for (int step = 0; step <= 40; ++step) {
    avatar.collider(0).move_to(Point(0.2 - 0.03 * smooth_step(step / 15.0), -0.1, 0));
    CHECK(avatar.step(frame).converged);
  }
  return avatar;
}

double farthest(const Points<double, 3>& a, const Points<double, 3>& b) { return (a - b).rowwise().norm().maxCoeff(); }

TEST_CASE("the full model on bones that are held hard is the driven one, and on soft ones its springs bear the force") {
  auto jointed = make_avatar<Jointed>(flesh());
  jointed.set_joints({.tracking = 3000, .constraint = 3000});
  const Driven driven = pressed(make_avatar<Driven>(flesh()));
  const Jointed hard = pressed(jointed);
  CHECK(farthest(hard.surface().vertices, driven.surface().vertices) < 2e-4);
  CHECK(hard.force(0).x() == doctest::Approx(driven.force(0).x()).epsilon(0.01));

  jointed.set_joints({.tracking = 30});
  const Jointed soft = pressed(jointed);
  verify_correction(soft);
  const auto& bones = soft.subspace().skin_map().bones();
  double held = 0;
  for (Index k = 0; k < 2; ++k) {
    held += 900 * detail::at(bones, k).mass * soft.motion().state(flesh().body.rest().size() + 12 * k + 9);
  }
  CHECK(-held == doctest::Approx(soft.force(0).x()).epsilon(0.02));
}

TEST_CASE("the full model falls freely as a rag doll") {
  auto doll = make_avatar<Jointed>(flesh());
  const Points<double, 3> rest = doll.surface().vertices;
  doll.set_joints({.tracking = 0});
  doll.set_gravity({0, -10, 0});
  for (int step = 0; step < 20; ++step) {
    doll.step(frame);
  }
  // Backward Euler falls by g h^2 n (n + 1) / 2.
  CHECK(farthest(doll.surface().vertices.rowwise() + Point(0, 10.0 * 20 * 21 / 2 / 3600, 0).transpose(), rest) < 1e-5);
}

TEST_CASE("flesh that is jerked into motion lags and catches up, even if its steps are cut short") {
  auto avatar = make_avatar<Driven>(flesh());
  avatar.integrator() = BackwardEuler<double>({.damping = 0, .max_iterations = 1});
  for (int step = 1; step <= 30; ++step) {
    avatar.move_to(test::moved(flesh().rig, {3 * frame * step, 0, 0}));
    CHECK(avatar.step(frame).stop != Stop::lagged);
  }
  CHECK(avatar.energies().kinetic == doctest::Approx(flesh().body.masses().sum() * 9 / 2).epsilon(0.01));
}

TEST_CASE("an avatar that is saved and loaded steps to the same bits") {
  const test::TemporaryDirectory folder;
  const auto check = [&]<class Method>(const Method& avatar) {
    save(avatar, folder / "avatar");
    const auto loaded = load<Method>(folder / "avatar", flesh().body);
    CHECK(loaded.collider_count() == 0);
    CHECK(pressed(loaded).surface().vertices == pressed(avatar).surface().vertices);
  };
  check(make_avatar<Driven>(flesh()));
  check(make_avatar<Jointed>(flesh()));
  Reduced limited = reduced(true);
  limited.set_joints({.tracking = 25, .limits = {{"lower", {0.1, {0.2, 0, 0}}}}});
  check(limited);
  CHECK_ERROR(load<Driven>(folder / "avatar"), "another method");
  Archive damaged = read_safetensors(folder / "avatar");
  damaged.put("subspace.points", Indices{1, 2});
  write_safetensors(folder / "avatar", damaged);
  CHECK_ERROR(load<Reduced>(folder / "avatar"), "each handle");
}

TEST_CASE("a tight band presses on an avatar as a hoop does, and goes along with it") {
  // Of 0.092 m in radius, about the limb's 0.1.
  const auto hoop = [](double radius) {
    return detail::cut_grid<double>(200, 12, true, 0,
                                    [=](double across, double down) {
                                      const double angle = 2 * std::numbers::pi * across;
                                      return Point(radius * std::sin(angle), -0.07 - 0.05 * down,
                                                   radius * std::cos(angle));
                                    })
        .mesh;
  };
  const ThinShell<double> shell(hoop(0.092), {.stretch = 400, .poisson = 0, .density = 3});
  Dressed outfit(make_avatar<Driven>(flesh()),
                 FullCloth<double>({flesh().rig, {hoop(0.092), {}}, shell.masses(), hoop(0.102).vertices}, shell,
                                   CentralDifference<double>({.gravity = Point::Zero(), .drag = 5}), {}, {},
                                   {.friction = 0.8, .thickness = 0.002}));
  for (int step = 0; step < 90; ++step) {
    outfit.move_to(test::moved(flesh().rig, {0, 0.2 * smooth_step((step - 10) / 40.0), 0}));
    outfit.step(frame);
  }
  CHECK(outfit.cloth().vertices.col(1).mean() == doctest::Approx(0.2 - 0.095).epsilon(0.005));
  const double radius = outfit.cloth().vertices(Eigen::indexing::all, {0, 2}).rowwise().norm().mean();
  CHECK(radius < 0.1);
  // St Venant-Kirchhoff's tension is Y w s (s^2 - 1) / 2, and the hoop's forces add up to 2 pi times that.
  const double stretch = radius / 0.092;
  const double tension = 400 * 0.05 * stretch * (stretch * stretch - 1) / 2;
  CHECK(outfit.forces().rowwise().norm().sum() / (2 * std::numbers::pi * tension) == doctest::Approx(1).epsilon(0.05));
  CHECK(outfit.avatar().loads().empty());
}

TEST_CASE("in a world an avatar follows its postures, and pushes a ball along at its own speed") {
  const auto check = [](const AnySimulator<double, 3>& avatar) {
    World<double, 3> world;
    const BodyId limb = world.add(avatar);
    const BodyId ball = world.add(Ball(0.05), {.pose = Pose<double, 3>(Eigen::Translation3d(0.17, -0.1, 0)),
                                               .body = rigid_ball<double, 3>(0.1, 0.05),
                                               .damping = 20});
    for (int step = 1; step <= 45; ++step) {
      world.simulator(limb).move_to(test::moved(flesh().rig, {0.3 * frame * step, 0, 0}));
      world.step(frame);
    }
    CHECK(world.surface(limb).vertices.col(0).mean() == doctest::Approx(0.3 * 0.75).epsilon(0.005));
    CHECK(world.bulk(ball).velocity.x() == doctest::Approx(0.3).epsilon(0.03));
    // The drag's force.
    CHECK(world.wrench(ball).force.x() == doctest::Approx(20 * 0.1 * 0.3).epsilon(0.05));
    world.simulator(limb).teleport(test::moved(flesh().rig, {0, 5, 0}));
    world.step(frame);
    CHECK(world.surface(limb).vertices.col(1).minCoeff() == doctest::Approx(4.75).epsilon(1e-3));
  };
  check(make_avatar<Driven>(flesh()));
  check(reduced(false));
  check(reduced(true));
}

}  // namespace
