#pragma once

#include <cmath>
#include <numbers>

#include "supple/rig/skeleton.hpp"

namespace supple::detail {

/// What the moves of `mannequin_skeleton` add up to, in radians and metres. Pairs are left and right.
struct Gesture {
  using Pair = Eigen::Array2d;
  Pair hip = Pair::Zero();  ///< Forward.
  Pair spread = Pair::Zero();
  Pair knee = Pair::Zero();
  Pair swing = Pair::Zero();  ///< Of the arm, forward.
  Pair lift = Pair::Zero();   ///< Of the arm, sideways from the A pose.
  Pair elbow = Pair::Zero();
  Pair roll = Pair::Zero();  ///< Of the upper arm about itself, inward.
  Pair pronation = Pair::Zero();
  Pair toe_out = Pair::Zero();  ///< Of the thigh about itself.
  double lean = 0;
  double bank = 0;   ///< Of the spine, sideways.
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

  void walk(double share, double phase) {
    const Pair phases(phase, phase + std::numbers::pi);
    hip += share * (0.12 + 0.38 * phases.sin());
    knee += share * (0.12 + 0.25 * (1 + (phases + 0.5).cos()).square());
    swing -= share * 0.3 * phases.sin();
    twist += share * 0.14 * std::sin(phase);
    turn -= share * 0.09 * std::sin(phase);
    sway -= share * 0.02 * std::cos(phase);
    rise += share * (0.018 * std::cos(2 * phase) - 0.02);
  }

  /// By a depth that `rise` must take too.
  void bend_knees(double share, double depth) {
    const double bend = std::acos(1 - depth / 0.82);
    hip += share * 1.15 * bend;
    knee += share * 2 * bend;
    lean += share * 0.4 * bend;
  }

  /// Crouches and leaps, with the arms flung out. The flight falls at about one g.
  void jump(double share, double phase) {
    const double height = 0.04 + 0.17 * std::sin(phase) + 0.035 * std::cos(2 * phase);
    bend_knees(share, 0.02 * std::log1p(std::exp(-height / 0.02)));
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
      set(spine, about(0, 1, 0, twist / 3) * about(1, 0, 0, lean / 4) * about(0, 0, 1, bank / 3));
    }
    set(12, about(0, 1, 0, -(twist + turn) / 2) * about(1, 0, 0, -lean / 2));
    for (const int side : {0, 1}) {
      const double out = 1 - 2 * side;
      set(1 + side, about(1, 0, 0, -hip(side)) * about(0, 0, out, spread(side)) * about(0, out, 0, toe_out(side)));
      set(4 + side, about(1, 0, 0, knee(side)));
      set(7 + side, about(1, 0, 0, (hip(side) - knee(side)) / 3));
      set(13 + side, about(0, 0, out, lift(side) / 5));
      set(16 + side,
          about(1, 0, 0, -swing(side)) * about(0, 0, out, 0.8 * lift(side)) * about(0.74, -0.67 * out, 0, roll(side)));
      set(18 + side, about(-0.67, -0.74 * out, 0, elbow(side)) * about(0.74, -0.67 * out, 0, pronation(side)));
    }
    return result;
  }
};

}  // namespace supple::detail
