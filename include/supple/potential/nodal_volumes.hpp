#pragma once

#include <array>
#include <span>
#include <vector>

#include "supple/body/curvature.hpp"
#include "supple/potential/packed_cubature.hpp"
#include "supple/potential/small_strain.hpp"

namespace supple::detail {

/// Lambda's part of the strain energy, on the mean of J - 1 over the cells at each vertex (Bonet and Burton 1998). A
/// cell gives each corner the stiffness k = V lambda / (Dim + 1), and a vertex stores
///
///   (sum of k (J - 1))^2 / (2 sum of k)
///
/// That is one constraint for each vertex, where plain cells have one each, and so too many for a mesh to bend.
template <Real T, int Dim>
class NodalVolumes {
 public:
  using Moduli = Stiffness<Pack<T>, Dim>;

  /// In a mesh of over 32 times the rule's cells, and unless it is `exact`, a corner of every other one stands for two.
  NodalVolumes(const Body<T, Dim>& body, const Cubature<T>& rule, bool exact);

  [[nodiscard]] std::span<const int> vertices() const { return cells_.vertices; }

  double evaluate(const Shape<T, Dim>& shape, Slope<T, Dim>& slope);

  // The two parts of the Hessian, at the shape last evaluated.

  /// From the gradients of the means.
  [[nodiscard]] const Curvature<T, Dim>& squares();

  /// From the tension, d^2 J / dF^2 times that, for a pack of the rule's cells that begins with its `first`.
  [[nodiscard]] Moduli tension_stiffness(Index first, const ElementPack<T, Dim>& pack,
                                         const Tensor<Pack<T>, Dim>& f) const;

 private:
  using V = Pack<T>;

  /// A cell of a star.
  struct Member {
    int cell = 0;  ///< Among those here.
    T share = 0;
    std::array<int, Dim + 1> slots{};  ///< Of its corners among the star's vertices.
  };

  /// The cells around a vertex.
  struct Star {
    T stiffness = 0;  ///< In J.
    T swelling = 0;
    std::vector<Member> members = {};
    Indices vertices = {};
  };

  Body<T, Dim> body_;
  PackedCubature<T, Dim> cells_;
  std::vector<Star> stars_;
  std::vector<std::array<int, Dim + 1>> near_;  ///< For each cell of the rule, the stars that give its tension.

  // For each pack of the cells here.
  std::vector<Tensor<V, Dim, Dim + 1>> slopes_;  ///< Of J, by the corners.
  std::vector<V> swellings_;
  std::vector<V> tensions_;  ///< Times the volume.

  Curvature<T, Dim> squares_;
  std::vector<Tensor<T, Dim, 1>> gradient_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/potential/nodal_volumes.ipp"
#endif
