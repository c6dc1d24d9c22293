// What each of the deformer's controls does to the dent and the bulge.
#include <doctest/doctest.h>

#include <numbers>

#include "deformer/fixtures.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;
using namespace supple::test::fixtures;

namespace {

/// Where the ground is highest.
Vector3 summit(const Deformed<double>& deformed) {
  Index vertex = 0;
  deformed.vertices.col(1).maxCoeff(&vertex);
  return deformed.vertices.row(vertex);
}

}  // namespace

TEST_CASE("stiffness shares out the overlap") {
  const Mesh upper = moved(ball, {0, 1.7, 0});
  Index top = 0;
  ball.vertices.col(1).maxCoeff(&top);
  const B method({{ball}, {upper}});
  for (const double k : {0.0, 0.25, 0.5, 0.9, 1.0}) {
    const auto result = method.deform({{ball.vertices, {.stiffness = k}}, {upper.vertices, {.stiffness = 1 - k}}});
    CHECK(std::abs(result.objects[0].vertices(top, 1) - (0.7 + 0.3 * k)) < 1e-5);
    const auto paired = method.deform({{ball.vertices}, {upper.vertices}}, {{{1}, {0}, {}, 1 - k}});
    CHECK(farthest_move(paired.objects[0].vertices, result.objects[0].vertices) < 1e-9);
  }
}

TEST_CASE("gamma is the share of the lost volume that returns") {
  const auto change = [](double gamma) {
    return volume_change(ball, squash<B>(ball, pebble, {.bulge = gamma}, rigid).objects[0].vertices);
  };
  const double lost = change(0);
  CHECK(lost < -0.02);
  CHECK(std::abs(change(0.25) - 0.75 * lost) < 1e-12);
  CHECK(std::abs(change(2) + lost) < 1e-12);
}

TEST_CASE("the extent and the abscissae place the bulge") {
  const auto radius = [](const DeformerOptions& options) { return summit(dented(options)).norm(); };
  const double plain = radius({.extent = 1.5});
  CHECK(radius({.extent = 0.8}) < plain - 0.2);
  CHECK(radius({.extent = 1.5, .abscissae = {0.15, 0.5, 0.9}}) < plain - 0.2);

  // By vertex: near on one side, and as ever on the other.
  DeformerOptions painted{.extent = 1.5};
  painted.vertex_abscissae = Vector3(1.0 / 3, 5.0 / 6, 11.0 / 12).transpose().replicate(ground.vertices.rows(), 1);
  CHECK(same_bits(dented(painted).vertices, dented({.extent = 1.5}).vertices));
  painted.vertex_abscissae.leftCols(2).colwise() -= (2 * ground.vertices.col(0)).cwiseMax(0).cwiseMin(0.2);
  const Eigen::ArrayXd heights = dented(painted).vertices.col(1);
  const auto crest = [&](double side) {
    Index vertex = 0;
    (side * ground.vertices.col(0).array() > 3 * ground.vertices.col(2).array().abs())
        .select(heights, -1)
        .maxCoeff(&vertex);
    return ground.vertices.row(vertex).norm();
  };
  CHECK(crest(1) < crest(-1) - 0.1);
}

TEST_CASE("wrinkles ring the contact, and keep the volume") {
  const auto crests = [](const Deformed<double>& deformed) {
    int count = 0;
    for (int vertex = 25 * 51 + 26; vertex < 26 * 51 - 1; ++vertex) {
      const auto height = [&](int step) { return deformed.vertices(vertex + step, 1); };
      count += height(0) > std::max(height(-1), height(1)) ? 1 : 0;
    }
    return count;
  };
  CHECK(crests(dented({.extent = 2})) == 1);
  CHECK(crests(dented({.extent = 2, .wrinkles = {0.4, 4}})) >= 3);
  check_resolved(ball, pebble, squash<B>(ball, pebble, {.wrinkles = {0.2, 3}}));
}

TEST_CASE("a manual direction drags the dent along") {
  const Vector3 direction = Vector3(-0.5, 1, 0).normalized();
  const Deformed<double> dragged = dented({}, {{{1}, {0}, -3 * direction}});
  Index deepest = 0;
  dragged.vertices.col(1).minCoeff(&deepest);
  CHECK(((ground.vertices - dragged.vertices).row(deepest).normalized() - direction.transpose()).norm() < 0.05);
}

TEST_CASE("the anisotropic bulge gathers ahead of the push") {
  // A capsule along y, pressed from the side: around it lies ahead, and along it does not.
  const Mesh capsule = shapes::capsule(0.5, 3.0, 0.08);
  const Mesh side = moved(shapes::sphere(0.5, 12), {0.75, 0, 0});
  const auto swelling = [&](const DeformerOptions& options) {
    const auto result = squash<B>(capsule, side, options, rigid);
    check_resolved(capsule, side, result);
    const Points3& after = result.objects[0].vertices;
    return std::pair(after.col(0).maxCoeff() - 0.5, after.col(2).maxCoeff() - 0.5);
  };
  const auto [along, around] = swelling({});
  const auto [less, more] = swelling({.anisotropy = Anisotropy{}});
  CHECK(less < 0.3 * along);
  CHECK(more > 1.3 * around);
  CHECK(summit(dented({.anisotropy = Anisotropy{}})).y() > 0.01);  // A plane has no ahead, and still bulges.
}

TEST_CASE("brushes paint the bulge map") {
  const Vector<double> ones = Vector<double>::Ones(ground.vertices.rows());
  const auto vertex = [](double x, double z) {
    Index nearest = 0;
    (ground.vertices.rowwise() - Vector3(x, 0, z).transpose()).rowwise().norm().minCoeff(&nearest);
    return nearest;
  };
  Brush brush{.centre = {1, 0, 0}, .radius = 0.4, .value = 3};
  const Vector<double> local = paint_local(ones, ground, brush);
  CHECK(std::abs(local(vertex(1, 0)) - 3) < 1e-12);
  CHECK(std::abs(local(vertex(1.2, 0)) - (1 + 2 * 0.75 * 0.75)) < 1e-12);
  CHECK(local(vertex(1.5, 0)) == 1);
  CHECK(std::abs(paint_local(ones, ground, {brush.centre, 0.4, 3, Brush::Mode::add})(vertex(1, 0)) - 4) < 1e-12);
  CHECK(std::abs(paint_local(ones, ground, {brush.centre, 0.4, 3, Brush::Mode::subtract})(vertex(1, 0)) + 2) < 1e-12);
  const double smoothed = paint_local(local, ground, {brush.centre, 0.4, 1, Brush::Mode::smooth})(vertex(1, 0));
  CHECK((smoothed > 2.5 && smoothed < 2.9));

  const Deformed<double> painted = dented({.extent = 1.5, .bulge_map = local});
  CHECK((summit(painted) - brush.centre).norm() < 0.3);
  CHECK(farthest_move(dented({.extent = 1.5, .bulge_map = 7 * local}).vertices, painted.vertices) < 1e-12);

  // The radial brush paints by the angle alone.
  const Vector<double> radial = paint_radial(ones, ground, painted.u, brush);
  for (const double x : {0.6, 1.0, 1.4}) {
    CHECK(radial(vertex(x, 0)) > 2.95);
    CHECK(radial(vertex(-x, 0)) == 1);
    CHECK(std::abs(radial(vertex(x, 0.2)) - (1 + 2 * std::pow(1 - std::pow(std::atan(0.2 / x) / 0.4, 2), 2))) < 0.25);
  }
  brush.centre.x() = 2.4;
  CHECK_ERROR(paint_radial(ones, ground, painted.u, brush), "between the contact and the extent");
}
