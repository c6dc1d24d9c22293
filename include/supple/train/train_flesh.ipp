#pragma once

#include <algorithm>
#include <set>
#include <utility>
#include <vector>

#include "supple/geometry/adjacency.hpp"
#include "supple/train/train_flesh.hpp"

namespace supple::detail {

/// The joints that move a bone's vertices against it: those with weight there, their neighbours, and the weightless
/// ones just above those. Flesh feels a neighbour even where a coarse skin has no weight for it. The first bone only
/// carries the whole character.
template <Real T>
[[nodiscard]] Indices joints_near(const Rig<T>& rig, const Vector<T>& totals, const Indices& vertices) {
  std::set<int> weighted;
  for (const int vertex : vertices) {
    for (typename SkinWeights<T>::InnerIterator weight(rig.weights, vertex); weight; ++weight) {
      weighted.insert(static_cast<int>(weight.col()));
    }
  }
  std::set<int> near = weighted;
  for (int joint = 0; joint < rig.skeleton.size(); ++joint) {
    const int above = weighted_parent(rig.skeleton, totals, joint);
    if (totals(joint) > 0 && above >= 0 && (weighted.contains(joint) || weighted.contains(above))) {
      near.insert({joint, above});
    }
  }
  std::set<int> joints;
  for (int joint : near) {
    for (const int above = weighted_parent(rig.skeleton, totals, joint); above >= 0 && joint != above;
         joint = rig.skeleton[joint].parent) {
      joints.insert(joint);
    }
  }
  return {joints.begin(), joints.end()};
}

/// Fits components and a regressor to the rows of `samples`, and then again with Cauchy's weights on what they left.
/// A limb that runs into a far part of the body dents it in a way that no near joint explains, and least squares would
/// spread that over all postures.
template <Real T>
void fit_robustly(const RowMatrix<T>& samples, Regression<T> data, const RegressionOptions& options,
                  RowMatrix<T>& components, Regressor<T>& regressor) {
  const auto fit = [&] {
    components = compress<T>(data.weights.cwiseSqrt().asDiagonal() * samples, options.components).components;
    data.targets = row_products(components, samples);
    regressor = fit_regressor(data, options);
  };
  data.weights.setOnes(samples.rows());
  fit();
  Vector<T> squares(samples.rows());
  Vector<T> coefficients;
  typename Regressor<T>::Tape tape;
  for (Index i = 0; i < samples.rows(); ++i) {
    regressor.evaluate(data.inputs.col(i), coefficients, tape);
    squares(i) = (samples.row(i).transpose() - components.transpose() * coefficients).squaredNorm();
  }
  Vector<T> sorted = squares;
  std::sort(sorted.begin(), sorted.end());
  if (const T scale = 4 * sorted(sorted.size() / 2); scale > 0) {
    data.weights = (1 + squares.array() / scale).inverse();
    fit();
  }
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE QuasistaticNet<T> train_quasistatic_net(const Skinned<T>& subspace, const std::vector<Posture>& postures,
                                                      std::vector<Points<T, 3>> shapes,
                                                      const RegressionOptions& options,
                                                      const ProgressCallback& progress) {
  using Part = typename QuasistaticNet<T>::Part;
  const Rig<T>& rig = subspace.rig();
  detail::require(!postures.empty() && postures.size() == shapes.size(), "there are ", postures.size(),
                  " postures and ", shapes.size(), " shapes, and each posture needs one");
  std::vector<RigPose> poses;
  for (Points<T, 3>& shape : shapes) {
    detail::require(shape.rows() == rig.vertices.rows(), "shape ", poses.size(), " has ", shape.rows(),
                    " vertices, but the rig has ", rig.vertices.rows());
    shape -= skin(rig, postures[poses.size()]);
    poses.emplace_back(rig, postures[poses.size()]);
  }
  // Slight weights would double the work, and add nothing.
  SkinWeights<T> shares = rig.weights;
  const Indices main = detail::main_joints(shares);
  shares.prune(
      [&](Index vertex, Index joint, T weight) { return weight > T(0.08) || joint == detail::at(main, vertex); });
  normalize_weights(shares);
  const Matrix<T> roots = Matrix<T>(shares).cwiseSqrt();
  const Vector<T> totals = detail::joint_weights(rig);

  std::vector<Part> parts(static_cast<std::size_t>(rig.skeleton.size()));
  const auto fit_part = [&](int joint) {
    Part& part = detail::at(parts, joint);
    part.joint = joint;
    part.vertices = detail::sequence(roots.rows());
    std::erase_if(part.vertices, [&](int vertex) { return roots(vertex, joint) == 0; });
    part.inputs = detail::joints_near(rig, totals, part.vertices);
    if (part.inputs.empty()) {
      return;
    }
    const Vector<T> scales = roots(part.vertices, joint);
    RowMatrix<T> samples(std::ssize(poses), 3 * scales.size());
    Regression<T> data{Matrix<T>(6 * std::ssize(part.inputs), samples.rows()), {}};
    Vector<T> input;
    for (Index i = 0; const RigPose& pose : poses) {
      const Matrix<T, 3> back = detail::at(pose.transforms, joint).linear().inverse().template cast<T>();
      for (Index k = 0; k < scales.size(); ++k) {
        Vector<T, 3>::Map(&samples(i, 3 * k)) =
            scales(k) * back * detail::point(detail::at(shapes, i), detail::at(part.vertices, k));
      }
      part.read(pose, input);
      data.inputs.col(i++) = input;
    }
    detail::fit_robustly(samples, std::move(data), options, part.components, part.regressor);
    part.components *= scales.transpose().replicate(3, 1).reshaped().asDiagonal();
  };
  detail::parallel_stage(progress, "training", std::ssize(parts), [&](Index k) { fit_part(static_cast<int>(k)); });
  std::erase_if(parts, [](const Part& part) { return part.inputs.empty(); });
  return QuasistaticNet<T>(std::move(parts));
}

SUPPLE_FOR_SCALARS(FUNCTION, train_quasistatic_net)

}  // namespace supple
