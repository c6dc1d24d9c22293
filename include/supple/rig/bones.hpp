#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <utility>
#include <vector>

#include "supple/rig/rig.hpp"

namespace supple {

namespace detail {

/// Throws, naming what is wrong, unless the rig's parts fit together and every vertex has a weight.
template <Real T>
void check_rig(const Rig<T>& rig) {
  require(rig.vertices.rows() > 0 && rig.vertices.allFinite(), "the rig needs vertices, and finite ones");
  require(rig.faces.size() == 0 || (rig.faces.minCoeff() >= 0 && rig.faces.maxCoeff() < rig.vertices.rows()),
          "a face of the rig names a vertex that is not there");
  require(rig.skeleton.size() > 0 && rig.weights.nonZeros() > 0, "the rig has no skin");
  for (const MorphTarget<T>& morph : rig.morphs) {
    require(std::ssize(morph.vertices) == morph.offsets.rows() &&
                std::ranges::all_of(morph.vertices, [&](int v) { return v >= 0 && v < rig.vertices.rows(); }),
            "the morph target \"", morph.name, "\" needs an offset for each of its vertices, which must be the rig's");
  }
  require(skin(rig, rest_posture(rig)).allFinite(), "the rig's skin is not finite at rest");
}

/// The sum of each joint's weights.
template <Real T>
[[nodiscard]] Vector<T> joint_weights(const Rig<T>& rig) {
  return rig.weights.transpose() * Vector<T>::Ones(rig.weights.rows());
}

/// The joint with the largest weight at each vertex.
template <Real T>
[[nodiscard]] Indices main_joints(const SkinWeights<T>& weights) {
  Indices joints(static_cast<std::size_t>(weights.rows()));
  for (Index vertex = 0; vertex < weights.rows(); ++vertex) {
    T most = 0;
    for (typename SkinWeights<T>::InnerIterator weight(weights, vertex); weight; ++weight) {
      if (weight.value() > most) {
        most = weight.value();
        at(joints, vertex) = static_cast<int>(weight.col());
      }
    }
  }
  return joints;
}

}  // namespace detail

/// Weights from values that may be slightly negative or tiny: those under a hundredth of a vertex's largest are
/// dropped.
template <Real T>
[[nodiscard]] SkinWeights<T> to_skin_weights(Matrix<double> values) {
  for (auto row : values.rowwise()) {
    row = (row.array() < row.maxCoeff() / 100).select(0, row);
  }
  SkinWeights<T> weights = Matrix<T>(values.cast<T>()).sparseView();
  normalize_weights(weights);
  return weights;
}

/// The same character, with its bind pose moved to where it stands at rest: upright, and in the world's units. Every
/// posture skins as before.
template <Real T>
[[nodiscard]] Rig<T> standing(Rig<T> rig) {
  detail::check_rig(rig);
  Index heaviest = 0;
  detail::joint_weights(rig).maxCoeff(&heaviest);
  const Affine place = detail::at(skinning_transforms(rig, rest_posture(rig)), heaviest);
  if (place.isApprox(Affine::Identity(), 1e-12)) {
    return rig;
  }
  detail::require(std::isnormal(place.linear().determinant()), "the rig is scaled to nothing at rest");
  const Matrix<T, 3> linear = place.linear().transpose().cast<T>();
  rig.vertices = (rig.vertices * linear).rowwise() + place.translation().transpose().cast<T>();
  for (MorphTarget<T>& morph : rig.morphs) {
    morph.offsets = morph.offsets * linear;
  }
  for (Affine& inverse_bind : rig.inverse_binds) {
    inverse_bind = inverse_bind * place.inverse();
  }
  if (linear.determinant() < 0) {
    rig.faces.col(1).swap(rig.faces.col(2));
  }
  return rig;
}

/// The longest side of the box around the bind pose. Defaults take it for 1.75 m, whatever the units.
template <Real T>
[[nodiscard]] double stature(const Rig<T>& rig) {
  return (rig.vertices.colwise().maxCoeff() - rig.vertices.colwise().minCoeff()).maxCoeff();
}

/// One metre of a person as tall as the rig, in its units.
template <Real T>
[[nodiscard]] double metre(const Rig<T>& rig) {
  return stature(rig) / 1.75;
}

template <Real T>
[[nodiscard]] Vector<double, 3> bind_position(const Rig<T>& rig, int joint) {
  return detail::at(rig.inverse_binds, joint).inverse().translation();
}

namespace detail {

/// The nearest joint above that has weights, or -1. `weights` is from `joint_weights`.
template <Real T>
[[nodiscard]] int weighted_parent(const Skeleton& skeleton, const Vector<T>& weights, int joint) {
  do {
    joint = skeleton[joint].parent;
  } while (joint >= 0 && weights(joint) <= 0);
  return joint;
}

}  // namespace detail

/// A line of the skeleton, in the bind pose.
struct Bone {
  int joint = 0;
  Vector<double, 3> from;
  Vector<double, 3> to;

  [[nodiscard]] Vector<double, 3> closest(const Vector<double, 3>& point) const {
    return from +
           (to - from) * std::clamp((point - from).dot(to - from) / ((to - from).squaredNorm() + 1e-300), 0.0, 1.0);
  }
};

/// A line from each joint that has weights to each next such joint. A last joint's goes through the middle of its
/// vertices, and half as far again.
template <Real T>
[[nodiscard]] std::vector<Bone> find_bones(const Rig<T>& rig) {
  const Vector<T> weights = detail::joint_weights(rig);
  const Matrix<T> sums = rig.weights.transpose() * Matrix<T>(rig.vertices);
  std::vector<Bone> bones;
  for (int joint = rig.skeleton.size() - 1; joint >= 0; --joint) {
    if (weights(joint) > 0) {
      const Vector<double, 3> head = bind_position(rig, joint);
      if (std::ranges::count(bones, joint, &Bone::joint) == 0) {
        const Vector<double, 3> middle = (sums.row(joint) / weights(joint)).template cast<double>();
        bones.push_back({joint, head, head + 1.5 * (middle - head)});
      }
      if (const int parent = detail::weighted_parent(rig.skeleton, weights, joint); parent >= 0) {
        bones.push_back({parent, bind_position(rig, parent), head});
      }
    }
  }
  return bones;
}

/// The nearest point of the bones that have weight at a vertex.
template <Real T>
[[nodiscard]] Vector<double, 3> closest_on_bones(const std::vector<Bone>& bones, const SkinWeights<T>& weights,
                                                 Index vertex, const Vector<double, 3>& point) {
  Vector<double, 3> best = Vector<double, 3>::Constant(1e100);
  for (const Bone& bone : bones) {
    if (weights.coeff(vertex, bone.joint) > 0) {
      const Vector<double, 3> near = bone.closest(point);
      best = (near - point).squaredNorm() < (best - point).squaredNorm() ? near : best;
    }
  }
  return best;
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
