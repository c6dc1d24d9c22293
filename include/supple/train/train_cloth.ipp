#pragma once

#include <algorithm>
#include <functional>
#include <vector>

#include "supple/geometry/anchors.hpp"
#include "supple/train/train_cloth.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE std::vector<Recording<T>> record_cloth(const FullCloth<T>& full, int frames, std::uint64_t seed,
                                                     const ProgressCallback& progress) {
  detail::require(frames >= 20, "the ground truth needs at least 20 frames, but gets ", frames);
  const Rig<T>& rig = full.subspace().rig();
  const int takes = 2 * ((frames + 799) / 800);
  std::vector<Recording<T>> recordings;
  for (int k = 0; k < takes; ++k) {
    const int count = frames / takes;
    recordings.push_back(
        {sample_take(rig, rehearse(rig, count / 30.0, 1001 + 1000 * seed + static_cast<std::uint64_t>(k)), count, 30)});
  }
  for (const Animation& animation : rig.animations) {
    recordings.push_back(
        {sample_take(rig, animation, static_cast<Index>(std::clamp(30 * duration(animation), 10.0, 400.0)), 30)});
  }
  Index total = 0;
  for (const Recording<T>& recording : recordings) {
    total += std::ssize(recording.take.postures);
  }
  detail::Tally tally(progress, "ground truth", total);
  parallel_for(std::ssize(recordings), [&](Index k) {
    Recording<T>& recording = detail::at(recordings, k);
    FullCloth<T> model = full;
    play(model, recording.take, [&] {
      recording.frames.push_back(model.surface().vertices);
      tally.advance();
    });
  });
  tally.finish();
  return recordings;
}

SUPPLE_FOR_SCALARS(FUNCTION, record_cloth)

}  // namespace supple

namespace supple::detail {

SUPPLE_INLINE RopeOptions fit_rope_forces(RopeOptions options, const std::function<double(const RopeOptions&)>& error) {
  struct Knob {
    double* value;
    double most;  ///< Beyond it, a step would need many more parts.
  };
  std::vector<Knob> knobs{{&options.lateral, 160},
                          {&options.compressed, options.lateral > 0 ? 1.0 : 0.0},
                          {&options.bending, 30},
                          {&options.damping, 20}};
  if (options.sheet) {
    knobs.push_back({&options.sheet->stretch, options.sheet->stretch});
    knobs.push_back({&options.sheet->bending, 4 * options.sheet->bending});
  }
  double least = error(options);
  for (const double factor : {2.0, 1.5}) {
    for (const Knob& knob : knobs) {
      const double before = *knob.value;
      for (const double change : {factor, 1 / factor}) {
        *knob.value = std::min(knob.most, before * change);
        if (const double value = *knob.value == before || knob.most == 0 ? least : error(options); value < least) {
          least = value;
          break;
        }
        *knob.value = before;
      }
    }
  }
  return options;
}

template <Real T>
SUPPLE_INLINE void span_with_sheet(const ShellMaterial& material, const Garment<T>& garment,
                                   const std::vector<Recording<T>>& recordings, EmbeddedChains<T>& chains) {
  const SurfaceMesh<T> sheet = sheet_between(chains.layout);
  chains.layout.masses = ThinShell<T>(sheet, material).masses();
  // Averaging hides the sheet's facets. The attached edge must stay with the roots.
  SparseRows<T> average = neighbour_average<T>(garment.mesh.faces, garment.mesh.vertices.rows());
  for (const int vertex : garment.attached) {
    average.row(vertex) *= 0;
    average.coeffRef(vertex, vertex) = 1;
  }
  const auto rounds = static_cast<int>(garment.mesh.vertices.rows() / (2 * sheet.vertices.rows()));
  chains.layout.weights =
      smoothed(average, anchor_to(MeshDistance<T, 3>(sheet), garment.mesh.vertices), rounds).pruned(T{1}, T(2e-3));
  normalize_weights(chains.layout.weights);

  std::vector<std::vector<T>> lengths(static_cast<std::size_t>(chains.layout.bones.rows()));
  for (const Recording<T>& recording : recordings) {
    for (const Points<T, 3>& frame : recording.frames) {
      const Points<T, 3> bones = chains.embedding * frame;
      for (Index bone = 1; bone < bones.rows(); ++bone) {
        at(lengths, bone).push_back((bones.row(bone) - bones.row(bone - 1)).norm());
      }
    }
  }
  for (Index bone = 1; bone < std::ssize(lengths); ++bone) {
    std::vector<T>& seen = at(lengths, bone);
    const auto longest = seen.begin() + std::ssize(seen) * 99 / 100;
    std::ranges::nth_element(seen, longest);
    chains.layout.lengths(bone) = std::max(chains.layout.lengths(bone), *longest);
  }
}

SUPPLE_FOR_SCALARS(FUNCTION, span_with_sheet)

}  // namespace supple::detail
