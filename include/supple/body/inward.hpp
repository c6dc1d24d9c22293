#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "supple/body/rest_matrices.hpp"
#include "supple/rig/bones.hpp"
#include "supple/rig/humanoid.hpp"
#include "supple/solve/sparse_cholesky.hpp"

/// What flesh takes from the skin above it.
namespace supple::detail {

/// Laplacian interpolation. `values` has a row for each vertex, of which the `known` ones stay.
template <Real T>
[[nodiscard]] Matrix<double> interpolate_inward(const Body<T, 3>& body, const Indices& known, Matrix<double> values) {
  std::vector<bool> fixed(static_cast<std::size_t>(body.vertex_count()));
  for (const int vertex : known) {
    at(fixed, vertex) = true;
  }
  return solve_with_fixed(scalar_stiffness(body), body.rest().template cast<double>(), fixed, std::move(values));
}

/// One for each joint in a humanoid's head, hands and feet, which have no flesh to speak of, and otherwise zero.
[[nodiscard]] inline Vector<double> extremities(const Skeleton& skeleton) {
  Vector<double> marks = Vector<double>::Zero(skeleton.size());
  if (const std::optional<Humanoid> body = find_humanoid(skeleton)) {
    for (const int joint : {body->left[Humanoid::hand], body->right[Humanoid::hand], body->left[Humanoid::foot],
                            body->right[Humanoid::foot], body->neck.empty() ? -1 : body->neck.back()}) {
      if (joint >= 0) {
        marks(joint) = 1;
      }
    }
  }
  for (int joint = 0; joint < skeleton.size(); ++joint) {
    marks(joint) = skeleton[joint].parent >= 0 && marks(skeleton[joint].parent) > 0 ? 1 : marks(joint);
  }
  return marks;
}

}  // namespace supple::detail
