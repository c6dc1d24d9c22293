// The deformer has no history, yet its result must move smoothly with the input.
#include "deformer/fixtures.hpp"

using namespace supple;
using namespace supple::test;
using namespace supple::test::fixtures;

namespace {

constexpr double step = 0.4e-3;

const Mesh cube = moved(shapes::box<double, 3>({0.9, 0.9, 0.9}, {1, 1, 1}), {0.03, 1.33, 0.02}, {0.6, 0.1, 0.3});

/// The largest move of a vertex of the ball, in steps, as the last of the rigid `others` comes down.
template <class Method>
double largest_move(std::vector<Mesh> others, int steps) {
  std::vector<DeformerObject> objects{{ball}};
  std::vector<PosedObject<double>> frame{{ball.vertices}};
  for (const Mesh& other : others) {
    objects.push_back({other});
    frame.push_back({other.vertices, rigid});
  }
  const Method method(objects);
  DeformerResult<double> last = method.deform(frame);
  double worst = 0;
  for (int pose = 0; pose < steps; ++pose) {
    frame.back().vertices.col(1).array() -= step;
    auto next = method.deform(frame);
    CHECK(next.status == Status::resolved);
    worst = std::max(worst, farthest_move(next.objects[0].vertices, last.objects[0].vertices));
    last = std::move(next);
  }
  CHECK(last.contacts.size() == others.size());
  for (std::size_t k = 0; k < others.size(); ++k) {
    check_resolved(ball, {frame[k + 1].vertices, others[k].faces},
                   {{last.objects[0], last.objects[k + 1]}, {}, last.status});
  }
  return worst / step;
}

}  // namespace

TEST_CASE_TEMPLATE("a second contact lands in the first one's bulge without a jump", Method, A, B) {
  const Mesh small = moved(shapes::sphere(0.4, 10), {0, 0, 0}, {0.2, 0.1, 0.3});
  CHECK(largest_move<Method>({moved(small, {-0.4, 1.08, 0}), moved(small, {0.6, 1.28, 0})}, 450) < 5);
}

TEST_CASE("the edges of a cube of twelve triangles sink in without a jump") { CHECK(largest_move<B>({cube}, 400) < 5); }

TEST_CASE("without the separation, the profile's overlap stays and is reported") {
  const Mesh deep = moved(cube, {0, -0.15, 0});
  const B method({{ball}, {deep}});
  const auto result = method.deform({{ball.vertices, {.separation = false}}, {deep.vertices, rigid}});
  CHECK(result.status == Status::overlapping);
  CHECK(result.depth_after > 0.02 * result.depth_before);
  CHECK(result.depth_after < result.depth_before);
  CHECK(std::abs(volume_change(ball, result.objects[0].vertices)) < 1e-12);
}
