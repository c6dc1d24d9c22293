// Bodies that touch, against closed forms and the laws of conservation.
#include "world/scenes.hpp"

using namespace supple;
using namespace supple::test::worlds;

namespace {

struct Totals {
  Vector<double, 3> momentum;
  Vector<double, 3> angular_momentum;  ///< About the common centre of mass.
};

Totals totals(const Stage& world, BodyId first, BodyId second) {
  const Bulk<3> a = world.bulk(first);
  const Bulk<3> b = world.bulk(second);
  return {a.mass * a.velocity + b.mass * b.velocity,
          a.angular_momentum + b.angular_momentum +
              a.mass * b.mass / (a.mass + b.mass) * (a.centre - b.centre).cross(a.velocity - b.velocity)};
}

}  // namespace

TEST_CASE("two soft balls press on each other by Hertz's law") {
  const float radius = 0.05F;
  const auto mesh = tetrahedralize(shapes::sphere<float>(radius), {.cells = 6000}).mesh;
  const auto prepare = [&](float young) {
    return train<Method>(make_body(mesh, {.young = young}, base_vertices(mesh, 0.2)));
  };
  const Method soft = prepare(1e5F);
  for (const float ratio : {1.0F, 10.0F}) {
    Stage world;
    const auto above = [&](float approach) {
      return at(0, 2 * radius - approach, 0, pi) * at(0, 0, 0, 0.4F, Point::UnitY());
    };
    const BodyId lower = world.add(soft, {.friction = 0, .damping = 20});
    const BodyId upper = world.add(ratio == 1 ? soft : prepare(1e5F * ratio), {.pose = above(-1e-3F), .damping = 20});
    for (const float approach : {0.08F * radius, 0.12F * radius, 0.16F * radius}) {
      world.simulator(upper).move_pins(above(approach));
      run(world, 30);
      const double modulus = 1e5 / (1 - 0.4 * 0.4) / (1 + 1 / ratio);
      const double hertz = 4.0 / 3 * modulus * std::sqrt(radius / 2) * std::pow(approach, 1.5);
      CHECK(world.wrench(upper).force.y() == near(hertz, 0.08));
    }
    // Each gives way as it is soft.
    const float sunk = radius - world.cast_ray({0, radius + 1e-3F, 0}, {0, -1, 0})->place.y();
    CHECK(sunk / (0.16 * radius) == near(ratio / (1 + ratio), 0.05));
  }
}

TEST_CASE("a collision keeps momentum and angular momentum, and gains no energy") {
  for (const float speed : {0.5F, 3.0F, 40.0F}) {
    for (int kinds = 0; kinds < 4; ++kinds) {
      CAPTURE(speed);
      CAPTURE(kinds);
      Stage world;
      const Twist<float, 3> twist{{speed, 0, 0}, {0, 3, 0}};
      const Point sides(0.06F, 0.1F, 0.08F);
      const BodyId a =
          kinds % 2 == 0
              ? world.add(ball(), {.pose = at(-0.2F, 0.03F, 0), .velocity = twist})
              : world.add(Ball(0.05F),
                          {.pose = at(-0.2F, 0.03F, 0), .body = rigid_ball<float, 3>(1, 0.05F), .velocity = twist});
      const BodyId b = kinds / 2 == 0 ? world.add(cube(), {.pose = at(0, 0, 0.01F)})
                                      : world.add(Slab(sides, 0), {.body = solid_box(0.5F, sides)});
      const Totals start = totals(world, a, b);
      const double first_energy = world.energies().total();
      for (int step = 0; step < 30; ++step) {
        const double energy = world.energies().total();
        world.step(frame);
        const Totals now = totals(world, a, b);
        CHECK((now.momentum - start.momentum).norm() < 1e-4 * start.momentum.norm());
        CHECK((now.angular_momentum - start.angular_momentum).norm() < 0.01 * start.angular_momentum.norm());
        CHECK(world.energies().total() < energy + 1e-6 * first_energy);
      }
      CHECK(world.bulk(b).velocity.x() > 0.1 * speed);
    }
  }
}

TEST_CASE("a stack of five cubes stands on a slope, and the floor bears its weight") {
  // A column of this height buckles under its own weight below 0.19 MPa (Greenhill 1881).
  const auto heavy = train<Method>(cube_body({.young = 2e6F}));
  const auto light = train<Method>(cube_body({.young = 2e6F, .density = 10}));
  for (const bool mixed : {false, true}) {
    CAPTURE(mixed);
    Stage world = with_gravity(0);
    const Placing slope = at(0, 0, 0, 5 * pi / 180);
    const BodyId floor = world.add(Floor(), {.pose = slope, .friction = 0.6});
    BodyId top;
    for (int k = 0; k < 5; ++k) {
      top =
          world.add(mixed && k % 2 == 0 ? light : heavy, {.pose = slope * at(0, 0.05F + 0.1F * k, 0), .friction = 0.6});
    }
    run(world, 480);  // Its sway dies by a factor of two in a second.
    const Vector<double, 3> settled = world.bulk(top).centre;
    CHECK(run(world, 120) == 0);
    CHECK((settled.cast<float>() - slope * Point(0, 0.45F, 0)).norm() < 0.01);
    // Each of the five contacts is solved to a thousandth of the size.
    CHECK((world.bulk(top).centre - settled).norm() < 5e-4);
    CHECK(-world.wrench(floor).force.y() == near(g * (mixed ? 2.03 : 5), 0.01));
  }
}

TEST_CASE("bodies on a slope keep Coulomb's law") {
  const Point sides(0.1F, 0.04F, 0.1F);
  for (const float slope : {0.45F, 0.6F}) {
    Stage world = with_gravity();
    const Placing tilt = at(0, 0, 0, std::atan(slope));
    world.add(Floor(), {.pose = tilt, .friction = 1});
    const BodyId soft = world.add(cube(), {.pose = tilt * at(0, 0.05F, 0), .friction = 0.25});
    const BodyId box =
        world.add(Slab(sides, 0), {.pose = tilt * at(0, 0.02F, 1), .friction = 0.25, .body = solid_box(1, sides)});
    const BodyId roller =
        world.add(Ball(0.05F), {.pose = tilt * at(0, 0.05F, 2), .body = rigid_ball<float, 3>(1, 0.05F)});
    run(world, 30);
    std::vector<double> speeds;
    for (const BodyId body : {soft, box, roller}) {
      speeds.push_back(world.bulk(body).velocity.norm());
    }
    run(world, 30);
    const auto acceleration = [&](BodyId body, int k) { return (world.bulk(body).velocity.norm() - speeds[k]) / 0.5; };
    const double cosine = 1 / std::hypot(1, slope);
    const double sliding = g * cosine * std::max(0.0, slope - 0.5);
    CHECK(std::abs(acceleration(soft, 0) - sliding) < 0.02);
    CHECK(std::abs(acceleration(box, 1) - sliding) < 0.02);
    CHECK(acceleration(roller, 2) == near(5.0 / 7 * g * cosine * slope, 0.01));
  }
}

TEST_CASE("rigid boxes of one size stand on each other") {
  Stage world = with_gravity();
  const Point sides = Point::Constant(0.1F);
  const BodyId floor = world.add(Floor());
  BodyId top;
  for (int k = 0; k < 3; ++k) {
    top = world.add(Slab(sides, 0), {.pose = at(0, 0.05F + 0.11F * k, 0), .body = solid_box(k == 2 ? 100 : 1, sides)});
  }
  run(world, 120);
  CHECK((world.pose(top).translation() - Point(0, 0.25F, 0)).norm() < 1e-3);
  CHECK(-world.wrench(floor).force.y() == near(102 * g, 0.01));
  CHECK(world.is_asleep(top));
}

TEST_CASE("a body that tumbles alone keeps its angular momentum and its energy") {
  Stage world;
  const Point sides(0.02F, 0.1F, 0.3F);
  const Twist<float, 3> twist{Point::Zero(), {1, 8, 1}};
  const BodyId box = world.add(Slab(sides, 0), {.pose = at(1, 0, 0), .body = solid_box(1, sides), .velocity = twist});
  const double energy = world.energies().total();
  const BodyId soft = world.add(cube(), {.velocity = twist});
  const Bulk<3> box_start = world.bulk(box);
  const Bulk<3> soft_start = world.bulk(soft);
  run(world, 120);
  CHECK((world.bulk(box).angular_momentum - box_start.angular_momentum).norm() < 1e-9);
  CHECK((world.bulk(soft).angular_momentum - soft_start.angular_momentum).norm() <
        0.01 * soft_start.angular_momentum.norm());
  world.remove(soft);
  CHECK(world.energies().total() / energy == near(1, 1e-6));
}

TEST_CASE("nothing tunnels through a thin wall, and a near miss is no hit") {
  for (const bool soft : {true, false}) {
    for (const float height : {0.0F, 0.26F}) {
      CAPTURE(soft);
      CAPTURE(height);
      Stage world;
      world.add(Slab({0.002F, 0.4F, 0.4F}, 0));
      const Twist<float, 3> twist{{30, 0, 0}, Point::Zero()};
      const BodyId shot =
          soft ? world.add(ball(), {.pose = at(-0.8F, height, 0), .velocity = twist})
               : world.add(Ball(0.05F),
                           {.pose = at(-0.8F, height, 0), .body = rigid_ball<float, 3>(1, 0.05F), .velocity = twist});
      run(world, 10);
      CHECK((height == 0 ? -world.bulk(shot).centre.x() : world.bulk(shot).velocity.x() - 29.99) > 0);
    }
  }
}

TEST_CASE("a blow that would turn a body inside out does not take it through a thin wall") {
  for (int k = 0; k < 12; ++k) {
    CAPTURE(k);
    const float speed = k < 6 ? 10 : 25;
    Stage world;
    world.add(Slab({0.002F, 0.6F, 0.6F}, 0));
    const BodyId shot =
        world.add(k % 2 == 0 ? ball() : cube(), {.pose = at(-0.1F - speed * frame * (k % 6) / 6, 0, 0, k, {3, 1, 2}),
                                                 .velocity = Twist<float, 3>{{speed, 0, 0}}});
    run(world, 30);
    CHECK(world.surface(shot).vertices.col(0).maxCoeff() < 0);
  }
}

TEST_CASE("a body that is struck within a step does not pass through the next") {
  Stage world;
  world.add(
      Ball(0.05F),
      {.pose = at(-0.12F, 0, 0), .body = rigid_ball<float, 3>(50, 0.05F), .velocity = Twist<float, 3>{{20, 0, 0}}});
  const BodyId middle = world.add(cube());
  const BodyId last = world.add(cube(), {.pose = at(0.2F, 0, 0)});
  world.step(frame);
  CHECK(world.bulk(last).centre.x() > world.bulk(middle).centre.x() + 0.03);
}

TEST_CASE("bodies that are added overlapping part gently") {
  for (const float offset : {0.0F, 0.04F}) {
    Stage world;
    const std::vector<BodyId> bodies{world.add(cube()),
                                     world.add(offset == 0 ? cube() : ball(), {.pose = at(offset, 0, 0)})};
    double fastest = 0;
    for (int step = 0; step < 180; ++step) {
      world.step(frame);
      fastest = std::max(fastest, (world.bulk(bodies[0]).velocity - world.bulk(bodies[1]).velocity).norm());
    }
    CHECK(fastest < 0.1);
    CHECK(deepest_overlap(world, bodies) < 2e-3);
  }
  Stage world = with_gravity();
  world.add(Floor());
  const BodyId sunk = world.add(cube());
  const BodyId stone = world.add(Ball(0.05F), {.pose = at(1, 0, 0), .body = rigid_ball<float, 3>(1, 0.05F)});
  for (int step = 0; step < 120; ++step) {
    world.step(frame);
    CHECK(std::max(world.bulk(sunk).velocity.y(), world.bulk(stone).velocity.y()) < 0.1);
  }
  CHECK(world.bulk(sunk).centre.y() > 0.048);
  CHECK(world.bulk(stone).centre.y() > 0.048);
}

TEST_CASE("a heap never overlaps, and falls asleep with its weight on the bin") {
  Stage world = heap(8);
  const std::vector<BodyId> all = world.bodies();
  const std::vector<BodyId> toys(all.begin() + 5, all.end() - 1);
  for (int step = 0;
       step < 900 && !std::all_of(all.begin() + 5, all.end(), [&](BodyId body) { return world.is_asleep(body); });
       ++step) {
    world.step(frame);
    CHECK((step % 3 != 0 || step > 90 || deepest_overlap(world, toys) < 0.02 * 0.08));
  }
  double unborne = 0;
  double weight = 0;
  for (int k = 0; const BodyId body : all) {
    weight += k < 5 ? 0 : g * world.bulk(body).mass;
    unborne += k < 5 ? world.wrench(body).force.y() : g * world.bulk(body).mass;
    CHECK(world.is_asleep(body) == (k++ >= 5));
  }
  CHECK(std::abs(unborne) < 0.01 * weight);
  CHECK(world.step(frame).evaluations == 0);
}

TEST_CASE("a reduced finger that curls onto itself does not pass through") {
  const auto mesh = shapes::block<float, 3>({0.2F, 0.01F, 0.02F}, {40, 2, 2});
  Indices root = detail::sequence(mesh.vertices.rows());
  std::erase_if(root, [&](int vertex) { return mesh.vertices(vertex, 0) > -0.094F; });
  const Body<float, 3> body = make_body(mesh, {.young = 1e6F, .viscosity = 1e4F}, root);
  // A tendon in its outer 12 cm, 4 mm from its axis, rolls that part into a full circle at a length of 8 cm.
  Points<float, 3> path(13, 3);
  for (int k = 0; k <= 12; ++k) {
    path.row(k) << 0.01F * k - 0.02F, 0.004F, 0;
  }
  Actuator<3> tendon = cable(body, path);
  tendon.set_length(0.07);
  const auto finger = train<Method>(body, {tendon});
  for (const bool touches : {true, false}) {
    Stage world;
    const BodyId id = world.add(finger, {.damping = 10, .self_contact = touches});
    Index crossings = 0;
    for (int step = 1; step <= 80; ++step) {
      world.simulator(id).actuator(0).set_length(0.12 - 0.05 * std::min(1.0, step / 60.0));
      world.step(frame);
      if (step % 4 != 0) {
        continue;
      }
      // A point 1 mm within the surface that is within another part too has a winding number of two.
      const MeshDistance<float, 3> solid(world.surface(id));
      const Points<float, 3> normals = vertex_normals(world.surface(id));
      for (Index k = 0; k < normals.rows(); ++k) {
        crossings +=
            solid.winding_number((world.surface(id).vertices.row(k) - 1e-3F * normals.row(k)).transpose()) > 1.5 ? 1
                                                                                                                 : 0;
      }
    }
    CHECK((crossings == 0) == touches);
    CHECK(world.contacts().empty() != touches);
  }
}
