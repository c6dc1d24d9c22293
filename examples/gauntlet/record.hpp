#pragma once

#include <string>
#include <vector>

#include "gauntlet/trial.hpp"
#include "supple/simulator/loose_body.hpp"
#include "supple/simulator/readings.hpp"
#include "supple/solve/report.hpp"

namespace supple::gauntlet {

using Vector3 = Vector<double, 3>;

/// What a host can read after a step. Forces are those on the body.
struct Sample {
  SolveReport report = {};
  bool finite = true;
  Energies energies = {};
  Bulk<3> bulk = {};                  ///< Of a loose body.
  Vector3 contact = Vector3::Zero();  ///< From all colliders.
  Vector3 tool = Vector3::Zero();
  Vector3 pins = Vector3::Zero();
  double normal = 0;          ///< The sum of the normal forces' sizes.
  double beyond_coulomb = 0;  ///< The sum of what friction exceeds its limit by, vertex by vertex.
  Points<float, 3> surface = {};
};

/// The first sample is of the start.
struct Record {
  std::vector<Sample> samples;
  double mass = 0;
  Simplices<3> faces;
  std::string refusal;  ///< Why the method could not be prepared.
  std::string error;    ///< What a step threw.
};

[[nodiscard]] Record run_full(const Trial& trial);
[[nodiscard]] Record run_linear(const Trial& trial);
[[nodiscard]] Record run_modal(const Trial& trial);
[[nodiscard]] Record run_compliance(const Trial& trial);
[[nodiscard]] Record run_multiscale(const Trial& trial);
[[nodiscard]] Record run_learned(const Trial& trial);

}  // namespace supple::gauntlet
