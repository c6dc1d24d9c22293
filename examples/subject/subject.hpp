#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <string>
#include <variant>

#include "supple/body/body.hpp"
#include "support/options.hpp"

namespace supple::example {

/// The options that describe a body.
struct SubjectOptions {
  std::filesystem::path mesh;
  std::filesystem::path pinned;
  std::optional<double> young;
  double poisson = 0.3;
  double density = 1000;

  void add_to(Options& options);
};

/// The body that an example works on, in the plane or in space.
struct Subject {
  std::string name;
  std::variant<Body<double, 2>, Body<double, 3>> body;
  std::function<Indices(const std::filesystem::path&)> read_vertices;  ///< An index file, in the body's numbers.
};

/// Without a mesh it is a bar, clamped at one end. A user's mesh that is given no pins is pinned by its base if
/// `needs_pins`, and is otherwise loose. Prints the file's warnings.
[[nodiscard]] Subject make_subject(const SubjectOptions& options, bool needs_pins);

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
