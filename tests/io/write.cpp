#include "supple/io/write.hpp"

#include <doctest/doctest.h>

#include "io/helpers.hpp"
#include "supple/core/random.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/read.hpp"
#include "supple/io/write_glb.hpp"
#include "supple/io/write_vtu.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

/// A jittered block of any size from 1e-6 to 1e6, with its vertices shuffled and its cells tagged.
template <class T, int Dim>
VolumeMesh<T, Dim> random_solid(Random& random) {
  const Eigen::Vector3i counts = Eigen::Vector3i::NullaryExpr([&] { return 1 + static_cast<int>(random.below(4)); });
  auto mesh = shapes::block<T, Dim>(counts.head<Dim>().template cast<T>(), counts.head<Dim>());
  mesh.vertices += T{0.03F} * random.normal<T>(mesh.vertices.rows(), Dim);
  mesh.vertices *= static_cast<T>(std::pow(10, random.uniform(-6, 6)));
  Indices order = detail::sequence(mesh.vertices.rows());
  random.shuffle(order);
  mesh.vertices(order, Eigen::indexing::all) = Points<T, Dim>(mesh.vertices);
  for (int& vertex : mesh.cells.reshaped()) {
    vertex = order[vertex];
  }
  while (std::ssize(mesh.regions) < mesh.cells.rows()) {
    mesh.regions.push_back(1 + static_cast<int>(random.below(3)));
  }
  return mesh;
}

template <class T, int Dim>
void check_round_trips(Random& random) {
  const TemporaryDirectory folder;
  const auto mesh = random_solid<T, Dim>(random);
  write_gmsh(folder / "a.msh", mesh);
  write_vtu(folder / "a.vtu", mesh);
  for (const char* name : {"a.msh", "a.vtu"}) {
    const auto back = read_volume_mesh<T, Dim>(folder / name);
    CHECK((back.vertices == mesh.vertices && back.cells == mesh.cells && back.regions == mesh.regions));
  }
  write_npy(folder / "a.npy", mesh.vertices);
  CHECK(read_npy_matrix<T>(folder / "a.npy") == mesh.vertices);
  if constexpr (Dim == 3) {
    const SurfaceMesh<T> surface = find_boundary(mesh).mesh;
    write_obj(folder / "a.obj", surface);
    write_ply(folder / "a.ply", surface);
    write_glb<T>(folder / "a.glb", {{"a", surface}});
    for (const char* name : {"a.obj", "a.ply"}) {
      const auto back = read_surface_mesh<T>(folder / name);
      CHECK((back.vertices == surface.vertices && back.faces == surface.faces));
    }
    const auto back = read_surface_mesh<float>(folder / "a.glb");
    CHECK((back.vertices == surface.vertices.template cast<float>() && back.faces == surface.faces));
  }
}

VolumeMesh<double, 3> box() { return shapes::block<double, 3>({2, 3, 4}, {1, 1, 1}); }

/// The box, stretched along x by a tenth and then by a fifth, and pressed at its last vertex.
void write_series(const std::filesystem::path& pvd) {
  VolumeMesh<double, 3> mesh = box();
  mesh.vertices.rowwise() -= mesh.vertices.colwise().minCoeff().eval();
  mesh.regions.assign(mesh.cells.rows(), 7);
  Points<double, 3> forces = Points<double, 3>::Zero(8, 3);
  forces(7, 1) = -5 * vertex_areas(find_boundary(mesh).mesh)(7);
  VtuSeries series(pvd, mesh);
  for (const double stretch : {0.1, 0.2}) {
    series.add(stretch, mesh.vertices * Eigen::Vector3d(1 + stretch, 1, 1).asDiagonal(), forces,
               {{"<b>&\"", RowMatrix<double>::Ones(8, 1)}});
  }
}

}  // namespace

TEST_CASE("random meshes read back exactly") {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    check_round_trips<float, 3>(random);
    check_round_trips<double, 3>(random);
    check_round_trips<double, 2>(random);
  }
}

TEST_CASE("a write that is refused leaves the earlier file whole, and nothing else") {
  const TemporaryDirectory folder;
  const auto path = folder.write("a.obj", "earlier");
  auto surface = find_boundary(box()).mesh;

  CHECK_ERROR(write_obj(folder / "gone/a.obj", surface), "gone/a.obj: cannot write the file");
  surface.faces(2, 0) = 8;
  CHECK_ERROR(write_ply(path, surface), "cell 2 has a vertex that does not exist");
  surface.vertices(3, 1) = std::nan("");
  CHECK_ERROR(write_obj(path, surface), "vertex 3 is not finite");
  CHECK(contents(path) == "earlier");
  CHECK(std::distance(std::filesystem::directory_iterator(folder.path()), {}) == 1);
}

TEST_CASE("a PC2 cache has its header and then its frames") {
  const TemporaryDirectory folder;
  write_pc2<double, 2>(folder / "a.pc2", {Points<double, 2>{{1, 2}}, Points<double, 2>{{3, 4}}});
  CHECK(contents(folder / "a.pc2") == std::string("POINTCACHE2\0", 12) + packed({1, 1}) + packed<float>({0, 1}) +
                                          packed({2}) + packed<float>({1, 2, 0, 3, 4, 0}));
}

TEST_CASE("meshio reads what we write" * without_meshio()) {
  const TemporaryDirectory folder;
  const auto seen = [&](const char* name) {
    return output_of(outside + " read" + argument(folder / name)).value_or("");
  };
  auto mesh = box();
  mesh.regions.assign(mesh.cells.rows(), 7);
  write_gmsh(folder / "a.msh", mesh, std::array{Region{3, 7, "soft flesh"}});
  write_obj(folder / "a.obj", find_boundary(mesh).mesh);
  write_ply(folder / "a.ply", find_boundary(mesh).mesh.cast<float>());
  CHECK(seen("a.msh") == "points 8 cells 6 volume 24\ngmsh:physical = 7\ngmsh:geometrical = 7\ngroup soft flesh = 7\n");
  CHECK(seen("a.obj").starts_with("points 8 cells 12 volume 24\n"));
  CHECK(seen("a.ply") == "points 8 cells 12 volume 24\n");

  write_series(folder / "a&b.pvd");
  CHECK(seen("a&b.pvd") == "0.1 a&b_0000.vtu\n0.2 a&b_0001.vtu\n");
  CHECK(seen("a&b_0001.vtu") ==
        "points 8 cells 6 volume 28.8\n<b>&\" = 1\ndisplacement = 0.4 0 0\nstrain = 0.22 0 0 0 0 0\n"
        "contact_pressure = 5\nregion = 7\n");
}

TEST_CASE("assimp reads what we write, and we read what it writes" * without_assimp()) {
  const TemporaryDirectory folder;
  const auto surface = find_boundary(box()).mesh;
  write_obj(folder / "a.obj", surface);
  write_ply(folder / "a.ply", surface);
  write_glb<double>(folder / "a.glb",
                    {{"\"</b>", surface, {surface.vertices, 2 * surface.vertices}, {2, Pose<double, 3>::Identity()}}});
  for (const char* ours : {"a.obj", "a.ply", "a.glb"}) {
    for (const char* const name : {"stl", "stlb", "ply", "plyb", "obj", "glb2", "gltf2"}) {
      const std::string format = name;
      CAPTURE(std::string(ours) + " to " + format);
      const auto theirs = folder / ("theirs." + format);
      REQUIRE(output_of("assimp export" + argument(folder / ours) + argument(theirs) + " -f" + format));
      CHECK(std::abs(measure(read_mesh(theirs)) - 24) < 1e-5);
    }
  }
  REQUIRE(output_of("assimp dump" + argument(folder / "a.glb") + argument(folder / "a.assxml")));
  const std::string dump = contents(folder / "a.assxml");
  CHECK(detail::contains(dump, "<AnimationList num=\"1\">"));
  CHECK(detail::contains(dump, "<PositionKeyList num=\"2\">"));
}
