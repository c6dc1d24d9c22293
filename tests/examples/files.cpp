#include <doctest/doctest.h>

#include <nlohmann/json.hpp>

#include "io/helpers.hpp"
#include "supple/io/npy.hpp"
#include "support/corpus.hpp"

using namespace supple;
using namespace supple::test;
using nlohmann::json;

namespace {

const std::string inspect = argument(SUPPLE_EXAMPLES_DIR "/inspect");
const std::string tetmesh = argument(SUPPLE_EXAMPLES_DIR "/tetmesh");

/// A cube of side 2, with a vertex that nothing uses.
const std::string cube =
    "v 0 0 0\nv 2 0 0\nv 2 2 0\nv 0 2 0\nv 0 0 2\nv 2 0 2\nv 2 2 2\nv 0 2 2\nv 9 9 9\n"
    "f 1 4 3 2\nf 5 6 7 8\nf 1 2 6 5\nf 2 3 7 6\nf 3 4 8 7\nf 4 1 5 8\n";

json inspected(const std::filesystem::path& path) { return json::parse(output_of(inspect + argument(path)).value()); }

}  // namespace

TEST_CASE("inspect reports a mesh, and what was repaired") {
  const TemporaryDirectory folder;
  const json closed = inspected(folder.write("é cube.OBJ", cube));
  CHECK(closed["vertices"] == 8);
  CHECK(closed["cells"] == 12);
  CHECK(closed["measure"] == 8);
  CHECK(closed["components"] == 1);
  CHECK(closed["warnings"] == json::array({"dropped 1 unused vertex"}));
  CHECK(inspected(folder.write("open.obj", edited(cube, "f 5 6 7 8\n", "")))["measure"] == 20);

  const json tagged = inspected(
      folder.write("a.msh",
                   "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n2 1 \"</b>\\\xE9\"\n$EndPhysicalNames\n"
                   "$Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n$Elements\n1\n1 2 1 1 1 2 3\n$EndElements\n"));
  CHECK(tagged["kind"] == "planar");
  CHECK(tagged["regions"][0]["name"] == "</b>\\é");
}

TEST_CASE("bad input ends inspect and tetmesh with one line") {
  const TemporaryDirectory folder;
  const auto broken = folder.write("a.obj", edited(cube, "f 5 6", "f 5 60"));
  CHECK(detail::contains(complaint_of(inspect + argument(broken)), "a.obj:11: the index 60 is out of range"));
  CHECK(detail::contains(complaint_of(tetmesh + " --out" + argument(folder / "out") + " --mesh" + argument(broken)),
                         "a.obj:11"));
  CHECK(
      detail::contains(complaint_of(tetmesh + " --out" + argument(folder / "out") + " --cells -3"), "number of cells"));
}

TEST_CASE("tetmesh writes the solid that it reports") {
  const TemporaryDirectory folder;
  REQUIRE(output_of(tetmesh + " --cells 5000 --arrays --out" + argument(folder / "out") + " --mesh" +
                    argument(folder.write("<script>.obj", cube))));
  const json report = json::parse(contents(folder / "out/report.json"));
  const auto rest = read_npy_matrix<double>(folder / "out/rest.npy");
  const auto cells = read_npy_matrix<int>(folder / "out/cells.npy");
  double volume = 0;
  for (const auto& cell : cells.rowwise()) {
    const Eigen::Matrix3d edges = rest(cell.tail<3>(), Eigen::indexing::all).rowwise() - rest.row(cell(0));
    volume += edges.determinant() / 6;
  }
  CHECK(report["cells"] == cells.rows());
  CHECK(report["min_dihedral_degrees"] > 9);
  CHECK(std::abs(cells.rows() - 5000) < 1500);
  CHECK(std::abs(volume / 8 - 1) < 0.03);
  CHECK(std::abs(inspected(folder / "out/solid.msh")["measure"].get<double>() - volume) < 1e-9);
  CHECK(!detail::contains(contents(folder / "out/index.html"), "<script>.obj"));
}

CORPUS_TEST_CASE("inspect reports rigs and motions") {
  const json man = inspected(corpus("data/rigs/gltf/CesiumMan.glb"));
  CHECK(man["joints"] == 19);
  CHECK(man["animations"][0]["seconds"] == 2);
  CHECK(std::abs(man["measure"].get<double>() / 0.0537132632 - 1) < 1e-6);
  const json walk = inspected(corpus("data/rigs/bvh/cmu_walk.bvh"));
  CHECK(walk["joints"] == 31);
  CHECK(walk["animations"][0]["frames"] == 344);
}
