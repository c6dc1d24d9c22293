#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <map>
#include <utility>

#include "gauntlet/record.hpp"
#include "supple/collider/mesh_sdf.hpp"
#include "supple/collider/one_of.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/methods.hpp"

/// Plays a trial with any method. Collider 0 is the tool, and 1 the floor.
namespace supple::gauntlet {

using EveryForm = OneOf<Plane<float, 3>, Sphere<float, 3>, RoundedBox<float, 3>, GridSdf<float, 3>, MeshSdf<float, 3>>;

/// A method's policies, with colliders of any type, and the integrator whose closed forms the laws use.
template <class Method>
using WithEveryForm = Simulator<typename Method::SubspaceType, typename Method::ElasticityType, BackwardEuler<float>,
                                EveryForm, typename Method::CorrectionType>;

[[nodiscard]] inline SurfaceMesh<float> tool_mesh(const Trial& trial) {
  return shapes::sphere<float>(trial.tool_radius, 8);
}

/// Its top is at y = 0.
[[nodiscard]] inline SurfaceMesh<float> floor_mesh(const Trial& trial) {
  SurfaceMesh<float> mesh = shapes::box<float, 3>(Point::Constant(trial.floor_width), {1, 1, 1});
  mesh.vertices.col(1).array() -= trial.floor_width / 2;
  return mesh;
}

[[nodiscard]] inline Body<float, 3> body_of(const Trial& trial) {
  if (trial.action != Action::press) {
    return make_body(trial.mesh, trial.material, {});
  }
  VolumeMesh<float, 3> mesh = trial.mesh;
  const Indices pinned = base_vertices(mesh);
  mesh.vertices.rowwise() += trial.pose.translation().transpose();
  return make_body(mesh, trial.material, pinned);
}

template <class Method>
[[nodiscard]] Sample sample_of(const Method& simulator, const Trial& trial, const SolveReport& report) {
  Sample sample{.report = report, .energies = simulator.energies(), .surface = simulator.surface().vertices};
  if (trial.action == Action::press) {
    sample.pins = -simulator.reaction().force.template cast<double>();
  } else {
    sample.bulk = simulator.bulk();
  }
  sample.tool = -simulator.force(0).template cast<double>();
  sample.contact = sample.tool - (trial.floor ? simulator.force(1) : Point::Zero()).template cast<double>();
  std::map<std::pair<int, int>, double> normals;
  for (const Touch<float, 3>& touch : simulator.touches()) {
    sample.normal += normals[{touch.collider, touch.vertex}] = touch.force.cast<double>().norm();
  }
  for (const Touch<float, 3>& touch : simulator.frictions()) {
    const double limit = trial.friction * normals[{touch.collider, touch.vertex}];
    sample.beyond_coulomb += std::max(0.0, touch.force.cast<double>().norm() - limit);
  }
  sample.finite = simulator.positions().allFinite() && simulator.motion().velocity.allFinite() &&
                  std::isfinite(sample.contact.sum() + sample.pins.sum() + sample.energies.total() + report.residual);
  return sample;
}

/// `prepare(body)` gives a simulator with the tool, and with the floor if the trial has one, each about its own origin.
template <std::invocable<const Body<float, 3>&> Prepare>
[[nodiscard]] Record play(const Trial& trial, const Prepare& prepare) {
  Record record;
  try {
    auto simulator = prepare(body_of(trial));
    record.mass = simulator.body().masses().template cast<double>().sum();
    record.faces = simulator.surface().faces;
    simulator.integrator() = BackwardEuler<float>({.damping = trial.drag});
    simulator.set_gravity(trial.gravity);
    // A tool that has nothing to do waits above, where nothing can reach it.
    const Point aside = trial.tool_stroke.isZero(0) ? Point(Point::UnitY() * 10 * trial.size) : Point::Zero();
    simulator.collider(0).move_to(Point(trial.tool_start + aside));
    simulator.set_friction(0, trial.friction);
    if (trial.floor) {
      simulator.collider(1).move_to(Point(simulator.collider(1).pose() * *trial.floor));
      simulator.set_friction(1, trial.friction);
    }
    if (trial.action == Action::press) {
      simulator.set_motion(simulator.motion());
    } else {
      simulator.place(trial.pose);
      simulator.set_velocity(trial.twist);
    }
    record.samples.push_back(sample_of(simulator, trial, {.converged = true}));
    for (int step = 1; step <= trial.steps; ++step) {
      simulator.collider(0).move_to(Point(trial.tool_at(step) + aside));
      const SolveReport report = simulator.step(trial.seconds);
      record.samples.push_back(sample_of(simulator, trial, report));
    }
  } catch (const Error& error) {
    (record.samples.empty() ? record.refusal : record.error) = error.what();
  }
  return record;
}

[[nodiscard]] inline std::vector<EveryForm> colliders_of(const Trial& trial) {
  const auto make = [&](const SurfaceMesh<float>& mesh, EveryForm analytic, EveryForm box) -> EveryForm {
    if (trial.form == Form::grid) {
      return GridSdf(mesh, 16);
    }
    if (trial.form == Form::mesh) {
      return MeshSdf(mesh);
    }
    return trial.form == Form::box ? std::move(box) : std::move(analytic);
  };
  const float radius = trial.tool_radius;
  std::vector colliders{
      make(tool_mesh(trial), Sphere<float, 3>(radius), RoundedBox<float, 3>(Point::Constant(2 * radius), radius / 3))};
  if (trial.floor) {
    RoundedBox<float, 3> box(Point::Constant(trial.floor_width), 0);
    box.move_to(Point(0, -trial.floor_width / 2, 0));
    colliders.push_back(make(floor_mesh(trial), Plane<float, 3>(), box));
  }
  return colliders;
}

/// For a method that needs no training.
template <class Method>
[[nodiscard]] Record play_untrained(const Trial& trial) {
  return play(trial, [&](const Body<float, 3>& body) {
    const typename Method::SubspaceType subspace(body);
    return WithEveryForm<Method>(subspace, colliders_of(trial),
                                 make_correction<typename Method::CorrectionType>(subspace));
  });
}

}  // namespace supple::gauntlet
