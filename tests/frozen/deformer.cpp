// Both geometric deformers press a small ball into a large one.
#include <supple/deformer/methods.hpp>
#include <supple/geometry/shapes.hpp>

#include "frozen/checks.hpp"

namespace {

template <class Method>
void check() {
  const auto ball = supple::shapes::sphere<double>(1, 16);
  auto finger = supple::shapes::sphere<double>(0.5, 12);
  const Method deformer({{ball}, {finger}});
  finger.vertices.col(1).array() += 1.3;

  const auto result =
      deformer.deform({{ball.vertices}, {finger.vertices, {.stiffness = supple::DeformerOptions::rigid}}});
  const supple::SurfaceMesh<double> dented{result.objects[0].vertices, ball.faces};
  frozen::expect(result.status == supple::DeformerStatus::resolved, "the overlap is resolved");
  frozen::expect(result.objects[1].vertices == finger.vertices, "the rigid ball keeps its shape");
  frozen::expect(std::abs((dented.vertices - ball.vertices).rowwise().norm().maxCoeff() - 0.2) < 0.02,
                 "the dent is as deep as the overlap");
  frozen::expect(std::abs(volume(dented) / volume(ball) - 1) < 1e-3, "the volume is kept");
}

}  // namespace

int main() {
  check<supple::RigidContactDeformer>();
  check<supple::ElasticContactDeformer>();
  return 0;
}
