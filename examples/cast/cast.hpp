#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "supple/geometry/mesh.hpp"
#include "supple/io/write_glb.hpp"
#include "supple/rig/rig_pose.hpp"
#include "support/assets.hpp"
#include "support/options.hpp"
#include "support/page.hpp"
#include "support/progress_bar.hpp"
#include "support/statistics.hpp"
#include "support/units.hpp"

/// What the examples with a character share: reading it and its motion, the error measure, and the panels.
namespace cast {

using Rig = supple::Rig<float>;
using Points = supple::Points<float, 3>;
using Frames = std::vector<Points>;

struct CastOptions {
  std::filesystem::path rig = {};
  std::string motion = {};
  std::string shape = {};
  int vertices = 4200;
  double seconds = 6;
  std::string training = {};

  void add_to(supple::example::Options& options);
  void add_training_to(supple::example::Options& options);
};

struct Cast {
  std::string name;
  Rig rig;  ///< `standing`, with the animations to train on and without the one that is shown.
  supple::Take take;
  std::vector<std::string> warnings;
  supple::example::Looks looks = {};  ///< Carried by the rig.
};

/// A motion that is longer than `options.seconds` is cut to its liveliest stretch. The warnings are printed.
[[nodiscard]] Cast make_cast(const CastOptions& options, double frames_per_second, const supple::example::Run& run);

/// The character through its take, for a GLB: its skin, and what `frames` add to that. They may be of a refined rig.
[[nodiscard]] supple::AnimatedMesh<float> animated(const Cast& actor, Frames frames = {});

/// A point cache and the poses that it was made with: an .npy of SMPL's pose vectors, or a motion for the rig.
[[nodiscard]] supple::Recording<float> read_recording(const std::filesystem::path& cache,
                                                      const std::filesystem::path& poses, const Rig& rig,
                                                      double frames_per_second, const supple::example::Units& units);

/// The user's own ground truth, in place of the simulated.
struct CacheOptions {
  double rate = 60;
  std::filesystem::path frames = {};
  std::filesystem::path poses = {};

  void add_to(supple::example::Options& options);

  /// One recording, or none if no file was named.
  [[nodiscard]] std::vector<supple::Recording<float>> read(const Rig& rig, const supple::example::Units& units) const;
};

[[nodiscard]] Frames skinned(const Rig& rig, const supple::Take& take);

/// The root mean square of the distances between two motions, over their first `count` vertices, or all.
[[nodiscard]] double distance(const Frames& a, const Frames& b, supple::Index count = -1);

/// `skinned.npy`, `result.npy` and `full.npy`, of the first `count` vertices.
void write_arrays(const supple::example::Run& run, const Frames& skinned, const Frames& result, const Frames& full,
                  supple::Index count);

struct Performance {
  Frames frames;
  double step_ms = 0;  ///< The median.
};

/// Plays a take. `between_steps(frame)` is called after each frame, and is not timed.
template <class Method>
[[nodiscard]] Performance perform(
    Method& simulator, const supple::Take& take, const std::string& label, const supple::ProgressCallback& progress,
    const std::function<void(supple::Index)>& between_steps = [](supple::Index /*frame*/) {}) {
  Performance result;
  std::vector<double> times;
  double start = 0;
  supple::play(simulator, take, [&] {
    times.push_back(1000 * (supple::example::seconds_now() - start));
    result.frames.push_back(simulator.surface().vertices);
    between_steps(std::ssize(result.frames) - 1);
    supple::detail::report(progress, {label, std::ssize(result.frames), std::ssize(take.postures)});
    start = supple::example::seconds_now();
  });
  result.step_ms = supple::example::median({times.begin() + 1, times.end()});
  return result;
}

/// Draws meshes through a take, at up to 30 frames a second, as a camera sees them that travels with the character.
class Camera {
 public:
  Camera(const Rig& rig, const supple::Take& take);

  /// With `truth`, the drawing's field is the distance from that, in hundredths of the character's height.
  [[nodiscard]] supple::example::Drawing draw(const supple::Simplices<3>& faces, const Frames& frames,
                                              const supple::example::Style& style, const Frames& truth = {}) const;

  [[nodiscard]] supple::example::Scene scene(const std::string& name, std::vector<supple::example::Panel> panels,
                                             double azimuth = 35) const;

 private:
  std::vector<supple::Vector<float, 3>> travel_;
  std::size_t stride_;
  double frames_per_second_;
  double height_;
};

/// If `add` throws, the page says that this part was skipped and why, and the run goes on.
void add_unless_unsuited(const std::string& what, supple::example::Page& page, std::vector<std::string>& skipped,
                         const std::function<void()>& add);

/// Writes the page, and prints its facts and where it is.
void publish(const supple::example::Run& run, const supple::example::Page& page);

}  // namespace cast
