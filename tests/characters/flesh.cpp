// Spring flesh's network, and its ground truth.
#include <doctest/doctest.h>

#include <cmath>
#include <vector>

#include "supple/characters.hpp"
#include "support/rigs.hpp"

using namespace supple;

namespace {

TEST_CASE("the network recovers other skin weights, though a tenth of its shapes are dented at random") {
  const Rig<float> rig = test::arm<float>(4);
  Rig<float> other = rig;
  Matrix<double> weights(rig.vertices.rows(), 2);
  weights.col(1) = rig.vertices.col(1).unaryExpr([](float y) { return smooth_step(0.5 + y / 0.4); });
  weights.col(0) = 1 - weights.col(1).array();
  other.weights = to_skin_weights<float>(weights);

  const std::vector<Posture> postures = random_postures(rig, {}, 320, 0.6, 0);
  std::vector<Points<float, 3>> shapes;
  Random random(1);
  for (const Posture& posture : postures) {
    const float dent = shapes.size() % 10 == 0 ? 0.02F : 0;
    shapes.emplace_back(skin(other, posture) + dent * random.normal<float>(rig.vertices.rows(), 3));
  }
  const Skinned<float> subspace(rig);
  Archive archive;
  train_quasistatic_net(subspace, postures, shapes, FleshTrainingOptions().network).save(archive);
  QuasistaticNet<float> net(subspace, archive);

  Eigen::Array2f squares = Eigen::Array2f::Zero();
  for (const Posture& posture : random_postures(rig, {}, 20, 0.5, 1)) {
    Points<float, 3> shape = skin(rig, posture);
    squares(0) += (shape - skin(other, posture)).squaredNorm();
    net.retarget(RigPose(rig, posture), shape);
    squares(1) += (shape - skin(other, posture)).squaredNorm();
  }
  // The difference is linear in what the network reads. Plain least squares would leave about a quarter.
  CHECK(std::sqrt(squares(1) / squares(0)) < 0.05);
}

TEST_CASE("a calf that is only a few cells thick turns with its bone") {
  const Rig<float> rig = standing(shaped(shapes::mannequin<float>(1000)));
  FullFlesh<float> full(rig, {.cells = 6000, .self_contact = false});
  for (const int knee : {4, 5}) {
    const Vector<double, 3> shin = bind_position(rig, knee + 3) - bind_position(rig, knee);
    Posture posture = rest_posture(rig);
    posture.joints[knee].rotation = Eigen::AngleAxisd(0.5, shin.normalized());
    full.teleport(posture);
    const Points<float, 3> skinned = skin(rig, posture);
    const auto middle = ((rig.vertices.col(1).array() - 0.29F).abs() < 0.03F).cast<float>().matrix().eval();
    // About a mere line of pins, flesh half-way between a still knee and a turned foot would lag by half the turn.
    CHECK(middle.dot((full.surface().vertices - skinned).rowwise().norm()) <
          0.25F * middle.dot((skinned - rig.vertices).rowwise().norm()));
  }
}

}  // namespace
