#pragma once

#include <doctest/doctest.h>

#include <algorithm>

#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/integrator/bdf2.hpp"
#include "supple/methods.hpp"

/// Scenes as a new user would set them up: in float, with the default options, at 60 steps a second.
namespace supple::test::everyday {

using Point = Vector<float, 3>;
using Obstacle = OneOf<Plane<float, 3>, Sphere<float, 3>>;

template <class Method>
using OnAFloor = Simulator<typename Method::SubspaceType, StableNeoHookean, BackwardEuler<float>, Obstacle,
                           typename Method::CorrectionType>;

using Full = OnAFloor<FullFem<float, 3>>;
using Linear = OnAFloor<LinearSubspace<float, 3>>;
using Modes = OnAFloor<ModalSubspace<float, 3>>;
using Compliant = OnAFloor<CompliantContact<float, 3>>;

constexpr float frame = 1.0F / 60;
constexpr float g = 9.81F;

/// A loose cube of 10 cm and 1 kg, that stands on y = 0.
inline Body<float, 3> cube(float young = 2e4F, int cells = 3000) {
  return make_body(shapes::jelly<float>(cells), {.young = young}, {});
}

template <class Method>
Method in_flight(const Body<float, 3>& body) {
  const typename Method::SubspaceType subspace(body);
  Method simulator(subspace, {}, make_correction<typename Method::CorrectionType>(subspace));
  simulator.set_gravity({0, -g, 0});
  return simulator;
}

template <class Method>
Method on_floor(const Body<float, 3>& body, double friction = 0) {
  auto simulator = in_flight<Method>(body);
  simulator.add_collider(Plane<float, 3>(), {.friction = friction});
  return simulator;
}

/// Of mass, from the positions that a user sees.
template <class Method>
Vector<double, 3> centre(const Method& simulator) {
  const Vector<double> masses = simulator.body().masses().template cast<double>();
  return simulator.positions().template cast<double>().transpose().lazyProduct(masses) / masses.sum();
}

/// Returns how many of the steps did not converge.
template <class Method>
int run(Method& simulator, int steps, float seconds = frame) {
  int unconverged = 0;
  for (int step = 0; step < steps; ++step) {
    unconverged += simulator.step(seconds).converged ? 0 : 1;
  }
  return unconverged;
}

/// How far backward Euler takes a body from rest in so many steps, under a constant acceleration and a drag.
inline double distance_covered(double acceleration, int steps, double seconds = frame, double drag = 1) {
  double speed = 0;
  double way = 0;
  for (int step = 0; step < steps; ++step) {
    speed = (speed + seconds * acceleration) / (1 + drag * seconds);
    way += seconds * speed;
  }
  return way;
}

inline Pose<float, 3> turned(float angle, const Point& axis, const Point& place = Point::Zero()) {
  return Pose<float, 3>(Eigen::Translation3f(place) * Eigen::AngleAxisf(angle, axis.normalized()));
}

}  // namespace supple::test::everyday
