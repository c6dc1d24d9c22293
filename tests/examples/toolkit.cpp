// The examples basis, sag and extend, against CalculiX and libigl.
#include <doctest/doctest.h>

#include <fstream>
#include <nlohmann/json.hpp>

#include "io/helpers.hpp"
#include "supple/io/npy.hpp"
#include "support/corpus.hpp"

using namespace supple;
using namespace supple::test;
using nlohmann::json;

namespace {

/// Runs an example, and keeps what it writes.
struct Example {
  TemporaryDirectory folder;
  json report;

  Example(const std::string& name, const std::string& arguments) {
    REQUIRE(
        output_of(argument(SUPPLE_EXAMPLES_DIR "/" + name) + " --arrays --out" + argument(folder.path()) + arguments));
    report = json::parse(contents(folder / "report.json"));
    CHECK(std::filesystem::exists(folder / "index.html"));
  }
};

std::string bar() {
  return " --mesh" + argument(corpus("data/tets/bar_4k.msh")) + " --pinned" +
         argument(corpus("reference/bar_4k_pinned.txt")) + " --young 2e7 --poisson 0.3 --density 1000";
}

}  // namespace

CORPUS_TEST_CASE("the clamped bar has the frequencies that CalculiX finds") {
  const Example modes("basis", " --kind modal --count 10" + bar());
  std::ifstream reference(corpus("reference/bar_4k_frequencies.txt"));
  for (std::size_t k = 0; k < 6; ++k) {
    double hertz = 0;
    reference >> hertz;
    CHECK(std::abs(modes.report["frequencies"][k].get<double>() / hertz - 1) < (k < 4 ? 0.005 : 0.08));
  }
}

CORPUS_TEST_CASE("the bar sags as it does in CalculiX") {
  const Example sag("sag", " --material stvk" + bar());
  const auto reference = read_npy_matrix<double>(corpus("reference/bar_4k_stvk_sag.npy"));
  CHECK((read_npy_matrix<double>(sag.folder / "displacement.npy") - reference).cwiseAbs().maxCoeff() < 1e-4 * 5.09);
}

CORPUS_TEST_CASE("basis writes libigl's biharmonic coordinates") {
  const Example weights("basis", " --mesh" + argument(corpus("data/tets/bar_4k.msh")) + " --handles" +
                                     argument(corpus("reference/bar_4k_handles.txt")));
  const auto reference = read_npy_matrix<double>(corpus("reference/bar_4k_biharmonic.npy"));
  CHECK((read_npy_matrix<double>(weights.folder / "basis.npy") - reference).cwiseAbs().maxCoeff() < 1e-6);
}

TEST_CASE("a stiff bar drops as beam theory says, in every material") {
  // Timoshenko's cantilever: 3 rho g L^4 / (2 E h^2), and 2% more for shear. Linear tetrahedra are a little stiffer.
  const double theory = 1.02 * 1.5 * 1000 * 9.81 * std::pow(0.3, 4) / (1e8 * 0.04 * 0.04);
  for (const char* const material : {"stvk", "neo-hookean", "fung"}) {
    const double drop = Example("sag", std::string(" --young 1e8 --material ") + material).report["drop"];
    CHECK(drop < theory);
    CHECK(drop > 0.85 * theory);
  }
}

TEST_CASE("a flat mesh is a body in 2D, and index files follow its repair") {
  const TemporaryDirectory folder;
  const std::string mesh =
      " --mesh" + argument(folder.write("square.obj", "v 9 9 0\nv 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nf 2 3 4 5\n"));
  const Example weights("basis", mesh + " --handles" +
                                     argument(folder.write("handles",
                                                           "\xEF\xBB\xBF"
                                                           "1\r\n2.0\r\n# the last\r\n4")));
  CHECK(read_npy_matrix<double>(weights.folder / "basis.npy").row(2).isApprox(Eigen::RowVector3d(-1, 1, 1)));
  CHECK(Example("sag", mesh).report["drop"] > 1e-3);

  const auto complaint = [&](const std::string& pins) {
    return complaint_of(argument(SUPPLE_EXAMPLES_DIR "/sag") + mesh + " --out" + argument(folder / "out") +
                        " --pinned" + argument(folder.write("pins", pins)));
  };
  CHECK(complaint("1\n5\n").ends_with("pins:2: there is no vertex 5: the mesh has 0 to 4\n"));
  CHECK(complaint("1, 2;3\n4, 7,\n").ends_with("pins:2: there is no vertex 7: the mesh has 0 to 4\n"));
  CHECK(complaint("0\n").ends_with("pins:1: vertex 0 belongs to no cell\n"));
  CHECK(complaint("1,5\n").find("whole number") != std::string::npos);
}

TEST_CASE("extend presses with a force of the right order, and never pulls, in under 100 lines") {
  const Example extend("extend", "");
  const double force = extend.report["peak_force"];
  CHECK(force > 5);
  CHECK(force < 60);
  CHECK(extend.report["least_force"].get<double>() == 0);
  CHECK(std::ranges::count(contents(source_folder() / "examples/extend.cpp"), '\n') < 100);
}
