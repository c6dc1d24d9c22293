#include "actuate/scenes.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "supple/geometry/shapes.hpp"
#include "supple/train/error_estimate.hpp"
#include "supple/train/train.hpp"
#include "support/progress_bar.hpp"
#include "support/statistics.hpp"

namespace supple::example::actuate {
namespace {

using Point = Vector<float, 3>;
using Full =
    Simulator<FullSpace<float, 3>, StableNeoHookean, LivelyBdf2<float>, AnyCollider<float, 3>, Multiscale<float, 3>>;

Full full_model(const Reduced& reduced) {
  const FullSpace space(reduced.body());
  Full full(space, {}, Multiscale<float, 3>(space));
  full.copy_loads(reduced);
  return full;
}

/// The angle of the rotation that fits some vertices best, in degrees.
double turn_of(const Solid& body, const Places& places, const Indices& vertices) {
  const Places before = select(body.rest(), vertices);
  const Places after = select(places, vertices);
  const Point middle = before.colwise().mean();
  const Point moved = after.colwise().mean();
  Tensor<double, 3> moment{};
  for (Index k = 0; k < before.rows(); ++k) {
    moment += outer(detail::widened<float, 3>(detail::point(after, k) - moved),
                    detail::widened<float, 3>(detail::point(before, k) - middle));
  }
  const auto svd = rotation_svd(moment * (1 / (detail::norm(moment) + 1e-300)));
  return std::acos(std::clamp((trace(svd.u * svd.v.transpose()) - 1) / 2, -1.0, 1.0)) * 180 / std::numbers::pi;
}

/// Records `frames` calls of `advance(frame)`, which returns a step's report, and then `value()`.
template <class Method, class Advance, class Value>
Track record(Method& model, int frames, const std::string& stage, const ProgressCallback& progress,
             const Advance& advance, const Value& value) {
  Track track;
  std::vector<double> times;
  for (int frame = 0; frame <= frames; ++frame) {
    const double start = seconds_now();
    track.unconverged += advance(frame).converged ? 0 : 1;
    times.push_back(1000 * (seconds_now() - start));
    track.frames.push_back(model.positions());
    track.values.push_back(value());
    detail::report(progress, {stage, frame, frames});
  }
  track.step_ms = median({times.begin() + frames / 2, times.end()});
  return track;
}

/// Plays one scene on both models.
template <class Play>
Comparison compare(Reduced reduced, const std::string& name, const Play& play) {
  Full full = full_model(reduced);
  Comparison result{play(reduced, name + ", reduced"), play(full, name + ", full")};
  result.estimate = estimate_error(reduced).share;
  return result;
}

template <class Method>
void set_pressures(Method& model, double pressure) {
  for (Index k = 0; k < model.actuator_count(); ++k) {
    model.actuator(k).set_pressure(pressure);
  }
}

}  // namespace

double Comparison::error(const Solid& body) const {
  float miss = 0;
  float travel = 0;
  for (std::size_t k = 0; k < full.frames.size(); ++k) {
    miss = std::max(miss, (reduced.frames[k] - full.frames[k]).rowwise().norm().maxCoeff());
    travel = std::max(travel, (full.frames[k] - body.rest()).rowwise().norm().maxCoeff());
  }
  return travel > 0 ? miss / travel : 0;
}

Indices far_end(const Solid& body) {
  const Point root = select(body.rest(), body.pinned().empty() ? Indices{0} : body.pinned()).colwise().mean();
  const Vector<float> distances = (body.rest().rowwise() - root.transpose()).rowwise().norm();
  Indices vertices = all_vertices(body);
  std::erase_if(vertices, [&, far = 0.94F * distances.maxCoeff()](int vertex) { return distances(vertex) < far; });
  return vertices;
}

Comparison inflate(const Reduced& prepared, double pressure, const ProgressCallback& progress) {
  constexpr int stages = 12;
  const Indices end = far_end(prepared.body());
  return compare(prepared, "inflating", [&](auto& model, const std::string& stage) {
    const auto advance = [&](int frame) {
      set_pressures(model, pressure * frame / stages);
      return model.settle({.tolerance = frame < stages ? 1e-3 : 1e-5});
    };
    return record(model, stages, stage, progress, advance,
                  [&] { return turn_of(model.body(), model.positions(), end); });
  });
}

Comparison press(const Reduced& prepared, double pressure, const Point& centre, float radius,
                 const ProgressCallback& progress) {
  const int frames = radius > 0 ? 60 : 12;
  Comparison result = compare(prepared, "pressing", [&](auto& model, const std::string& stage) {
    if (radius > 0) {
      model.collider(model.add_collider(Sphere<float, 3>(radius), {.friction = 0.3})).move_to(centre);
    }
    const auto advance = [&](int frame) {
      // It eases in and out over three quarters of a second.
      set_pressures(model, pressure * std::pow(std::sin(std::min(frame / 45.0, 1.0) * std::numbers::pi / 2), 2));
      return model.step(1.0F / 60);
    };
    return record(model, frames, stage, progress, advance, [&] { return radius > 0 ? model.force(0).norm() : 0; });
  });
  if (radius > 0) {
    result.prop = shapes::sphere(radius, 12);
    result.prop_places = {centre};
  }
  return result;
}

Comparison follow(const Solid& finger, const ProgressCallback& progress) {
  constexpr int frames = 16;
  const Point corner = bounding_box(finger.rest()).max();
  std::vector<Actuator<3>> cables;
  // Two run through the ribs, and one along the belly. Each passes through the middle of every rib.
  for (const Point& place : {Point(0, 0.016F, 0.003F), Point(0, 0.016F, 0.012F), Point(0, 0.0015F, 0.0075F)}) {
    Places points = place.transpose().replicate(8, 1);
    points.col(0).setLinSpaced(0.0025F, corner.x() - 0.005F);
    cables.push_back(cable(finger, points));
    cables.back().set_force(place.y() > 0.01F ? 0.6 : 1.2);
  }
  auto reduced = train<Reduced>(finger, cables, {.progress = progress});
  const int tip = std::ranges::min(far_end(finger), {}, [&](int vertex) {
    return (detail::point(finger.rest(), vertex) - Point(corner.x(), corner.y() / 2, corner.z() / 2)).norm();
  });

  // The targets are where other forces take the tip, and so can all be reached.
  Comparison result{.prop = shapes::sphere(0.003F, 6)};
  Reduced guide = reduced;
  for (int frame = 0; frame <= frames; ++frame) {
    for (int k = 0; k < 3; ++k) {
      const double wave = std::cos(2 * std::numbers::pi * (static_cast<double>(frame) / frames + k / 3.0));
      guide.actuator(k).set_force(0.4 * cables[static_cast<std::size_t>(k)].input() * (1 + wave));
    }
    guide.settle();
    result.prop_places.push_back(detail::point(guide.positions(), tip));
  }

  Full full = full_model(reduced);
  std::vector<Reduced> solved;
  int now = 0;
  const auto miss = [&](const auto& model) {
    return 1000 * (detail::point(model.positions(), tip) - detail::at(result.prop_places, now)).norm();
  };
  const auto reach = [&](int frame) {
    const bool reached = reduced.reach(tip, detail::at(result.prop_places, now = frame)).reached;
    solved.push_back(reduced);
    return SolveReport{.converged = reached};
  };
  const auto repeat = [&](int frame) {
    full.copy_loads(detail::at(solved, now = frame));
    return full.settle({.tolerance = 1e-3});
  };
  result.reduced = record(reduced, frames, "following, reduced", progress, reach, [&] { return miss(reduced); });
  result.full = record(full, frames, "following, full", progress, repeat, [&] { return miss(full); });
  result.estimate = estimate_error(reduced).share;
  return result;
}

}  // namespace supple::example::actuate
