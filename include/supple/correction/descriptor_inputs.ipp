#pragma once

#include "supple/correction/descriptor_inputs.hpp"

namespace supple {

template <Real T, int Dim>
SUPPLE_INLINE void DescriptorInputs<T, Dim>::encode(const Site& site, const Context& context,
                                                    detail::Cursor<V> rows) const {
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

template <Real T, int Dim>
SUPPLE_INLINE void DescriptorInputs<T, Dim>::pull_back(const Site& site, const Context& context,
                                                       detail::Cursor<const V> by_inputs,
                                                       detail::Cursor<const V> outputs, const Vec& by_dent, Site& slope,
                                                       Points<T, Dim>& by_handles) const {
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

SUPPLE_FOR_SPACES(STRUCT, DescriptorInputs)

}  // namespace supple
