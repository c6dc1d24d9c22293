#pragma once

#include "supple/core/hide_macros.inc"

#include <string_view>

#include "supple/core/dual.hpp"
#include "supple/correction/dent_inputs.hpp"

namespace supple {

/// The inputs of Romero et al. 2023, (5): the descriptor, and the handles times their weights at the point, in the
/// contact frame. The network gives the dent in that frame, and it fades with the distance from the collider (3.4).
///
/// With `pooled` it also gets what `PooledInputs` has that does not depend on the collider's own frame, and their
/// vectors in the contact frame, and it answers with their factors too.
template <Real T, int Dim>
struct DescriptorInputs {
  using Activation = Elu;
  using V = Pack<T>;
  using Site = detail::DentSite<T, Dim>;
  using Context = detail::DentContext<T, Dim>;
  using Vec = typename Site::Vec;
  static constexpr std::string_view name = "descriptor";
  static constexpr bool reads_handles = true;
  static constexpr bool describes = true;

  T radius = 1;
  int samples = descriptor_size<Dim>;  ///< How many of the descriptor's are read.
  bool pooled = true;

  [[nodiscard]] int outputs() const { return Dim + (pooled ? Pooled::outputs() : 0); }
  [[nodiscard]] int inputs(Index handles) const {
    return samples + Dim * static_cast<int>(handles) + (pooled ? Dim * Pooled::arrows + Pooled::inputs(handles) : 0);
  }

  [[nodiscard]] static T sparsify(T weight) { return PrintedInputs<T, Dim>::sparsify(weight); }

  /// Distances enter less that at the centre, which would else hide their differences.
  void encode(const Site& site, const Context& context, detail::Cursor<V> rows) const {
    const Description<T, Dim>& view = *context.view;
    rows.next() = view.distances[0];
    for (int k = 1; k < samples; ++k) {
      rows.next() = detail::at(view.distances, k) - view.distances[0];
    }
    const Tensor<V, Dim> back = view.frame.transpose();
    for (Index handle = 0; handle < context.handles.rows(); ++handle) {
      rows.write(back * way_to(handle, site, context) * context.weights[handle]);
    }
    if (pooled) {
      for (const Vec& arrow : (back * Pooled::arrows_of(site)).parts) {
        rows.write(arrow);
      }
      Pooled::encode(site, context, rows);
    }
  }

  [[nodiscard]] Vec decode(const Site& site, const Context& context, detail::Cursor<const V> rows) const {
    return answer(site, context, rows) * (context.view->weight * fade(*context.view).value);
  }

  void pull_back_decode(const Site& site, const Context& context, const Vec& by_dent, detail::Cursor<V> by_rows) const {
    const Vec by_answer = by_dent * (context.view->weight * fade(*context.view).value);
    by_rows.write(context.view->frame.transpose() * by_answer);
    if (pooled) {
      Pooled::pull_back_decode(site, context, by_answer, by_rows);
    }
  }

  void pull_back(const Site& site, const Context& context, detail::Cursor<const V> by_inputs,
                 detail::Cursor<const V> outputs, const Vec& by_dent, Site& slope, Points<T, Dim>& by_handles) const {
    const Description<T, Dim>& view = *context.view;
    const Dual<V> faded = fade(view);
    const V by_scale = inner(by_dent, answer(site, context, outputs));
    const Vec by_answer = by_dent * (view.weight * faded.value);
    Tensor<V, Dim> by_frame = outer(by_answer, outputs.template read<Dim>());

    // By the point, in the collider's units.
    Vec by_point = view.weight_slope * (by_scale * faded.value) +
                   view.distance_slopes[0] * (by_inputs.next() + by_scale * view.weight * faded.slope);
    for (int k = 1; k < samples; ++k) {
      by_point += (detail::at(view.distance_slopes, k) - view.distance_slopes[0]) * by_inputs.next();
    }
    for (Index handle = 0; handle < by_handles.rows(); ++handle) {
      const Vec by_row = by_inputs.template read<Dim>() * context.weights[handle];
      const Vec by_way = view.frame * by_row;
      by_frame += outer(way_to(handle, site, context), by_row);
      slope.place -= by_way * V(context.translations(handle));
      detail::add_point(by_handles, handle, simd::sum(by_way));
    }
    if (pooled) {
      const typename Pooled::Arrows arrows = Pooled::arrows_of(site);
      typename Pooled::Arrows by_arrows;
      for (int a = 0; a < Pooled::arrows; ++a) {
        const Vec by_row = by_inputs.template read<Dim>();
        by_frame += outer(arrows[a], by_row);
        by_arrows[a] = view.frame * by_row;
      }
      Pooled::pull_back_arrows(by_arrows, slope);
      Pooled::pull_back(site, context, by_inputs, outputs, by_answer, slope, by_handles);
    }
    by_point += Vec::of([&](int axis) { return inner(by_frame, detail::at(view.frame_slopes, axis)); });
    slope.place += by_point * V(context.reach);
  }

 private:
  using Pooled = detail::Pooled<T, Dim, false>;

  /// A frame's axes are directions, and do not depend on the point.
  [[nodiscard]] static Vec way_to(Index handle, const Site& site, const Context& context) {
    return to_tensor<V>(detail::point(context.handles, handle)) - site.place * V(context.translations(handle));
  }

  [[nodiscard]] Vec answer(const Site& site, const Context& context, detail::Cursor<const V> rows) const {
    const Vec framed = context.view->frame * rows.template read<Dim>();
    return pooled ? framed + Pooled::decode(site, context, rows) : framed;
  }

  /// 1/2 - 1/2 tanh((phi + s - d) / s) with s = 0.3 d, and its slope by phi.
  [[nodiscard]] Dual<V> fade(const Description<T, Dim>& view) const {
    const T rate = 2 / (T(0.3) * radius);
    const V value = detail::logistic((T(0.7) * radius - view.distances[0]) * rate);
    return {value, value * (value - T{1}) * rate};
  }
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
