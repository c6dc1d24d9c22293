// Reading and meshing. The times for reading include the repair.
#include <filesystem>
#include <random>
#include <string>

#include "supple/geometry/shapes.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "supple/io/read.hpp"
#include "supple/io/write.hpp"
#include "supple/io/write_vtu.hpp"
#include "support/figure.hpp"

using namespace supple;
using namespace supple::bench;

namespace {

const Target two_seconds{.unit = "s", .budget = 2, .threads = 1, .iterations = 3};

/// A million tetrahedra, whose coordinates need all their digits.
VolumeMesh<double, 3> large_solid() {
  VolumeMesh<double, 3> mesh = shapes::jelly<double>(1'000'000);
  mesh.vertices *= Eigen::AngleAxisd(1, Eigen::Vector3d(1, 2, 3).normalized()).matrix();
  return mesh;
}

/// The time to read a million cells of the file that `write` makes.
template <class Write>
void time_reading(Meter& meter, const Write& write) {
  const auto path = std::filesystem::temp_directory_path() / ("supple-" + std::to_string(std::random_device()()));
  write(path);
  const auto cells = static_cast<double>(read_mesh(path).repair.source_cells.size());
  meter.time([&] { benchmark::DoNotOptimize(read_mesh(path)); }, cells / 1e6);
  std::filesystem::remove(path);
}

const Figure gmsh("read/million-cells/gmsh-text", two_seconds,
                  [](Meter& meter) { time_reading(meter, [](const auto& path) { write_gmsh(path, large_solid()); }); });

const Figure vtu("read/million-cells/vtu-base64", two_seconds,
                 [](Meter& meter) { time_reading(meter, [](const auto& path) { write_vtu(path, large_solid()); }); });

const Figure obj("read/million-cells/obj", two_seconds, [](Meter& meter) {
  time_reading(meter, [](const auto& path) { write_obj(path, shapes::sphere<double, 3>(1, 289)); });
});

const Figure star("tetrahedralize/star", two_seconds, [](Meter& meter) {
  const SurfaceMesh<double> surface = shapes::star<double>();
  meter.time([&] { benchmark::DoNotOptimize(tetrahedralize(surface, {.cells = 40'000})); });
});

/// The worst case: a wall so thin that the first attempt is lost.
const Figure shell("tetrahedralize/thin-shell", two_seconds, [](Meter& meter) {
  SurfaceMesh<double> surface = shapes::sphere<double, 3>(1);
  const Index vertices = surface.vertices.rows();
  const Index faces = surface.faces.rows();
  surface = {surface.vertices.replicate(2, 1), surface.faces.replicate(2, 1)};
  surface.vertices.bottomRows(vertices) *= 0.98;
  surface.faces.bottomRows(faces) =
      surface.faces.topRows(faces).rowwise().reverse().array() + static_cast<int>(vertices);
  meter.time([&] { benchmark::DoNotOptimize(tetrahedralize(surface, {.cells = 40'000})); });
});

}  // namespace
