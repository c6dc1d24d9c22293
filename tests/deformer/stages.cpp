// The deformer's stages, one at a time, against closed forms and brute force.
#include <doctest/doctest.h>

#include <complex>
#include <numbers>

#include "deformer/scenes.hpp"
#include "supple/core/random.hpp"
#include "supple/deformer/ball_testing.hpp"
#include "supple/deformer/direction_field.hpp"
#include "supple/deformer/prepared.hpp"
#include "supple/deformer/separation.hpp"
#include "supple/deformer/shared_parametrisation.hpp"
#include "supple/deformer/symmetric_criterion.hpp"
#include "supple/deformer/unique_direction.hpp"
#include "supple/deformer/volume.hpp"
#include "supple/geometry/graph_cut.hpp"

using namespace supple;
using namespace supple::detail::deformer;
using test::Mesh;
using test::moved;

namespace {

/// Two meshes, as far as their first contact.
struct Pair {
  Pair(const DeformerObject& a, const DeformerObject& b, double share = 1)
      : objects{Prepared(a, 0), Prepared(b, 1)},
        surfaces{objects[0].pose(a.mesh.vertices), objects[1].pose(b.mesh.vertices)},
        parts{Part(surfaces[0]), Part(surfaces[1])},
        overlap(parts[0], parts[1]),
        intersections(overlap.intersections()) {
    if (!intersections.empty()) {
      contact = {intersections[0],
                 &overlap,
                 {{{&objects[0].uv, &options, 1, share}, {&objects[1].uv, &options, 1, 1 - share}}}};
    }
  }

  template <class Map, class Criterion>
  [[nodiscard]] Zone zone(int side = 0) const {
    const Both<MappedRegion> regions{Map::map(contact, 0), Map::map(contact, 1)};
    return cut_zone(contact, side, regions.at(side), Criterion::margins(contact, regions).at(side));
  }

  /// The least and the greatest distance of a zone's rim from the y axis.
  [[nodiscard]] std::pair<double, double> rim_radii(const Zone& zone, int side = 0) const {
    std::pair<double, double> range{infinity, 0};
    const Surface& surface = surfaces.at(side);
    for (const RimPoint& point : zone.rim) {
      const auto [edge, kept, t] = point.cut;
      const Vector3 at =
          mix(surface.point(kept), surface.point(surface.mesh->across(edge, kept)), t) + point.displacement;
      range = {std::min(range.first, std::hypot(at.x(), at.z())), std::max(range.second, std::hypot(at.x(), at.z()))};
    }
    return range;
  }

  Both<Prepared> objects;
  Both<Surface> surfaces;
  Both<Part> parts;
  Overlap overlap;
  std::vector<Intersection> intersections;
  DeformerOptions options;
  detail::deformer::Contact contact;
};

/// The region outside a circle of `radius` around the y axis.
DeformableRegion around_circle(const Surface& surface, double radius, double extent) {
  const Eigen::ArrayXd outside = surface.vertices(Eigen::indexing::all, {0, 2}).rowwise().norm().array() - radius;
  const Flags free = outside > 0 || surface.vertices.col(1).array() < -1e-9;
  std::vector<RimPoint> rim;
  for (int edge = 0; edge < surface.mesh->edges.rows(); ++edge) {
    const int kept = surface.mesh->edges(edge, free(surface.mesh->edges(edge, 0)) ? 0 : 1);
    if (const int lost = surface.mesh->across(edge, kept); free(kept) && !free(lost)) {
      const double t = outside(kept) / (outside(kept) - outside(lost));
      rim.push_back({{edge, kept, t}, -Vector3::UnitY(), Vector3::UnitY(), Vector3::UnitY()});
    }
  }
  return {surface, rim, free, extent, Landmarks(Points3(0, 3))};
}

double height(double u, double a, double s, double h) {
  const auto [dent, bulge] = profile(u, a, s, DeformerOptions{}.abscissae);
  return dent + h * bulge;
}

}  // namespace

TEST_CASE("a determinant's sign is exact where rounding hides it") {
  const Vector3 origin(0.5, 0.5, 0);
  for (int k = -40; k <= 40; ++k) {
    // Three points that are in line but for k units in the last place.
    const Vector3 start(0.5, 0.5 + k * 0x1p-53, 0);
    const int sign = detail::exact_determinant_sign({Vector3(12, 12, 0), start}, {Vector3(24, 24, 0), start},
                                                    {origin + Vector3::UnitZ(), origin});
    CHECK(sign == std::clamp(k, -1, 1));
  }
}

TEST_CASE("edges that pass right through vertices, edges and faces still bury the right vertices") {
  const Mesh cube = find_boundary(shapes::block<double, 3>({4, 4, 4}, {4, 4, 4})).mesh;
  for (int code = 0; code < 125; ++code) {
    const Vector3 shift = Eigen::Vector3i(code % 5 - 2, code / 5 % 5 - 2, code / 25).cast<double>();
    const Pair pair({cube}, {moved(cube, shift)});
    Flags buried = Flags::Zero(cube.vertices.rows());
    for (const Intersection& intersection : pair.intersections) {
      buried(intersection.buried[0]) = true;
    }
    // Ties go as if the first had moved up each axis a little.
    const Points3 relative = (cube.vertices.rowwise() - shift.transpose()).array() + 1e-3;
    CAPTURE(code);
    CHECK((buried == (relative.rowwise().lpNorm<Eigen::Infinity>().array() < 2)).all());
  }
}

TEST_CASE("a contact's direction and depth are those of two spheres, and flat contacts have one too") {
  const Vector3 axis = Vector3(1, 2, -2) / 3;
  const Pair pair({shapes::sphere(1.0, 20)}, {moved(shapes::sphere(0.6, 16), 1.35 * axis, {0.3, 0.1, 0.2})});
  REQUIRE(pair.intersections.size() == 1);
  CHECK((pair.contact.direction - axis).norm() < 2e-3);
  CHECK(std::abs(measure_depth(pair.overlap) - 0.25) < 3e-3);

  const Mesh cube = find_boundary(shapes::block<double, 3>({1, 1, 1}, {3, 3, 3})).mesh;
  const Pair flat({test::sheet(4, 16)}, {moved(cube, {0.01, 0.4, 0.02})});
  CHECK((flat.contact.direction - Vector3::UnitY()).norm() < 1e-12);
}

TEST_CASE("the contact surface's normal is that of the blended heights, unlike the thesis's") {
  const Vector<double, 2> first(0.3, -0.5);  // The slopes of two heights along z.
  const Vector<double, 2> second(-0.8, 0.1);
  const auto upward = [](const Vector<double, 2>& slope) { return Vector3(-slope.x(), -slope.y(), 1).normalized(); };
  const double share = 0.8;
  const Match match = make_match(-Vector3::UnitZ(), Vector3::UnitZ(), upward(first), -upward(second), share);
  CHECK((match.normal - upward((1 - share) * first + share * second)).norm() < 1e-12);
  CHECK((match.normal - upward(share * first + (1 - share) * second)).norm() > 0.1);
}

TEST_CASE("the unique direction maps a sunken ball's whole shadow, beyond the intersection") {
  const Pair pair({test::sheet(4, 48)}, {moved(shapes::sphere(1.0, 24), {0.01, -0.6, 0.02})});
  const MappedRegion region = UniqueDirection::map(pair.contact, 0);
  const double area = region.patch.moments(Vector<double>::Zero(region.patch.size()))(0);
  CHECK(std::abs(area / std::numbers::pi - 1) < 0.01);  // The intersection's is 0.64 pi.
  const MappedRegion own = UniqueDirection::map(pair.contact, 1);
  CHECK(std::abs(own.patch.moments(Vector<double>::Zero(own.patch.size()))(0) / (2 * std::numbers::pi) - 1) < 0.03);
}

TEST_CASE("the shared parametrisation is stereographic for a cap, or follows texture coordinates") {
  const Mesh ball = moved(shapes::sphere(1.0, 40), {0, 0.6, 0});
  const Mesh ground = test::sheet(3, 41);
  const auto worst = [](const Pair& pair, const Vector3& centre) {
    const auto [patch, matches] = SharedParametrisation::map(pair.contact, 0);
    double miss = 0;
    for (Index node = 0; node < patch.vertex_count(); ++node) {
      miss = std::max(miss, matches[node].offset.cross((patch.point(node) - centre).normalized()).norm());
      CHECK(std::abs((patch.point(node) + matches[node].offset - Vector3(0, 0.6, 0)).norm() - 1) < 1e-3);
    }
    return miss;
  };
  CHECK(worst(Pair({ground}, {ball}), {0, 1.6, 0}) < 3e-3);

  // Coordinates that are projections along y map along y, however they are sheared and scaled.
  const Points<double, 2> ball_uv = ball.vertices(Eigen::indexing::all, {0, 2});
  const Points<double, 2> ground_uv =
      ground.vertices(Eigen::indexing::all, {0, 2}) * Matrix<double, 2>{{2, 1}, {0, -3}};
  CHECK(worst(Pair({ground, {}, ground_uv}, {ball, {}, ball_uv}), {0, 1e12, 0}) < 1e-9);
  CHECK(worst(Pair({ground}, {ball, {}, ball_uv}), {0, 1e12, 0}) < 1e-9);
}

TEST_CASE("the symmetric criterion gives both sides the zone of the closed form") {
  // For paraboloids the depth is uniform over the area, so its mean is 1/2 and its deviation 1 / sqrt(12).
  Pair pair({moved(shapes::sphere(1.0, 48), {0, -0.96, 0})}, {moved(shapes::sphere(1.0, 44), {0, 0.96, 0}, {1, 2, 3})},
            0.5);
  for (const double tau : {-1.0, 0.0, 0.7}) {
    pair.options.apparent_stiffness = tau;
    const double expected = 0.28 * std::sqrt(0.5 - tau / std::sqrt(12.0));
    for (int side = 0; side < 2; ++side) {
      const auto [least, most] = pair.rim_radii(pair.zone<UniqueDirection, SymmetricCriterion>(side), side);
      CHECK(least > expected - 0.008);
      CHECK(most < expected + 0.008);
    }
  }
}

TEST_CASE("a rolling ball stops where it touches both the dent and the plane") {
  // The rigid ball's centre is at the height 0.6, and that of the rolling one at -r.
  Pair pair({test::sheet(4, 96)}, {moved(shapes::sphere(1.0, 48), {0, 0.6, 0})});
  for (const double r : {0.5, 1.5}) {
    pair.options.ball_radius = r;
    const double expected = std::sqrt(1 - std::pow((0.6 + r) / (1 + r), 2));
    const auto [least, most] = pair.rim_radii(pair.zone<SharedParametrisation, BallTesting>());
    CHECK(least > expected - 0.02);
    CHECK(most < expected + 0.02);
  }
}

TEST_CASE_TEMPLATE("the Cholesky factor solves random sparse systems", Scalar, double, std::complex<double>) {
  Random random(3);
  for (const int size : {1, 2, 7, 40, 150}) {
    std::vector<std::pair<int, int>> pairs;
    Eigen::VectorX<Scalar> lower(2 * size);
    Vector<double> diagonal = Vector<double>::Constant(size, 0.1);
    Eigen::VectorX<Scalar> x = random.normal<double>(size, 1).cast<Scalar>();
    Eigen::VectorX<Scalar> b = Eigen::VectorX<Scalar>::Zero(size);
    for (Scalar& value : lower) {
      const auto column = static_cast<int>(random.below(size));
      const int row = column + 1 + static_cast<int>(random.below(size - column));  // Sometimes past the last.
      value = random.normal() * std::sqrt(Scalar(Eigen::NumTraits<Scalar>::IsComplex ? random.normal() : 1));
      pairs.emplace_back(column, row);
      if (row < size) {
        diagonal({column, row}).array() += std::abs(value);
        b(row) += value * x(column);
        b(column) += Eigen::numext::conj(value) * x(row);
      }
    }
    b += diagonal.cast<Scalar>().cwiseProduct(x);
    const CholeskyPattern pattern(size, pairs);
    Cholesky<Scalar>(pattern, diagonal, lower).solve(b.data());
    CHECK((b - x).norm() < 1e-11 * x.norm());
  }
}

TEST_CASE("u is the geodesic distance from a rim that runs through edges") {
  const Mesh ball = shapes::sphere(1.0, 32);
  const Prepared object({ball}, 0);
  const Surface surface = object.pose(ball.vertices);
  const DeformableRegion region = around_circle(surface, 0.4, 1.2);
  double worst = 0;
  for (Index node = 0; node < region.patch.vertex_count(); ++node) {
    const double expected = std::min((std::acos(region.patch.point(node).y()) - std::asin(0.4)) / 1.2, 1.0);
    worst = std::max(worst, std::abs(region.u(node) - expected));
  }
  CHECK(worst < 0.01);

  // Values that vary wildly along the rim do not overshoot.
  const Vector<double> noise = Random(1).normal<double>(region.patch.cut_count(), 1).cwiseSign();
  CHECK(region.harmonic(noise).cwiseAbs().maxCoeff() <= 1 + 1e-9);
}

TEST_CASE("nothing jumps as the rim passes vertices") {
  const Mesh ground = test::sheet(4, 20);
  const Prepared object({ground}, 0);
  const Surface surface = object.pose(ground.vertices);
  const auto field = [&](double radius) {
    const DeformableRegion region = around_circle(surface, radius, 1);
    Vector<double> u = Vector<double>::Zero(ground.vertices.rows());
    u(region.patch.vertices) = region.u.head(region.patch.vertex_count()).array() - 1;
    return Vector<double>((ground.vertices.rowwise().norm().array() > radius).select(u, -1));
  };
  for (const double radius : {0.2, 0.4, std::hypot(0.2, 0.4), 0.6}) {
    CHECK((field(radius + 1e-6) - field(radius - 1e-6)).lpNorm<Eigen::Infinity>() < 2e-5);
  }
}

TEST_CASE_TEMPLATE("directions run from the rim's to the normals", Field, BlendedDirections, TransportedDirections) {
  const Mesh ball = shapes::sphere(1.0, 24);
  const Prepared object({ball}, 0);
  const Surface surface = object.pose(ball.vertices);
  const DeformableRegion region = around_circle(surface, 0.5, 1.2);
  const Points3 directions = Field::directions(region);
  for (Index node = 0; node < region.patch.size(); ++node) {
    const Vector3 d = directions.row(node);
    const Vector3 point = region.patch.point(node);
    CHECK(std::abs(d.norm() - 1) < 1e-9);
    CHECK(std::abs(d.dot(point.cross(Vector3::UnitY()))) < 0.02);  // No twist about the axis.
    CHECK((region.u(node) > 0.01 || (d - Vector3::UnitY()).norm() < 0.03));
    CHECK((region.u(node) < 1 || (d - region.patch.normal(node)).norm() < 1e-12));
  }
}

TEST_CASE("the profile starts at its amplitude and slope, and ends flat") {
  for (const double a : {1e-4, 0.3, 7.0}) {
    for (const double s : {-0.5 * a, 0.0, 3 * a, 40 * a}) {
      CHECK(height(0, a, s, a) == -a);
      // The thesis's table would give a s, and its algorithm 2 s.
      CHECK(std::abs((height(1e-8, a, s, a) + a) / 1e-8 - s) < 1e-3 * a + 1e-4 * std::abs(s));
      CHECK(std::abs(height(1 - 1e-3, a, s, a)) < 2e-7 * a);
      for (int k = 1; k < 200; ++k) {
        const auto at = [&](int step) { return height(0.2 + 0.004 * step, a, s, a); };
        CHECK(std::abs(at(k - 1) - 2 * at(k) + at(k + 1)) < 1e-3 * a);  // No kink at the knots.
      }
    }
  }
  CHECK(height(0.3, 0, 0, 0) == 0);
  CHECK(height(0.3, 0, 1, 0) == 0);
}

TEST_CASE("the swept volume is the exact cubic, and its root is found or approached") {
  const Mesh star = shapes::star(1.0);
  const Connectivity mesh(star.faces, star.vertices.rows());
  const Indices faces = detail::sequence(star.faces.rows());
  const Points3 motion = 0.1 * Random(2).normal<double>(star.vertices.rows(), 3) + star.vertices;
  const SweptVolume gain(mesh, faces, star.vertices, motion);
  for (const double h : {-0.4, 0.01, 1.3}) {
    CHECK(std::abs(volume(star) + gain(h) - volume(Mesh{star.vertices + h * motion, star.faces})) < 1e-13);
  }
  CHECK(std::abs(gain.solve(gain(0.7), 5) - 0.7) < 1e-12);
  CHECK(std::abs(gain.solve(gain(0.7), 0.5) - 0.5) < 1e-12);

  // Stretching x and shrinking y gives (1 + h)(1 - h / 2), which is greatest at h = 1/2.
  const SweptVolume limited(mesh, faces, star.vertices, star.vertices * Vector3(1, -0.5, 0).asDiagonal());
  CHECK(std::abs(limited.solve(volume(star), 10) - 0.5) < 1e-9);
}

TEST_CASE("the graph cut is as cheap as the best of all labellings") {
  constexpr int count = 9;
  Random random(5);
  for (int trial = 0; trial < 30; ++trial) {
    const Matrix<double> own = random.normal<double>(count, 2).cwiseAbs();
    const Matrix<double> parting = (random.normal<double>(count, count).array() - 0.7).max(0);
    detail::GraphCut graph(count);
    for (int i = 0; i < count; ++i) {
      graph.prefer(i, own(i, 0), own(i, 1));
      for (int j = 0; j < i; ++j) {
        graph.join(i, j, parting(i, j));
      }
    }
    const auto cost = [&](const Flags& in_first) {
      double sum = 0;
      for (int i = 0; i < count; ++i) {
        sum += own(i, in_first(i) ? 0 : 1);
        for (int j = 0; j < i; ++j) {
          sum += in_first(i) != in_first(j) ? parting(i, j) : 0;
        }
      }
      return sum;
    };
    double least = infinity;
    for (int bits = 0; bits < 1 << count; ++bits) {
      Flags in_first(count);
      for (int i = 0; i < count; ++i) {
        in_first(i) = (bits >> i & 1) != 0;
      }
      least = std::min(least, cost(in_first));
    }
    CHECK(std::abs(cost(graph.solve()) - least) < 1e-12);
  }
}

TEST_CASE("regions that share vertices blend into each other, and part at the silhouette") {
  const Mesh arm = shapes::capsule(0.4, 3.0, 0.1);
  std::vector<Indices> lists(2);
  for (int vertex = 0; vertex < arm.vertices.rows(); ++vertex) {
    for (const int k : {0, 1}) {
      if ((1 - 2 * k) * arm.vertices(vertex, 1) < 0.75) {
        lists[k].push_back(vertex);
      }
    }
  }
  const Prepared object({arm, lists}, 0);
  const auto& regions = object.regions.all();
  CHECK(((regions[0].weight + regions[1].weight).array() - 1).abs().maxCoeff() < 1e-12);
  CHECK(regions[0].fence.empty());
  const SharedRegion& shared = *object.regions.shared(0, 1);
  CHECK((shared.beta.array() - (0.5 - arm.vertices(shared.vertices, 1).array() / 1.6)).abs().maxCoeff() < 1e-6);

  // A waist at y = 0.1, off the middle, is the only silhouette seen along y.
  Points3 pinched = arm.vertices;
  for (auto vertex : pinched.rowwise()) {
    vertex({0, 2}) *= 0.5 + 5 * std::min(std::abs(vertex.y() - 0.1), 0.4);
  }
  const Both<Flags> parts = object.regions.part_at_crease(object.pose(pinched), shared, Vector3::UnitY());
  CHECK((parts[0] != parts[1]).all());
  CHECK((parts[0] || arm.vertices.col(1).array() > 0.05).all());
  CHECK((parts[1] || arm.vertices.col(1).array() < 0.15).all());
}
