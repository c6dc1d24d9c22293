#pragma once

#include <string>
#include <vector>

#include "lab/model.hpp"
#include "support/page.hpp"

namespace touch {

using Vector = supple::Vector<float, 3>;

struct Prop {
  lab::Mesh mesh;
  std::vector<Vector> path;  ///< Its place at each frame, or only the first.
  float density = 0;         ///< With one it is simulated.
  int resolution = 64;
};

/// A soft body and the rigid things that it meets, in SI units.
struct Stage {
  std::string title;
  lab::Specimen specimen;
  std::vector<Prop> props;
  int frames = 0;
  float frame_seconds = 1.0F / 60;
  float gravity = 0;
  double friction = 0;
  double opacity = 0.5;  ///< Of the props.
  bool shows_strain = false;
  supple::example::View view = {};
};

/// The scenes of Romero et al. 2023, 5.3, on bodies of about so many cells.
[[nodiscard]] Stage braille(int cells);
[[nodiscard]] Stage drop(int cells);
[[nodiscard]] Stage spikes(int cells);

}  // namespace touch
