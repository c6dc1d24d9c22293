// A material, an integrator, a collider and a correction that are written outside the library.
#include <algorithm>
#include <span>
#include <string_view>
#include <supple/supple.hpp>

#include "frozen/checks.hpp"

namespace {

struct Rubber {
  template <supple::Lanes V, int Dim>
  static V energy(const supple::Tensor<V, Dim>& f, const supple::Lame<V>& lame) {
    const V strain2 = inner(green_strain(f), green_strain(f));
    return supple::StableNeoHookean::energy(f, lame) + lame.mu * strain2 * strain2;
  }
};

struct Mine {
  using Scalar = float;

  template <supple::Mechanics M>
  supple::SolveReport step(M& system, supple::Motion<float>& motion, float seconds) {
    return inner.step(system, motion, seconds / 2);  // slow motion
  }

  supple::BackwardEuler<float> inner;
};

struct Ring : supple::Placed<float, 3> {  // which gives it pose() and move_to()
  using Point = supple::Vector<float, 3>;

  static void query(std::span<const Point> points, std::span<supple::Distance<float, 3>> distances) {
    std::ranges::transform(points, distances.begin(), [](const Point& point) {
      const Point away = point - 0.03F * Point(point.x(), 0, point.z()).normalized();
      return supple::Distance<float, 3>{away.norm() - 0.02F, away.normalized()};
    });
  }
};

struct Lift {
  static constexpr std::string_view name = "Lift";

  void display(const supple::Vector<float>& /*q*/, std::span<const Ring> /*rings*/,
               supple::SurfaceMesh<float>& surface) const {
    surface.vertices.col(1).array() += height;
  }

  float height = 0;
};

}  // namespace

int main() {
  using Method = supple::Simulator<supple::Bgbc<float, 3>, Rubber, Mine, Ring, Lift>;
  Method simulator(supple::Bgbc<float, 3>(supple::make_body(supple::shapes::jelly<float>(1296))), {Ring()});
  simulator.correction().height = 1;
  for (int step = 0; step < 10; ++step) {
    simulator.collider(0).move_to(Ring::Point(0, 0.122F - 0.001F * static_cast<float>(step), 0));
    simulator.step(1.0F / 30);
  }
  frozen::expect(simulator.force(0).y() > 1, "the jelly pushes the ring back");
  frozen::expect(std::abs(simulator.surface().vertices.col(1).minCoeff() - 1) < 1e-4F, "the surface is shown lifted");
  return 0;
}
