// Collider descriptors against closed forms, and the library of training colliders.
#include <doctest/doctest.h>

#include <cmath>
#include <map>

#include "supple/collider/descriptor_sdf.hpp"
#include "supple/geometry/collider_library.hpp"
#include "supple/geometry/shapes.hpp"
#include "support/errors.hpp"

using namespace supple;

namespace {

/// The mean of a monomial over the unit ball (Folland 2001).
double ball_mean(const std::vector<int>& powers) {
  const auto integral = [](const std::vector<int>& of) {
    double product = 1;
    double degree = 0;
    for (const int power : of) {
      product *= power % 2 == 0 ? std::tgamma((power + 1) / 2.0) : 0;
      degree += power + 1;
    }
    return product / std::tgamma(degree / 2 + 1);
  };
  return integral(powers) / integral(std::vector<int>(powers.size()));
}

}  // namespace

TEST_CASE("the 65 samples integrate every polynomial of degree 7 over the ball") {
  CHECK(descriptor_size<3> == 65);
  for (int k = 0; k < 8 * 8 * 8; ++k) {
    const std::vector<int> powers{k % 8, k / 8 % 8, k / 64};
    const auto mean = [&](const auto& pattern) {
      double sum = 0;
      for (const auto& [place, weight] : pattern) {
        double term = weight;
        for (Index axis = 0; axis < place.size(); ++axis) {
          term *= std::pow(place(axis), detail::at(powers, axis));
        }
        sum += term;
      }
      return sum;
    };
    if (powers[0] + powers[1] + powers[2] <= 7) {
      CHECK(std::abs(mean(detail::descriptor_pattern<3>()) - ball_mean(powers)) < 1e-14);
      CHECK(std::abs(mean(detail::descriptor_pattern<2>()) - ball_mean({powers[0], powers[1]})) < 1e-14);
    }
  }
}

TEST_CASE("around a ball the frame is radial, the samples are its distances, and the views' weights sum to one") {
  using V = Pack<double>;
  const DescriptorSdf<double, 3> ball(shapes::sphere<double>(1), 0.8, {.resolution = 16});
  Random random(2);
  int seams = 0;
  for (int trial = 0; trial < 200; ++trial) {
    // The first two are the poles of the tangents' charts.
    const Vector<double, 3> normal =
        trial < 2 ? Vector<double, 3>(0, 0, 2 * trial - 1) : Vector<double, 3>(random.rotation<double, 3>().col(0));
    const Tensor<V, 3, 1> point = to_tensor<V>(Vector<double, 3>(1.1 * normal));
    double weights = 0;
    ball.descriptors().plan(point, false, [&](Index lane, const DescriptorView<double>& view) {
      if (lane > 0) {
        return;
      }
      Description<double, 3> description;
      ball.descriptors().describe(point, {&view, 1}, description);
      const Matrix<double, 3> frame = simd::get(description.frame, 0);
      CHECK((frame.transpose() * frame - Matrix<double, 3>::Identity()).norm() < 0.02);
      CHECK(frame.determinant() > 0.9);
      CHECK(frame.col(2).normalized().dot(normal) > 0.99);
      for (Index k = 0; const auto& sample : detail::descriptor_pattern<3>()) {
        const double exact = (1.1 * normal + 0.8 * frame * sample.place).norm() - 1;
        CHECK(std::abs(simd::get(detail::at(description.distances, k++), 0) - exact) < 0.02);
      }
      seams += weights > 0 ? 1 : 0;
      weights += simd::get(description.weight, 0);
    });
    CHECK(std::abs(weights - 1) < 1e-12);
  }
  CHECK(seams > 0);
  CHECK_ERROR((DescriptorSdf<double, 3>(shapes::sphere<double>(1), 0)), "radius");
}

TEST_CASE("the library's colliders are closed, of about the size asked for, and all different") {
  std::map<double, int> volumes;
  for (const std::uint64_t seed : {0U, 1U}) {
    for (const auto& mesh : shapes::collider_library<double, 3>(2, 40, seed)) {
      std::map<std::pair<int, int>, int> edges;
      for (Index k = 0; k < mesh.faces.size(); ++k) {
        const int from = mesh.faces(k / 3, k % 3);
        const int to = mesh.faces(k / 3, (k + 1) % 3);
        edges[std::minmax(from, to)] += from < to ? 1 : -1;
      }
      CHECK(std::ranges::all_of(edges, [](const auto& edge) { return edge.second == 0; }));
      CHECK(std::abs(bounding_box(mesh.vertices).sizes().maxCoeff() - 2) <= 0.6);
      CHECK(volume(mesh) > 0);
      ++volumes[volume(mesh)];
    }
  }
  CHECK(volumes.size() == 80);
}

TEST_CASE("a grid's distances are those of single points, around closed and open meshes") {
  auto meshes = shapes::collider_library<double, 3>(1, 10);
  meshes.push_back(meshes[0]);
  meshes.back().faces.conservativeResize(meshes[0].faces.rows() * 3 / 4, 3);
  const auto grid =
      detail::Grid<double, 3>::around({Vector<double, 3>::Constant(-0.61), Vector<double, 3>::Constant(0.6)}, 0.07);
  for (const auto& mesh : meshes) {
    const MeshDistance<double, 3> exact(mesh);
    const Vector<double> values = exact.sample(grid);
    double worst = 0;
    for (Index node = 0; node < grid.size(); ++node) {
      worst = std::max(worst, std::abs(values(node) - exact.signed_distance(grid.position(node))));
    }
    CHECK(worst < 1e-12);
  }
}

TEST_CASE("a sheet that is thinner than a cell gets a finer grid") {
  const auto sheet = shapes::box<float, 3>({1, 0.008F, 0.1F}, {1, 1, 1});
  const Vector<float, 3> centre = bounding_box(sheet.vertices).center();
  Distance<float, 3> distance;
  GridSdf(sheet).query({&centre, 1}, {&distance, 1});
  CHECK(distance.value < -0.002);
  CHECK(std::abs(GridSdf(sheet).grid().spacing - 1.0 / 128) < 1e-7);
}

TEST_CASE("rounding does not decide how many cells a grid has") {
  for (const float spacing : {std::nextafter(0.025F, 0.0F), 0.025F, std::nextafter(0.025F, 1.0F)}) {
    const Box<float, 2> box(Vector<float, 2>(0, 0), Vector<float, 2>(1, 0.51F));
    CHECK((detail::Grid<float, 2>::around(box, spacing).counts == Eigen::Vector2i(41, 22)));
  }
}
