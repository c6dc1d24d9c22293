#pragma once

#include <algorithm>
#include <array>
#include <span>
#include <utility>
#include <vector>

#include "supple/body/element_pack.hpp"
#include "supple/core/parallel.hpp"
#include "supple/elasticity/concept.hpp"
#include "supple/potential/concept.hpp"

namespace supple::detail {

/// The strain energy. Cubature would sample a sharp dent badly, so it integrates only the smooth part, and the cells
/// that the dent touches add the exact difference:
///
///   sum_cubature w psi(smooth) + sum_dented V (psi(smooth + dent) - psi(smooth))
template <Subspace S, Elasticity E>
class Elastic {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  static constexpr bool abrupt = false;

  Elastic(const S& subspace, E material, const Cubature<T>& rule)
      : body_(subspace.body()), material_(std::move(material)), dented_(std::ssize(body_.elements())) {
    if constexpr (requires { material_.check(body_); }) {
      material_.check(body_);
    }
    IndexSet vertices(body_.vertex_count());
    for (Index first = 0; first < std::ssize(rule.cells); first += pack_size<T>) {
      packs_.emplace_back().load(first, std::ssize(rule.cells), [&](Index i) {
        Element<T, dim> element = at(body_.elements(), at(rule.cells, i));
        element.volume = rule.weights(i);
        vertices.insert(element.corners);
        return element;
      });
    }
    vertices_.assign(vertices.items().begin(), vertices.items().end());
  }

  [[nodiscard]] const E& material() const { return material_; }

  void mark(Shape<T, dim>& shape) {
    shape.placed.insert(vertices_);
    dented_.clear();
    for (const int vertex : shape.dented.items()) {
      dented_.insert(body_.cells_at(vertex));
    }
    for (const int cell : dented_.items()) {
      shape.placed.insert(at(body_.elements(), cell).corners);
    }
  }

  /// Threads work out a batch of packs, whose forces are then added in order.
  double evaluate(const Shape<T, dim>& shape, Slope<T, dim>& slope) {
    const Index smooth_packs = std::ssize(packs_);
    const Index total = smooth_packs + simd::padded<T>(dented_.size()) / pack_size<T>;
    double energy = 0;
    for (Index first = 0; first < total; first += std::ssize(staged_)) {
      const Index count = std::min(std::ssize(staged_), total - first);
      // Fewer packs take less time to work out than to send to another core.
      parallel_for(count, count > 96 ? 16 : count, [&](Index begin, Index end) {
        for (Index k = begin; k < end; ++k) {
          if (first + k < smooth_packs) {
            stage_smooth(shape, at(packs_, first + k), at(staged_, k));
          } else {
            stage_dented(shape, (first + k - smooth_packs) * pack_size<T>, at(staged_, k));
          }
        }
      });
      parallel_for(first + count > smooth_packs ? 2 : 1, [&](Index part) {
        for (Index k = part == 0 ? 0 : std::max<Index>(0, smooth_packs - first); k < count; ++k) {
          const Staged& staged = at(staged_, k);
          scatter(at(staged.slopes, part), staged.corners, part == 0 ? slope.smooth : slope.dent);
        }
      });
      for (Index k = 0; k < count; ++k) {
        energy += at(staged_, k).energy;
      }
    }
    return energy;
  }

  /// Of the smooth part alone.
  template <HessianOf<T, dim> H>
  void linearize(const Shape<T, dim>& shape, H& hessian) const {
    hessian.add_cells(std::span(packs_), [&](const ElementPack<T, dim>& pack) SUPPLE_FLATTEN {
      return stiffness_of(in_cells<V, dim>(material_, pack.cells), deformation(shape, pack), pack.lame) * pack.volume;
    });
  }

 private:
  using V = Pack<T>;

  struct Staged {
    std::array<Tensor<V, dim, dim + 1>, 2> slopes;  ///< At each corner: by the smooth part, and by the dent.
    decltype(ElementPack<T, dim>::corners) corners;
    T energy = 0;
  };

  [[nodiscard]] static Tensor<V, dim> deformation(const Shape<T, dim>& shape, const ElementPack<T, dim>& pack) {
    return pack.gradient(shape.smooth) + Tensor<V, dim>::identity();
  }

  [[gnu::flatten]] void stage_smooth(const Shape<T, dim>& shape, const ElementPack<T, dim>& pack,
                                     Staged& staged) const {
    const auto& material = in_cells<V, dim>(material_, pack.cells);
    const Tensor<V, dim> f = deformation(shape, pack);
    const Tensor<V, dim> stress = stress_of(material, f, pack.lame) * pack.volume;
    staged.slopes[0] = stress * pack.hats();
    staged.corners = pack.corners;
    staged.energy = simd::sum(material.energy(f, pack.lame) * pack.volume);
  }

  [[gnu::flatten]] void stage_dented(const Shape<T, dim>& shape, Index first, Staged& staged) const {
    ElementPack<T, dim> pack;
    const std::span<const int> cells = dented_.items();
    pack.load(first, dented_.size(),
              [&](Index i) -> const Element<T, dim>& { return at(body_.elements(), at(cells, i)); });
    const auto& material = in_cells<V, dim>(material_, pack.cells);
    const Tensor<V, dim> before = deformation(shape, pack);
    const Tensor<V, dim> after = before + pack.gradient(shape.dent);
    const Tensor<V, dim> stress = stress_of(material, after, pack.lame) * pack.volume;
    const Tensor<V, dim> change = stress - stress_of(material, before, pack.lame) * pack.volume;
    staged.slopes[0] = change * pack.hats();
    staged.slopes[1] = stress * pack.hats();
    staged.corners = pack.corners;
    staged.energy = simd::sum((material.energy(after, pack.lame) - material.energy(before, pack.lame)) * pack.volume);
  }

  Body<T, dim> body_;
  E material_;
  std::vector<ElementPack<T, dim>> packs_;
  Indices vertices_;
  IndexSet dented_;  ///< Cells.
  std::vector<Staged> staged_ = std::vector<Staged>(256);
};

}  // namespace supple::detail
