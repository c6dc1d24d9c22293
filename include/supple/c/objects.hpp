#pragma once

#include <cstdint>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "supple/c/values.hpp"
#include "supple/geometry/embedding.hpp"
#include "supple/world.hpp"

/// The objects that several parts of the C interface share.
namespace supple::detail::c {

struct MeshObject {
  using Id = supple_mesh;
  static constexpr std::string_view noun = "mesh";

  SurfaceMesh<float> surface;  ///< Of a solid, all its vertices and its boundary's faces.
  Simplices<4> cells = {};
  std::shared_ptr<MeshObject> filled = {};  ///< The surface that a solid was made from.
  std::string warnings = {};

  [[nodiscard]] static std::shared_ptr<MeshObject> of(SurfaceMesh<float> surface);
  [[nodiscard]] static std::shared_ptr<MeshObject> of(const VolumeMesh<float, 3>& solid);

  /// Welded, turned outward, and without a solid's inner vertices.
  [[nodiscard]] SurfaceMesh<float> repaired() const;
};

struct ColliderObject {
  using Id = supple_collider;
  static constexpr std::string_view noun = "collider";

  AnyCollider<float, 3> shape;
  std::shared_ptr<MeshObject> drawn;

  [[nodiscard]] SurfaceMesh<float> closed_mesh() const;  ///< Throws for a plane.
  [[nodiscard]] GridSdf<float, 3> grid() const;          ///< Likewise.
  [[nodiscard]] RigidBody<float, 3> with_mass(float mass) const;
};

struct ModelObject {
  using Id = supple_model;
  static constexpr std::string_view noun = "model";

  AnySimulator<float, 3> simulator;
  std::function<Archive()> pack;

  /// Gives a copy of the simulator a collider of the method's type. Empty if the method serves only its own.
  std::function<void(AnySimulator<float, 3>&, const ColliderObject&)> add_tool;

  const char* method = nullptr;
  std::shared_ptr<MeshObject> drawn = {};
  std::optional<Embedding<float, 3>> embedding = {};  ///< Of what is drawn, unless that is the boundary.
};

struct WorldObject {
  using Id = supple_world;
  static constexpr std::string_view noun = "world";

  /// What a body was made from. A hand has neither.
  struct Origin {
    std::shared_ptr<const ModelObject> model;
    std::shared_ptr<const ColliderObject> collider;
  };

  World<float, 3> world;
  std::uint32_t family = 0;  ///< Copies share it. It is the upper half of a body's id, and the serial is the lower.
  std::map<BodyId, Origin> origins = {};
  InUse in_use = {};

  [[nodiscard]] BodyId operator[](supple_body body) const;  ///< Refuses one that is not in this world.
  [[nodiscard]] supple_body id_of(BodyId body) const;
  [[nodiscard]] std::shared_ptr<MeshObject> rest_mesh(BodyId body) const;
  [[nodiscard]] SurfaceMesh<float> drawn(BodyId body) const;

  void drive(BodyId body, int actuator, int quantity, double value);
  [[nodiscard]] double reading(BodyId body, int actuator, int quantity) const;
};

[[nodiscard]] inline supple_pose to_c(const Pose<float, 3>& pose) {
  return to_c(pose.translation(), Eigen::Quaternionf(pose.linear()));
}

}  // namespace supple::detail::c
