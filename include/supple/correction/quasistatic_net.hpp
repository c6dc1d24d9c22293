#pragma once

#include "supple/core/hide_macros.inc"

#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/particles.hpp"
#include "supple/correction/concept.hpp"
#include "supple/io/network.hpp"

namespace supple {

/// What skinning misses of a character's equilibrium in a pose (Jin 2024, 2.3), as principal components behind
/// networks:
///
///   x = skin(pose) + sum over the bones of w_j M_j d_j(turns of the joints near j)
///
/// One network for the whole body would need every combination of joints in its data. One for each bone learns from
/// every pose, and its components cover only the bone's own vertices. Untrained, it adds nothing.
template <Real T>
class QuasistaticNet {
 public:
  static constexpr std::string_view name = "QuasistaticNet";

  struct Part {
    int joint = 0;
    Indices inputs;  ///< Joints.
    Indices vertices;
    RowMatrix<T> components;  ///< A row each, with the weights w in it, in the bind pose.
    Regressor<T> regressor;

    /// The first two columns of each turn.
    void read(const RigPose& pose, Vector<T>& input) const {
      input.resize(6 * std::ssize(inputs));
      for (Index k = 0; k < input.size(); ++k) {
        input(k) = static_cast<T>(detail::at(pose.turns, detail::at(inputs, k / 6)).data()[k % 6]);
      }
    }
  };

  QuasistaticNet() : QuasistaticNet(std::vector<Part>()) {}
  explicit QuasistaticNet(std::vector<Part> parts)
      : parts_(std::make_shared<const std::vector<Part>>(std::move(parts))), scratch_(parts_->size()) {}

  template <ParticleSpace S>
  QuasistaticNet(const S& subspace, const Archive& archive) : QuasistaticNet(unpack(subspace.rig(), archive)) {}

  void save(Archive& archive) const {
    for (std::size_t k = 0; const Part& part : *parts_) {
      const std::string key = key_of(k++);
      archive.put(key + ".joint", Indices{part.joint});
      archive.put(key + ".inputs", part.inputs);
      archive.put(key + ".vertices", part.vertices);
      archive.put(key + ".components", part.components);
      detail::put_regressor(archive, key, part.regressor);
    }
  }

  void retarget(const RigPose& pose, Points<T, 3>& targets) {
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

 private:
  struct Scratch {
    Vector<T> input;
    Vector<T> coefficients;
    Vector<T> offsets;
    typename Regressor<T>::Tape tape;
  };

  [[nodiscard]] static std::string key_of(std::size_t part) { return detail::concatenate("quasistatic.", part); }

  [[nodiscard]] static std::vector<Part> unpack(const Rig<T>& rig, const Archive& archive) {
    std::vector<Part> parts;
    for (std::string key = key_of(0); archive.arrays.contains(key + ".joint"); key = key_of(parts.size())) {
      const Indices& inputs = archive.indices(key + ".inputs", rig.skeleton.size());
      const Indices& vertices = archive.indices(key + ".vertices", rig.vertices.rows());
      const RowMatrix<T> components = archive.matrix<T>(key + ".components", -1, 3 * std::ssize(vertices));
      parts.push_back({archive.integer(key + ".joint", rig.skeleton.size()), inputs, vertices, components,
                       detail::get_regressor<T, Tanh>(archive, key, 6 * std::ssize(inputs), components.rows())});
    }
    return parts;
  }

  std::shared_ptr<const std::vector<Part>> parts_;
  std::vector<Scratch> scratch_;
};

static_assert(TargetCorrection<QuasistaticNet<float>, float>);

}  // namespace supple

#include "supple/core/restore_macros.inc"
