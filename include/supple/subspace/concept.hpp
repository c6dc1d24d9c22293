#pragma once

#include <concepts>
#include <span>

#include "supple/body/basis.hpp"
#include "supple/body/body.hpp"
#include "supple/body/cubature.hpp"

namespace supple {

/// A differentiable map from coordinates q to the displacements of chosen vertices. Arrays have a row for every vertex
/// of the body, and only the chosen rows are touched.
template <class K>
concept Kinematics = Real<typename K::Scalar> &&
                     requires(const K map, const Vector<typename K::Scalar>& q, Vector<typename K::Scalar>& sum,
                              std::span<const int> vertices, Points<typename K::Scalar, K::dim>& values) {
                       map.displace(q, vertices, values);        // writes u(q)
                       map.pull_back(q, vertices, values, sum);  // adds (du/dq)^T values
                     };

/// Where are these points for state q, and how do they move with q?
///
/// The state is `size()` coordinates, all lengths, and zero at rest. They need not be free: some are driven from
/// outside, and some may be tied, as the entries of a rotation are. So a step is a tangent vector, which `retract`
/// applies, and `restrict` takes a derivative by the coordinates to the tangent space.
template <class S>
concept Subspace = Kinematics<S> && std::copyable<S> &&
                   requires(const S subspace, const Vector<typename S::Scalar>& q, Vector<typename S::Scalar>& result,
                            const Pose<typename S::Scalar, S::dim>& pins) {
                     { subspace.body() } -> std::same_as<const Body<typename S::Scalar, S::dim>&>;
                     { subspace.cubature() } -> std::same_as<const Cubature<typename S::Scalar>&>;
                     { subspace.size() } -> std::same_as<Index>;
                     subspace.retract(q, q, result);
                     subspace.restrict(q, q, result);
                     subspace.drive(pins, result);  // sets the driven coordinates
                     subspace.momentum(q, result);  // the mass matrix times a velocity
                     requires std::constructible_from<typename S::Hessian, const S&>;
                   };

/// A subspace of the form x = W h, for handles h = rest_handles + q that rotate with the body.
template <class S>
concept HandleSubspace = Subspace<S> && requires(const S subspace) {
  { subspace.weights() } -> std::same_as<const SkinningWeights<typename S::Scalar, S::dim>&>;
  { subspace.projector() } -> std::same_as<const SkinningWeights<typename S::Scalar, S::dim>&>;  // W (W^T W)^-1
  { subspace.rest_handles() } -> std::same_as<const Points<typename S::Scalar, S::dim>&>;
  { subspace.translation() } -> std::same_as<const Vector<typename S::Scalar>&>;  // W translation = 1
  { subspace.free_handles() } -> std::same_as<Index>;                             // these come first
};

}  // namespace supple
