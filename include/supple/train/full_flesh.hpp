#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "supple/body/inward.hpp"
#include "supple/collider/primitives.hpp"
#include "supple/elasticity/stable_neo_hookean.hpp"
#include "supple/geometry/anchors.hpp"
#include "supple/geometry/biharmonic.hpp"
#include "supple/geometry/point_tree.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "supple/integrator/backward_euler.hpp"
#include "supple/rig/rig_pose.hpp"
#include "supple/simulator.hpp"
#include "supple/subspace/full_space.hpp"

namespace supple {

struct FullFleshOptions {
  int cells = 16'000;
  double young = 16'000;  ///< In Pa, for a person. A rig of another size gets what makes it wobble as fast.
  double poisson = 0.45;
  double core = 0.35;  ///< Vertices within this share of the way from a bone to the skin are driven.
  bool self_contact = true;
};

/// The ground truth of spring flesh (Jin 2024, 2.3.1): finite elements that fill a character, whose vertices near the
/// bones follow skin weights that are diffused inward. The skin gets the solid's displacement from its own skinning, so
/// parts that are too thin for the cells are simply skinned. There is no gravity.
template <Real T>
class FullFlesh {
 public:
  using Scalar = T;

  explicit FullFlesh(const Rig<T>& rig, const FullFleshOptions& options = {})
      : FullFlesh(prepare(standing(rig), options), options) {}

  /// Goes to the posture's equilibrium, from its skinned shape.
  void teleport(const Posture& posture) {
    move_to(posture);
    const Points<T, 3> start = skinned_ - simulator_.body().rest();
    simulator_.set_motion({Vector<T>::Map(start.data(), start.size()), Vector<T>::Zero(start.size())});
    // A step too long for inertia to matter. Unlike `settle`, it ends where self-contact will not converge.
    BackwardEuler<T> statics({.damping = 0, .max_iterations = 24, .tolerance = 3e-4});
    simulator_.step(100, statics);
    simulator_.set_motion({simulator_.motion().state, Vector<T>::Zero(start.size())});
    show();
  }

  void move_to(const Posture& posture) {
    pose_.set(data_.skin, posture);
    RigPose inner = pose_;
    inner.morphs.clear();
    detail::write_skin(data_.solid, inner, skinned_);
    for (Index group = 0; const Indices& pin : data_.body.pin_groups()) {
      const Vector<T, 3> shift = detail::point(skinned_, pin[0]) - detail::point(data_.body.rest(), pin[0]);
      simulator_.move_pins(Pose<T, 3>(Eigen::Translation<T, 3>(shift)), group++);
    }
  }

  /// By backward Euler.
  void step(T seconds) {
    simulator_.step(seconds);
    show();
  }

  [[nodiscard]] const SurfaceMesh<T>& surface() const { return surface_; }
  [[nodiscard]] const Rig<T>& rig() const { return data_.skin; }
  [[nodiscard]] const Body<T, 3>& body() const { return data_.body; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return data_.warnings; }  ///< The mesher's.

 private:
  struct Data {
    Rig<T> skin;
    Rig<T> solid;
    Body<T, 3> body;  ///< Each driven vertex is a group of pins.
    Embedding<T, 3> embedding;
    std::vector<std::string> warnings;
  };

  FullFlesh(Data data, const FullFleshOptions& options)
      : data_(std::move(data)),
        simulator_(FullSpace(data_.body), {}, NoCorrection(), {.softness = 0.03}),
        surface_{skin(data_.skin, rest_posture(data_.skin)), data_.skin.faces} {
    simulator_.integrator() = BackwardEuler<T>({.damping = 0, .tolerance = 2e-4});
    simulator_.set_self_contact(options.self_contact);
    move_to(rest_posture(data_.skin));
  }

  [[nodiscard]] static Data prepare(const Rig<T>& rig, const FullFleshOptions& options) {
    detail::require(options.core > 0 && options.core < 1, "the core's share must lie between 0 and 1, but is ",
                    options.core);
    const SurfaceMesh<T> surface{rig.vertices, rig.faces};
    Solid<T> filled = tetrahedralize(surface, {options.cells});
    const Body<T, 3> loose(filled.mesh,
                           {static_cast<T>(options.young * metre(rig) * metre(rig)), static_cast<T>(options.poisson)});
    const MeshDistance<T, 3> distance(surface);
    const Boundary<T, 3>& boundary = loose.boundary();
    Matrix<double> weights = Matrix<double>::Zero(loose.vertex_count(), rig.skeleton.size());
    weights(boundary.vertices, Eigen::indexing::all) =
        (anchor_to(distance, boundary.mesh.vertices) * Matrix<T>(rig.weights)).template cast<double>();
    Rig<T> solid{loose.rest(),
                 {},
                 rig.skeleton,
                 rig.inverse_binds,
                 to_skin_weights<T>(detail::interpolate_inward(loose, boundary.vertices, std::move(weights)))};

    filled.embedding.weights = filled.embedding.weights.cwiseMax(0);
    filled.embedding.weights.array().colwise() /= Vector<T>(filled.embedding.weights.rowwise().sum()).array();
    auto pins = choose_pins(rig, solid, loose, distance, options.core);
    return {rig, std::move(solid), loose.with_pin_groups(std::move(pins)), std::move(filled.embedding),
            std::move(filled.warnings)};
  }

  /// The core, the extremities, a line along each bone however thin its limb, and any part that would otherwise be
  /// loose.
  [[nodiscard]] static std::vector<Indices> choose_pins(const Rig<T>& rig, const Rig<T>& solid, const Body<T, 3>& body,
                                                        const MeshDistance<T, 3>& distance, double core) {
    const std::vector<Bone> bones = find_bones(rig);
    const Points<double, 3> places = body.rest().template cast<double>();
    Vector<double> driven = solid.weights.template cast<double>() * detail::extremities(rig.skeleton);
    for (Index vertex = 0; vertex < places.rows(); ++vertex) {
      const Vector<double, 3> place = detail::point(places, vertex);
      const double from_bone = (closest_on_bones(bones, solid.weights, vertex, place) - place).norm();
      driven(vertex) += from_bone < core * (from_bone + distance.closest(place.cast<T>()).distance) ? 1 : 0;
    }
    const detail::PointTree<double, 3> tree(places);
    for (const Bone& bone : bones) {
      for (int k = 0; k <= 12; ++k) {
        driven(tree.nearest(bone.from + k / 12.0 * (bone.to - bone.from))) = 1;
      }
    }
    std::vector<Indices> pins;
    for (const Indices& part : detail::facet_connected_parts(body.mesh())) {
      if (std::ranges::count_if(part, [&](int vertex) { return driven(vertex) > 0.5; }) < 4) {
        driven(part).setOnes();
      }
    }
    for (int vertex = 0; vertex < places.rows(); ++vertex) {
      if (driven(vertex) > 0.5) {
        pins.push_back({vertex});
      }
    }
    return pins;
  }

  void show() {
    detail::write_skin(data_.skin, pose_, surface_.vertices);
    surface_.vertices += interpolate(data_.embedding, Points<T, 3>(simulator_.positions() - skinned_));
  }

  Data data_;
  Simulator<FullSpace<T, 3>, StableNeoHookean, BackwardEuler<T>, Plane<T, 3>, NoCorrection> simulator_;
  SurfaceMesh<T> surface_;
  RigPose pose_;
  Points<T, 3> skinned_;  ///< The solid.
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
