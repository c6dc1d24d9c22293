#pragma once

#include <algorithm>
#include <optional>
#include <utility>

#include "supple/core/parallel.hpp"
#include "supple/world/substeps.hpp"

namespace supple::detail::world {

template <int Dim>
SUPPLE_INLINE SolveReport Substeps<Dim>::step(Assembly<Dim>& all, double seconds) {
  if (const std::optional<SolveReport> whole =
          stepper_.attempt(all, seconds, 1, all.options.budget.value_or(unbounded))) {
    return *whole;
  }
  seconds_ = seconds;
  done_ = 0;
  report_ = {.converged = true, .stop = Stop::balanced, .work = stepper_.work(all)};
  drives_.clear();
  touching_.clear();
  sums_.clear();
  for (Member<Dim>& member : all.members) {
    drives_.push_back(member.part->drives());
  }
  for (const auto& [key, patch] : all.patches) {
    if (patch.reading.normal_force > 0) {
      touching_[key] = patch.reading;
    }
  }
  const Archive before = all.save();
  // A state is restored in place, which keeps references to the simulators. But a term of a program's own may refuse
  // it.
  const bool closed =
      std::ranges::all_of(all.members, [](const Member<Dim>& member) { return member.part->is_closed(); });
  std::optional<Assembly<Dim>> copy = closed ? std::nullopt : std::optional(all);
  try {
    halve(all, 0, 1, 2);
  } catch (...) {
    if (done_ == 0) {
      steer(all, 1);
      throw;
    }
    try {
      all.restore(before);
    } catch (const Error&) {
      all = std::move(copy).value();
    }
    throw;
  }
  show_means(all);
  return report_;
}

template <int Dim>
SUPPLE_INLINE void Substeps<Dim>::halve(Assembly<Dim>& all, double from, double to, int parts) {
  const double middle = (from + to) / 2;
  for (const auto& [begin, end] : {std::pair{from, middle}, std::pair{middle, to}}) {
    if (const std::optional<SolveReport> report = attempt(all, end, parts)) {
      count(all, *report, end - begin);
    } else {
      halve(all, begin, end, 2 * parts);
    }
  }
}

template <int Dim>
SUPPLE_INLINE std::optional<SolveReport> Substeps<Dim>::attempt(Assembly<Dim>& all, double to, int parts) {
  steer(all, to);
  const double left = all.options.budget.value_or(unbounded) - report_.work;
  const std::optional<SolveReport> report =
      stepper_.attempt(all, seconds_ / parts, parts, left / (parts * (1 - done_)));
  report_.work += report ? report->work : stepper_.work(all);
  return report;
}

template <int Dim>
SUPPLE_INLINE void Substeps<Dim>::reserve(Assembly<Dim>& all, Index neighbours) {
  require(neighbours > 0, "the number of neighbours must be positive, but is ", neighbours);
  // Two short steps of every body, under some gravity, size the buffers that do not depend on contact.
  constexpr double seconds = 1e-3;
  const Archive before = all.save();
  const WorldOptions<double, Dim> options = all.options;
  const auto undo = [&] {
    all.options = options;
    all.restore(before);
  };
  try {
    const OneThread alone;
    all.options.gravity.array() -= 1;
    for (Member<Dim>& member : all.members) {
      member.awake = true;
    }
    step(all, seconds);
    step(all, seconds);
  } catch (...) {
    undo();
    throw;
  }
  undo();
  stepper_.reserve(all, neighbours);
}

template <int Dim>
SUPPLE_INLINE void Substeps<Dim>::steer(Assembly<Dim>& all, double share) const {
  for (Index k = 0; Member<Dim> & member : all.members) {
    for (const auto& [number, pivot, from, to] : at(drives_, k++)) {
      const auto rotation = moved_by(from, way_between(from, to) * share).rotation;
      const auto place = from * pivot * (1 - share) + to * pivot * share;
      member.part->drive(number, share < 1 ? RigidMotion<Dim>{rotation, place - rotation * pivot} : to);
    }
    member.part->drive_posture(share);
  }
}

template <int Dim>
SUPPLE_INLINE void Substeps<Dim>::count(const Assembly<Dim>& all, const SolveReport& report, double share) {
  done_ += share;
  report_.iterations += report.iterations;
  report_.evaluations += report.evaluations;
  report_.sweeps += report.sweeps;
  report_.residual = std::max(report_.residual, report.residual);
  report_.converged = report_.converged && report.converged;
  report_.stop = report.converged ? report_.stop : report.stop;
  for (const auto& [key, patch] : all.patches) {
    if (const PatchReading<Dim>& own = patch.reading; own.normal_force > 0) {
      PatchReading<Dim>& sum = sums_[key];
      sum.force += own.force * share;
      sum.torque += own.torque * share;
      sum.place += own.place * (own.normal_force * share);
      sum.normal_force += own.normal_force * share;
    }
  }
}

template <int Dim>
SUPPLE_INLINE void Substeps<Dim>::show_means(Assembly<Dim>& all) const {
  for (const auto& [key, last] : touching_) {
    all.patches[key].reading = {.place = last.place, .phase = ContactPhase::ended};
  }
  for (const auto& [key, sum] : sums_) {
    all.patches[key].reading = {sum.force, sum.torque, sum.place * (1 / sum.normal_force), sum.normal_force,
                                touching_.contains(key) ? ContactPhase::lasts : ContactPhase::began};
  }
}

SUPPLE_FOR_DIMENSIONS(CLASS, Substeps)

}  // namespace supple::detail::world
