#include "supple/io/read.hpp"

#include <doctest/doctest.h>

#include <fstream>
#include <sstream>

#include "io/samples.hpp"
#include "supple/io/solid.hpp"
#include "support/corpus.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

TEST_CASE("regions keep their tags, names and vertices") {
  const MeshFile gmsh = read_text("a.msh", samples.at("old.msh"));
  CHECK(to_volume_mesh<float, 3>(gmsh).regions == Indices{7});
  CHECK(find_region(gmsh, "the base").vertices == Indices{0, 1, 2});
  CHECK(find_region(gmsh, "7").name == "flesh");
  CHECK_ERROR(find_region(gmsh, "bone"), "there is no region \"bone\"; it has flesh, the base");
  CHECK(find_region(read_text("a.msh", samples.at("new.msh")), "8").vertices.size() == 4);
  CHECK(find_region(read_text("a.mesh", samples.at("a.mesh")), "9").vertices == Indices{3});
  CHECK(read_text("a.vtk",
                  samples.at("a.vtk") +
                      "CELL_DATA 1\nVECTORS v float\n1 2 3\nSCALARS CellEntityIds int 1\nLOOKUP_TABLE default\n7\n")
            .tags == Indices{7});
  CHECK(read_text("a.msh", edited(samples.at("old.msh"), "flesh", "p\xE2t\xE9\x1B")).regions.back().name == "pâté?");
}

TEST_CASE("asking for the wrong kind of mesh is an error, and any kind makes a solid") {
  const TemporaryDirectory folder;
  const auto surface = folder.write("a.stl", samples.at("a.stl"));
  const auto solid = folder.write("a.veg", samples.at("a.veg"));
  CHECK_ERROR((read_volume_mesh<float, 3>(surface)), "a.stl: the file holds a surface, not a solid");
  CHECK_ERROR((read_volume_mesh<float, 2>(solid)), "a.veg: the file holds a 3D mesh");
  CHECK(volume(read_surface_mesh<double>(solid)) == 2);

  const Solid<float> as_it_is = read_solid<float>(solid);
  CHECK(as_it_is.mesh.cells.rows() == 1);
  CHECK(interpolate(as_it_is.embedding, as_it_is.mesh.vertices) == as_it_is.surface.vertices);
  const Solid<float> filled = read_solid<float>(surface, {.cells = 3000});
  CHECK(std::abs(filled.mesh.cells.rows() - 3000) < 900);
  CHECK((interpolate(filled.embedding, filled.mesh.vertices) - filled.surface.vertices).norm() < 1e-4);
  CHECK_ERROR(read_solid<float>(surface, {.cells = 0}), "a.stl: the number of cells must be");

  folder.write(
      "far.veg",
      "*VERTICES\n4 3 0 0\n1 1e9 0 0\n2 1000000001 0 0\n3 1e9 1 0\n4 1e9 0 1\n*ELEMENTS\nTET\n1 4 0\n1 1 2 3 4\n");
  CHECK(volume(read_volume_mesh<double, 3>(folder / "far.veg")) > 0.16);
  CHECK_ERROR((read_volume_mesh<float, 3>(folder / "far.veg")), "cell 0 loses its volume to rounding");
}

TEST_CASE("all that meshio writes is read" * without_meshio()) {
  const TemporaryDirectory folder;
  REQUIRE(output_of(outside + " write" + argument(folder.path())));
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
    const std::string name = entry.path().filename().string();
    CAPTURE(name);
#ifndef SUPPLE_WITH_LZMA
    if (detail::contains(name, "lzma")) {
      CHECK_ERROR(read_mesh(entry.path()), "built without");
      continue;
    }
#endif
    const MeshFile file = read_mesh(entry.path());
    CHECK(std::abs(measure(file) - 24) < 1e-12);
    CHECK(file.repair.flipped_cells == 0);
    CHECK((!name.starts_with("tagged") || file.tags == Indices{3, 3, 3, 3, 7, 7}));
    if (file.kind == MeshKind::solid) {  // Cells that were cut up must meet face to face.
      CHECK(detail::find_facets(file.tetrahedra).boundary.size() == 12);
    }
    ++count;
  }
  CHECK(count > 150);
}

CORPUS_TEST_CASE("every mesh of the corpus has the cells and the volume that an independent reader found") {
  std::ifstream manifest(corpus("data/MANIFEST.tsv"));
  int count = 0;
  for (std::string line; std::getline(manifest, line);) {
    std::vector<std::string> fields;
    std::istringstream row(line);
    while (std::getline(row, fields.emplace_back(), '\t')) {
    }
    if (fields[0] == "path" || fields[3].empty()) {
      continue;
    }
    CAPTURE(fields[0]);
    const MeshFile file = read_mesh(corpus("data/" + fields[0]));
    CHECK(file.repair.source_cells.size() == std::stoul(fields[3]));
    CHECK((fields[4].empty() || std::abs(measure(file) / std::stod(fields[4]) - 1) < 1e-6));
    CHECK((fields[5].empty() || file.repair.flipped_cells == std::stoi(fields[5])));
    ++count;
  }
  CHECK(count >= 79);
}

CORPUS_TEST_CASE("every collider of the corpus is filled well") {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus("data/colliders"))) {
    if (!entry.is_regular_file()) {
      continue;
    }
    CAPTURE(entry.path());
    const MeshFile file = read_mesh(entry.path());
    const Solid<double> solid = to_solid<double>(file, {.cells = 40'000});
    const bool warned =
        std::ranges::any_of(solid.warnings, [](const auto& line) { return detail::contains(line, "thin"); });
    CHECK(std::abs(solid.mesh.cells.rows() - 40'000) <= 12'000);
    CHECK(min_dihedral_degrees(solid.mesh) >= 8);
    CHECK((warned || file.repair.open_edges > 0 || std::abs(volume(solid.mesh) / measure(file) - 1) <= 0.03));
    // One of the rabbit's feet does not touch its body.
    const bool apart = entry.path().filename() == "rabbit.obj";
    CHECK(detail::find_components(solid.mesh.cells, solid.mesh.vertices.rows()).count == (apart ? 2 : 1));
    CHECK((!apart || detail::contains(solid.warnings.back(), "the solid is in 2 pieces")));
  }
}
