#include <doctest/doctest.h>

#include <algorithm>
#include <iostream>
#include <limits>
#include <sstream>

#include "supple/core/parallel.hpp"
#include "support/errors.hpp"
#include "support/options.hpp"
#include "support/output.hpp"
#include "support/page.hpp"
#include "support/progress_bar.hpp"
#include "support/report.hpp"
#include "support/temporary.hpp"

using namespace supple;
using namespace supple::example;

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

struct Outcome {
  int status = 0;
  std::string out;
  std::string errors;
};

Outcome launch(Options& options, const std::vector<std::string>& words, const std::function<void(const Run&)>& main) {
  std::vector<const char*> arguments = {"demo"};
  for (const std::string& word : words) {
    arguments.push_back(word.c_str());
  }
  const std::ostringstream out;
  const std::ostringstream errors;
  auto* const real_out = std::cout.rdbuf(out.rdbuf());
  auto* const real_errors = std::cerr.rdbuf(errors.rdbuf());
  const int status = options.run(static_cast<int>(arguments.size()), arguments.data(), main);
  std::cout.rdbuf(real_out);
  std::cerr.rdbuf(real_errors);
  return {status, out.str(), errors.str()};
}

bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

}  // namespace

TEST_CASE("options") {
  const test::TemporaryDirectory directory;
  float young = 2;
  int count = 3;
  std::optional<double> poisson;
  std::filesystem::path mesh;
  std::string method = "a";
  Options options("demo", "Shows options.");
  options.add("--young", young, "Stiffness").add("--count", count, "Number").add("--poisson", poisson, "Ratio");
  options.add("--mesh", mesh, "File").choice("--method", method, {"a", "b"}, "Kind");
  std::optional<Run> seen;
  const auto remember = [&](const Run& run) { seen = run; };

  SUBCASE("reach their variables") {
    const std::string out = directory / "new/folder";
    const Outcome outcome = launch(options,
                                   {"--young", "1e4", "--poisson", "-0.25", "--mesh=a b.msh", "--method", "b", "--seed",
                                    "18446744073709551615", "--threads", "1", "--arrays", "--out", out},
                                   remember);
    REQUIRE_MESSAGE(outcome.status == 0, outcome.errors);
    CHECK((young == 1e4F && count == 3 && poisson == -0.25 && mesh == "a b.msh" && method == "b"));
    CHECK((seen->seed == std::numeric_limits<std::uint64_t>::max() && seen->arrays && thread_count() == 1));
    CHECK(std::filesystem::is_empty(out));
  }
  SUBCASE("are listed by --help, with their defaults") {
    const Outcome outcome = launch(options, {"--help"}, remember);
    CHECK((outcome.status == 0 && !seen));
    for (const char* part : {"--young", "(default: 2)", "a|b", "--out", "--arrays", "--seed", "--threads"}) {
      CHECK_MESSAGE(contains(outcome.out, part), std::string(part));
    }
  }
  SUBCASE("that are bad give status 2 and one line, before any work") {
    const std::string file = directory.write("file", "");
    std::filesystem::create_directories(directory / "taken/index.html");
    const std::vector<std::vector<std::string>> cases = {{"--young", "soft"},
                                                         {"--young", "nan"},
                                                         {"--young", "1e99"},
                                                         {"--young"},
                                                         {"--count", "1.5"},
                                                         {"--count", "99999999999"},
                                                         {"--seed", "-1"},
                                                         {"--threads", "0"},
                                                         {"--threads", "1000000"},
                                                         {"--method", "c\nd"},
                                                         {"--mesh", ""},
                                                         {"--unknown"},
                                                         {"stray"},
                                                         {"--out", file},
                                                         {"--out", file + "/below"},
                                                         {"--out", directory / "taken"}};
    for (const auto& words : cases) {
      const Outcome outcome = launch(options, words, remember);
      INFO(words.back(), ": ", outcome.errors);
      CHECK((outcome.status == 2 && !seen && outcome.out.empty()));
      CHECK(std::ranges::count(outcome.errors, '\n') == 1);
      CHECK(contains(outcome.errors, words.front()));
    }
  }
  SUBCASE("pass on the library's errors") {
    const Outcome outcome =
        launch(options, {"--out", directory.path()}, [](const Run&) { throw Error("cell 7 is flat"); });
    CHECK(outcome.status == 2);
    CHECK(outcome.errors == "demo: cell 7 is flat\n");
  }
  SUBCASE("can be positional, and do without a folder") {
    Options inspect("inspect", "", Output::terminal);
    inspect.add("FILE", mesh, "File");
    CHECK(launch(inspect, {}, remember).status == 2);
    CHECK(launch(inspect, {"x.obj", "--arrays"}, remember).status == 2);
    CHECK(launch(inspect, {"y.obj"}, remember).status == 0);
    CHECK(mesh == "y.obj");
  }
}

TEST_CASE("a report takes any file name, but no number that is not finite") {
  const test::TemporaryDirectory directory;
  write_report(directory.path(), {{"mesh", "caf\xE9.msh"}, {"step_ms", {{"full", 0.1}}}});
  CHECK_ERROR(write_report(directory.path(), {{"step_ms", {{"full", not_a_number}}}}), "step_ms.full");
  const auto report = nlohmann::json::parse(test::contents(directory / "report.json"));
  CHECK(report["mesh"] == "caf\uFFFD.msh");
  CHECK(report["step_ms"]["full"] == 0.1);
}

TEST_CASE("tables line up, and numbers are short") {
  std::ostringstream text;
  print_table({{"\u03BD", "0.4", "x"}, {"Mesh", "a\nb"}, {"Cells", "60000", "y"}}, text);
  CHECK(text.str() == "\u03BD      0.4    x\nMesh   a\\x0ab\nCells  60000  y\n");
  CHECK(number(1.2345, "ms") == "1.23 ms");
  CHECK(number(999.7) == "1000");
  CHECK(number(-60123) == "-60123");
  CHECK(number(2.5e9) == "2.5e+09");
  CHECK(percent(0.4567) == "45.7%");
}

TEST_CASE("the progress bar tells the time remaining") {
  std::ostringstream text;
  const auto train = [&](bool terminal, int steps) {
    double now = 0;
    const ProgressCallback bar = progress_bar(text, terminal, [&] { return now; });
    bar({"Quick", 1, 1});
    for (int step = 0; step <= steps; ++step) {
      now = step / 4.0;
      CHECK(bar({"Training", step, 100}));
    }
  };
  SUBCASE("in a log") {
    train(false, 100);
    CHECK(text.str() == "Training: 40%, 15 s left\nTraining: 80%, 5 s left\nTraining: done in 25 s\n");
  }
  SUBCASE("on a terminal, which it leaves clean if the work fails") {
    train(true, 50);
    CHECK(text.str().ends_with("\rTraining [##########----------] 50%, 13 s left\x1b[K\r\x1b[K"));
  }
}

TEST_CASE("a page refuses what it cannot draw") {
  const test::TemporaryDirectory directory;
  Drawing drawing{.faces = {0, 1, 2}, .frames = {3, {0, 0, 0, 1, 0, 0, 0, 1, 0}}};
  const auto write = [&] { write_page(directory.path(), {"Page", "", {}, {{.panels = {{"Left", "", {drawing}}}}}}); };
  std::string cause;
  SUBCASE("NaN") {
    drawing.frames[2][4] = not_a_number;
    cause = "panel 'Left' has positions that are not finite in frame 2";
  }
  SUBCASE("a missing vertex") {
    drawing.faces[1] = 3;
    cause = "vertex 3 of 3";
  }
  SUBCASE("too few poses") {
    drawing.poses.resize(2);
    cause = "poses for 2 of the scene's 3 frames";
  }
  SUBCASE("a short field") {
    drawing.fields = {{1, 2}};
    cause = "field values of the wrong size";
  }
  CHECK_ERROR(write(), cause);
  CHECK(std::filesystem::is_empty(directory.path()));
}
