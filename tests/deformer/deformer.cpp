// The whole deformer, as a user meets it.
#include <doctest/doctest.h>

#include <filesystem>
#include <map>
#include <numbers>
#include <thread>

#include "deformer/fixtures.hpp"
#include "supple/core/random.hpp"
#include "supple/deformer/methods.hpp"
#include "supple/io/read.hpp"
#include "support/corpus.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;
using namespace supple::test::fixtures;

namespace {

/// The second object's options: as soft as the first, where the method allows.
template <class Method>
DeformerOptions partner() {
  return std::same_as<Method, A> ? rigid : DeformerOptions{};
}

/// The greatest angle between neighbouring faces, in degrees.
double sharpest_fold(const Mesh& mesh) {
  double least = 1;
  for (const auto& [a, b] : detail::find_facets(mesh.faces).interior) {
    least = std::min(least, area_normal(mesh, a.cell).normalized().dot(area_normal(mesh, b.cell).normalized()));
  }
  return std::acos(least) * 180 / std::numbers::pi;
}

}  // namespace

TEST_CASE_TEMPLATE("the overlap goes and the volume stays", Method, A, B) {
  const Mesh capsule = shapes::capsule(0.4, 1.4, 0.08);
  const Mesh slab = shapes::rounded_box<double, 3>({3, 1, 3}, 0.2, 0.12);
  const Mesh cube = find_boundary(shapes::block<double, 3>({1, 1, 1}, {1, 1, 1})).mesh;
  const std::vector<std::pair<Mesh, Mesh>> scenes{{ball, pebble},
                                                  {ball, moved(ball, {0, 1.5, 0})},
                                                  {ball, moved(slab, {0, 1.15, 0})},
                                                  {slab, moved(cube, {0, 0.8, 0}, {0.1, 0.4, 0.2})},
                                                  {capsule, moved(capsule, {0.55, 0, 0}, {1.5, 0, 0})},
                                                  {capsule, moved(capsule, {0.6, 0.2, 0})},
                                                  {ball, moved(shapes::star(1.5), {0.9, 0.9, 0})}};
  for (int number = 0; const auto& [a, b] : scenes) {
    const int scene = number++;
    CAPTURE(scene);
    check_resolved(a, b, squash<Method>(a, b, {}, partner<Method>()));
  }
}

TEST_CASE("the stages combine freely") {
  using Wrapping = Deformer<SharedParametrisation, SymmetricCriterion, BlendedDirections>;
  using Rolling = Deformer<UniqueDirection, BallTesting, TransportedDirections>;
  check_resolved(ball, pebble, squash<Wrapping>(ball, pebble));
  check_resolved(pebble, ball, squash<Rolling>(pebble, ball, rigid));
}

TEST_CASE_TEMPLATE("there is no crease at the edge of the contact", Method, A, B) {
  // A crease keeps its angle as the mesh is refined, and a smooth bend loses it.
  const Mesh other = moved(shapes::sphere(0.6, 40), {0, 1.3, 0});
  const auto fold = [&](int divisions) {
    const Mesh fine = shapes::sphere(1.0, divisions);
    return sharpest_fold({squash<Method>(fine, other, {}, rigid).objects[0].vertices, fine.faces});
  };
  const double coarse = fold(16);
  const double fine = fold(64);
  CAPTURE(coarse);
  CHECK(fine < 0.5 * coarse);
  CHECK(fine < 10);
}

TEST_CASE_TEMPLATE("what is not touched, or is beyond the extent, comes back bit for bit", Method, A, B) {
  Mesh signed_zeros = ball;
  signed_zeros.vertices *= -1;
  signed_zeros.faces.col(0).swap(signed_zeros.faces.col(1));
  const Mesh above = moved(pebble, {0, 0.31, 0});
  const auto apart = squash<Method>(signed_zeros, above, {}, partner<Method>());
  CHECK(apart.status == Status::apart);
  CHECK(same_bits(apart.objects[0].vertices, signed_zeros.vertices));
  CHECK(same_bits(apart.objects[1].vertices, above.vertices));

  const auto result = squash<Method>(signed_zeros, pebble, {.extent = 0.6}, rigid);
  CHECK(same_bits(result.objects[1].vertices, pebble.vertices));
  const MeshDistance<double, 3> distance(pebble);
  int beyond = 0;
  for (Index vertex = 0; vertex < ball.vertices.rows(); ++vertex) {
    const Points3 before = signed_zeros.vertices.row(vertex);
    if (distance.closest(before.transpose()).distance > 0.6 || result.objects[0].u(vertex) == 1) {
      ++beyond;
      CHECK(same_bits(result.objects[0].vertices.row(vertex), before));
    }
  }
  CHECK(beyond > 1000);
  CHECK(beyond < 1400);
}

TEST_CASE("single precision gives the rounded result") {
  const auto single = squash<B>(ball.cast<float>(), pebble.cast<float>());
  const auto full = squash<B>(ball.cast<float>().cast<double>(), pebble.cast<float>().cast<double>());
  CHECK(single.objects[0].vertices == full.objects[0].vertices.cast<float>());
}

TEST_CASE_TEMPLATE("frames come out the same in any order and on any thread", Method, A, B) {
  const Method method({{ball}, {pebble}});
  const auto frame = [&](int k) {
    return method.deform({{ball.vertices}, {moved(pebble, {0.02 * k, 0.03 * k, 0}).vertices, partner<Method>()}})
        .objects[0]
        .vertices;
  };
  std::array<Points3, 8> parallel;
  {
    std::vector<std::jthread> threads;
    threads.reserve(8);
    for (int k = 0; k < 8; ++k) {
      threads.emplace_back([&, k] { parallel.at(k) = frame(k); });
    }
  }
  for (const int k : {5, 0, 7, 2, 2, 6, 1, 4, 3}) {
    CHECK(same_bits(frame(k), parallel.at(k)));
  }
}

TEST_CASE_TEMPLATE("through first touch and beyond, no vertex outruns five times the collider's step", Method, A, B) {
  const Mesh small = shapes::sphere(1.0, 12);
  const Method method({{small}, {pebble}});
  constexpr double step = 0.42e-3;
  DeformerResult<double> last;
  double worst = 0;
  for (int pose = 0; pose < 1000; ++pose) {
    auto next =
        method.deform({{small.vertices}, {moved(pebble, {0, 0.32 - step * pose, 0}).vertices, partner<Method>()}});
    CHECK(next.status <= (pose == 0 ? Status::apart : Status::resolved));
    for (std::size_t k = 0; k < last.objects.size(); ++k) {
      worst = std::max(worst, farthest_move(next.objects[k].vertices, last.objects[k].vertices));
    }
    last = std::move(next);
  }
  CHECK(last.depth_before > 0.39);
  CHECK(worst < 5 * step);
}

TEST_CASE("swapping the objects changes nothing") {
  const Mesh deep = moved(pebble, {0, -0.15, 0});
  const auto one = squash<B>(ball, deep, {.stiffness = 3}, {.apparent_stiffness = -0.5});
  const auto other = squash<B>(deep, ball, {.apparent_stiffness = -0.5}, {.stiffness = 3});
  CHECK(farthest_move(one.objects[0].vertices, other.objects[1].vertices) < 1e-10);
  CHECK(farthest_move(one.objects[1].vertices, other.objects[0].vertices) < 1e-10);
}

TEST_CASE_TEMPLATE("moving, turning or scaling the scene changes nothing", Method, A, B) {
  const auto plain = squash<Method>(ball, pebble, {}, partner<Method>());
  for (const double scale : {1e-4, 1.0, 3e3}) {
    const auto carry = [&](Mesh mesh) {
      mesh = moved(mesh, {40, -7, 13}, {1, -2, 0.5});
      mesh.vertices *= scale;
      return mesh;
    };
    const auto result = squash<Method>(carry(ball), carry(pebble), {}, partner<Method>());
    for (const int k : {0, 1}) {
      CHECK(farthest_move(result.objects[k].vertices, carry({plain.objects[k].vertices, {}}).vertices) < 1e-9 * scale);
    }
  }
}

TEST_CASE_TEMPLATE("each finger of one mesh gets a contact and a direction of its own", Method, A, B) {
  const std::array<Vector3, 3> places{Vector3(0, 1, 0), Vector3(0.8, 0.6, 0), Vector3(0, -0.6, -0.8)};
  const Mesh tip = shapes::sphere(0.3, 8);
  const Mesh hand =
      joined(joined(moved(tip, 1.1 * places[0]), moved(tip, 1.15 * places[1])), moved(tip, 1.2 * places[2]));
  const auto result = squash<Method>(ball, hand, {}, partner<Method>());
  check_resolved(ball, hand, result);
  REQUIRE(result.contacts.size() == 3);
  for (const Vector3& place : places) {
    CHECK(std::ranges::any_of(result.contacts,
                              [&](const auto& contact) { return contact.direction.dot(place) > 0.999; }));
  }
}

TEST_CASE("given regions confine the deformation, and touch each other") {
  Indices cap;
  for (int vertex = 0; vertex < ball.vertices.rows(); ++vertex) {
    if (ball.vertices(vertex, 1) > 0.3) {
      cap.push_back(vertex);
    }
  }
  const auto confined = B({{ball, {cap}}, {pebble}}).deform({{ball.vertices}, {pebble.vertices}});
  check_resolved(ball, pebble, confined);
  CHECK(((confined.objects[0].u.array() == 1) || ball.vertices.col(1).array() > 0.3).all());
  const Mesh below = moved(pebble, {0, -2.6, 0});
  CHECK(B({{ball, {cap}}, {below}}).deform({{ball.vertices}, {below.vertices}}).status == Status::apart);

  const Mesh both = joined(ball, pebble);
  const Indices all = detail::sequence(both.vertices.rows());
  const auto split = all.begin() + ball.vertices.rows();
  const auto self = B({{both, {{all.begin(), split}, {split, all.end()}}}}).deform({{both.vertices}});
  const Points3& after = self.objects[0].vertices;
  CHECK(overlap_depth({after.topRows(ball.vertices.rows()), ball.faces},
                      {after.bottomRows(pebble.vertices.rows()), pebble.faces}) < 0.006);
  CHECK(std::abs(volume_change(both, after)) < 1e-12);
}

TEST_CASE("a skinned finger folds onto the planes that halve its two joints") {
  const Mesh finger = shapes::capsule(0.3, 5.0, 0.075);
  const auto ramp = [&](double y) {
    return finger.vertices.col(1).unaryExpr([y](double along) { return smooth_step((along - y) / 0.7 + 0.5); });
  };
  Matrix<double> weights(finger.vertices.rows(), 3);
  weights << 1 - ramp(-1.3).array(), ramp(-1.3) - ramp(1.3), ramp(1.3);
  const B method({{finger, regions_from_skin_weights(weights)}});

  Points3 last;
  for (int frame = 0; frame < 3; ++frame) {
    // The ends bend opposite ways, about the joints at y = -1.3 and y = 1.3.
    const double angle = 2.1 + 0.002 * frame;
    const auto bend = [&](const Points3& points, double y) {
      return moved(moved({points, {}}, {0, -y, 0}), {0, y, 0}, {0, 0, angle}).vertices;
    };
    const Points3 skinned = weights.col(0).asDiagonal() * bend(finger.vertices, -1.3) +
                            weights.col(1).asDiagonal() * finger.vertices +
                            weights.col(2).asDiagonal() * bend(finger.vertices, 1.3);
    Points3 joints{{0, -2, 0}, {0, -1.3, 0}, {0, 1.3, 0}, {0, 4, 0}};
    joints.row(0) = bend(joints, -1.3).row(0);
    joints.row(3) = bend(joints, 1.3).row(3);
    const auto pairs = joint_directions(0, {-1, 0, 1}, joints.topRows(3), joints.bottomRows(3));
    const auto result = method.deform({{skinned, {.apparent_stiffness = -1}}}, pairs);
    const Points3& after = result.objects[0].vertices;
    CHECK(result.status == Status::resolved);
    CHECK(result.contacts.size() == 2);
    CHECK(std::abs(volume_change({skinned, finger.faces}, after)) < 1e-12);

    // How far the last bone reaches through the plane that halves its joint.
    const auto trespass = [&](const Points3& points) {
      const Vector<double> side =
          (points.rowwise() - joints.row(2)) * Vector3(-std::sin(angle / 2), std::cos(angle / 2), 0);
      return -(finger.vertices.col(1).array() > 1.3).select(side, 0).minCoeff();
    };
    CHECK(trespass(skinned) > 0.05);
    CHECK(trespass(after) < 0.03 * trespass(skinned));
    CHECK((frame == 0 || farthest_move(after, last) < 0.005));
    last = after;
    CHECK(method.deform({{skinned}}).status == Status::apart);  // A joint needs its direction.
  }
}

TEST_CASE_TEMPLATE("awkward input gets a result or a status", Method, A, B) {
  const auto status = [](const Mesh& a, const Mesh& b) {
    const auto result = squash<Method>(a, b, {}, partner<Method>());
    CHECK(result.objects[0].vertices.allFinite());
    CHECK(result.objects[1].vertices.allFinite());
    // Where it is undecided which side is inside, a vertex may go anywhere on the other surface, but not beyond both.
    const double span = bounding_box(a.vertices).merged(bounding_box(b.vertices)).diagonal().norm();
    CHECK(farthest_move(result.objects[0].vertices, a.vertices) < span);
    return result.status;
  };
  const Mesh speck = shapes::sphere(0.2, 4);
  CHECK(status(ball, speck) == Status::swallowed);
  CHECK(status(speck, ball) == Status::swallowed);
  CHECK(status(ground, marble) == Status::resolved);
  CHECK(status(marble, ground) == Status::resolved);
  CHECK(status(moved(ground, {2.4, 0, 0}), marble) != Status::apart);    // On its border.
  CHECK(status(ball, shapes::capsule(0.2, 3.0, 0.1)) != Status::apart);  // Right through.
  static_cast<void>(status(ball, ball));
  static_cast<void>(status(ground, ground));
  static_cast<void>(status(ground, moved(ground, {0, 0, 0}, {1, 0, 0})));

  Mesh inside_out = ball;
  inside_out.faces.col(0).swap(inside_out.faces.col(1));
  CHECK(status(inside_out, pebble) == Status::resolved);

  // A fin in the contact, faces that repeat a vertex or each other, a collapsed edge and a stray vertex.
  Index top = 0;
  ball.vertices(ball.faces.col(0), 1).maxCoeff(&top);
  const Eigen::Vector3i face = ball.faces.row(top);
  Mesh dirty = joined(ball, {Points3{{0.1, 1.2, 0}, {0, 0.9, 0}}, Simplices<3>::Zero(3, 3)});
  dirty.faces.bottomRows(3) << face(0), face(1), static_cast<int>(ball.vertices.rows()), face(0), face(0), face(2),
      face.transpose();
  dirty.vertices.row(face(2)) = dirty.vertices.row(face(1));
  CHECK(status(dirty, pebble) != Status::apart);
  CHECK(status(pebble, dirty) != Status::apart);

  // A ball in the middle of a face that has no vertex near.
  const Mesh crate = moved(find_boundary(shapes::block<double, 3>({4, 4, 4}, {1, 1, 1})).mesh, {0.5, -2, 0.2});
  check_resolved(crate, marble, squash<Method>(crate, marble, {}, partner<Method>()));

  CHECK(squash<Method>(ball, pebble, rigid, rigid).status == Status::overlapping);
  CHECK(squash<Method>(ball, pebble, {.bulge_map = Vector<double>::Zero(ball.vertices.rows())}, rigid).status ==
        Status::volume_lost);
}

TEST_CASE("rigid objects that overlap each other change nothing for a soft one") {
  const Mesh far = moved(ball, {10, 0, 0});
  const B method({{ball}, {pebble}, {ball}, {ball}});
  const auto with_last_at = [&](double x) {
    return method.deform(
        {{ball.vertices}, {pebble.vertices, rigid}, {far.vertices, rigid}, {moved(ball, {x, 0.1, 0}).vertices, rigid}});
  };
  const auto apart = with_last_at(20);
  const auto overlapping = with_last_at(10.3);
  CHECK(apart.status == Status::resolved);
  CHECK(overlapping.status == Status::overlapping);
  CHECK(overlapping.depth_before == apart.depth_before);
  CHECK((overlapping.objects[0].vertices == apart.objects[0].vertices));
}

TEST_CASE("bad input is named") {
  const B method({{ball}, {pebble}});
  const auto with = [&](const DeformerOptions& options) {
    return method.deform({{ball.vertices}, {pebble.vertices, options}});
  };
  const auto paired = [&](const PairOptions& pair) {
    return method.deform({{ball.vertices}, {pebble.vertices}}, {pair});
  };
  Points3 broken = ball.vertices;
  broken(3, 1) = std::nan("");
  CHECK_ERROR(method.deform({{ball.vertices}}), "has 2 objects, but was given 1");
  CHECK_ERROR(method.deform({{pebble.vertices}, {ball.vertices}}), "object 0 has 1538 vertices");
  CHECK_ERROR(method.deform({{broken}, {pebble.vertices}}), "object 0: a vertex is not finite");
  CHECK_ERROR(with({.stiffness = -1}), "object 1: the stiffness");
  CHECK_ERROR(with({.extent = 0}), "the extent must be positive");
  CHECK_ERROR(with({.bulge = std::nan("")}), "the bulge");
  CHECK_ERROR(with({.abscissae = {0.9, 0.5, 1}}), "must ascend");
  CHECK_ERROR(with({.bulge_map = Vector<double>::Ones(3)}), "3 values for 866 vertices");
  CHECK_ERROR(paired({{0}, {2}}), "names object 2");
  CHECK_ERROR(paired({{0, 1}, {1}}), "region 1 of object 0");
  CHECK_ERROR(paired({{0}, {1}, Vector3::Zero()}), "direction");
  CHECK_ERROR(squash<A>(ball, pebble), "needs one side of each contact to be rigid");
  CHECK_ERROR(squash<B>(ball, Mesh{}), "object 1: it has no faces");
  CHECK_ERROR(squash<B>(Mesh{ball.vertices.topRows(9), ball.faces}, ball), "names a missing vertex");
  CHECK_ERROR(B({{ball, {{-1}}}}), "region 0 names a missing vertex");
}

CORPUS_TEST_CASE("random pairs of third-party colliders") {
  std::vector<std::filesystem::path> paths(std::filesystem::directory_iterator(corpus("data/colliders")), {});
  std::ranges::sort(paths);
  std::vector<Mesh> meshes;
  for (const auto& path : paths) {
    if (is_regular_file(path)) {
      Mesh& mesh = meshes.emplace_back(read_surface_mesh<double>(path));
      mesh = moved(mesh, -bounding_box(mesh.vertices).center());
      mesh.vertices /= mesh.vertices.rowwise().norm().maxCoeff();
    }
  }

  // Each fits a unit ball. They are turned at random, and pushed up to 0.3 past first touch.
  std::array<std::map<Status, int>, 2> counts;
  for (int trial = 0; trial < 200; ++trial) {
    CAPTURE(trial);
    Random random(1, trial);
    const auto pick = [&] {
      Mesh mesh = meshes[random.below(std::ssize(meshes))];
      mesh.vertices = mesh.vertices.lazyProduct(random.rotation<double, 3>()).eval();
      return mesh;
    };
    const Mesh a = pick();
    Mesh b = pick();
    b.vertices.col(1).array() += a.vertices.col(1).maxCoeff() - b.vertices.col(1).minCoeff();
    const B elastic({{a}, {b}});
    for (int step = 0; step < 100 && elastic.deform({{a.vertices, rigid}, {b.vertices, rigid}}).status == Status::apart;
         ++step) {
      b.vertices.col(1).array() -= 0.02;
    }
    b.vertices.col(1).array() -= random.uniform(0, 0.3);

    for (int k = 0; const auto& result : {squash<A>(a, b, {}, rigid), elastic.deform({{a.vertices}, {b.vertices}})}) {
      const Mesh first{result.objects[0].vertices, a.faces};
      const Mesh second{result.objects[1].vertices, b.faces};
      REQUIRE((first.vertices.allFinite() && second.vertices.allFinite()));
      ++counts.at(k++)[result.status];
      if (result.status == Status::resolved) {
        CHECK(overlap_depth(first, second) <= 0.02 * result.depth_before);
        CHECK(std::abs(volume_change(a, first.vertices)) + std::abs(volume_change(b, second.vertices)) < 1e-6);
      }
    }
  }
  for (int k = 0; k < 2; ++k) {
    for (const auto& entry : counts.at(k)) {
      MESSAGE("method ", std::string(k == 0 ? "A" : "B"), ", ", std::string(to_string(entry.first)), ": ",
              entry.second);
    }
  }
  CHECK(counts[0][Status::resolved] >= 150);
  CHECK(counts[1][Status::resolved] >= 175);
}
