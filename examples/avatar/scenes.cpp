#include "avatar/scenes.hpp"

#include <numbers>

#include "supple/body/tailor.hpp"
#include "supple/collider/mesh_sdf.hpp"
#include "supple/core/wander.hpp"
#include "supple/geometry/anchors.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/train/full_cloth.hpp"

namespace avatar {

using supple::Index;

Push::Push(const Place& place, const Place& normal, float thickness, float metre) : radius(0.09F * metre) {
  for (int frame = 0; frame < 90; ++frame) {
    const double share = supple::smooth_step(frame / 35.0) - supple::smooth_step((frame - 55) / 8.0);
    path.emplace_back(place + normal * (radius + thickness * static_cast<float>(0.2 - 0.8 * share)));
  }
}

supple::example::Drawing Push::draw(const cast::Camera& camera) const {
  const supple::SurfaceMesh<float> ball = supple::shapes::sphere<float>(radius, 8);
  cast::Frames frames;
  for (const Place& centre : path) {
    frames.emplace_back(ball.vertices.rowwise() + centre.transpose());
  }
  return camera.draw(ball.faces, frames, {.colour = supple::example::colours::grey, .opacity = 0.5});
}

Band::Band(const cast::Rig& rig, const Place& place) : rig_(rig) {
  const double metre = supple::metre(rig);
  const supple::MeshDistance<float, 3> skin({rig.vertices, rig.faces});
  const std::vector<supple::Bone> bones = supple::find_bones(rig);
  const Index nearest = rig.faces(skin.closest(place).face, 0);
  const supple::Vector<double, 3> centre = supple::closest_on_bones(bones, rig.weights, nearest, place.cast<double>());
  // Each vertex goes out from the skeleton until it is clear of the skin.
  surface_ = loose_ =
      supple::detail::cut_grid<float>(250, 12, true, 0, [&](double across, double down) {
        const supple::Vector<double, 3> outward(std::sin(2 * std::numbers::pi * across), 0,
                                                std::cos(2 * std::numbers::pi * across));
        supple::Vector<double, 3> point(centre.x(), place.y() + 0.06 * metre * (0.5 - down), centre.z());
        for (int step = 0; step < 200 && skin.signed_distance(point.cast<float>()) < 0.003 * metre; ++step) {
          point += 0.002 * metre * outward;
        }
        return point;
      }).mesh;
}

cast::Points Band::squeeze(const supple::SurfaceMesh<float>& skin, float share) {
  using Skin = supple::MeshSdf<float, 3>;
  const double metre = supple::metre(rig_);
  supple::SurfaceMesh<float> rest = loose_;
  rest.vertices.col(0) *= 1 - 0.24F * share;
  rest.vertices.col(2) *= 1 - 0.24F * share;
  const supple::ThinShell<float> shell(
      rest, supple::ShellMaterial{.stretch = 700, .poisson = 0, .bending = 0.01, .density = 30}.scaled(metre));
  supple::FullCloth<float, Skin> band(
      {rig_, {rest, {}}, shell.masses(), surface_.vertices}, shell,
      supple::CentralDifference<float>({.gravity = {0, 0, 0}, .drag = 30}), {Skin(skin)}, supple::NoCorrection(),
      {.push_out = supple::PushOut::gradient, .friction = 0.8, .thickness = 0.003 * metre});
  band.step(0.03F);
  surface_ = band.surface();
  cast::Points forces = cast::Points::Zero(surface_.vertices.rows(), 3);
  shell.add_forces(surface_.vertices, forces);
  return supple::anchor_to(supple::MeshDistance<float, 3>(skin), surface_.vertices).transpose() * forces;
}

}  // namespace avatar
