#include <doctest/doctest.h>

#include <numbers>

#include "supple/core/random.hpp"
#include "supple/geometry/polygon.hpp"
#include "supple/geometry/repair_rig.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/geometry/subdivide.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "support/errors.hpp"

using namespace supple;
using Eigen::RowVector3d;
using Eigen::Vector3d;

namespace {

using Surface = SurfaceMesh<double>;
using Volume = VolumeMesh<double, 3>;

template <class Rows>
Rows stacked(const Rows& top, const Rows& bottom) {
  Rows both(top.rows() + bottom.rows(), top.cols());
  both << top, bottom;
  return both;
}

Volume block(const Vector3d& size, const RowVector3d& corner = {0, 0, 0}, int count = 1) {
  Volume mesh = shapes::block<double, 3>(size, Eigen::Vector3i::Constant(count));
  mesh.vertices.rowwise() += (corner - mesh.vertices.colwise().minCoeff()).eval();
  return mesh;
}

Surface box(const Vector3d& size, const RowVector3d& corner = {0, 0, 0}) {
  return find_boundary(block(size, corner)).mesh;
}

Surface joined(const Surface& a, const Surface& b) {
  return {stacked(a.vertices, b.vertices),
          stacked<Simplices<3>>(a.faces, b.faces.array() + static_cast<int>(a.vertices.rows()))};
}

Volume joined(const Volume& a, const Volume& b) {
  return {stacked(a.vertices, b.vertices),
          stacked<Simplices<4>>(a.cells, b.cells.array() + static_cast<int>(a.vertices.rows()))};
}

Surface inside_out(Surface surface) {
  surface.faces.col(1).swap(surface.faces.col(2));
  return surface;
}

/// Every face with vertices of its own, as in an STL.
Surface soup(const Surface& surface) {
  Surface result{surface.vertices(surface.faces.reshaped<Eigen::RowMajor>(), Eigen::indexing::all), surface.faces};
  std::iota(result.faces.data(), result.faces.data() + result.faces.size(), 0);
  return result;
}

bool says(const std::vector<std::string>& lines, std::string_view text) {
  return std::ranges::any_of(lines, [&](const std::string& line) { return line.find(text) != std::string::npos; });
}

/// Checks that cells meet face to face, are well shaped, and have nothing left to repair.
void check_quality(const Volume& mesh) {
  const RepairReport report = repair(mesh, {.weld_tolerance = -1}).report;
  CHECK(report.flipped_cells + report.flat_cells + report.duplicate_cells + report.crowded_sides + report.slivers == 0);
  CHECK(min_dihedral_degrees(mesh) > 9);
}

/// A ball in which every node is inside or outside at random, and every edge is cut anywhere: the worst for angles.
struct Noise {
  [[nodiscard]] static double hash(const Vector3d& point) {
    const double x = 43758.5453 * std::sin(point.dot(Vector3d(12.9898, 78.233, 37.719)));
    return x - std::floor(x);
  }
  [[nodiscard]] static bool contains(const Vector3d& point) { return point.norm() < 1 && hash(point) < 0.5; }
  [[nodiscard]] static detail::Coverage coverage(const Vector3d& /*centre*/, double /*radius*/) {
    return detail::Coverage::unknown;
  }
  [[nodiscard]] double crossing(const Vector3d& from, const Vector3d& to) const {
    return margin + (1 - 2 * margin) * hash(from + 2 * to);
  }
  double margin = 0;
};

}  // namespace

TEST_CASE("a convex polygon is a fan from its first corner") {
  const Points<double, 3> points{{0, 0, 0}, {2, 0, 0}, {3, 1, 0}, {2, 2, 0}, {0, 2, 0}};
  CHECK(detail::triangulate(points, Indices{1, 2, 3, 4, 0}) == Indices{1, 2, 3, 1, 3, 4, 1, 4, 0});
}

TEST_CASE("a concave polygon is covered exactly, in any plane") {
  Random random(1);
  for (int trial = 0; trial < 100; ++trial) {
    const int count = 4 + static_cast<int>(random.below(40));
    Points<double, 3> flat(count, 3);
    for (int k = 0; k < count; ++k) {
      const double angle = 2 * std::numbers::pi * k / count;
      flat.row(k) = random.uniform(0.1, 1) * RowVector3d(std::cos(angle), std::sin(angle), 0);
    }
    double area = 0;
    for (int k = 0; k < count; ++k) {
      area += flat.row(k).cross(flat.row((k + 1) % count)).z() / 2;
    }
    const Points<double, 3> points = flat * random.rotation<double, 3>();
    const Indices triangles = detail::triangulate(points, detail::sequence(count));
    CHECK(std::abs(vertex_areas(Surface{points, Simplices<3>::Map(triangles.data(), count - 2, 3)}).sum() - area) <
          1e-12);
  }
  // A square with a square hole, which is reached by a slit.
  const Points<double, 3> frame{{0, 0, 0}, {3, 0, 0}, {3, 3, 0}, {0, 3, 0}, {1, 1, 0}, {1, 2, 0}, {2, 2, 0}, {2, 1, 0}};
  const Indices triangles = detail::triangulate(frame, Indices{0, 1, 2, 3, 0, 4, 5, 6, 7, 4});
  CHECK(std::abs(vertex_areas(Surface{frame, Simplices<3>::Map(triangles.data(), 8, 3)}).sum() - 8) < 1e-12);
}

TEST_CASE("a clean mesh comes back unchanged, and without a word") {
  const Volume solid = block({1, 2, 3}, {0, 0, 0}, 3);
  const auto [same, report] = repair(solid);
  CHECK((same.vertices == solid.vertices && same.cells == solid.cells && describe(report).empty()));
  const Surface surface = shapes::star<double>();
  const auto again = repair(surface);
  CHECK(
      (again.mesh.vertices == surface.vertices && again.mesh.faces == surface.faces && describe(again.report).empty()));
}

TEST_CASE("a dirty solid is repaired, with a map back") {
  Volume dirty = joined(block({1, 1, 1}), block({1, 1, 1}, {1 + 1e-9, 0, 0}));
  dirty.vertices = stacked(Points<double, 3>{{1e12, 0, 0}}, dirty.vertices);
  dirty.cells.array() += 1;
  std::swap(dirty.cells(3, 0), dirty.cells(3, 1));
  dirty.cells =
      stacked(Simplices<4>{{1, 2, 3, 4}, {1, 1, 2, 5}}, stacked<Simplices<4>>(dirty.cells, dirty.cells.topRows(1)));
  dirty.regions = detail::sequence(dirty.cells.rows());

  const auto [mesh, report] = repair(dirty);
  CHECK(describe(report) == std::vector<std::string>{"welded 4 duplicate vertices", "dropped 1 unused vertex",
                                                     "removed 2 flat cells", "dropped 1 duplicate cell",
                                                     "turned 1 cell the right way out"});
  CHECK(std::abs(volume(mesh) - 2) < 1e-8);
  CHECK(mesh.regions == report.source_cells);
  CHECK(mesh.vertices == dirty.vertices(report.source_vertices, Eigen::indexing::all));
  CHECK(report.vertex_map[0] == -1);
  for (int vertex = 1; vertex < dirty.vertices.rows(); ++vertex) {
    CHECK((mesh.vertices.row(report.vertex_map[vertex]) - dirty.vertices.row(vertex)).norm() < 1e-8);
  }
  CHECK(repair(dirty, {.weld_tolerance = -1}).report.components == 2);
  dirty.cells(0, 0) = 99;
  CHECK_ERROR(repair(dirty), "cell 0 uses vertex 99");
}

TEST_CASE("parts that hang by a vertex or an edge are found") {
  const auto beside = [](const RowVector3d& corner) {
    return repair(joined(block({1, 1, 1}), block({1, 1, 1}, corner))).report;
  };
  CHECK(beside({1, 1, 1}).hinges.size() == 1);
  CHECK(beside({1, 1, 0}).hinges.size() == 2);
  CHECK(says(describe(beside({1, 1, 0})), "1 part hangs"));
  CHECK(beside({1, 1, 0}).components == 1);
  CHECK(beside({3, 0, 0}).components == 2);
  CHECK(beside({3, 0, 0}).hanging_parts == 0);
}

TEST_CASE("a sliver is reported, and dropped once it is flat") {
  const auto with_height = [](double height) {
    return repair(
               Volume{Points<double, 3>{{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, height}}, Simplices<4>{{0, 1, 2, 3}}})
        .report;
  };
  CHECK(with_height(1e-2).slivers == 0);
  CHECK(with_height(1e-4).slivers == 1);
  CHECK(with_height(1e-6).flat_cells == 1);
}

TEST_CASE("a soup of faces turned at random becomes a closed surface that faces out") {
  Random random(2);
  const Surface ball = shapes::sphere<double, 3>(1, 6);
  Surface dirty = soup(ball);
  dirty.vertices += 1e-8 * random.normal<double>(dirty.vertices.rows(), 3);
  for (auto face : dirty.faces.rowwise()) {
    std::swap(face(0), face(random.uniform() < 0.7 ? 1 : 0));
  }
  const auto [mesh, report] = repair(dirty);
  CHECK(mesh.vertices.rows() == ball.vertices.rows());
  CHECK(report.open_edges == 0);
  CHECK(std::abs(volume(mesh) - volume(ball)) < 1e-6);
}

TEST_CASE("a void stays a void, and a shell that is inside out is turned") {
  const Surface hollow = joined(box({3, 3, 3}), inside_out(box({1, 1, 1}, {1, 1, 1})));
  CHECK(volume(repair(hollow).mesh) == doctest::Approx(26));
  CHECK(volume(repair(inside_out(hollow)).mesh) == doctest::Approx(26));
  CHECK(volume(repair(joined(hollow, inside_out(box({1, 1, 1}, {5, 0, 0})))).mesh) == doctest::Approx(27));
}

TEST_CASE("repeated, stray, collapsed and flat faces go, and the surface stays closed") {
  const Surface cube = box({1, 1, 1});
  const auto check_closed = [](const Surface& dirty, double expected) {
    const auto [mesh, report] = repair(dirty);
    CHECK(report.open_edges == 0);
    CHECK(volume(mesh) == doctest::Approx(expected));
    for (Index face = 0; face < mesh.faces.rows(); ++face) {
      CHECK(area_normal(mesh, face).norm() > 0.1);
    }
  };
  const int a = cube.faces(0, 0);
  const int b = cube.faces(0, 1);
  const int c = cube.faces(0, 2);
  const auto with = [&](const RowVector3d& vertex, const Simplices<3>& faces) {
    return Surface{stacked<Points<double, 3>>(cube.vertices, vertex),
                   stacked<Simplices<3>>(faces, cube.faces.bottomRows(11))};
  };
  check_closed(with({7, 8, 9}, Simplices<3>{{a, b, c}, {b, c, a}}), 1);
  check_closed(with({7, 8, 9}, Simplices<3>{{a, c, b}, {a, b, c}}), 1);
  check_closed(with({7, 8, 9}, Simplices<3>{{a, b, c}, {a, b, 8}}), 1);
  check_closed(with(cube.vertices.row(a), Simplices<3>{{a, b, 8}, {8, b, c}, {a, 8, c}}), 1);
  check_closed(with((cube.vertices.row(a) + cube.vertices.row(b)) / 2, Simplices<3>{{a, b, 8}, {8, b, c}, {a, 8, c}}),
               1);
  check_closed({cube.vertices, stacked(cube.faces, inside_out(cube).faces)}, 1);
  check_closed(soup(joined(cube, box({1, 1, 1}, {1, 0, 0}))), 2);
  CHECK(repair(joined(cube, box({1, 1, 1}, {1, 1, 1}))).report.components == 2);
  CHECK(repair(Surface{cube.vertices, cube.faces.bottomRows(11)}).report.open_edges == 3);
}

TEST_CASE("a rig is welded with its weights and morph targets") {
  const Surface faces = soup(box({1, 1, 1}));
  Matrix<double> weights(36, 2);
  weights << 2 * faces.vertices.col(0), 2 * (1 - faces.vertices.col(0).array());
  Rig<double> rig{
      faces.vertices, faces.faces, {}, {}, weights.sparseView(), {{"grow", detail::sequence(36), faces.vertices}}};
  const RepairedRig<double> repaired = repair(rig);
  CHECK(Matrix<double>(repaired.rig.weights).col(0) == repaired.rig.vertices.col(0));
  CHECK(detail::morphed_vertices(repaired.rig, {{}, {1}}) == 2 * repaired.rig.vertices);

  rig.vertices.col(0) *= 0.1;
  weights = faces.vertices.leftCols<2>();  // Two vertices have no weight, and their nearest neighbours are along x.
  rig.weights = weights.sparseView();
  const RepairedRig<double> lent = repair(rig);
  REQUIRE(lent.weights.unweighted.size() == 2);
  CHECK(lent.rig.weights.coeff(lent.weights.unweighted[0], 0) == 1);
}

TEST_CASE("the least dihedral angle of known tetrahedra") {
  const Matrix<double, 3> regular{{0, 1, 1}, {1, 0, 1}, {1, 1, 0}};
  CHECK(min_dihedral_degrees(regular) == doctest::Approx(70.528779));
  CHECK(min_dihedral_degrees(Matrix<double, 3>(-Matrix<double, 3>::Identity())) == doctest::Approx(-54.735610));
}

TEST_CASE("stuffing keeps its bound on angles for any shape at all") {
  for (const double margin : {0.0, 0.24, 0.39}) {
    const Noise noise{margin};
    const Volume mesh = detail::Stuffing(noise, {-Vector3d::Ones(), Vector3d::Ones()}, 0.1).fill();
    CHECK(mesh.cells.rows() > 10'000);
    check_quality(mesh);
  }
}

TEST_CASE("a surface is filled with about the cells asked for, which meet face to face") {
  const Surface star = shapes::star<double>();
  for (const int cells : {3000, 20'000}) {
    const Solid<double> solid = tetrahedralize(star, {cells});
    CHECK(std::abs(solid.mesh.cells.rows() - cells) < 0.1 * cells);
    CHECK(std::abs(volume(solid.mesh) / volume(star) - 1) < 0.03);
    CHECK(solid.warnings.empty());
    check_quality(solid.mesh);
    const Surface boundary = find_boundary(solid.mesh).mesh;  // A crack inside would add area, and handles.
    CHECK(boundary.vertices.rows() - boundary.faces.rows() / 2 == 2);
  }
  CHECK_ERROR(tetrahedralize(star, {5}), "from 100 to 20 million");
  CHECK_ERROR(tetrahedralize(Surface{}), "no face");
}

TEST_CASE("the result does not depend on the number of threads") {
  const Surface star = shapes::star<double>();
  const int before = thread_count();
  set_thread_count(1);
  const Volume serial = tetrahedralize(star, {3000}).mesh;
  set_thread_count(3);
  const Volume parallel = tetrahedralize(star, {3000}).mesh;
  set_thread_count(before);
  CHECK((serial.vertices == parallel.vertices && serial.cells == parallel.cells));
}

TEST_CASE("the embedded surface follows an affine motion exactly") {
  Random random(3);
  const Surface surface = box({1, 2, 3}, {10, 0, 0});
  const Solid<double> solid = tetrahedralize(surface, {2000});
  const Matrix<double, 3> map = random.normal<double>(3, 3);
  CHECK(solid.embedding.gaps.maxCoeff() > 0);
  CHECK((interpolate<double, 3>(solid.embedding, solid.mesh.vertices * map) - surface.vertices * map).norm() < 1e-10);

  const auto square = shapes::block<double, 2>({2, 2}, {3, 3});
  const Eigen::Vector2d top = bounding_box(square.vertices).max();
  const auto embedding = embed(square, Points<double, 2>{{top.x() - 0.3, top.y() - 0.4}, {top.x() + 3, top.y() + 4}});
  CHECK(embedding.weights.row(0).minCoeff() >= 0);
  CHECK((embedding.gaps - Eigen::Vector2d(0, 5)).norm() < 1e-12);
}

TEST_CASE("holes are closed, overlaps are merged and voids are kept") {
  const auto filled = [](const Surface& surface) {
    const Volume mesh = tetrahedralize(surface, {20'000}).mesh;
    check_quality(mesh);
    return volume(mesh);
  };
  Surface holed = shapes::sphere<double, 3>(1, 8);
  const double whole = volume(holed);
  holed.faces = Simplices<3>(holed.faces.bottomRows(holed.faces.rows() - 20));
  CHECK(filled(holed) == doctest::Approx(whole).epsilon(0.02));
  CHECK(filled(inside_out(holed)) == doctest::Approx(whole).epsilon(0.02));
  CHECK(filled(joined(box({2, 2, 2}), box({2, 2, 2}, {1, 1, 1}))) == doctest::Approx(15).epsilon(0.02));
  CHECK(filled(joined(box({4, 4, 4}), inside_out(box({2, 2, 2}, {1, 1, 1})))) == doctest::Approx(56).epsilon(0.02));
}

TEST_CASE("a narrow slot stays open, and each side of it carries its own surface") {
  // Two plates on a spine, turned so that the slot lies along no axis of the lattice.
  Surface fork =
      joined(joined(box({1, 1, 0.3}), box({1, 1, 0.3}, {0, 0, 0.32})), box({0.2, 0.9, 0.5}, {-0.05, 0.05, 0.05}));
  const Matrix<double, 3> turn = Eigen::AngleAxisd(0.6, Vector3d(1, 2, 3).normalized()).toRotationMatrix();
  const Points<double, 3> upright = fork.vertices;
  fork.vertices = upright * turn;
  const Solid<double> solid = tetrahedralize(fork, {4000});
  CHECK(std::abs(solid.mesh.cells.rows() - 4000) < 400);
  CHECK(min_dihedral_degrees(solid.mesh) > 9);

  // Lifting all that is above the slot's middle stretches no cell beyond the spine, and lifts just one plate's corners.
  Points<double, 3> lifted = solid.mesh.vertices * turn.transpose();
  lifted.col(2) += (lifted.col(2).array() > 0.31).cast<double>().matrix();
  for (const auto& cell : solid.mesh.cells.rowwise()) {
    if (lifted(cell, 0).minCoeff() > 0.35) {
      REQUIRE(lifted(cell, 2).maxCoeff() - lifted(cell, 2).minCoeff() < 1);
    }
  }
  const Points<double, 3> skin = interpolate(solid.embedding, lifted);
  for (Index vertex = 0; vertex < upright.rows(); ++vertex) {
    CHECK((upright(vertex, 0) < 0.9 ||
           std::abs(skin(vertex, 2) - upright(vertex, 2) - (upright(vertex, 2) > 0.31 ? 1 : 0)) < 1e-9));
  }
}

TEST_CASE("a cavity behind a thin wall stays closed, or a warning names the place") {
  const auto hollow = [](double wall) {
    return joined(box({1, 1, 1}), inside_out(box({0.5, 0.5, 0.5}, {wall, 0.25, 0.25})));
  };
  const auto shells = [](const Volume& mesh) { return repair(find_boundary(mesh).mesh).report.components; };
  const Solid<double> kept = tetrahedralize(hollow(0.02), {5000});
  CHECK(shells(kept.mesh) == 2);
  CHECK(kept.warnings.empty());
  CHECK(min_dihedral_degrees(kept.mesh) > 9);
  CHECK(shells(tetrahedralize(hollow(0.02), {.cells = 5000, .keep_topology = false}).mesh) == 1);
  CHECK(says(tetrahedralize(hollow(0.001), {1000}).warnings, "near (0.000"));
}

TEST_CASE("halving the edges keeps the volume, the boundary and the regions") {
  Volume mesh = block({1, 2, 3});
  mesh.regions = detail::sequence(mesh.cells.rows());
  const auto [finer, edges] = halve_edges(mesh);
  CHECK(finer.vertices.rows() == 27);
  CHECK(finer.vertices.row(8) == mesh.vertices(edges.row(0), Eigen::indexing::all).colwise().mean());
  CHECK(find_boundary(finer).mesh.faces.rows() == 48);
  for (Index cell = 0; cell < finer.cells.rows(); ++cell) {
    CHECK(cell_volume(finer, cell) == doctest::Approx(cell_volume(mesh, detail::at(finer.regions, cell)) / 8));
  }
  CHECK(volume(halve_edges(shapes::block<double, 2>({2, 3}, {1, 1})).mesh) == doctest::Approx(6));
}

TEST_CASE("thin parts are lost with a warning, and a sheet is thickened") {
  const Solid<double> pin = tetrahedralize(joined(box({1, 1, 1}), box({1, 0.01, 0.01}, {0.9, 0.5, 0.5})), {3000});
  CHECK(says(pin.warnings, "thin parts were lost"));
  CHECK(repair(pin.mesh).report.components == 1);

  const Surface sheet{Points<double, 3>{{0, 0, 0}, {1, 0, 0.3}, {0, 1, 0.2}}, Simplices<3>{{0, 1, 2}}};
  for (const Surface& thin : {sheet, box({1, 1, 1e-3})}) {
    const Solid<double> solid = tetrahedralize(thin, {3000});
    CHECK(says(solid.warnings, "thickened"));
    CHECK(std::abs(solid.mesh.cells.rows() - 3000) < 900);
    CHECK(repair(solid.mesh).report.components == 1);
  }
}
