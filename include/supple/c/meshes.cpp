// The calls for meshes and colliders.

#include <utility>
#include <vector>

#include "supple/c/objects.hpp"
#include "supple/collider/mesh_sdf.hpp"
#include "supple/geometry/repair_surface.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/geometry/tetrahedralize.hpp"
#include "supple/io/read.hpp"

namespace supple::detail::c {
namespace {

supple_mesh id_with_warnings(const std::shared_ptr<MeshObject>& mesh, const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) {
    mesh->warnings += warning + '\n';
  }
  return id_for(mesh);
}

supple_collider collider_id(const AnyCollider<float, 3>& shape, std::shared_ptr<MeshObject> drawn) {
  return id_for(std::make_shared<ColliderObject>(ColliderObject{shape, std::move(drawn)}));
}

/// In faces that are a sixteenth of its longest side.
std::shared_ptr<MeshObject> box_mesh(const Point& size, float rounding) {
  return MeshObject::of(rounding > 0 ? shapes::rounded_box<float, 3>(size, rounding, size.maxCoeff() / 16)
                                     : shapes::box<float, 3>(size, {1, 1, 1}));
}

}  // namespace

std::shared_ptr<MeshObject> MeshObject::of(SurfaceMesh<float> surface) {
  check_vertices(surface.vertices, surface.faces, "face");
  require_moderate({surface.vertices.data(), static_cast<std::size_t>(surface.vertices.size())}, "a vertex");
  return std::make_shared<MeshObject>(MeshObject{std::move(surface)});
}

std::shared_ptr<MeshObject> MeshObject::of(const VolumeMesh<float, 3>& solid) {
  check_vertices(solid.vertices, solid.cells, "cell");
  require_moderate({solid.vertices.data(), static_cast<std::size_t>(solid.vertices.size())}, "a vertex");
  const Boundary<float, 3> boundary = find_boundary(solid);
  Simplices<3> faces = boundary.mesh.faces;
  for (int& vertex : std::span(faces.data(), static_cast<std::size_t>(faces.size()))) {
    vertex = at(boundary.vertices, vertex);
  }
  return std::make_shared<MeshObject>(MeshObject{{solid.vertices, std::move(faces)}, solid.cells});
}

SurfaceMesh<float> MeshObject::repaired() const {
  require(surface.faces.rows() > 0, "the mesh has no faces");
  SurfaceMesh<float> result = repair(surface).mesh;
  require(result.faces.rows() > 0, "all the mesh's faces are flat");
  return result;
}

void mesh_from_faces(const float* vertices, size_t vertex_count, const int32_t* faces, size_t face_count,
                     supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  require(face_count > 0, "the mesh has no faces");
  result = id_for(MeshObject::of(SurfaceMesh<float>{rows_of<Points<float, 3>>(vertices, vertex_count, "vertices"),
                                                    rows_of<Simplices<3>>(faces, face_count, "faces")}));
}

void mesh_from_cells(const float* vertices, size_t vertex_count, const int32_t* cells, size_t cell_count,
                     supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  require(cell_count > 0, "the mesh has no cells");
  VolumeMesh<float, 3> solid{rows_of<Points<float, 3>>(vertices, vertex_count, "vertices"),
                             rows_of<Simplices<4>>(cells, cell_count, "cells")};
  check_vertices(solid.vertices, solid.cells, "cell");
  for (Index cell = 0; cell < solid.cells.rows(); ++cell) {
    const float content = cell_volume(solid, cell);
    require(std::isnormal(content), "cell ", cell, " has a volume of ", content);
    if (content < 0) {
      std::swap(solid.cells(cell, 2), solid.cells(cell, 3));
    }
  }
  result = id_for(MeshObject::of(solid));
}

void mesh_read(const supple_source* source, float scale, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  require_positive(scale, "the scale");
  MeshFile file = read_mesh(source_of(source));
  file.vertices *= scale;
  result = id_with_warnings(file.kind == MeshKind::solid ? MeshObject::of(to_volume_mesh<float, 3>(file))
                                                         : MeshObject::of(to_surface_mesh<float>(file)),
                            file.warnings);
}

void mesh_block(supple_vector size, int32_t x, int32_t y, int32_t z, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  result = id_for(MeshObject::of(shapes::block<float, 3>(point_of(size, "the size"), {x, y, z})));
}

void mesh_sphere(float radius, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  result = id_for(MeshObject::of(shapes::sphere(radius)));
}

void mesh_finger(int32_t ribs, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  result = id_for(MeshObject::of(shapes::finger<float>(ribs)));
}

void mesh_fill(supple_mesh surface, int32_t cells, supple_mesh* solid) {
  supple_mesh& result = result_at(solid);
  const auto given = find<MeshObject>(surface);
  require(given->cells.rows() == 0, "the mesh is a solid already");
  const Solid<float> filled = tetrahedralize(given->repaired(), {.cells = cells});
  const auto mesh = MeshObject::of(filled.mesh);
  mesh->filled = given;
  result = id_with_warnings(mesh, filled.warnings);
}

void mesh_get(supple_mesh mesh, supple_mesh_info* info) {
  supple_mesh_info& result = result_at(info);
  const auto own = find<MeshObject>(mesh);
  const auto count = [](const auto& rows) { return static_cast<size_t>(rows.rows()); };
  result = {own->surface.vertices.data(),
            count(own->surface.vertices),
            own->surface.faces.data(),
            count(own->surface.faces),
            own->cells.data(),
            count(own->cells),
            own->warnings.c_str(),
            {}};
}

void mesh_destroy(supple_mesh mesh) { destroy<MeshObject>(mesh); }

SurfaceMesh<float> ColliderObject::closed_mesh() const {
  require(shape.as<Plane<float, 3>>() == nullptr, "a plane has no bounds, so it can have no mass and no grid");
  return drawn->repaired();
}

GridSdf<float, 3> ColliderObject::grid() const {
  const auto* const own = shape.as<GridSdf<float, 3>>();
  return own != nullptr ? *own : GridSdf<float, 3>(closed_mesh());
}

RigidBody<float, 3> ColliderObject::with_mass(float mass) const {
  if (shape.as<Sphere<float, 3>>() != nullptr) {
    return rigid_ball<float, 3>(mass, shape.bounds().max().x());
  }
  RigidBody<float, 3> body = rigid_body(closed_mesh(), 1.0F);
  body.mass = mass;
  return body;
}

void collider_plane(supple_collider* collider) {
  supple_collider& result = result_at(collider);
  result = collider_id(Plane<float, 3>(), MeshObject::of(SurfaceMesh<float>()));
}

void collider_sphere(float radius, supple_collider* collider) {
  supple_collider& result = result_at(collider);
  const Sphere<float, 3> shape(radius);
  result = collider_id(shape, MeshObject::of(shapes::sphere(radius, 12)));
}

void collider_box(supple_vector size, float rounding, supple_collider* collider) {
  supple_collider& result = result_at(collider);
  const Point sides = point_of(size, "the size");
  const RoundedBox<float, 3> shape(sides, rounding);
  result = collider_id(shape, box_mesh(sides, rounding));
}

void collider_capsule(float radius, float length, supple_collider* collider) {
  supple_collider& result = result_at(collider);
  const Capsule<float, 3> shape(radius, length);
  result = collider_id(shape, box_mesh(shape.bounds().sizes(), radius));
}

void collider_from_mesh(supple_mesh mesh, int32_t resolution, supple_collider* collider) {
  supple_collider& result = result_at(collider);
  const auto given = find<MeshObject>(mesh);
  const SurfaceMesh<float> surface = given->repaired();
  const auto drawn = given->cells.rows() == 0 ? given : MeshObject::of(surface);
  if (resolution == SUPPLE_EXACT) {
    result = collider_id(MeshSdf<float, 3>(surface), drawn);
    return;
  }
  std::optional<int> cells;
  override_count(cells, resolution, "a grid's cells");
  result = collider_id(GridSdf<float, 3>(surface, cells), drawn);
}

void collider_destroy(supple_collider collider) { destroy<ColliderObject>(collider); }

}  // namespace supple::detail::c
