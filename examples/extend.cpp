// A method of your own: a material, a collider and a correction that the library has never heard of.
#include "supple/supple.hpp"
#include "support/drawing.hpp"
#include "support/options.hpp"
#include "support/report.hpp"

using namespace supple;
using Point = Vector<float, 3>;

/// Neo-Hookean, with a term that stiffens it at large strain. Its derivatives are automatic.
struct Rubber {
  template <Lanes V, int Dim>
  static V energy(const Tensor<V, Dim>& f, const Lame<V>& lame) {
    const V strain2 = inner(green_strain(f), green_strain(f));
    return StableNeoHookean::energy(f, lame) + lame.mu * strain2 * strain2;
  }
};

/// A ring about its own y axis. `Placed` gives it a pose.
struct Ring : Placed<float, 3> {
  static constexpr float radius = 0.028F;
  static constexpr float thickness = 0.009F;

  static void query(std::span<const Point> points, std::span<Distance<float, 3>> distances) {
    std::ranges::transform(points, distances.begin(), [](const Point& point) {
      const Point away = point - radius * Point(point.x(), 0, point.z()).normalized();
      return Distance<float, 3>{away.norm() - thickness, away.normalized()};
    });
  }
};

/// For display: sinks each vertex until it clears the ring, which the soft contact has let in.
struct Imprint {
  static constexpr std::string_view name = "Imprint";

  static void display(const Vector<float>& /*state*/, std::span<const Ring> rings, SurfaceMesh<float>& surface) {
    const Point centre = rings[0].pose().translation();
    for (auto vertex : surface.vertices.rowwise()) {
      const float across = std::hypot(vertex.x() - centre.x(), vertex.z() - centre.z()) - Ring::radius;
      vertex.y() = std::min(vertex.y(), centre.y() - Ring::thickness + across * across / (2 * Ring::thickness));
    }
  }
};

using Method = Simulator<SkinningEigenmodes<float, 3>, Rubber, Bdf2<float>, Ring, Imprint>;

int main(int argc, char** argv) {
  example::Options options("extend", "Presses a ring into a jelly, with three policies that are defined in this file.");
  return options.run(argc, argv, [](const example::Run& run) {
    const auto body = make_body(shapes::jelly<float>());
    // A softer contact would let the surface pass the middle of the ring, and snap through it.
    Method simulator(Method::SubspaceType(body), {Ring()}, Imprint(), {.softness = 0.025});

    example::Drawing jelly = example::draw(simulator.surface().faces);
    example::Curve force{"Force"};
    for (int frame = 0; frame < 60; ++frame) {
      const float height = 0.1F + 0.015F * std::cos(0.105F * static_cast<float>(frame));
      simulator.collider(0).move_to(Point(0.005F, height, 0));
      simulator.step(1.0F / 60);
      example::add_frame(jelly, simulator.surface().vertices);
      force.values.push_back(simulator.force(0).y());
    }

    const double peak = std::ranges::max(force.values);
    const example::TextTable facts{{"Peak force", example::number(peak, "N")}};
    const example::Scene scene{.panels = {{"The imprint", "the ring is not drawn", {jelly}}},
                               .plot = {"Force on the ring", {force}},
                               .view = {.frame = 30}};
    example::write_report(run.out, {{"peak_force", peak}, {"least_force", std::ranges::min(force.values)}});
    example::write_page(run.out, {.title = "A method of your own", .facts = facts, .scenes = {scene}});
    example::print_table(facts);
  });
}
