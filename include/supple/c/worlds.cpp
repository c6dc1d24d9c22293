// The calls for a world as a whole.

#include <atomic>
#include <vector>

#include "supple/c/objects.hpp"

namespace supple::detail::c {
namespace {

WorldOptions<float, 3> world_options_from(const supple_world_options* options) {
  const supple_world_options given = given_or(options, default_world_options);
  return {.gravity = point_of(given.gravity, "gravity"),
          .points = given.points,
          .max_iterations = given.max_iterations,
          .max_sweeps = given.max_sweeps,
          .residual = given.residual,
          .sleep_speed = given.sleep_speed,
          .budget = given.budget == 0 ? std::nullopt : std::optional(given.budget)};
}

supple_world_options c_options_from(const WorldOptions<float, 3>& own) {
  return {options_mark,    to_c(own.gravity),      own.points, own.max_iterations, own.max_sweeps, own.residual,
          own.sleep_speed, own.budget.value_or(0), {}};
}

}  // namespace

supple_world_options default_world_options() { return c_options_from({}); }

void world_create(const supple_world_options* options, supple_world* world) {
  static std::atomic<std::uint32_t> families = 0;
  supple_world& result = result_at(world);
  result = id_for(std::make_shared<WorldObject>(WorldObject{World<float, 3>(world_options_from(options)), ++families}));
}

void world_copy(supple_world world, supple_world* copy) {
  supple_world& result = result_at(copy);
  result = id_for(std::make_shared<WorldObject>(*Lease<WorldObject>(world)));
}

void world_destroy(supple_world world) { destroy<WorldObject>(world); }

void world_get_options(supple_world world, supple_world_options* options) {
  supple_world_options& result = result_at(options);
  result = c_options_from(Lease<WorldObject>(world)->world.options());
}

void world_set_options(supple_world world, const supple_world_options* options) {
  Lease<WorldObject>(world)->world.set_options(world_options_from(options));
}

void world_step(supple_world world, float seconds, supple_report* report) {
  const SolveReport outcome = Lease<WorldObject>(world)->world.step(seconds);
  if (report != nullptr) {
    *report = {outcome.converged, false, outcome.iterations, outcome.residual, outcome.work, {}};
  }
}

void world_reserve(supple_world world, int32_t neighbours) { Lease<WorldObject>(world)->world.reserve(neighbours); }

void world_energies(supple_world world, supple_energies* energies) {
  supple_energies& result = result_at(energies);
  const Energies own = Lease<WorldObject>(world)->world.energies();
  result = {own.kinetic, own.gravitational, own.strain};
}

void world_save_state(supple_world world, const supple_sink* sink) {
  const Archive state = Lease<WorldObject>(world)->world.save_state();
  write_to(sink, state);
}

void world_restore_state(supple_world world, const supple_source* source) {
  Lease<WorldObject>(world)->world.restore_state(read_safetensors(source_of(source)));
}

void world_contacts(supple_world world, supple_contact* contacts, size_t capacity, size_t* count) {
  static_assert(static_cast<int>(ContactPhase::began) == SUPPLE_BEGAN &&
                static_cast<int>(ContactPhase::ended) == SUPPLE_ENDED);
  size_t& total = result_at(count);
  const auto room = array_of(contacts, capacity, "contacts");
  const Lease<WorldObject> own(world);
  for (const ContactEvent<float, 3>& event : own->world.contacts()) {
    if (total < room.size()) {
      room[total] = {own->id_of(event.first),
                     own->id_of(event.second),
                     static_cast<int>(event.phase),
                     to_c(event.force),
                     to_c(event.place),
                     event.normal_force,
                     {}};
    }
    ++total;
  }
}

void world_cast_ray(supple_world world, supple_vector origin, supple_vector direction, uint32_t groups,
                    supple_hit* hit) {
  supple_hit& result = result_at(hit);
  const Lease<WorldObject> own(world);
  if (const auto found =
          own->world.cast_ray(point_of(origin, "the ray's origin"), point_of(direction, "its direction"), groups)) {
    result = {own->id_of(found->body), found->distance, to_c(found->place), to_c(found->normal)};
  }
}

}  // namespace supple::detail::c
