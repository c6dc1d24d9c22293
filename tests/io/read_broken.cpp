#include <doctest/doctest.h>

#include "io/samples.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

TEST_CASE("a broken file gets an error with its name and line") {
  struct Damage {
    const char* sample;
    const char* from;
    const char* to;
    const char* message;
  };
  for (const Damage& damage : std::vector<Damage>{
           {"old.msh", "10 30 20 40", "10 30 20 41", "old.msh:19: an index is out of range: there is no node 41"},
           {"old.msh", "30 1.5", "10 1.5", "old.msh:12: node 10 is defined twice"},
           {"old.msh", "$Nodes\n4", "$Nodes\n4000000000", "old.msh:10: the number of nodes is 4000000000, more than"},
           {"old.msh", "2.2", "3.0", "old.msh:2: MSH version \"3.0\" is not supported"},
           {"new.msh", "3 1 4 1", "3 1 140 1", "new.msh:22: element type 140 is not supported"},
           {"a.mesh", "1 2 3 4 7", "0 1 2 3 7", "a.mesh:15: an index is 0, which is outside the range 1 to 4"},
           {"a.mesh", "Vertices\n4", "Vertices\n3", "a.mesh:9: expected a keyword"},
           {"a.veg", "1 4 0", "200000000 4 0", "a.veg:10: expected an item's number, but the file ends"},
           {"a.vtk", "4 0 1 2 3", "4 0 1 2 4", "a.vtk:11: an index is 4"},
           {"a.vtk", "4 0 1 2 3", "3 0 1 2", "an element has 3 vertices, but needs 4"},
           {"a.vtk", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS", "a.vtk:4: expected UNSTRUCTURED_GRID or POLYDATA"},
           {"a.vtu", "0 1 2 3", "0 1 2 -1", "a.vtu:11: an index is -1"},
           {"a.vtu", "Points=\"4", "Points=\"3", "a.vtu:9: an array has more than the 9 values"},
           {"a.obj", "f 1 3 2", "f 1 3 5", "a.obj:7: the index 5 is out of range"},
           {"a.obj", "f 1 3 2", "f 1 3 0", "a.obj:7: an index is 0"},
           {"a.obj", "v 0 2 0", "v 0 2", "a.obj:4: expected a coordinate, but the line ends"},
           {"a.obj", "v 0 2 0", "v0 2 0", "a.obj:4: expected a keyword of OBJ"},
           {"a.off", "3 1 2 3", "3 1 2 3.5", "a.off:9: an index must be a whole number"},
           {"a.ply", "face 4", "face 99999999", "a.ply:7: the number of elements is 99999999"},
           {"a.stl", "endloop", "", "a.stl:8: expected \"endloop\""}}) {
    CHECK_ERROR(read_text(damage.sample, edited(samples.at(damage.sample), damage.from, damage.to)), damage.message);
  }
  for (const auto& sample : samples) {
    for (const char* number : {"nan", "-inf", "1e999", "1e31"}) {
      CHECK_ERROR(read_text(sample.first, edited(sample.second, "1.5", number)), ": a coordinate is ");
    }
    CHECK_ERROR(read_text(sample.first, edited(sample.second, "1.5 0 0", "1.5 0 1.#QNAN")), "found \"1.#QNAN\"");
    CHECK_ERROR(read_text(sample.first, ""), sample.first + ":1: the file is empty");
  }
  CHECK_ERROR(read_text("a.stl", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"),
              "a.stl:1: this is a Git LFS pointer");
  CHECK_ERROR(read_text("a.stl", "<!DOCTYPE html>\n<html>"), "a.stl:2: this is XML, but its root is \"html\"");
  CHECK_ERROR(read_text("a.msh", "\x1F\x8B...."), "compressed archive");
  CHECK_ERROR(read_text("a.msh", "Dear reader"), "a.msh:1: expected a mesh of Gmsh");
  CHECK_ERROR(read_text("a.obj", "v 0 0 0\n"), "has 1 vertex but no faces or cells");
  CHECK_ERROR(read_text("a.veg", edited(samples.at("a.veg"), "0 0 4", "1 1 0")),
              "none of the file's cells has any volume");
  const TemporaryDirectory folder;
  CHECK_ERROR(read_mesh(folder / "gone.obj"), "gone.obj: cannot read the file");
  CHECK_ERROR(read_mesh(folder.path()), "this is a folder");
}

TEST_CASE("a file that is cut short anywhere never gives another mesh silently") {
  auto files = samples;
  files["binary.stl"] = binary_stl("solid", 4);
  for (const auto& [name, bytes] : files) {
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      try {
        const MeshFile file = detail::finish_mesh(detail::parse_mesh(bytes.substr(0, size), name), name, {});
        CHECK((std::abs(measure(file) - 2) < 1e-14 || !file.warnings.empty()));
      } catch (const Error& error) {
        CHECK(std::string_view(error.what()).starts_with(name + ':'));
      }
    }
  }
}
