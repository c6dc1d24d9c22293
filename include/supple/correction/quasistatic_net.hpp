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

  void save(Archive& archive) const;

  void retarget(const RigPose& pose, Points<T, 3>& targets);

 private:
  struct Scratch {
    Vector<T> input;
    Vector<T> coefficients;
    Vector<T> offsets;
    typename Regressor<T>::Tape tape;
  };

  [[nodiscard]] static std::string key_of(std::size_t part) { return detail::concatenate("quasistatic.", part); }

  [[nodiscard]] static std::vector<Part> unpack(const Rig<T>& rig, const Archive& archive);

  std::shared_ptr<const std::vector<Part>> parts_;
  std::vector<Scratch> scratch_;
};

}  // namespace supple

#ifndef SUPPLE_COMPILED
#include "supple/correction/quasistatic_net.ipp"
#endif

#include "supple/core/restore_macros.inc"
