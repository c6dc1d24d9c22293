#pragma once

#include <array>
#include <chrono>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "supple/any_simulator.hpp"
#include "supple/train/train.hpp"
#include "support/figure.hpp"

namespace supple::bench {

/// A star presses Romero's jelly at random places that training never saw, one press after another, each from clear of
/// the body to its full travel and back.
struct Scene {
  const char* name = "";
  int cells = 60'000;
  int rate = 60;  ///< Steps a second.
  int presses = 10;
  int steps = 60;  ///< Of a press.
};

/// Every method goes through these. The budgets are for the first.
inline constexpr std::array scenes{Scene{.name = "jelly"},
                                   Scene{.name = "haptic", .rate = 1000, .presses = 3, .steps = 400}};

/// What a method is made from: the jelly with 18 point handles and a frame, and the collider.
struct Stage {
  Bgbc<float, 3> handles;
  SurfaceMesh<float> star;
};

/// The seconds of one step. The first two are within the integrator's.
struct Phases {
  double forces = 0;
  double hessian = 0;
  double integrator = 0;
  double all = 0;
};

/// Adds the length of its own life to `seconds`.
struct Stopwatch {
  double& seconds;
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();

  ~Stopwatch() { seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(); }
};

using Model = AnySimulator<float, 3>;

/// Moves the collider and steps. A model's integrator adds its own share of the time to `integrator_phases`.
Phases timed_step(Model& model, const Pose<float, 3>& collider, float seconds);
inline thread_local Phases integrator_phases;

struct EntryOptions {
  std::optional<double> budget = {};  ///< Of the median step, in ms.
  std::optional<double> spread = {};  ///< Of the 99th percentile, over the median.
  TrainOptions training = {};
  int threads = 2;
  bool brief = false;  ///< Only two presses of the first scene, and no errors.

  /// Also compares its step on a jelly of so many cells with that on ten times as many.
  std::optional<int> grows_from = {};
};

using Make = std::function<Model(const Stage&, const TrainOptions&)>;

/// Behind `Entry`. Errors are measured against the entries "full" and "linear".
void enter(const std::string& name, const EntryOptions& options, Make make);

[[nodiscard]] const Stage& stage_of(int cells = scenes[0].cells);
[[nodiscard]] const Make& maker_of(const std::string& name);

/// An entry at rest. It is prepared once for each number of cells.
[[nodiscard]] Model model_of(const std::string& name, int cells = scenes[0].cells);

/// The collider's pose at each step.
[[nodiscard]] std::vector<Pose<float, 3>> path_of(const Scene& scene);

}  // namespace supple::bench
