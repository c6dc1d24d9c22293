// The calls for the bodies in a world, their actuators, and the sensors that read them.

#include <utility>

#include "supple/c/objects.hpp"
#include "supple/contact/tactile.hpp"

namespace supple::detail::c {
namespace {

constexpr std::uint64_t serials = std::uint64_t{1} << 32U;

struct SensorObject {
  using Id = supple_sensor;
  static constexpr std::string_view noun = "sensor";

  TactileSensor<float> sensor;
};

/// What both kinds of body have.
template <class Options>
Options body_options_from(const supple_body_options& given) {
  Options options{.pose = pose_from(given.pose),
                  .friction = given.friction,
                  .damping = given.damping,
                  .filter = {given.groups, given.touches}};
  require_non_negative(given.friction, "the coefficient of friction");
  if (const Twist<float, 3> twist = twist_from(given.velocity); !twist.linear.isZero(0) || !twist.angular.isZero(0)) {
    options.velocity = twist;
  }
  return options;
}

}  // namespace

BodyId WorldObject::operator[](supple_body body) const {
  const BodyId own{static_cast<std::int64_t>(body.id % serials)};
  if (body.id / serials != family) {
    throw Refusal(SUPPLE_STALE, body.id == 0 ? "the body's id is zero" : "the body is of another world");
  }
  if (!origins.contains(own)) {
    throw Refusal(SUPPLE_STALE, concatenate("body ", own.serial, " is not in the world"));
  }
  return own;
}

supple_body WorldObject::id_of(BodyId body) const {
  return {family * serials + static_cast<std::uint64_t>(body.serial)};
}

std::shared_ptr<MeshObject> WorldObject::rest_mesh(BodyId body) const {
  const auto& [model, collider] = origins.at(body);
  return model ? model->drawn : collider ? collider->drawn : MeshObject::of(SurfaceMesh<float>());
}

SurfaceMesh<float> WorldObject::drawn(BodyId body) const {
  const auto& model = origins.at(body).model;
  if (!model) {
    SurfaceMesh<float> mesh = rest_mesh(body)->surface;
    const Pose<float, 3> pose = world.pose(body);
    for (Index i = 0; i < mesh.vertices.rows(); ++i) {
      set_point(mesh.vertices, i, Point(pose * point(mesh.vertices, i)));
    }
    return mesh;
  }
  if (!model->embedding) {
    return world.surface(body);
  }
  // Only the world's surface has the dents.
  Points<float, 3> places = world.simulator(body).positions();
  for (Index i = 0; const int vertex : model->simulator.body().boundary().vertices) {
    set_point(places, vertex, point(world.surface(body).vertices, i++));
  }
  return {interpolate(*model->embedding, places), model->drawn->surface.faces};
}

void WorldObject::drive(BodyId body, int actuator, int quantity, double value) {
  Actuator<3>& own = world.simulator(body).actuator(actuator);
  switch (quantity) {
    case SUPPLE_PRESSURE:
      own.set_pressure(value);
      break;
    case SUPPLE_VOLUME:
      own.set_volume(value);
      break;
    case SUPPLE_GAS:
      own.seal({.pressure = value});
      break;
    case SUPPLE_TENSION:
      own.set_force(value);
      break;
    case SUPPLE_LENGTH:
      own.set_length(value);
      break;
    default:
      fail("this quantity cannot be set");
  }
}

double WorldObject::reading(BodyId body, int actuator, int quantity) const {
  const Actuator<3>& own = world.simulator(body).actuator(actuator);
  switch (quantity) {
    case SUPPLE_PRESSURE:
      return own.pressure();
    case SUPPLE_VOLUME:
      return own.volume();
    case SUPPLE_TENSION:
      return own.force();
    case SUPPLE_LENGTH:
      return own.length();
    default:
      fail("this quantity cannot be read");
  }
}

supple_body_options default_body_options() {
  const SoftOptions<float, 3> own;
  supple_body_options options{};
  options.mark = options_mark;
  options.pose.rotation.w = 1;
  options.friction = own.friction;
  options.damping = own.damping;
  options.groups = own.filter.groups;
  options.touches = own.filter.touches;
  options.self_contact = own.self_contact;
  return options;
}

void world_add_soft(supple_world world, supple_model model, const supple_body_options* options, supple_body* body) {
  supple_body& result = result_at(body);
  const supple_body_options given = given_or(options, default_body_options);
  require(given.mass == 0, "a soft body has the mass of its material, and takes no other");
  auto soft = body_options_from<SoftOptions<float, 3>>(given);
  soft.self_contact = given.self_contact;
  const auto prepared = find<ModelObject>(model);
  const Lease<WorldObject> own(world);
  AnySimulator<float, 3> simulator = prepared->simulator;
  while (prepared->add_tool && simulator.collider_count() > 0) {
    simulator.remove_collider(0);
  }
  for (const supple_body tool : array_of(given.tools, given.tool_count, "tools")) {
    const auto& collider = own->origins.at(soft.tools.emplace_back((*own)[tool])).collider;
    require(collider != nullptr, "a tool must be a rigid body with a collider");
    if (prepared->add_tool) {
      prepared->add_tool(simulator, *collider);
    }
  }
  const BodyId added = own->world.add(std::move(simulator), soft);
  own->origins[added].model = prepared;
  result = own->id_of(added);
}

void world_add_rigid(supple_world world, supple_collider collider, const supple_body_options* options,
                     supple_body* body) {
  supple_body& result = result_at(body);
  const supple_body_options given = given_or(options, default_body_options);
  require(given.tool_count == 0, "a rigid body has no tools");
  require_non_negative(given.mass, "the mass");
  auto rigid = body_options_from<RigidOptions<float, 3>>(given);
  const auto shape = find<ColliderObject>(collider);
  if (given.mass > 0) {
    rigid.body = shape->with_mass(given.mass);
  }
  const Lease<WorldObject> own(world);
  const BodyId added = own->world.add(shape->shape, rigid);
  own->origins[added].collider = shape;
  result = own->id_of(added);
}

void body_remove(supple_world world, supple_body body) {
  const Lease<WorldObject> own(world);
  own->world.remove((*own)[body]);
  own->origins.erase((*own)[body]);
}

void body_place(supple_world world, supple_body body, supple_pose pose) {
  const Lease<WorldObject> own(world);
  own->world.place((*own)[body], pose_from(pose));
}

void body_move_to(supple_world world, supple_body body, supple_pose pose) {
  const Lease<WorldObject> own(world);
  own->world.move_to((*own)[body], pose_from(pose));
}

void body_move_pins(supple_world world, supple_body body, int32_t group, supple_pose pose) {
  const Lease<WorldObject> own(world);
  own->world.simulator((*own)[body]).move_pins(pose_from(pose), group);
}

void body_set_velocity(supple_world world, supple_body body, supple_twist twist) {
  const Lease<WorldObject> own(world);
  own->world.set_velocity((*own)[body], twist_from(twist));
}

void body_set_load(supple_world world, supple_body body, supple_wrench wrench) {
  const Lease<WorldObject> own(world);
  own->world.set_load((*own)[body], {point_of(wrench.force, "the force"), point_of(wrench.torque, "the torque")});
}

void body_set_force(supple_world world, supple_body body, int32_t vertex, supple_vector force) {
  const Lease<WorldObject> own(world);
  Loads<float, 3>& loads = own->world.simulator((*own)[body]).loads();
  const Point value = point_of(force, "the force");
  loads.set_force(vertex, value);
  if (value.isZero(0)) {
    loads.release(vertex);
  }
  own->world.wake((*own)[body]);
}

void body_attach(supple_world world, supple_body soft, supple_body carrier) {
  const Lease<WorldObject> own(world);
  own->world.attach((*own)[soft], (*own)[carrier]);
}

void body_detach(supple_world world, supple_body soft) {
  const Lease<WorldObject> own(world);
  own->world.detach((*own)[soft]);
}

void body_tie(supple_world world, supple_body first, supple_body second, const float* points, size_t count) {
  const Lease<WorldObject> own(world);
  const auto places = rows_of<Points<float, 3>>(points, count, "points");
  require_moderate({points, 3 * count}, "a point to tie at");
  World<float, 3> tied = own->world;  // A tie that is refused half-way must leave nothing behind.
  count > 0 ? tied.tie((*own)[first], (*own)[second], places) : tied.tie((*own)[first], (*own)[second]);
  own->world = std::move(tied);
}

void body_untie(supple_world world, supple_body first, supple_body second) {
  const Lease<WorldObject> own(world);
  own->world.untie((*own)[first], (*own)[second]);
}

void body_set_touching(supple_world world, supple_body first, supple_body second, bool touching) {
  const Lease<WorldObject> own(world);
  own->world.set_touching((*own)[first], (*own)[second], touching);
}

void body_pick(supple_world world, supple_body body, supple_vector place, float frequency, supple_body* hand) {
  supple_body& result = result_at(hand);
  const Lease<WorldObject> own(world);
  World<float, 3> held = own->world;  // As for a tie.
  const BodyId added = held.pick({.body = (*own)[body], .place = point_of(place, "the place")}, frequency);
  own->world = std::move(held);
  own->origins[added] = {};
  result = own->id_of(added);
}

void body_pose(supple_world world, supple_body rigid, supple_pose* pose) {
  supple_pose& result = result_at(pose);
  const Lease<WorldObject> own(world);
  result = to_c(own->world.pose((*own)[rigid]));
}

void body_bulk(supple_world world, supple_body loose, supple_bulk* bulk) {
  supple_bulk& result = result_at(bulk);
  const Lease<WorldObject> own(world);
  const Bulk<3> whole = own->world.bulk((*own)[loose]);
  result = {static_cast<float>(whole.mass), to_c(whole.centre), to_c(whole.velocity), to_c(whole.angular_momentum)};
}

void body_is_asleep(supple_world world, supple_body body, bool* asleep) {
  bool& result = result_at(asleep);
  const Lease<WorldObject> own(world);
  result = own->world.is_asleep((*own)[body]);
}

void body_wrench(supple_world world, supple_body body, supple_wrench* wrench) {
  supple_wrench& result = result_at(wrench);
  const Lease<WorldObject> own(world);
  const Wrench<float, 3> sum = own->world.wrench((*own)[body]);
  result = {to_c(sum.force), to_c(sum.torque)};
}

void body_mesh(supple_world world, supple_body body, supple_mesh* mesh) {
  supple_mesh& result = result_at(mesh);
  const Lease<WorldObject> own(world);
  result = id_for(own->rest_mesh((*own)[body]));
}

void body_vertices(supple_world world, supple_body body, float* places, float* normals, size_t stride,
                   size_t capacity) {
  const Lease<WorldObject> own(world);
  write_vertices(own->drawn((*own)[body]), places, normals, stride, capacity);
}

void actuator_set(supple_world world, supple_body body, int32_t actuator, int32_t quantity, double value) {
  const Lease<WorldObject> own(world);
  own->drive((*own)[body], actuator, quantity, value);
}

void actuator_get(supple_world world, supple_body body, int32_t actuator, int32_t quantity, double* value) {
  double& result = result_at(value);
  const Lease<WorldObject> own(world);
  result = own->reading((*own)[body], actuator, quantity);
}

void sensor_create(supple_model model, supple_vector centre, supple_vector across, supple_vector up, int32_t columns,
                   int32_t rows, supple_sensor* sensor) {
  supple_sensor& result = result_at(sensor);
  const TactileWindow<float> window{point_of(centre, "the window's centre"), point_of(across, "the window's side"),
                                    point_of(up, "the window's side"), columns, rows};
  result = id_for(std::make_shared<SensorObject>(SensorObject{{find<ModelObject>(model)->simulator.body(), window}}));
}

void sensor_read(supple_sensor sensor, supple_world world, supple_body body, supple_pose mount, float* images,
                 size_t capacity) {
  const auto reader = find<SensorObject>(sensor);
  const auto room = array_of(images, capacity, "images' floats");
  const Index size = 4 * reader->sensor.probe().size();
  require(std::ssize(room) >= size, "the images have ", size, " floats, but there is room for ", capacity);
  const Lease<WorldObject> own(world);
  const AnySimulator<float, 3>& simulator = std::as_const(own->world).simulator((*own)[body]);
  require(simulator.collider_count() > 0, "a sensor feels only a body's tools, and this one has none");
  const TactileImage<float> image = reader->sensor.image(simulator.read(reader->sensor.probe()), pose_from(mount));
  for (const RowMatrix<float>* const map : {&image.depth, &image.pressure, &image.shear_across, &image.shear_up}) {
    images = std::copy_n(map->data(), map->size(), images);
  }
}

void sensor_destroy(supple_sensor sensor) { destroy<SensorObject>(sensor); }

}  // namespace supple::detail::c
