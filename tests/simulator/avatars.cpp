// The soft layer and the two avatars, in double.
#include <doctest/doctest.h>

#include "supple/collider/primitives.hpp"
#include "supple/correction/contact_centric.hpp"
#include "supple/geometry/mannequin.hpp"
#include "supple/rig/repertoire.hpp"
#include "supple/subspace/unposed_handles.hpp"
#include "supple/train/avatar.hpp"
#include "supple/train/estimate_tissue.hpp"
#include "supple/train/train_dent.hpp"
#include "supple/verify/correction.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"

using namespace supple;

namespace {

using Point = Vector<double, 3>;
using Ball = Sphere<double, 3>;
using Handles3 = Unposed<Bgbc<double, 3>>;
using FullAvatar = Simulator<Unposed<FullSpace<double, 3>>, FungSkin, BackwardEuler<double>, Ball, NoCorrection>;
using ReducedAvatar = Simulator<Handles3, FungSkin, BackwardEuler<double>, Ball, NoCorrection>;

const SoftLayer<double>& person() {
  static const SoftLayer<double> layer(shaped(shapes::mannequin<double>(1200), {1, 1.5, -1}),
                                       {.sheets = 1, .longest_edge = 0.1});
  return layer;
}

const SoftLayer<double>& limb() {
  static const SoftLayer<double> layer(test::arm<double>(10), {.sheets = 2, .longest_edge = 1});
  return layer;
}

Flesh<double> limb_flesh() {
  const Index count = limb().fade().size();
  return limb().flesh({Vector<double>::Constant(count, 0.05), Vector<double>::Constant(count, 3000),
                       Vector<double>::Constant(count, 5000)});
}

ReducedAvatar reduced(const Flesh<double>& flesh, bool simulates_bones, int handles = 20) {
  return make_avatar<ReducedAvatar>(flesh, Handles3(flesh, {handles, simulates_bones}, {200}));
}

Ball ball_at(double radius, const Point& centre) {
  Ball ball(radius);
  ball.move_to(centre);
  return ball;
}

double farthest(const Points<double, 3>& a, const Points<double, 3>& b) { return (a - b).rowwise().norm().maxCoeff(); }

template <class Method>
void run(Method& simulator, int steps) {
  for (int step = 0; step < steps; ++step) {
    simulator.step(1.0 / 60);
  }
}

/// Of one bone in the state: its rotation, and where its origin has gone.
Pose<double, 3> bone_pose(const ReducedAvatar& simulator, int bone) {
  const auto& map = simulator.subspace().skin_map();
  const detail::RigidFrame<double, 3> frame(
      &simulator.motion().state(simulator.subspace().size() - map.size() + 12 * bone), simulator.body().size());
  Pose<double, 3> pose(to_matrix(frame.rotation()));
  pose.translation() = to_matrix(detail::at(map.bones(), bone).origin + frame.shift());
  return pose;
}

}  // namespace

TEST_CASE("the mannequin is closed, its joints follow its shape, and its motions keep its feet near the floor") {
  const ParametricBody<double> body = shapes::mannequin<double>(1200);
  const Rig<double> rig = shaped(body);
  CHECK(find_edges(rig.faces).rows() * 2 == rig.faces.size());
  CHECK(rig.vertices.rows() - rig.faces.rows() / 2 == 2);
  CHECK(std::abs(static_cast<double>(rig.vertices.rows()) / 1200 - 1) < 0.15);
  CHECK(std::abs(stature(rig) - 1.75) < 0.02);
  CHECK((bind_position(rig, 18) - bind_position(body.rig, 18)).norm() < 1e-9);
  CHECK(std::abs(bind_position(shaped(body, {0, 0, 2}), 15).y() / bind_position(rig, 15).y() - 1.08) < 1e-9);
  CHECK(volume(SurfaceMesh<double>{shaped(body, {1}).vertices, rig.faces}) >
        1.1 * volume(SurfaceMesh<double>{rig.vertices, rig.faces}));
  for (const Clip& clip : {motions::run(3), motions::jump(3), motions::twist(3)}) {
    Eigen::ArrayXd lowest(90);
    for (Index k = 0; const Posture& posture : sample_take(rig, clip.animation, 90, 30).postures) {
      lowest(k++) = skin(rig, posture).col(1).minCoeff();
    }
    CHECK(std::abs(lowest.minCoeff()) < 0.07);
  }
  CHECK_ERROR(shaped(body, {0, 0, 0, 1}), "4 shape parameters");
}

TEST_CASE("refining a rig keeps it closed, and its own vertices as they were") {
  const Rig<double> coarse = test::arm<double>(2);
  const Rig<double> fine = refined(coarse, 0.04);
  const Simplices<2> edges = find_edges(fine.faces);
  CHECK(edges.rows() * 2 == fine.faces.size());
  CHECK((fine.vertices(edges.col(0), Eigen::indexing::all) - fine.vertices(edges.col(1), Eigen::indexing::all))
            .rowwise()
            .norm()
            .maxCoeff() <= 0.04);
  const Posture bent = test::moved(coarse, {1, 2, 3}, 1);
  CHECK(farthest(skin(fine, bent).topRows(coarse.vertices.rows()), skin(coarse, bent)) < 1e-14);
}

TEST_CASE("the layer has the volume of a shell, the mass of the whole, and no inverted cell at any thicknesses") {
  const Flesh<double> flesh = limb_flesh();
  const auto capsule = [](double radius) { return std::numbers::pi * radius * radius * (0.3 + 4 * radius / 3); };
  CHECK(std::abs(volume(flesh.body.mesh()) / (capsule(0.1) - capsule(0.05)) - 1) < 0.05);
  CHECK(std::abs(flesh.body.masses().sum() / (1000 * capsule(0.1)) - 1) < 0.02);
  CHECK(farthest(skin(flesh.rig, test::moved(flesh.rig, {1, 0, 0})).rowwise() - Point(1, 0, 0).transpose(),
                 flesh.body.rest()) < 1e-12);

  Tissue tissue = person().tissue();
  const Simplices<4> cells = person().flesh(tissue).body.mesh().cells;
  for (std::uint64_t seed = 0; seed < 3; ++seed) {
    tissue.thickness = 0.03 * (3 * Random(seed).normal<double>(tissue.thickness.size(), 1)).array().exp();
    CHECK(person().flesh(tissue).body.mesh().cells == cells);  // A body refuses a cell that is inside out.
  }
  const Rig<double>& rig = person().skin();
  for (Index vertex = 0; vertex < rig.vertices.rows(); ++vertex) {
    CHECK(((rig.vertices(vertex, 1) < 1.6 && rig.vertices(vertex, 1) > 0.05) || person().fade()(vertex) == 0));
  }
  CHECK((person().fade().array() == 1).cast<double>().mean() > 0.6);
  tissue.normal.resize(3);
  CHECK_ERROR(person().flesh(tissue), "normal modulus for 3 vertices");
  Rig<double> bare = rig;
  bare.weights.setZero();
  CHECK_ERROR(SoftLayer<double>(bare), "no skin");
}

TEST_CASE("both avatars come to rest on the parametric body in any pose") {
  const Flesh<double> flesh = person().flesh(person().tissue());
  const Rig<double>& rig = person().skin();
  const Animation jump = motions::jump(2).animation;
  const auto check = [&](auto simulator) {
    // It gets there by moving, and so has to settle.
    Posture posture;
    for (int frame = 1; frame <= 60; ++frame) {
      simulator.move_to(posture = sample(jump, rest_posture(rig), frame / 60.0));
      simulator.step(1.0 / 60);
    }
    CHECK(farthest(simulator.surface().vertices, skin(rig, posture)) > 2e-3);
    for (int round = 0; round < 3; ++round) {
      simulator.settle({.tolerance = 1e-9});
    }
    MESSAGE("from the parametric body, over its height: ",
            farthest(simulator.surface().vertices, skin(rig, posture)) / stature(rig));
    CHECK(farthest(simulator.surface().vertices, skin(rig, posture)) < 1e-6 * stature(rig));
    for (const Posture& other : random_postures(rig, {jump}, 3, 0.4, 1)) {
      simulator.teleport(other);
      run(simulator, 2);
      CHECK(farthest(simulator.surface().vertices, skin(rig, other)) < 1e-6 * stature(rig));
      CHECK(std::ranges::all_of(simulator.strains(),
                                [](const Matrix<double, 3>& strain) { return strain.norm() < 1e-5; }));
    }
  };
  check(make_avatar<FullAvatar>(flesh));
  check(reduced(flesh, false));
  check(reduced(flesh, true));
}

TEST_CASE("in a bent pose and in contact, the gradient is the energy's derivative, and a saved state replays") {
  const Flesh<double> flesh = limb_flesh();
  const auto check = [&](auto simulator) {
    simulator.teleport(test::moved(flesh.rig, Point::Zero(), 0.7));
    simulator.add_collider(ball_at(0.05, {0.145, -0.03, 0}));
    run(simulator, 3);
    verify_correction(simulator);
    simulator.move_to(test::moved(flesh.rig, {0.003, 0, 0}, 0.75));
    const Archive saved = simulator.save_state();
    run(simulator, 2);
    const Points<double, 3> first = simulator.surface().vertices;
    simulator.teleport(rest_posture(flesh.rig));
    simulator.restore_state(saved);
    run(simulator, 2);
    CHECK(farthest(simulator.surface().vertices, first) < 1e-12);
  };
  check(make_avatar<FullAvatar>(flesh));
  ReducedAvatar jointed = reduced(flesh, true);
  jointed.set_joints({.stiffness = 10, .limits = {{"lower", {0.1, {0.2, 0, 0}}}}});
  check(jointed);
}

TEST_CASE("flesh lags behind a steady acceleration as it sags under that gravity, and is still at a steady speed") {
  const Flesh<double> flesh = limb_flesh();
  const auto lag = [&](auto simulator, double acceleration, double speed) {
    Posture posture;
    for (int frame = 1; frame <= 90; ++frame) {
      simulator.move_to(
          posture = test::moved(flesh.rig, {acceleration / 2 * std::pow(frame / 60.0, 2) + speed * frame / 60, 0, 0}));
      simulator.step(1.0 / 60);
    }
    return Points<double, 3>(simulator.surface().vertices - skin(limb().skin(), posture));
  };
  const auto sag_of = [](auto simulator) {
    simulator.set_gravity({-3, 0, 0});
    simulator.settle();
    return Points<double, 3>(simulator.surface().vertices - limb().skin().vertices);
  };
  const Points<double, 3> sag = sag_of(make_avatar<FullAvatar>(flesh));

  CHECK((lag(make_avatar<FullAvatar>(flesh), 3, 0) - sag).norm() < 0.01 * sag.norm());
  const Points<double, 3> coarse = sag_of(reduced(flesh, false));
  CHECK((lag(reduced(flesh, false), 3, 0) - coarse).norm() < 0.01 * sag.norm());
  CHECK((coarse - sag).norm() < 0.35 * sag.norm());

  CHECK(lag(make_avatar<FullAvatar>(flesh), 0, 0.5).norm() < 0.01 * sag.norm());
}

TEST_CASE("a rag doll falls freely, keeps its joints together, and bends only as far as its limits") {
  const Flesh<double> flesh = limb_flesh();
  ReducedAvatar doll = reduced(flesh, true);
  doll.set_joints({.tracking = 0});
  doll.set_gravity({0, -10, 0});
  run(doll, 30);
  // Backward Euler falls by g h^2 n (n + 1) / 2.
  CHECK(farthest(doll.surface().vertices.rowwise() + Point(0, 10.0 * 30 * 31 / 2 / 3600, 0).transpose(),
                 limb().skin().vertices) < 1e-6);

  const auto bend = [&](const JointOptions& options) {
    ReducedAvatar pushed = reduced(flesh, true);
    pushed.set_joints(options);
    // Two forces at the ends against one in the middle.
    for (const auto& [place, force] :
         {std::pair{Point(0, 0.25, 0), 1.0}, {Point(0, -0.25, 0), 1.0}, {Point(0.1, 0, 0), -2.0}}) {
      pushed.loads().set_force(detail::first_largest(Vector<double>(
                                   -(limb().skin().vertices.rowwise() - place.transpose()).rowwise().norm())),
                               {force, 0, 0});
    }
    run(pushed, 100);
    CHECK((bone_pose(pushed, 0) * Point(0, 0.15, 0) - bone_pose(pushed, 1).translation()).norm() < 1e-4);
    return Eigen::AngleAxisd(bone_pose(pushed, 0).linear().transpose() * bone_pose(pushed, 1).linear()).angle();
  };
  CHECK(bend({.tracking = 0}) > 0.6);
  CHECK(std::abs(bend({.tracking = 0, .limits = {{"lower", {0.3}}}}) - 0.3) < 0.01);
  CHECK(std::abs(bend({.tracking = 0, .stiffness = 20}) / bend({.tracking = 0, .stiffness = 40}) - 4) < 0.2);
  CHECK(bend({}) < 0.01);
  CHECK_ERROR(doll.set_joints({.limits = {{"tail", {}}}}), "no joint \"tail\"");
}

TEST_CASE("a push moves both the flesh and the bones") {
  const Flesh<double> flesh = limb_flesh();
  ReducedAvatar simulator = reduced(flesh, true);
  simulator.set_joints({.tracking = 20});
  simulator.add_collider(ball_at(0.1, {0.2, 0.12, 0}));
  for (int frame = 1; frame <= 60; ++frame) {
    simulator.collider(0).move_to(Point(0.2 - 0.03 * smooth_step(frame / 30.0), 0.12, 0));
    simulator.step(1.0 / 60);
  }
  // The tracking springs bear the whole force.
  double held = 0;
  for (int bone = 0; bone < 2; ++bone) {
    held += 400 * detail::at(simulator.subspace().skin_map().bones(), bone).mass *
            bone_pose(simulator, bone).translation().x();
  }
  CHECK(bone_pose(simulator, 1).translation().x() < -1e-3);
  CHECK(std::abs(-held / simulator.force(0).x() - 1) < 0.02);
  CHECK(simulator.motion().state.head(60).cwiseAbs().maxCoeff() > 3e-3);
}

TEST_CASE("self-contact keeps a folded limb's skin further out of itself") {
  const Flesh<double> flesh = limb_flesh();
  const auto crossed = [&](bool self_contact) {
    auto simulator = make_avatar<FullAvatar>(flesh);
    simulator.set_self_contact(self_contact);
    for (int frame = 1; frame <= 30; ++frame) {
      simulator.move_to(test::moved(flesh.rig, Point::Zero(), 1.9 * smooth_step(frame / 25.0)));
      simulator.step(1.0 / 60);
    }
    // The two halves meet in the plane that bisects the joint.
    const Vector<double> beyond = simulator.surface().vertices * Point(-std::sin(0.95), std::cos(0.95), 0);
    return (limb().skin().vertices.col(1).array() < -0.05).select(beyond, 0).maxCoeff();
  };
  CHECK(crossed(false) > 0.01);
  CHECK(crossed(true) < crossed(false) / 2);
}

TEST_CASE("a dent that is trained in the rest pose serves a bent one") {
  using Dent = ContactCentric<double, 3>;
  using Dented = Simulator<Handles3, FungSkin, BackwardEuler<double>, Ball, Dent>;
  const Flesh<double> flesh = limb_flesh();
  const Handles3 subspace(flesh, {12, false}, {200});
  const ReducedSpace<double, 3>& rest = subspace.rest_space();
  Dent dent(rest, {.hidden = {32, 32}});
  const DentTrainingOptions options{.sampling = {.presses = 48, .states = 0, .state_share = 1}, .fit = {.epochs = 30}};
  detail::train_dent(dent,
                     detail::TrainingSetup<ReducedSpace<double, 3>, FungSkin, Ball, ReducedSpace<double, 3>>{
                         rest, rest, skin_material(flesh), {Ball(0.06)}, {.softness = 0.01}, options.sampling},
                     options);

  const Posture bent = test::moved(flesh.rig, Point::Zero(), -0.8);
  const auto press = [&](auto simulator, const Point& place, const Point& normal) {
    simulator.teleport(bent);
    simulator.add_collider(ball_at(0.06, place + normal));
    for (int frame = 1; frame <= 20; ++frame) {
      simulator.collider(0).move_to(Point(place + (0.06 - 0.012 * smooth_step(frame / 10.0)) * normal));
      simulator.step(1.0 / 20);
    }
    return simulator;
  };
  const auto dented = make_avatar<Dented>(flesh, subspace, {}, {.softness = 0.01}, dent_on(subspace, dent));
  Eigen::Array2d squares = Eigen::Array2d::Zero();
  for (const double around : {0.3, 1.7, 3.0, 4.4}) {
    const Eigen::AngleAxisd turn(-0.8, Point::UnitZ());
    const Point normal = turn * Point(std::cos(around), 0, std::sin(around));
    const Point place = turn * Point(0, 0.14, 0) + 0.1 * normal;
    const Points<double, 3> truth = press(make_avatar<FullAvatar>(flesh), place, normal).surface().vertices;
    squares += Eigen::Array2d(
        (press(dented, place, normal).surface().vertices - truth).squaredNorm(),
        (press(make_avatar<ReducedAvatar>(flesh, subspace), place, normal).surface().vertices - truth).squaredNorm());
  }
  MESSAGE("tracking error: ", std::sqrt(squares(0) / squares(1)));
  CHECK(std::sqrt(squares(0) / squares(1)) < 0.5);
  const Handles3 jointed(flesh, {12, true}, {200});
  verify_correction(press(make_avatar<Dented>(flesh, jointed, {}, {.softness = 0.01}, dent_on(jointed, dent)),
                          {-0.1, -0.1, 0}, {-1, 0, 0}));
}

TEST_CASE("estimation names a model that gives too many takes, or a skin that is not finite") {
  const Rig<double>& rig = person().skin();
  Recording<double> capture{{std::vector(10, rest_posture(rig))}};
  for (int frame = 0; frame < 10; ++frame) {
    capture.frames.emplace_back(rig.vertices.topRows(person().own_vertices()).array() + 0.01 * (frame % 2));
  }
  const auto estimate = [&](std::size_t takes, double value) {
    const std::vector<Points<double, 3>> skins(10, Points<double, 3>::Constant(rig.vertices.rows(), 3, value));
    return estimate_tissue<double>(person(), person().tissue(), {capture},
                                   [&](const Tissue&, const std::vector<Take>&) { return std::vector(takes, skins); });
  };
  CHECK_ERROR(estimate(2, 0), "played 2 takes, and not 1");
  CHECK_ERROR(estimate(1, std::nan("")), "not finite");
}
