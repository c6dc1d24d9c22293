#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numbers>
#include <string>
#include <utility>
#include <vector>

#include "supple/rig/motions.hpp"

namespace supple::detail {

SUPPLE_INLINE Skeleton mannequin_skeleton() {
  Points<double, 3> places(24, 3);
  constexpr std::array<std::array<double, 4>, 15> table{{{0, 0, 0.96, 0},
                                                         {1, 0.095, 0.90, 0},
                                                         {3, 0, 1.07, -0.01},
                                                         {4, 0.135, 0.50, 0.01},
                                                         {6, 0, 1.20, -0.01},
                                                         {7, 0.17, 0.085, -0.02},
                                                         {9, 0, 1.32, -0.01},
                                                         {10, 0.18, 0.035, 0.09},
                                                         {12, 0, 1.48, -0.02},
                                                         {13, 0.06, 1.41, -0.01},
                                                         {15, 0, 1.58, -0.005},
                                                         {16, 0.19, 1.41, -0.01},
                                                         {18, 0.40, 1.22, -0.02},
                                                         {20, 0.585, 1.05, 0},
                                                         {22, 0.645, 0.995, 0.005}}};
  for (const auto& [joint, x, y, z] : table) {
    places.row(static_cast<Index>(joint) + (x > 0 ? 1 : 0)) << -x, y, z;
    places.row(static_cast<Index>(joint)) << x, y, z;
  }
  Rig<double> rig;
  for (std::size_t joint = 0; joint < smpl_parents.size(); ++joint) {
    rig.skeleton.joints.push_back({std::string(smpl_joint_names.at(joint)), smpl_parents.at(joint)});
  }
  place_joints(rig, places);
  return rig.skeleton;
}

/// Keys `posture(seconds)` 120 times a second, in order: each joint's rotation, and the translation of `root`.
[[nodiscard]] inline Animation key_frames(std::string name, const Skeleton& skeleton, int root, double seconds,
                                          const std::function<Posture(double)>& posture) {
  require(seconds > 0 && seconds < 1e4, "a motion must last more than no time and under 10,000 s, but lasts ", seconds);
  Animation animation{std::move(name), {{.target = root}}};
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    animation.tracks.push_back({.target = joint, .property = Track::Property::rotation});
  }
  for (int key = 0; key <= static_cast<int>(std::ceil(120 * seconds)); ++key) {
    const Posture now = posture(key / 120.0);
    for (Track& track : animation.tracks) {
      const JointTransform& joint = at(now.joints, track.target);
      const double* const value = track.width() == 4 ? joint.rotation.coeffs().data() : joint.translation.data();
      track.times.push_back(key / 120.0);
      track.values.insert(track.values.end(), value, value + track.width());
    }
  }
  return animation;
}

/// What the moves add up to, in radians and metres. Pairs are left and right.
struct Gesture {
  using Pair = Eigen::Array2d;
  Pair hip = Pair::Zero();  ///< Forward.
  Pair spread = Pair::Zero();
  Pair knee = Pair::Zero();
  Pair swing = Pair::Zero();  ///< Of the arm, forward.
  Pair lift = Pair::Zero();   ///< Of the arm, sideways from the A pose.
  Pair elbow = Pair::Zero();
  double lean = 0;
  double twist = 0;  ///< Of the spine.
  double turn = 0;   ///< Of the hips.
  double rise = 0;
  double sway = 0;

  void run(double share, double phase) {
    const Pair phases(phase, phase + std::numbers::pi);
    hip += share * (0.25 + 0.55 * phases.sin());
    knee += share * (0.8 + 0.62 * (phases + 0.45).cos());
    swing -= share * 0.6 * phases.sin();
    lift -= share * 0.4;
    elbow += share * 1.25;
    lean += share * 0.15;
    twist += share * 0.3 * std::sin(phase);
    turn -= share * 0.12 * std::sin(phase);
    rise -= share * (0.02 + 0.04 * std::cos(2 * phase));
  }

  /// Crouches and leaps, with the arms flung out. The flight falls at about one g.
  void jump(double share, double phase) {
    const double height = 0.04 + 0.17 * std::sin(phase) + 0.035 * std::cos(2 * phase);
    const double crouch = 0.02 * std::log1p(std::exp(-height / 0.02));
    const double bend = std::acos(1 - crouch / 0.82);
    hip += share * 1.15 * bend;
    knee += share * 2 * bend;
    lean += share * 0.4 * bend;
    spread += share * 0.06 * (1 + std::sin(phase));
    lift += share * (0.25 + 0.6 * std::sin(phase + 0.5));
    elbow += share * 0.4;
    rise += share * height;
  }

  void wring(double share, double phase) {
    twist -= share * 0.9 * std::sin(phase);
    turn += share * 0.65 * std::sin(phase);
    sway += share * 0.06 * std::sin(phase + 0.6);
    hip += share * 0.3;
    knee += share * (0.6 + 0.2 * std::sin(phase) * Pair(1, -1));
    elbow += share * 1.1;
    swing += share * 0.3 * std::cos(phase) * Pair(1, -1);
    rise -= share * (0.04 + 0.02 * std::cos(2 * phase));
  }

  [[nodiscard]] Posture posture(const Skeleton& skeleton, double heading, const Vector<double, 3>& place) const {
    const auto about = [](double x, double y, double z, double angle) {
      return Eigen::Quaterniond(Eigen::AngleAxisd(angle, Vector<double, 3>(x, y, z).normalized()));
    };
    Posture result = rest_posture(skeleton);
    const auto set = [&](int joint, const Eigen::Quaterniond& rotation) {
      at(result.joints, joint).rotation = rotation;
    };
    set(0, about(0, 1, 0, heading + turn) * about(1, 0, 0, lean / 3));
    result.joints[0].translation += place + about(0, 1, 0, heading) * Vector<double, 3>(sway, rise, 0);
    for (const int spine : {3, 6, 9}) {
      set(spine, about(0, 1, 0, twist / 3) * about(1, 0, 0, lean / 4));
    }
    set(12, about(0, 1, 0, -(twist + turn) / 2) * about(1, 0, 0, -lean / 2));
    for (const int side : {0, 1}) {
      const double out = 1 - 2 * side;
      set(1 + side, about(1, 0, 0, -hip(side)) * about(0, 0, out, spread(side)));
      set(4 + side, about(1, 0, 0, knee(side)));
      set(7 + side, about(1, 0, 0, (hip(side) - knee(side)) / 3));
      set(13 + side, about(0, 0, out, lift(side) / 5));
      set(16 + side, about(1, 0, 0, -swing(side)) * about(0, 0, out, 0.8 * lift(side)));
      set(18 + side, about(-0.67, -0.74 * out, 0, elbow(side)));
    }
    return result;
  }
};

SUPPLE_INLINE Clip perform(std::string name, double seconds, std::uint64_t seed,
                           const std::function<Eigen::Array3d(double)>& mix) {
  const Skeleton skeleton = mannequin_skeleton();
  Random random(seed);
  const std::array signals{Wander(random, 0.15), Wander(random, 0.2), Wander(random, 0.15), Wander(random, 0.25)};
  const double variety = seed == 0 ? 0 : 1;
  double phase = 0;
  double heading = 0;
  Vector<double, 3> place = Vector<double, 3>::Zero();
  const auto posture = [&](double time) {
    const double ease = smooth_step(time / 0.6);
    const Eigen::Array3d shares = mix(time) * ease * (1 + 0.15 * variety * signals[3](time));
    phase += 2 * std::numbers::pi * 1.35 * (1 + 0.15 * variety * signals[0](time)) / 120;
    heading += 1.2 * variety * ease * signals[1](time) / 120;
    place += Vector<double, 3>(std::sin(heading), 0, std::cos(heading)) * shares(0) *
             (2.6 + variety * signals[2](time)) / 120;
    Gesture gesture;
    gesture.run(shares(0), phase);
    gesture.jump(shares(1), phase);
    gesture.wring(shares(2), phase);
    return gesture.posture(skeleton, heading, place);
  };
  return {skeleton, key_frames(std::move(name), skeleton, 0, seconds, posture)};
}

}  // namespace supple::detail

namespace supple::motions {

SUPPLE_INLINE Clip run(double seconds, std::uint64_t seed) {
  return detail::perform("run", seconds, seed, [](double /*time*/) { return Eigen::Array3d(1, 0, 0); });
}

SUPPLE_INLINE Clip jump(double seconds, std::uint64_t seed) {
  return detail::perform("jump", seconds, seed, [](double /*time*/) { return Eigen::Array3d(0, 1, 0); });
}

SUPPLE_INLINE Clip twist(double seconds, std::uint64_t seed) {
  return detail::perform("twist", seconds, seed, [](double /*time*/) { return Eigen::Array3d(0, 0, 1); });
}

SUPPLE_INLINE Clip medley(double seconds, std::uint64_t seed, double spell) {
  detail::require_positive(spell, "a spell's length");
  return detail::perform("medley", seconds, seed, [=](double time) {
    const auto move = [&](int number) -> Eigen::Array3d {
      Indices order{0, 1, 2};
      Random(seed, static_cast<std::uint64_t>(number / 3) + 1).shuffle(order);
      return Vector<double, 3>::Unit(detail::at(order, number % 3));
    };
    const auto number = static_cast<int>(time / spell);
    const double share = smooth_step((time - spell * (number + 1)) / 0.7 + 1);
    return Eigen::Array3d((1 - share) * move(number) + share * move(number + 1));
  });
}

SUPPLE_INLINE Animation shake(const Skeleton& skeleton, double seconds, double reach, std::uint64_t seed,
                              double angle) {
  const auto root =
      static_cast<int>(std::ranges::find(skeleton.joints, true, &Joint::is_bone) - skeleton.joints.begin());
  detail::require(root < skeleton.size(), "the skeleton has no bone");
  const int parent = skeleton[root].parent;
  const Affine above =
      parent < 0 ? Affine::Identity() : detail::at(world_transforms(skeleton, rest_posture(skeleton)), parent);
  Random random(seed);
  std::vector<Wander> signals;
  while (std::ssize(signals) < 3 * (skeleton.size() + 1)) {
    signals.emplace_back(random, signals.size() < 3 ? 1.8 : 0.9);
  }
  return detail::key_frames("shake", skeleton, root, seconds, [&](double time) {
    auto signal = signals.begin();
    const auto next = [&] {
      signal += 3;
      return Vector<double, 3>(smooth_step(time / 0.4) *
                               Vector<double, 3>(signal[-3](time), signal[-2](time), signal[-1](time)));
    };
    Posture posture = rest_posture(skeleton);
    detail::at(posture.joints, root).translation += above.linear().inverse() * next() * reach;
    for (int joint = 0; joint < skeleton.size(); ++joint) {
      const Vector<double, 3> turn = next() * (skeleton[joint].is_bone ? angle : 0);
      detail::at(posture.joints, joint).rotation *=
          Eigen::Quaterniond(Eigen::AngleAxisd(turn.norm(), turn.normalized()));
    }
    return posture;
  });
}

}  // namespace supple::motions
