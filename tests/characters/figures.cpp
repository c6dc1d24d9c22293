// The generated rigs, and the motion that any rig is trained on.
#include <doctest/doctest.h>

#include <algorithm>
#include <cmath>

#include "supple/characters.hpp"
#include "support/errors.hpp"
#include "support/rigs.hpp"

using namespace supple;

namespace {

using Point = Vector<double, 3>;

bool is_a_ball(const Rig<double>& rig) {
  return find_edges(rig.faces).rows() * 2 == rig.faces.size() && rig.vertices.rows() - rig.faces.rows() / 2 == 2 &&
         volume(SurfaceMesh<double>{rig.vertices, rig.faces}) > 0;
}

TEST_CASE("the quadruped is one closed piece at any fineness, is no humanoid, and keeps its feet near the floor") {
  for (const int vertices : {600, 3000}) {
    const Rig<double> rig = shapes::quadruped<double>(vertices);
    CHECK(is_a_ball(rig));
    CHECK(!find_humanoid(rig.skeleton));
    CHECK(std::abs(stature(rig) - 1.75) < 0.05);
    CHECK(detail::joint_weights(rig).minCoeff() > 0);
    for (const Animation& gait : rig.animations) {
      double lowest = 1;
      for (const Posture& posture : sample_take(rig, gait, 30, 20, 1).postures) {
        lowest = std::min(lowest, skin(rig, posture).col(1).minCoeff());
      }
      CHECK(std::abs(lowest) < 0.08);
    }
  }
  CHECK_ERROR(shapes::quadruped<double>(10), "600");
}

TEST_CASE("a saddle cloth hangs clear of a quadruped's trunk, from a joint of it, and a person gets none") {
  const Rig<double> rig = shapes::quadruped<double>(1000);
  const Garment<double> cloth = shapes::saddle_cloth(rig, 200);
  CHECK(cloth.joint <= 2);
  const MeshDistance<double, 3> skin({rig.vertices, rig.faces});
  for (const int vertex : cloth.attached) {
    CHECK(std::abs(skin.signed_distance(detail::point(cloth.mesh.vertices, vertex))) < 0.05);
  }
  CHECK_ERROR(shapes::saddle_cloth(shaped(shapes::mannequin<double>(1000))), "longer than it is tall");
}

TEST_CASE("the hand is one closed piece, and each digit curls alone towards the palm") {
  const Rig<double> rig = shapes::hand<double>(3000);
  CHECK(is_a_ball(rig));
  CHECK(std::abs(stature(rig) - 0.21) < 0.02);
  CHECK((skin(rig, curled(rig.skeleton, {})) - rig.vertices).norm() < 1e-12);
  for (std::size_t digit = 0; digit < 5; ++digit) {
    std::array<double, 5> shares{};
    shares.at(digit) = 0.5;
    const std::vector<Affine> frames = world_transforms(rig.skeleton, curled(rig.skeleton, shares));
    for (std::size_t other = 0; other < 5; ++other) {
      const Point way = frames[3 + 3 * other].translation() - bind_position(rig, static_cast<int>(3 + 3 * other));
      CHECK((other == digit ? way.z() > 0.02 : way.norm() < 1e-12));
    }
  }
  CHECK_ERROR(curled(test::arm<double>(2).skeleton, {}), "has 2 joints");
}

TEST_CASE("any rig's rehearsal begins still, travels, stops, turns, climbs, moves every joint, and has no jump") {
  for (const Rig<double>& rig :
       {shaped(shapes::mannequin<double>(1000)), shapes::quadruped<double>(600), test::arm<double>(2)}) {
    const Take take = sample_take(rig, rehearse(rig, 30, 1), 1800, 60);
    const auto root = [&](Index frame) { return detail::at(take.postures, frame).joints[0]; };
    const Eigen::ArrayXd speeds = Eigen::ArrayXd::NullaryExpr(1799, [&](Index frame) {
      return 60 * (root(frame + 1).translation - root(frame).translation).norm() / metre(rig);
    });
    CHECK(speeds(0) < 0.05);
    CHECK(speeds.maxCoeff() > 2);
    CHECK(speeds.maxCoeff() < 6);
    CHECK((speeds.tail(1700) < 0.3).count() > 30);
    Eigen::ArrayXd widest = Eigen::ArrayXd::Zero(rig.skeleton.size());
    double fastest = 0;
    double climbed = 0;
    for (std::size_t frame = 1; frame < take.postures.size(); ++frame) {
      for (int joint = 0; joint < widest.size(); ++joint) {
        const auto& now = detail::at(take.postures[frame].joints, joint).rotation;
        widest(joint) = std::max(widest(joint), now.angularDistance(rig.skeleton[joint].rest.rotation));
        fastest =
            std::max(fastest, 60 * now.angularDistance(detail::at(take.postures[frame - 1].joints, joint).rotation));
      }
      climbed = std::max(climbed, std::abs(take.postures[frame].joints[0].translation.y() - root(0).translation.y()));
    }
    CHECK(widest(0) > 2);
    CHECK(widest.minCoeff() > 0.05);
    CHECK(fastest < 25);  // A sprinter's knee reaches about 20 rad/s.
    CHECK(climbed > 0.4 * metre(rig));
  }
  CHECK_ERROR(rehearse(test::arm<double>(2), 1, 0, 0), "spell");
}

}  // namespace
