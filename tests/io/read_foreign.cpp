// Files from other programs, with their blemishes. Those in faults/ were made for these tests.
#include <doctest/doctest.h>

#include "io/samples.hpp"
#include "supple/io/gltf_compression.hpp"
#include "supple/io/indices.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/read_rig.hpp"
#include "supple/io/solid.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

std::filesystem::path fault(const char* name) { return source_folder() / "tests/io/faults" / name; }

SideFiles packed_files(std::map<std::string, std::string> files) {
  return [files = std::move(files)](const std::string& path) {
    return files.contains(path) ? std::optional(files.at(path)) : std::nullopt;
  };
}

}  // namespace

TEST_CASE("harmless blemishes are passed over with a warning") {
  for (const auto& row : {std::pair{"gmsh1.msh", ""},
                          {"one_tet.inp", ""},
                          {"tight_header.vtk", "spacing"},
                          {"nul_at_end.obj", "NUL"},
                          {"loose_edge.obj", "under three corners"}}) {
    const char* const name = row.first;
    const char* const warning = row.second;
    CAPTURE(std::string(name));
    const MeshFile file = read_mesh(fault(name));
    CHECK(measure(file) == doctest::Approx(1.0 / 6));
    CHECK((*warning == '\0' ? file.warnings.empty() : warns(file, warning)));
  }
  for (const auto& [name, text] : samples) {
    CHECK(measure(read_text(name, text + std::string(3, '\0'))) == doctest::Approx(2));
  }
  const MeshFile wrapped = read_text("a.off", edited(samples.at("a.off"), "3 0 1 3", "3 0\n1\n3"));
  CHECK((measure(wrapped) == doctest::Approx(2) && warns(wrapped, "run over several")));
  CHECK(warns(read_text("a.stl", edited(samples.at("a.stl"), "solid a", "solida")), "missing blank"));
}

TEST_CASE("a surface that is listed twice counts once") {
  const MeshFile tent = read_mesh(fault("tent_twice.obj"));
  CHECK(tent.repair.open_edges == 4);
  CHECK(measure(tent) == doctest::Approx(std::sqrt(5.0)));
  const std::string closed = "v 0 0 0\nv 1.5 0 0\nv 0 2 0\nv 0 0 4\nf -4 -2 -3\nf -4 -3 -1\nf -3 -2 -1\nf -2 -4 -1\n";
  const MeshFile twice = read_text("a.obj", closed + closed);
  CHECK((measure(twice) == doctest::Approx(2) && warns(twice, "duplicate")));
}

TEST_CASE("glTF with a quantised skin, sparse indices or compression") {
  const Eigen::Vector3d size(0.2, 1.8, 0.3);
  CHECK(bounding_box(read_mesh(fault("skinned_quantized.glb")).vertices).sizes().isApprox(size, 1e-3));
  const Rig<double> rig = read_rig<double>(fault("skinned_quantized.glb"));
  CHECK(bounding_box(skin(rig, rest_posture(rig))).sizes().isApprox(size, 1e-3));
  CHECK(measure(read_mesh(fault("sparse_indices.gltf"))) == doctest::Approx(0.108));
  for (const auto& row : {std::tuple{"draco.glb", detail::has_draco, "KHR_draco_mesh_compression"},
                          {"meshopt.glb", detail::has_meshopt, "EXT_meshopt_compression"}}) {
    const char* const name = std::get<0>(row);
    const auto linked = std::get<1>(row);
    const char* const extension = std::get<2>(row);
    if (linked) {
      CHECK(measure(read_mesh(fault(name))) == doctest::Approx(0.108).epsilon(1e-3));
    } else {
      CHECK_ERROR(read_mesh(fault(name)), extension);
    }
  }
  CHECK_ERROR(read_text("a.gltf", "{\"asset\":\n {\xFF"), "a.gltf: the JSON is malformed at its line 2, column 3");
}

TEST_CASE("VTK's regions are found beside other arrays") {
  const Indices alternating{1, 2, 1, 2, 1, 2, 1, 2, 1, 2, 1, 2};
  CHECK(read_mesh(fault("v_density_first.vtu")).tags == alternating);
  const std::string text = contents(fault("v_component_names.vtk"));
  const std::size_t cells = text.find("CELL_DATA");
  const std::size_t points = text.find("POINT_DATA");
  for (const std::string& bytes :
       {text, text.substr(0, cells) + text.substr(points) + text.substr(cells, points - cells)}) {
    const MeshFile file = read_text("a.vtk", bytes);
    CHECK(file.tags == alternating);
    CHECK(file.warnings.empty());
  }
}

TEST_CASE("prongs stay apart, and a neck stays whole") {
  const VolumeMesh<double, 3> fork = read_solid<double>(fault("fork.obj"), {.cells = 8000}).mesh;
  for (const auto& cell : fork.cells.rowwise()) {
    const auto x = fork.vertices(cell, 0);
    REQUIRE((fork.vertices(cell, 1).minCoeff() < 0.03 || x.maxCoeff() < 0.05 || x.minCoeff() > 0.05));
  }
  const Solid<double> neck = read_solid<double>(fault("neck.obj"), {.cells = 20'000});
  const RepairReport report = repair(neck.mesh).report;
  CHECK(report.components + report.hanging_parts == 1);
  CHECK(neck.mesh.vertices.col(1).maxCoeff() > 0.18);
}

TEST_CASE("Abaqus: parts, instances, sets, materials and inclusions") {
  const std::string model =
      "*Heading\n** A comment\n*Part, name=Tip\n*Include, input=parts/nodes.inc\n*Element, type=C3D4H\n1, 10, 20,\n30, "
      "40\n"
      "*Elset, elset=All, generate\n1, 1, 1\n*Solid Section, elset=All, material=Gel\n,\n*End Part\n*Assembly, name=A\n"
      "*Instance, name=One, part=Tip\n*End Instance\n*Instance, name=Two, part=Tip\n10., 0., 0.\n"
      "10., 0., 0., 10., 0., 1., 90.\n*End Instance\n*Nset, nset=Base, instance=Two\n10, 20,\n*End Assembly\n"
      "*Material, name=Gel\n*Density\n1100.,\n*Elastic\n2e4, 0.45\n*Step\n*Static\n*End Step\n";
  const SideFiles sides = packed_files({{"pack/parts/nodes.inc", "*NODE\n10,0,0,0\n20,1.5\n30,,2\n40,0,0,4\n"}});
  const MeshFile file = read_mesh(from_memory(model, "pack/a.inp", sides));
  CHECK(measure(file) == doctest::Approx(4));
  CHECK(file.vertices.row(5).isApprox(Eigen::RowVector3d(10, 1.5, 0)));
  CHECK(read_indices("base", file) == Indices{4, 5});
  const FileMaterial gel = find_region(file, "Two.All").material.value();
  CHECK((gel.density == 1100 && gel.young == 2e4 && gel.poisson == 0.45));
  CHECK_ERROR(read_mesh(from_memory(model, "a.inp")), "\"parts/nodes.inc\" is missing");
  CHECK_ERROR(read_mesh(from_memory(edited(model, "=parts", "=../pack/../parts"), "pack/a.inp", sides)), "outside");
  CHECK_ERROR(read_mesh(from_memory(edited(model, "30, 40", "30, 41"), "pack/a.inp", sides)), "there is no node 41");
  const SideFiles endless = [](const std::string& /*path*/) { return "*INCLUDE, INPUT=deeper/a.inc\n"; };
  CHECK_ERROR(read_mesh(from_memory(model, "a.inp", endless)), "nested over 64 deep");
}

TEST_CASE("MuJoCo's binary mesh") {
  const std::string bytes = packed({4, 0, 4, 4}) + packed<float>({0, 0, 0, 1.5, 0, 0, 0, 2, 0, 0, 0, 4}) +
                            std::string(32, '\0') + packed({0, 2, 1, 0, 1, 3, 1, 2, 3, 2, 0, 3});
  check_is_sample(read_text("thing", bytes));
  CHECK_ERROR(read_text("a.msh", bytes.substr(0, bytes.size() - 2)), "a.msh: byte");
}

TEST_CASE("a format that is not read is named, with a way to convert it") {
  for (const auto& row : {std::pair{"#usda 1.0\n", "USD, which is not read: import it in Blender"},
                          {"PXR-USDC\1\2", "USD"},
                          {"Kaydara FBX Binary  \1\2", "FBX, which is not read: convert it with `assimp"},
                          {"<?xml version=\"1.0\"?>\n<COLLADA>", "COLLADA"},
                          {"ISO-10303-21;\nHEADER;", "STEP, which is not read: mesh it with `gmsh"},
                          {"<?xml version=\"1.0\"?>\n<febio_spec version=\"4.0\">", "FEBio"},
                          {"\1\2\3\xFF\xFE binary", "binary data"}}) {
    const char* const bytes = row.first;
    const char* const message = row.second;
    CHECK_ERROR(read_text("thing", bytes), message);
    CHECK_ERROR(read_rig<float>(from_memory(bytes)), message);
  }
}

TEST_CASE("every format is read from memory, and nothing from the disk") {
  for (const auto& [name, text] : samples) {
    check_is_sample(read_mesh(from_memory(std::as_bytes(std::span(text)))));
  }
  const std::string nodes = "4 3 0 0\n1 0 0 0\n2 1.5 0 0\n3 0 2 0\n4 0 0 4\n";
  check_is_sample(read_mesh(from_memory(nodes, "a.node", packed_files({{"a.ele", "1 4 0\n1 1 2 3 4\n"}}))));
  const TemporaryDirectory folder;
  folder.write("a.ele", "1 4 0\n1 1 2 3 4\n");
  CHECK_ERROR(read_mesh(from_memory(nodes, folder / "a.node")), "come in pairs");
}

TEST_CASE("lists of vertices as people save them") {
  const MeshFile beam = read_mesh(fault("beam_hex.msh"));
  CHECK(read_indices(fault("pins_commas.txt"), beam) == detail::sequence(9));
  const TemporaryDirectory folder;
  write_npy(folder / "a.npy", Indices{3, 10, 7});
  for (const std::string& text : std::vector<std::string>{
           "3;10;7", "3, 10,\n7", "[3,10,7]", R"({"pinned": [3, 10, 7]})", "vertex\r\n3\r\n10\r\n7\r\n",
           "\"id\"\n\"3\"\n\"10\"\n\"7\"\n", "3,0\n10,0\n7,0\n", "3.0e0\n1.0e1\n7.0e0\n", contents(folder / "a.npy")}) {
    CAPTURE(text);
    CHECK(read_indices(from_memory(text), beam) == Indices{3, 10, 7});
  }
  CHECK(read_indices("soft part", beam).size() == 189);
  CHECK_ERROR(read_indices("hard part", beam), "it has soft part");
  CHECK_ERROR(read_indices(from_memory("id,x\n3,5\n4,6\n"), beam), "several columns");
  for (const char* damaged : {"id\nNaN\n4\n", "id\nabout 3\n4\n", "3\n#REF!\n4\n"}) {
    CHECK_ERROR(read_indices(from_memory(damaged), beam), "memory:");
  }
  CHECK_ERROR(read_indices(from_memory("[3, 10"), beam), "cut short");

  const MeshFile quadratic = read_mesh(fault("beam_quadratic.msh"));
  const Indices root = read_indices(fault("beam_quadratic_pins.txt"), quadratic);
  CHECK(root.size() == 4);
  CHECK(select(quadratic.vertices, root).col(0).isZero(0));
}
