#pragma once

#include <functional>
#include <memory>

#include "lab/specimen.hpp"
#include "supple/subspace/bgbc.hpp"
#include "supple/train/press.hpp"

namespace lab {

using Press = supple::Press<float, 3>;
using State = supple::Vector<float>;
using Subspace = supple::Bgbc<float, 3>;

/// A simulator of any method, with one collider. It lets each method be compiled apart.
class Model {
 public:
  virtual ~Model() = default;

  [[nodiscard]] virtual std::unique_ptr<Model> copy() const = 0;

  virtual void step(const Pose& collider, float seconds) = 0;
  virtual void press(const Press& press, const std::function<void()>& after_step) = 0;  ///< See `supple::press_into`.
  virtual void move_top(const Pose& top) = 0;                                           ///< The second group of pins.
  virtual void settle() = 0;
  virtual void show(const Pose& collider, const State& state) = 0;  ///< Solves for no coordinate of the subspace.

  [[nodiscard]] virtual Pose collider_pose() const = 0;
  [[nodiscard]] virtual State state() const = 0;
  [[nodiscard]] virtual Points positions() const = 0;
  [[nodiscard]] virtual double force() const = 0;  ///< Its size, on the collider.

 protected:
  Model() = default;
  Model(const Model&) = default;
  Model(Model&&) = default;
  Model& operator=(const Model&) = default;
  Model& operator=(Model&&) = default;
};

/// A prepared method. It gives a model at rest.
using Method = std::function<std::unique_ptr<Model>(const Tool&)>;

[[nodiscard]] Method full_model(const Specimen& specimen);
[[nodiscard]] Method linear_subspace(const Subspace& subspace);

}  // namespace lab
