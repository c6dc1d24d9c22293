#include "subject/subject.hpp"

#include <iostream>

#include "supple/geometry/shapes.hpp"
#include "supple/io/indices.hpp"
#include "supple/io/solid.hpp"
#include "support/locking.hpp"
#include "support/output.hpp"

namespace supple::example {
namespace {

MeshFile generated_bar() {
  const VolumeMesh<double, 3> bar = shapes::block<double, 3>({0.3, 0.04, 0.06}, {40, 6, 8});
  MeshFile file;
  file.kind = MeshKind::solid;
  file.vertices = bar.vertices;
  file.tetrahedra = bar.cells;
  file.repair.vertex_map = all_vertices(make_body(bar));
  return file;
}

Indices vertices_of(const MeshFile& file, const std::filesystem::path& path) {
  detail::require(file.kind != MeshKind::surface, path.string(), ": vertex numbers need a solid, and ", file.name,
                  " is a surface: fill it with tetmesh first");
  return read_indices(path, file);
}

template <int Dim>
Body<double, Dim> body_of(const MeshFile& file, const SubjectOptions& options, bool needs_pins) {
  Solid<double, Dim> solid = to_solid<double, Dim>(file, {.cells = 20'000});

  Indices pinned;
  if (!options.pinned.empty()) {
    pinned = vertices_of(file, options.pinned);
  } else if (options.mesh.empty()) {
    pinned = file.repair.vertex_map;
    std::erase_if(pinned, [&](int vertex) { return file.vertices(vertex, 0) > -0.149; });
  } else if (needs_pins) {
    pinned = base_vertices(solid.mesh);
  }
  // Whatever the units, a column of the default material as long as the body would shorten by a third of a percent.
  detail::require_positive(options.density, "--density");
  const double young =
      options.young.value_or(1500 * options.density * bounding_box(solid.mesh.vertices).sizes().maxCoeff());
  Body<double, Dim> body = unlocked(make_body(solid.mesh, {young, options.poisson, options.density}, pinned));
  warn_of_coarse_cells(body, solid.warnings);
  for (const std::string& warning : solid.warnings) {
    std::cerr << "warning: " << printable(warning) << '\n';
  }
  return body;
}

}  // namespace

void SubjectOptions::add_to(Options& options) {
  options.add("--mesh", mesh, "a solid in 2D or 3D, or a surface to fill (default: a clamped bar)")
      .add("--pinned", pinned, "a file of the vertices to pin, counted from 0")
      .add("--young", young, "Young's modulus (default: 1500 times the density times the longest side)")
      .add("--poisson", poisson, "Poisson's ratio")
      .add("--density", density, "mass per unit volume");
}

Subject make_subject(const SubjectOptions& options, bool needs_pins) {
  const MeshFile file = options.mesh.empty() ? generated_bar() : read_mesh(options.mesh);
  using Either = decltype(Subject::body);
  return {options.mesh.empty() ? "A bar" : options.mesh.filename().string(),
          file.kind == MeshKind::planar ? Either(body_of<2>(file, options, needs_pins))
                                        : Either(body_of<3>(file, options, needs_pins)),
          [file](const std::filesystem::path& path) { return vertices_of(file, path); }};
}

}  // namespace supple::example
