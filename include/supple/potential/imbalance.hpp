#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/potential/floating_space.hpp"
#include "supple/potential/small_strain.hpp"

namespace supple::detail {

/// Measures how far forces are from balance, in N: the norm of the gradient, or a piece's net force or torque over its
/// size if that is more. What rounding alone leaves in the cells' forces is not counted. It cancels in the net force on
/// a loose piece, which so must balance however stiff the piece is.
template <Real T, int Dim>
class Imbalance {
 public:
  struct Measure {
    double force = 0;     ///< N
    double net = 0;       ///< Of that, what changes the momentum of a loose piece or a collider.
    double reaction = 0;  ///< The norm of the forces on the driven coordinates, in N.
    double noise = 0;     ///< What rounding leaves in the cells' forces, in N.
    double blur = 0;      ///< What it does to a displacement, in m.
  };

  explicit Imbalance(const ErasedSubspace<T, Dim>& subspace)
      : size_(subspace.body().size()),
        extent_(subspace.body().rest().cwiseAbs().maxCoeff()),
        cell_(size_ / std::pow(static_cast<double>(subspace.body().vertex_count()), 1.0 / Dim)) {
    const Body<T, Dim>& body = subspace.body();
    Vector<double> own = Vector<double>::Zero(body.vertex_count());
    for (const Element<T, Dim>& element : body.elements()) {
      const auto hats = hat_gradients(converted<double>(to_tensor<T>(element.inverse_edges)));
      for (int k = 0; k <= Dim; ++k) {
        own(at(element.corners, k)) +=
            element.volume * (element.lame.lambda + 2.0 * element.lame.mu) * inner(hats[k], hats[k]);
      }
    }
    stiffness_ = own.norm() * (subspace.traits().nodal ? 1 : reduced_share);
  }

  /// `slope` is by the subspace's coordinates, `tangent` by its steps, and `rigid_norm` that of the colliders'
  /// gradient. `inertia` is the stiffness of all the mass, in N/m.
  Measure measure(FloatingSpace<T, Dim>& space, const typename FloatingSpace<T, Dim>::View& view,
                  const Vector<double>& state, const Vector<double>& slope, const Vector<double>& tangent,
                  double rigid_norm, double inertia) {
    // A strain that is not magnified is rounded like a displacement of a cell's length.
    const double moved = view.left.cwiseAbs().maxCoeff();
    const double far = std::numeric_limits<double>::epsilon() * (state.cwiseAbs().maxCoeff() + extent_);
    Measure result;
    result.blur =
        std::numeric_limits<T>::epsilon() * (moved + cell_ * std::min(1.0, moved / size_ / least_strain<T>)) + far;
    const double drift = 4 * far * inertia;
    result.noise = stiffness_ * result.blur + drift;
    result.reaction = std::sqrt(std::max(0.0, slope.squaredNorm() - tangent.squaredNorm()));
    result.force = std::max(0.0, tangent.norm() - result.noise);
    result.net = std::max(0.0, rigid_norm - drift);

    space.lift(view, tangent, free_);
    space.layout().find_resultants(free_, view.precise, sums_);
    for (Index k = 0; const auto& piece : space.layout().pieces()) {
      const auto& sum = at(sums_, k++);
      const double torque = piece.turns ? norm(torque_of(sum.linear)) : 0;
      const double net = std::max(norm(sum.constant), torque / std::sqrt(trace(piece.spread)));
      if (piece.pins < 0) {
        result.net = std::max(result.net, net - drift - 64 * std::numeric_limits<T>::epsilon() * result.noise);
      } else {
        result.force = std::max(result.force, net - result.noise);
      }
    }
    result.force = std::max(result.force, result.net);
    return result;
  }

 private:
  /// A smooth basis averages the noise of the vertices' forces, to about this share.
  static constexpr double reduced_share = 0.1;

  double size_;
  double extent_;
  double cell_;           ///< A typical one's length.
  double stiffness_ = 0;  ///< From the rounding of each vertex to the norm of the forces, in N/m.
  Vector<double> free_;
  std::vector<typename FloatingSpace<T, Dim>::Field> sums_;
};

}  // namespace supple::detail
