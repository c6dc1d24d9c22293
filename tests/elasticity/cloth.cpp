// Rope chains and the thin shell, against closed forms.
#include <doctest/doctest.h>

#include <cmath>
#include <numbers>

#include "supple/body/tailor.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/elasticity/ropes.hpp"
#include "supple/subspace/chain_layout.hpp"
#include "supple/train/full_cloth.hpp"
#include "support/derivatives.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"

using namespace supple;

namespace {

using Point = Vector<double, 3>;
using Chains =
    ParticleSimulator<RopeChains<double>, Ropes<double>, CentralDifference<double>, Capsule<double, 3>, NoCorrection>;
constexpr double g = 9.81;

const Rig<double>& limb() {
  static const Rig<double> rig = test::arm<double>(2);
  return rig;
}

/// One straight chain from the origin, with a bone of each mass.
ChainLayout<double> straight(const Point& rope, const Vector<double>& masses) {
  const Index count = masses.size() + 1;
  ChainLayout<double> layout{0,
                             {0, static_cast<int>(count)},
                             Vector<double>::LinSpaced(count, 0, static_cast<double>(masses.size())) * rope.transpose(),
                             Vector<double>::Constant(count, rope.norm()),
                             Vector<double>::Ones(count)};
  layout.masses.tail(masses.size()) = masses;
  return layout;
}

Chains simulate(const ChainLayout<double>& layout, const RopeOptions& options = {},
                const CentralDifferenceOptions& stepping = {}) {
  const RopeChains<double> chains(limb(), layout);
  return {chains, Ropes<double>(chains, options), CentralDifference<double>(stepping)};
}

Point bone(const Chains& chains, Index number) { return detail::point(chains.particles().positions, number); }

/// A strip that is `width` along z and `length` along x, attached at x = 0.
Garment<double> strip(double length, double width, int vertices) {
  return detail::cut_grid<double>(vertices, width / length, false, 0,
                                  [&](double across, double down) { return Point(down * length, 0, across * width); });
}

}  // namespace

TEST_CASE("a pendulum has the period of the elliptic integral, and keeps its amplitude") {
  const double angle = std::numbers::pi / 3;
  const double period = 4 * std::sqrt(1 / g) * std::comp_ellint_1(std::sin(angle / 2));
  for (const int sweeps : {0, 1}) {
    Chains chains =
        simulate(straight({std::sin(angle), -std::cos(angle), 0}, Vector<double>::Ones(1)), {.sweeps = sweeps});
    std::vector<double> crossings;
    double widest = 0;
    for (int step = 0; step < 20.5 * period * 240; ++step) {
      const double before = bone(chains, 1).x();
      chains.step(1.0 / 240);
      if (before > 0 && bone(chains, 1).x() <= 0) {
        crossings.push_back((step + before / (before - bone(chains, 1).x())) / 240);
      }
      widest = std::max(crossings.size() < 20 ? 0 : widest, std::atan2(bone(chains, 1).x(), -bone(chains, 1).y()));
    }
    REQUIRE(crossings.size() == 21);
    MESSAGE("period ", (crossings[20] - crossings[0]) / 20 / period - 1, ", amplitude ", widest / angle - 1);
    CHECK(std::abs((crossings[20] - crossings[0]) / 20 / period - 1) < 0.005);
    CHECK(std::abs(widest / angle - 1) < 0.02);
  }
}

TEST_CASE("a chain of unequal masses carries its weight at rest, and has no tension in free fall") {
  const ChainLayout<double> layout = straight({0, -0.1, 0}, Point(1, 2, 4));
  for (const int sweeps : {0, 400}) {
    Chains chains = simulate(layout, {.sweeps = sweeps});
    chains.step(1.0 / 60);
    const auto tensions = [&] {
      return Point(chains.elasticity().tension(1), chains.elasticity().tension(2), chains.elasticity().tension(3));
    };
    CHECK((tensions() - g * Point(7, 6, 4)).norm() < 1e-9);
    CHECK((chains.particles().positions - layout.bones).norm() < 1e-9);
    chains.teleport(rest_posture(limb()));
    for (int step = 1; step <= 10; ++step) {
      chains.move_to(test::moved(limb(), {0, -g / 2 * std::pow(step / 60.0, 2), 0}));
      chains.step(1.0 / 60);
      CHECK(tensions().norm() < 1e-9);
    }
  }
}

TEST_CASE("the printed sweep pulls on a chain in free fall, and from zero does not carry the weight up") {
  // (3.5) compares forces, as if each mass were one. These are the weights of masses 1, 2 and 4.
  std::vector<detail::LcpRow<double>> printed{
      {0, 1, 0, 0, true}, {-1, 2, g * (2 - 1), 0, true}, {-1, 2, g * (4 - 2), 0, true}};
  detail::sweep<double>(printed, true);
  CHECK(printed[2].value == g);

  std::vector<detail::LcpRow<double>> rows(10, {-1, 2, 0, 0, true});
  rows[0] = {0, 1, g, 0, true};
  detail::sweep<double>(rows, true);
  CHECK(std::ranges::count(rows, 0, &detail::LcpRow<double>::value) == 9);
  detail::solve_exactly<double>(rows);
  CHECK(std::abs(rows[0].value - 10 * g) < 1e-9);
}

TEST_CASE("the exact solve is where Gauss-Seidel ends, with slack rows too") {
  Random random(2);
  for (int trial = 0; trial < 200; ++trial) {
    std::vector<detail::LcpRow<double>> rows;
    for (double above = 0; rows.size() < 8;) {
      const double own = random.uniform(0.3, 2);
      rows.push_back({above * random.uniform(-1, 1), above + own, random.normal(), 0, random.uniform() < 0.8});
      above = own;
    }
    std::vector<detail::LcpRow<double>> swept = rows;
    detail::solve_exactly<double>(rows);
    for (int round = 0; round < 1000; ++round) {
      detail::sweep<double>(swept, false);
    }
    CHECK(std::ranges::equal(rows, swept,
                             [](const auto& a, const auto& b) { return std::abs(a.value - b.value) < 1e-9; }));
  }
}

TEST_CASE("a slack rope lets its bone fall freely, and then catches it without a bounce") {
  ChainLayout<double> layout = straight({0, -0.2, 0}, Vector<double>::Ones(1));
  layout.lengths(1) = 1;
  Chains chains = simulate(layout);
  for (int step = 1; step <= 120; ++step) {
    chains.step(1.0 / 120);
    CHECK(std::abs(bone(chains, 1).y() - std::max(-1.0, -0.2 - g / 2 * std::pow(step / 120.0, 2))) < 1e-9);
  }
}

TEST_CASE("wind, bending and lateral springs settle where their forces balance") {
  const auto settled = [](const ChainLayout<double>& layout, const RopeOptions& options, const Point& wind,
                          double gravity) {
    Chains chains = simulate(layout, options, {.gravity = {0, -gravity, 0}, .wind = wind, .drag = 4});
    for (int step = 0; step < 900; ++step) {
      chains.step(1.0 / 60);
    }
    return chains;
  };
  const ChainLayout<double> hanging = straight({0, -0.5, 0}, Vector<double>::Ones(1));
  const Point blown = bone(settled(hanging, {.damping = 3}, {2, 0, 0}, g), 1);
  CHECK(std::abs(blown.x() / -blown.y() - 8 / g) < 1e-3);
  const Point stiff = bone(settled(hanging, {.bending = 5}, {2, 0, 0}, g), 1);
  CHECK(std::abs(stiff.x() / -stiff.y() - 8 / (g + 25 * 0.5)) < 1e-3);

  // Two slack bones that begin 1 apart, on ropes whose roots are 2 apart. The spring draws each in by x: g x / y = w^2
  // (1 - 2 x).
  ChainLayout<double> pair{0,
                           {0, 2, 4},
                           Points<double, 3>{{-1, 0, 0}, {-0.5, -1, 0}, {1, 0, 0}, {0.5, -1, 0}},
                           Vector<double>::Constant(4, std::sqrt(1.25)),
                           Vector<double>::Ones(4),
                           Simplices<2>{{1, 3}}};
  const Point drawn = bone(settled(pair, {.lateral = 4}, Point::Zero(), g), 1) + Point(1, 0, 0);
  CHECK(std::abs(g * drawn.x() / -drawn.y() - 16 * (1 - 2 * drawn.x())) < 0.01);
}

TEST_CASE("a fast thin capsule that ends its step over a bone pushes it out on the side that it came from") {
  const auto pushed = [](PushOut push_out) {
    ChainLayout<double> layout = straight({0, -1, 0}, Vector<double>::Ones(1));
    layout.lengths(1) = 2;
    Chains chains = simulate(layout, {}, {.gravity = Point::Zero()});
    Capsule<double, 3> rod(0.02, 0.5);
    rod.move_to(Point(-0.3, -1, 0));
    chains.set_colliders({rod}, {.push_out = push_out});
    chains.collider(0).move_to(Point(0.012, -1, 0));  // Its axis has passed the bone.
    chains.step(1.0 / 30);
    return bone(chains, 1);
  };
  CHECK((pushed(PushOut::reverse_path) - Point(0.032, -1, 0)).norm() < 1e-9);
  CHECK((pushed(PushOut::gradient) - Point(-0.008, -1, 0)).norm() < 1e-9);
}

TEST_CASE("a bone on a slope slides as Coulomb's law has it, or sticks") {
  using OnPlane =
      ParticleSimulator<RopeChains<double>, Ropes<double>, CentralDifference<double>, Plane<double, 3>, NoCorrection>;
  ChainLayout<double> layout = straight({0.1, 0, 0}, Vector<double>::Ones(1));
  layout.lengths(1) = 100;
  const RopeChains<double> chains(limb(), layout);
  for (const double friction : {0.0, 0.2, 0.6}) {
    OnPlane slope(chains, Ropes<double>(chains), CentralDifference<double>({.gravity = {4, -8, 0}}), {{}},
                  NoCorrection(), {.friction = friction});
    for (int step = 0; step < 240; ++step) {
      slope.step(1.0 / 240);
    }
    CHECK(std::abs(slope.particles().positions(1, 0) - 0.1 - std::max(0.0, 4 - 8 * friction) / 2) < 0.02);
  }
}

TEST_CASE(
    "a teleporting root, a huge step and a violent shake leave a sane state, and a rope of no length is refused") {
  const ChainLayout<double> layout = straight({0, -0.07, 0}, Vector<double>::Ones(14));
  Chains chains = simulate(layout);
  chains.move_to(test::moved(limb(), {1e3, 0, 0}));
  chains.step(1.0 / 60);
  CHECK((bone(chains, 14) - Point(1e3, -0.98, 0)).norm() < 1e-9);
  chains.step(1e9);
  CHECK(chains.particles().velocities.norm() == 0);
  Random random(1);
  for (int step = 0; step < 300; ++step) {
    chains.move_to(test::moved(limb(), Point(1e3, 0, 0) + 0.2 * Point(random.normal<double>(3, 1))));
    chains.step(1.0 / 30);
    CHECK(chains.subspace().stretch(chains.particles().positions) < 1e-9);
    CHECK(chains.particles().velocities.cwiseAbs().maxCoeff() < 500);
  }
  ChainLayout<double> knotted = layout;
  knotted.lengths(3) = 0;
  CHECK_ERROR(simulate(knotted), "the rope above bone 3 must have a positive length");
  CHECK_ERROR(chains.step(0), "time step");
}

TEST_CASE("the shell's forces are minus its energy's gradient, and none at rest") {
  const SurfaceMesh<double> ball = shapes::sphere<double>(0.1, 3);
  for (const ShellMaterial& material : {ShellMaterial{.bending = 0}, ShellMaterial{.stretch = 1e-9, .bending = 1}}) {
    const ThinShell<double> shell(ball, material);
    const auto energy = [&](const Vector<double>& x, Points<double, 3>& forces) {
      forces.setZero(ball.vertices.rows(), 3);
      return shell.add_forces(Points<double, 3>::Map(x.data(), ball.vertices.rows(), 3), forces);
    };
    Vector<double> x = Vector<double>::Map(ball.vertices.data(), ball.vertices.size());
    Points<double, 3> forces;
    Points<double, 3> unused;
    CHECK(std::abs(energy(x, forces)) + forces.norm() < 1e-9);
    x += 0.005 * Random(1).normal<double>(x.size(), 1);
    for (const double stretch : {1, 2}) {
      energy(x *= stretch, forces);
      test::check_gradient([&](const Vector<double>& at) { return energy(at, unused); }, x,
                           -Vector<double>::Map(forces.data(), x.size()), 1e-7, 1e-5);
    }
  }
}

TEST_CASE("a sheet stretches under its weight, and bends to a cylinder, as the continuum does") {
  const Garment<double> sheet = strip(1, 0.2, 200);
  const ThinShell<double> shell(sheet.mesh, {.stretch = 400, .poisson = 0, .bending = 1e-3});
  FullCloth<double> hanging({limb(), sheet, shell.masses()}, shell,
                            CentralDifference<double>({.gravity = {g, 0, 0}, .drag = 60}));
  for (int step = 0; step < 30; ++step) {
    hanging.step(1.0 / 30);
  }
  CHECK(std::abs((hanging.surface().vertices.col(0).maxCoeff() - 1) / (0.3 * g / (2 * 400)) - 1) < 0.02);

  Points<double, 3> rolled = sheet.mesh.vertices;
  rolled.col(0) = sheet.mesh.vertices.col(0).array().sin();
  rolled.col(1) = sheet.mesh.vertices.col(0).array().cos();
  Points<double, 3> forces = rolled;
  CHECK(std::abs(ThinShell<double>(sheet.mesh, {.stretch = 1e-9, .bending = 1}).add_forces(rolled, forces) / (0.2 / 2) -
                 1) < 0.05);
}

TEST_CASE("chains are laid down a garment from the top edge that is found") {
  const auto cone = [](double across, double down) {
    return Point((0.2 + 0.2 * down) * std::sin(2 * std::numbers::pi * across), -0.5 * down,
                 (0.2 + 0.2 * down) * std::cos(2 * std::numbers::pi * across));
  };
  const auto flat = [](double across, double down) { return Point(0.5 * across, -std::hypot(0.5, 0.2) * down, 0); };
  for (const bool closed : {true, false}) {
    const Garment<double> cut = detail::cut_grid<double>(900, closed ? 3 : 1, closed, 0, closed ? +cone : +flat);
    const Garment<double> garment = detail::with_top_edge(cut.mesh);
    CHECK(garment.closed == closed);
    CHECK(std::ranges::is_permutation(garment.attached, cut.attached));
    const ChainLayout<double> layout = lay_out_chains(garment, garment.mesh.vertices, {8, 6}).layout;
    CHECK(layout.neighbours.rows() == (closed ? 40 : 35));
    for (int k = 0; k < 48; ++k) {
      CHECK(std::abs(layout.lengths(k) - (k % 6 == 0 ? 0 : std::hypot(0.5, 0.2) / 5)) < 2e-3);
    }
  }
  CHECK_ERROR(detail::with_top_edge(shapes::sphere<double>(1, 2)), "closed surface");
  CHECK_ERROR(detail::with_top_edge(strip(1, 1, 64).mesh), "lies flat");
  CHECK_ERROR(shapes::cape(limb()), "humanoid");
}

TEST_CASE("the push-out leaves no vertex in any of several capsules that overlap") {
  Random random(3);
  std::vector<BoneCapsule<float>> capsules;
  while (capsules.size() < 12) {
    const Vector<float, 3> from = 0.15F * random.normal<float>(3, 1);
    capsules.emplace_back(0, from, from + 0.2F * Vector<float, 3>(random.normal<float>(3, 1)), 0.1F, 0.08F);
  }
  const auto depth = [&](const Points<float, 3>& points, Index i) {
    float least = 1;
    for (const BoneCapsule<float>& capsule : capsules) {
      least = std::min(least, capsule.distance(to_tensor<float>(detail::point(points, i))).value);
    }
    return least;
  };
  const Points<float, 3> before = 0.2F * random.normal<float>(2001, 3);
  Points<float, 3> after = before;
  Clearance<float>(0.005F).reshape<BoneCapsule<float>>({}, {}, capsules, after);
  int moved = 0;
  for (Index i = 0; i < after.rows(); ++i) {
    CHECK(depth(after, i) > 0);
    CHECK((depth(before, i) < 0.005F) == (after.row(i) != before.row(i)));
    moved += depth(before, i) < 0 ? 1 : 0;
  }
  CHECK(moved > 300);
}

TEST_CASE("a teleport forgets the tensions, and new colliders keep the contact's options") {
  Chains chains = simulate(straight({0.3, -0.4, 0}, Vector<double>::Ones(3)), {.sweeps = 1}, {});
  const auto swung = [&] {
    chains.teleport(rest_posture(limb()));
    for (int step = 0; step < 10; ++step) {
      chains.step(1.0 / 30);
    }
    return bone(chains, 3);
  };
  const Point first = swung();
  CHECK(swung() == first);

  chains.set_colliders({}, {.friction = 0.3});
  chains.set_colliders({});
  CHECK(chains.contact().friction == 0.3);
}
