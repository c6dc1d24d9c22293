#pragma once

#include <string>
#include <utility>
#include <vector>

#include "supple/correction/quasistatic_net.hpp"

namespace supple {

template <Real T>
SUPPLE_INLINE void QuasistaticNet<T>::save(Archive& archive) const {
  for (std::size_t k = 0; const Part& part : *parts_) {
    const std::string key = key_of(k++);
    archive.put(key + ".joint", Indices{part.joint});
    archive.put(key + ".inputs", part.inputs);
    if (part.relative) {
      archive.put(key + ".relative", Indices{1});
    }
    archive.put(key + ".vertices", part.vertices);
    archive.put(key + ".components", part.components);
    detail::put_regressor(archive, key, part.regressor);
  }
}

template <Real T>
SUPPLE_INLINE void QuasistaticNet<T>::retarget(const RigPose& pose, Points<T, 3>& targets) {
  parallel_for(std::ssize(scratch_), [&](Index k) {
    const Part& part = detail::at(*parts_, k);
    Scratch& work = detail::at(scratch_, k);
    part.read(pose, work.input);
    part.regressor.evaluate(work.input, work.coefficients, work.tape);
    work.offsets.noalias() = part.components.transpose() * work.coefficients;
  });
  for (Index k = 0; const Part& part : *parts_) {
    const Matrix<T, 3> linear = detail::at(pose.transforms, part.joint).linear().template cast<T>();
    for (const T* offset = detail::at(scratch_, k++).offsets.data(); const int vertex : part.vertices) {
      detail::add_point(targets, vertex, linear * Vector<T, 3>(std::exchange(offset, offset + 3)));
    }
  }
}

template <Real T>
SUPPLE_INLINE auto QuasistaticNet<T>::unpack(const Rig<T>& rig, const Archive& archive) -> std::vector<Part> {
  std::vector<Part> parts;
  for (std::string key = key_of(0); archive.arrays.contains(key + ".joint"); key = key_of(parts.size())) {
    Part& part = parts.emplace_back();
    part.joint = archive.integer(key + ".joint", rig.skeleton.size());
    part.inputs = archive.indices(key + ".inputs", rig.skeleton.size());
    part.relative = archive.arrays.contains(key + ".relative");
    part.vertices = archive.indices(key + ".vertices", rig.vertices.rows());
    part.components = archive.matrix<T>(key + ".components", -1, 3 * std::ssize(part.vertices));
    part.regressor = detail::get_regressor<T, Tanh>(archive, key, part.input_size(), part.components.rows());
  }
  return parts;
}

SUPPLE_FOR_SCALARS(CLASS, QuasistaticNet)

}  // namespace supple
