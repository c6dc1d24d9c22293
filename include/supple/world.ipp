#pragma once

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <optional>
#include <utility>
#include <vector>

#include "supple/world.hpp"
#include "supple/world/collider_shape.hpp"
#include "supple/world/ray.hpp"
#include "supple/world/ties.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE WorldOptions<T, Dim> World<T, Dim>::options() const {
  const WorldOptions<double, Dim>& own = all_.options;
  return {own.gravity.template cast<T>(),
          own.points,
          own.max_iterations,
          own.max_sweeps,
          own.residual,
          own.sleep_speed,
          own.budget};
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::set_options(const WorldOptions<T, Dim>& options) {
  detail::require(options.gravity.allFinite(), "gravity is not finite");
  detail::require(options.points >= 4 && options.points <= 1000,
                  "the number of contact points must be from 4 to 1000, but is ", options.points);
  detail::require(options.max_iterations > 0, "the number of iterations must be positive, but is ",
                  options.max_iterations);
  detail::require(options.max_sweeps > 0, "the number of sweeps must be positive, but is ", options.max_sweeps);
  detail::require_positive(options.residual, "the residual");
  detail::require_non_negative(options.sleep_speed, "the speed of sleep");
  detail::require(options.budget.value_or(1) > 0, "the budget of work must be positive, but is ",
                  options.budget.value_or(1));
  all_.options = {options.gravity.template cast<double>(),
                  options.points,
                  options.max_iterations,
                  options.max_sweeps,
                  options.residual,
                  options.sleep_speed,
                  options.budget};
  for (Member& member : all_.members) {
    member.awake = true;
    member.quiet_seconds = 0;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::show() {
  for (Member& member : all_.members) {
    if (member.is_soft) {
      member.soft().show();
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE auto World<T, Dim>::soft(BodyId body) const -> const Soft& {
  detail::require(is_soft(body), "body ", body.serial, " is rigid, and this call is for a soft one");
  return static_cast<const Soft&>(*all_[body].part);
}

template <Real T, int Dim>
SUPPLE_INLINE auto World<T, Dim>::rigid(BodyId body) const -> const Rigid& {
  detail::require(!is_soft(body), "body ", body.serial, " is soft, and this call is for a rigid one");
  return all_[body].rigid();
}

template <Real T, int Dim>
SUPPLE_INLINE BodyId World<T, Dim>::admit(Member member) {
  detail::require_non_negative(member.friction, "the coefficient of friction");
  detail::require_non_negative(member.damping, "the damping");
  member.id = member.island = {all_.next_serial++};
  return all_.members.emplace_back(std::move(member)).id;
}

template <Real T, int Dim>
SUPPLE_INLINE BodyId World<T, Dim>::add(AnySimulator<T, Dim> simulator, const SoftOptions<T, Dim>& options) {
  const Index tools = std::ssize(options.tools);
  detail::require(tools <= simulator.collider_count(), "there are ", tools, " tools, but the simulator has ",
                  simulator.collider_count(), " colliders");
  while (simulator.collider_count() > tools) {
    simulator.remove_collider(simulator.collider_count() - 1);
  }
  for (Index number = 0; const BodyId tool : options.tools) {
    detail::require(!rigid(tool).is_simulated(), "a tool must be fixed or driven, but body ", tool.serial,
                    " has a mass");
    simulator.set_friction(number, std::sqrt(std::max(0.0, options.friction) * all_[tool].friction));
    simulator.teleport(number++, pose(tool));
  }
  std::vector<const Soft*> others;
  for (const Member& member : all_.members) {
    if (member.is_soft) {
      others.push_back(&soft(member.id));
    }
  }
  auto part = detail::Polymorphic<detail::world::Part<Dim>>::template make<Soft>(std::move(simulator), others);
  Soft& own = static_cast<Soft&>(*part);
  if (options.pose) {
    own.place(*options.pose);
  }
  if (options.velocity) {
    own.simulator().set_velocity(*options.velocity);
  }
  return admit({{},
                std::move(part),
                true,
                options.friction,
                options.damping,
                options.filter,
                options.self_contact,
                options.tools});
}

template <Real T, int Dim>
SUPPLE_INLINE BodyId World<T, Dim>::add(const AnyCollider<T, Dim>& collider, const RigidOptions<T, Dim>& options) {
  const Pose<T, Dim> pose = options.pose.value_or(collider.pose());
  detail::require_rigid(pose);
  std::optional<RigidBody<double, Dim>> body;
  if (options.body) {
    body = {options.body->mass, options.body->centre.template cast<double>(),
            options.body->spread.template cast<double>()};
  }
  auto part = detail::Polymorphic<detail::world::Part<Dim>>::template make<Rigid>(
      detail::world::shape_of(collider), detail::RigidMotion<Dim>::of(pose), body);
  if (options.velocity) {
    detail::require(body.has_value(), "a rigid body without a mass has no velocity: drive it by move_to");
    static_cast<Rigid&>(*part).set_twist(
        detail::world::finite_screw<T, Dim>(options.velocity->angular, options.velocity->linear, "velocity"));
  }
  return admit({{}, std::move(part), false, options.friction, options.damping, options.filter});
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::remove(BodyId body) {
  all_.remove(body);
  for (Member& member : all_.members) {
    for (Index number = std::ssize(member.tools); number-- > 0;) {
      if (detail::at(member.tools, number) == body) {
        simulator(member.id).remove_collider(number);
        member.tools.erase(member.tools.begin() + number);
      }
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE bool World<T, Dim>::contains(BodyId body) const {
  return std::ranges::binary_search(all_.members, body, {}, &Member::id);
}

template <Real T, int Dim>
SUPPLE_INLINE std::vector<BodyId> World<T, Dim>::bodies() const {
  std::vector<BodyId> ids(all_.members.size());
  std::ranges::transform(all_.members, ids.begin(), &Member::id);
  return ids;
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::move_to(BodyId body, const Pose<T, Dim>& pose) {
  detail::require(!rigid(body).is_simulated(), "body ", body.serial,
                  " has a mass, and cannot be driven: place it, or set its velocity");
  detail::require_rigid(pose);
  rigid(body).move_to(detail::RigidMotion<Dim>::of(pose));
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::set_load(BodyId body, const Wrench<T, Dim>& wrench) {
  detail::require(rigid(body).is_simulated(), "body ", body.serial, " has no mass, and takes no load");
  rigid(body).set_load(detail::world::finite_screw<T, Dim>(wrench.torque, wrench.force, "load"));
  wake(body);
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::place(BodyId body, const Pose<T, Dim>& pose) {
  detail::require_rigid(pose);
  if (is_soft(body)) {
    detail::require(all_[body].carrier == BodyId(), "body ", body.serial,
                    " is attached: place its carrier, or detach it");
    soft(body).place(pose);
  } else {
    rigid(body).place(detail::RigidMotion<Dim>::of(pose));
  }
  all_.uproot(body);
  for (const Member& member : all_.members) {
    if (member.carrier == body) {
      soft(member.id).place_on(rigid(body).pose());
      all_.uproot(member.id);
    }
    for (Index number = 0; number < std::ssize(member.tools); ++number) {
      if (detail::at(member.tools, number) == body) {
        simulator(member.id).teleport(number, pose);
      }
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::set_velocity(BodyId body, const Twist<T, Dim>& twist) {
  if (is_soft(body)) {
    simulator(body).set_velocity(twist);
  } else {
    detail::require(rigid(body).is_simulated(), "body ", body.serial, " has no mass: drive it by move_to");
    rigid(body).set_twist(detail::world::finite_screw<T, Dim>(twist.angular, twist.linear, "velocity"));
  }
  wake(body);
}

template <Real T, int Dim>
SUPPLE_INLINE Bulk<Dim> World<T, Dim>::bulk(BodyId body) const {
  if (is_soft(body)) {
    return simulator(body).bulk();
  }
  detail::require(rigid(body).is_simulated(), "body ", body.serial, " has no mass");
  const auto own = rigid(body).momenta();
  return {own.mass, to_matrix(own.centre), to_matrix(own.velocity), to_matrix(own.spin)};
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::attach(BodyId soft, BodyId carrier) {
  this->soft(soft).attach(rigid(carrier).pose(), rigid(carrier).is_simulated());
  all_[soft].carrier = carrier;
  wake(soft);
  wake(carrier);
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::detach(BodyId soft) {
  detail::require(all_[soft].carrier != BodyId(), "body ", soft.serial, " is not attached");
  wake(soft);
  all_[soft].carrier = {};
}

template <Real T, int Dim>
SUPPLE_INLINE Index World<T, Dim>::tie(BodyId first, BodyId second) {
  return detail::world::tie_where_touching(all_, first, second);
}

template <Real T, int Dim>
SUPPLE_INLINE Index World<T, Dim>::tie(BodyId first, BodyId second, const Points<T, Dim>& points) {
  return detail::world::tie_at<Dim>(all_, first, second, points.template cast<double>());
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::untie(BodyId first, BodyId second) {
  wake(first);
  wake(second);
  detail::require(all_.patches.erase({std::min(first, second), std::max(first, second), true}) > 0, "the bodies ",
                  first.serial, " and ", second.serial, " are not tied");
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::set_touching(BodyId first, BodyId second, bool touching) {
  wake(first);
  wake(second);
  if (first == second) {
    all_[first].self_contact = touching && is_soft(first);
  } else if (!touching) {
    all_.ignored.insert(std::minmax(first, second));
  } else if (all_.ignored.erase(std::minmax(first, second)) > 0) {
    all_[first].fresh = true;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE std::optional<RayHit<T, Dim>> World<T, Dim>::cast_ray(const Vector<T, Dim>& origin,
                                                                    const Vector<T, Dim>& direction,
                                                                    std::uint32_t groups) const {
  detail::require(origin.allFinite() && std::isnormal(direction.norm()), "a ray needs a finite origin and a direction");
  const detail::world::Ray<Dim> ray{detail::widened(origin), detail::world::unit(detail::widened(direction))};
  detail::world::Foot<Dim> nearest;
  BodyId body;
  for (const Member& member : all_.members) {
    if ((member.filter.groups & groups) != 0) {
      const auto hit = member.is_soft ? ray.enter(surface(member.id)) : ray.enter(member.rigid().figure());
      body = hit.distance < nearest.distance ? member.id : body;
      nearest = body == member.id ? hit : nearest;
    }
  }
  if (body == BodyId()) {
    return {};
  }
  return RayHit<T, Dim>{body, static_cast<T>(nearest.distance), detail::rounded<T>(ray.at(nearest.distance)),
                        detail::rounded<T>(nearest.normal), nearest.face};
}

template <Real T, int Dim>
SUPPLE_INLINE BodyId World<T, Dim>::pick(const RayHit<T, Dim>& hit, double frequency) {
  detail::require_positive(frequency, "the frequency of a hand's spring");
  const Member& held = all_[hit.body];
  detail::require(held.is_dynamic(), "body ", hit.body.serial, " has no mass, and cannot be picked up");
  const double mass = held.is_soft ? simulator(hit.body).body().masses().sum() : held.rigid().mass();
  Sphere<T, Dim> ball(static_cast<T>(held.part->figure().scale().size));
  ball.move_to(hit.place);
  const BodyId hand = add(ball, {.filter = {0, 0}});
  detail::world::hold_by_spring(all_, hit.body, hand, mass * std::pow(2 * std::numbers::pi * frequency, 2));
  return hand;
}

template <Real T, int Dim>
SUPPLE_INLINE std::vector<ContactEvent<T, Dim>> World<T, Dim>::contacts() const {
  std::vector<ContactEvent<T, Dim>> events;
  for (const auto& [key, patch] : all_.patches) {
    if (const auto& own = patch.reading; own.phase && !key.tied) {
      events.push_back({key.first, key.second, *own.phase, detail::rounded<T>(own.force), detail::rounded<T>(own.place),
                        static_cast<T>(own.normal_force)});
    }
  }
  return events;
}

template <Real T, int Dim>
SUPPLE_INLINE Wrench<T, Dim> World<T, Dim>::wrench(BodyId body) const {
  using namespace detail::world;
  const Member& own = all_[body];
  Screw<Dim> sum{};
  for (const auto& [key, patch] : all_.patches) {
    sum += screw<Dim>(patch.reading.torque, patch.reading.force) *
           ((key.first == body ? 1.0 : 0) - (key.second == body ? 1 : 0));
  }
  for (const Member& member : all_.members) {
    const auto sign = [&](BodyId other) { return (other == body ? 1.0 : 0) - (member.id == body ? 1 : 0); };
    if (member.carrier != BodyId()) {
      sum += soft(member.id).reaction() * sign(member.carrier);
    }
    for (Index number = 0; const BodyId tool : member.tools) {
      sum += soft(member.id).on_tool(number++) * sign(tool);
    }
  }
  sum = about<Dim>(sum, own.is_soft ? own.part->figure().centre() : own.rigid().pose().shift);
  return {detail::rounded<T>(linear<Dim>(sum)), detail::rounded<T>(angular<Dim>(sum))};
}

template <Real T, int Dim>
SUPPLE_INLINE Energies World<T, Dim>::energies() const {
  Energies sum;
  const auto gravity = detail::widened(all_.options.gravity);
  for (const Member& member : all_.members) {
    if (member.is_soft) {
      const Energies& own = simulator(member.id).energies();
      sum.kinetic += own.kinetic;
      sum.strain += own.strain;
      sum.gravitational -= inner(gravity, soft(member.id).mass_moment());
    } else if (member.is_dynamic()) {
      const auto own = member.rigid().momenta();
      sum.kinetic += own.energy;
      sum.gravitational -= own.mass * inner(gravity, own.centre);
    }
  }
  for (const auto& entry : all_.patches) {
    sum.strain += entry.second.energy();
  }
  return sum;
}

template <Real T, int Dim>
SUPPLE_INLINE void World<T, Dim>::restore_state(const Archive& archive) {
  const Archive before = save_state();
  try {
    all_.restore(archive);
  } catch (const Error&) {
    all_.restore(before);
    throw;
  }
}

SUPPLE_FOR_SPACES(CLASS, World)

}  // namespace supple
