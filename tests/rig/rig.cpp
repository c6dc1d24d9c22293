#include "supple/rig/rig.hpp"

#include <doctest/doctest.h>

#include <numbers>
#include <sstream>

#include "supple/core/random.hpp"
#include "supple/rig/retarget.hpp"
#include "support/errors.hpp"

using namespace supple;
using Eigen::AngleAxisd;
using Eigen::Quaterniond;
using Eigen::Vector3d;

namespace {

SkinWeights<double> weights_of(const Matrix<double>& dense) { return dense.sparseView(); }

/// The names of a scheme: hips, spine, chest, neck and head; then a side's clavicle to hand, and thigh to toes, where
/// "@" stands for the side.
struct Scheme {
  const char* trunk;
  const char* limbs;
  const char* left;
  const char* right;
};

const std::vector<Scheme> schemes{
    {"Hips Spine Spine1 Neck Head", "@Shoulder @Arm @ForeArm @Hand @UpLeg @Leg @Foot @ToeBase", "Left", "Right"},
    {"m:Hips m:Spine m:Spine2 m:Neck m:Head",
     "m:@Shoulder m:@Arm m:@ForeArm m:@Hand m:@UpLeg m:@Leg m:@Foot m:@ToeBase", "Left", "Right"},
    {"Hips Chest Chest2 Neck Head", "@Collar @Shoulder @Elbow @Wrist @Hip @Knee @Ankle @Toe", "Left", "Right"},
    {"hip abdomen chest neck head", "@Collar @Shldr @ForeArm @Hand @Thigh @Shin @Foot @Toe", "l", "r"},
    {"hip abdomenLower chestUpper neckLower head", "@Collar @ShldrBend @ForearmBend @Hand @ThighBend @Shin @Foot @Toe",
     "l", "r"},
    {"pelvis spine_01 spine_03 neck_01 head", "clavicle_@ upperarm_@ lowerarm_@ hand_@ thigh_@ calf_@ foot_@ ball_@",
     "l", "r"},
    {"spine spine.001 spine.003 spine.004 spine.006",
     "shoulder.@ upper_arm.@ forearm.@ hand.@ thigh.@ shin.@ foot.@ toe.@", "L", "R"},
    {"a b c d e", "f@ g@ h@ i@ j@ k@ m@ n@", "1", "2"}};

/// A figure that faces +z with its arms lowered by `droop`. Its joints are the trunk's 5, then 8 left, then 8 right.
Skeleton make_figure(const Scheme& scheme, double droop = 0) {
  Skeleton skeleton;
  const auto add = [&](std::istream& names, const char* side, int parent, const Vector3d& offset) {
    std::string name;
    names >> name;
    if (const auto at = name.find('@'); at != std::string::npos) {
      name.replace(at, 1, side);
    }
    skeleton.joints.push_back({name, parent, {offset}});
    return skeleton.size() - 1;
  };
  std::istringstream trunk(scheme.trunk);
  for (int k = 0; k < 5; ++k) {
    add(trunk, "", k - 1, {0, k == 0 ? 1 : 0.15, 0});
  }
  for (const double x : {1, -1}) {
    std::istringstream names(scheme.limbs);
    const Vector3d arm(0.3 * x * std::cos(droop), -0.3 * std::sin(droop), 0);
    int parent = 2;
    for (const Vector3d& offset : {Vector3d(0.05 * x, 0.1, 0), Vector3d(0.12 * x, 0, 0), arm, arm}) {
      parent = add(names, x > 0 ? scheme.left : scheme.right, parent, offset);
    }
    parent = 0;
    for (const Vector3d& offset :
         {Vector3d(0.1 * x, 0, 0), Vector3d(0, -0.5, 0), Vector3d(0, -0.45, 0), Vector3d(0, -0.05, 0.15)}) {
      parent = add(names, x > 0 ? scheme.left : scheme.right, parent, offset);
    }
  }
  return skeleton;
}

/// The same figure with every joint's own axes turned at random, as riggers' are.
Skeleton with_random_axes(Skeleton skeleton, Random& random) {
  std::vector<Quaterniond> world;
  for (Joint& joint : skeleton.joints) {
    const Quaterniond undo = joint.parent < 0 ? Quaterniond::Identity() : world[joint.parent].conjugate();
    joint.rest.translation = undo * joint.rest.translation;
    joint.rest.rotation = undo * world.emplace_back(random.rotation<double, 3>());
  }
  return skeleton;
}

/// Every joint turns from rest to a random rotation in a second, while the hips go 2 forward.
Animation random_animation(const Skeleton& skeleton, Random& random) {
  Animation animation{"dance",
                      {{0, Track::Property::translation, Track::Interpolation::linear, {0, 1}, {0, 1, 0, 0, 1, 2}}}};
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    const Quaterniond q(random.rotation<double, 3>());
    animation.tracks.push_back({joint,
                                Track::Property::rotation,
                                Track::Interpolation::linear,
                                {0, 1},
                                {0, 0, 0, 1, q.x(), q.y(), q.z(), q.w()}});
  }
  return animation;
}

}  // namespace

TEST_CASE("a cubic track reproduces a cubic, and holds still outside its keys") {
  const Track track{
      0, Track::Property::morph, Track::Interpolation::cubic, {1, 3, 4}, {3, 1, 3, 27, 27, 27, 48, 64, 48}};
  for (const double time : {1.0, 1.7, 3.0, 3.2}) {
    CHECK(std::abs(sample(track, time)(0) - time * time * time) < 1e-12);
  }
  CHECK(sample(track, -5)(0) == 1);
  CHECK(sample(track, 9)(0) == 64);
  CHECK_ERROR(sample(track, std::nan("")), "not finite");
  CHECK_ERROR(sample(Track{.times = {0}, .values = {1}}, 0), "do not match");
}

TEST_CASE("rotations take the short way at an even rate") {
  const Track track{0,
                    Track::Property::rotation,
                    Track::Interpolation::linear,
                    {0, 1},
                    {0, 0, 0, 1, 0, 0, -std::sin(1.0), -std::cos(1.0)}};
  CHECK(Quaterniond(sample(track, 0.25)).angularDistance(Quaterniond(AngleAxisd(0.5, Vector3d::UnitZ()))) < 1e-12);
}

TEST_CASE("a twisted joint collapses under linear blending, and keeps its radius with dual quaternions") {
  const Points<double, 3> rest{{0, 1, 0}};
  const auto weights = weights_of(Matrix<double>{{0.5, 0.5}});
  const std::vector<Affine> twist{Affine(AngleAxisd(2, Vector3d::UnitX())), Affine(AngleAxisd(4.4, Vector3d::UnitX()))};
  const Eigen::RowVector3d halfway(0, std::cos(3.2), std::sin(3.2));
  CHECK((linear_blend_skinning(rest, weights, twist) - std::cos(1.2) * halfway).norm() < 1e-12);
  CHECK((dual_quaternion_skinning(rest, weights, twist) - halfway).norm() < 1e-12);
}

TEST_CASE("both kinds of skinning reproduce a transform that all joints share") {
  Random random(1);
  Affine shared = Affine::Identity();
  shared.affine() = random.normal<double>(3, 4);
  const Points<double, 3> rest = random.normal<double>(20, 3);
  auto weights = weights_of(random.normal<double>(20, 3).cwiseAbs());
  CHECK(normalize_weights(weights).rescaled > 15);
  const Points<double, 3> expected = (shared * rest.transpose()).transpose();
  CHECK((linear_blend_skinning(rest, weights, {3, shared}) - expected).norm() < 1e-12);
  CHECK((dual_quaternion_skinning(rest, weights, {3, shared}) - expected).norm() < 1e-12);
  CHECK_ERROR(linear_blend_skinning(rest, weights, {2, shared}), "there are 20 vertices and 2 joints");
}

TEST_CASE("weights are normalised, and vertices without any are reported") {
  auto weights = weights_of(Matrix<double>{{0.25, 0.75}, {2, -1}, {0, 0}});
  const WeightReport report = normalize_weights(weights);
  CHECK(Matrix<double>(weights) == Matrix<double>{{0.25, 0.75}, {1, 0}, {0, 0}});
  CHECK(report.rescaled == 1);
  CHECK(report.unweighted == Indices{2});
  CHECK_ERROR(linear_blend_skinning<double>(Points<double, 3>::Zero(3, 3), weights, {2, Affine::Identity()}),
              "vertex 2 has no skin weights");
}

TEST_CASE("a humanoid is found in every scheme of names, and without names") {
  for (const Scheme& scheme : schemes) {
    CAPTURE(std::string(scheme.limbs));
    const Skeleton figure = make_figure(scheme);
    CHECK(detail::humanoid_by_names(figure).has_value() == (&scheme != &schemes.back()));
    const Humanoid body = find_humanoid(figure).value();
    CHECK(body.left == Humanoid::Limbs{5, 6, 7, 8, 9, 10, 11, 12});
    CHECK(body.right == Humanoid::Limbs{13, 14, 15, 16, 17, 18, 19, 20});
    CHECK(body.spine == Indices{0, 1, 2});
    CHECK(body.neck == Indices{3, 4});
  }
  Skeleton crawling = make_figure(schemes.back());
  crawling.joints[0].rest.rotation = AngleAxisd(std::numbers::pi / 2, Vector3d::UnitX());
  CHECK_ERROR(match_humanoids(make_figure(schemes[0]), crawling), "the rig's skeleton show two arms and two legs");
}

TEST_CASE("a retargeted figure moves as its source does, whatever its rest pose, axes and size") {
  Random random(2);
  const Skeleton actor = make_figure(schemes[0]);
  const Clip clip{actor, random_animation(actor, random)};
  Skeleton figure = with_random_axes(make_figure(schemes[5], 0.8), random);
  const Affine stage = AngleAxisd(std::numbers::pi / 2, Vector3d::UnitY()) * Affine(Eigen::Scaling(100.0));
  for (Joint& joint : figure.joints) {
    ++joint.parent;
  }
  figure.joints.insert(
      figure.joints.begin(),
      {"stage", -1, {Vector3d::Zero(), Quaterniond(stage.rotation()), Vector3d::Constant(100)}, false});

  const Animation animation = retarget(clip, figure, {.stand_on_floor = false});
  for (const double time : {0.0, 0.5, 1.0}) {
    const auto wanted = world_transforms(actor, sample(clip.animation, actor, time));
    const auto got = world_transforms(figure, sample(animation, figure, time));
    for (int joint = 0; joint < actor.size(); ++joint) {
      CHECK((got[joint + 1].translation() - stage * wanted[joint].translation()).norm() < 1e-9);
    }
  }
}

TEST_CASE("a retargeted figure stands on the floor") {
  const Skeleton figure = make_figure(schemes[0]);
  const Clip landing{
      figure,
      {"landing",
       {{0, Track::Property::translation, Track::Interpolation::linear, {0, 1, 3}, {0, 5, 0, 0, 3, 0, 0, 3, 0}}}}};
  const Animation animation = retarget(landing, figure);
  CHECK(std::abs(sample(animation, figure, 0).joints[0].translation.y() - 3) < 1e-12);
  CHECK(std::abs(sample(animation, figure, 2).joints[0].translation.y() - 1) < 1e-12);
}

TEST_CASE("a user's map carries a motion between any skeletons") {
  const Skeleton arm{{{"upper"}, {"lower", 0, {Vector3d::UnitX()}}}};
  const Skeleton tail{{{"base"}, {"middle", 0, {Vector3d::UnitX()}}, {"tip", 1, {Vector3d::UnitX()}}}};
  const Clip clip{
      arm,
      {"wave",
       {{0, Track::Property::rotation, Track::Interpolation::step, {0}, {0, 0, std::sin(0.25), std::cos(0.25)}}}}};
  const Animation animation =
      retarget(clip, tail, {.map = {{"base", "upper"}, {"tip", "lower"}}, .stand_on_floor = false});
  const Vector3d tip = world_transforms(tail, sample(animation, tail, 0)).back().translation();
  CHECK((tip - 2 * Vector3d(std::cos(0.5), std::sin(0.5), 0)).norm() < 1e-12);
  CHECK_ERROR(retarget(clip, tail), "give a map of its joints");
  CHECK_ERROR((retarget(clip, tail, {.map = {{"base", "elbow"}}})), "no joint \"elbow\"");
}
