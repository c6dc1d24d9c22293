#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "supple/body/body.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "support/assets.hpp"
#include "support/units.hpp"

namespace supple::example {

/// The options that describe a body.
struct SubjectOptions {
  std::filesystem::path mesh;
  std::filesystem::path pinned;
  std::optional<double> young;
  double poisson = 0.3;
  double density = 1000;
  bool refines = false;  ///< Whether a coarse mesh of bricks or of elements of higher order has its edges halved.

  void add_to(Options& options);
};

/// The body that an example works on, in the plane or in space.
struct Subject {
  std::string name;
  std::variant<Body<double, 2>, Body<double, 3>> body;
  std::function<Indices(const std::filesystem::path&)> read_vertices;  ///< An index file, in the body's numbers.
  Index own_vertices = 0;                                              ///< Those that it had before it was refined.
  Solid<double> solid = {};  ///< In 3D, with the user's surface, which carries the `looks`.
  Looks looks = {};
  std::vector<std::string> warnings = {};
};

/// Without a mesh it is a bar, clamped at one end. A user's mesh that is given no pins is pinned by its base if
/// `needs_pins`, and is otherwise loose. Prints the warnings.
[[nodiscard]] Subject make_subject(const SubjectOptions& options, bool needs_pins, const Units& units = {});

/// What is drawn of a body: its surface, or in the plane its cells.
template <int Dim>
struct Outline {
  Indices vertices;
  Simplices<3> faces;

  explicit Outline(const Body<double, Dim>& body) {
    if constexpr (Dim == 2) {
      vertices = all_vertices(body);
      faces = body.mesh().cells;
    } else {
      vertices = body.boundary().vertices;
      faces = body.boundary().mesh.faces;
    }
  }
};

}  // namespace supple::example
