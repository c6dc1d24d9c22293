#pragma once

#include <span>
#include <utility>

#include "supple/core/function_ref.hpp"
#include "supple/core/polymorphic.hpp"
#include "supple/core/table.hpp"
#include "supple/subspace/concept.hpp"

namespace supple::detail {

/// Which refinements of `Subspace` one models, with their data. The pointers are into the subspace.
template <Real T, int Dim>
struct SubspaceTraits {
  bool nodal = false;
  bool posed = false;
  bool frame_indifferent = false;
  bool has_bones = false;  ///< Whose steps have fewer entries than their coordinates.

  /// Its coordinates are tied to a frame for each piece, and its Hessian solves for that frame exactly.
  bool tied = false;

  // Of a `ReducedSubspace`, or null.
  const Basis<T, Dim>* basis = nullptr;
  const Basis<T, Dim>* projector = nullptr;

  // Of a `HandleSubspace` or a `FloatingSubspace`, or null.
  const Points<T, Dim>* rest_handles = nullptr;
  const Vector<T>* translation = nullptr;
};

/// The calls of `Subspace`, and those that a step makes on a `PosedSubspace`. On any other those do nothing.
template <Real T, int Dim>
class ErasedSubspace : public Interface {
 public:
  [[nodiscard]] virtual SubspaceTraits<T, Dim> traits() const = 0;
  [[nodiscard]] virtual const Body<T, Dim>& body() const = 0;
  [[nodiscard]] virtual Index size() const = 0;

  virtual void displace(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& values) const = 0;
  virtual void pull_back(const Vector<T>& q, std::span<const int> vertices, const Points<T, Dim>& values,
                         Vector<T>& sum) const = 0;
  virtual void retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const = 0;
  virtual void lift(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const = 0;
  virtual void restrict(const Vector<T>& q, const Vector<T>& slope, Vector<T>& result) const = 0;
  virtual void drive(std::span<const Pose<T, Dim>> pins, Vector<T>& q) const = 0;
  virtual void momentum(const Vector<T>& velocity, Vector<T>& result) const = 0;

  /// Writes how the vertices move with a step, as a row for each axis of each. Returns false unless the subspace has a
  /// faster way to that than `pull_back`.
  virtual bool find_jacobians(const Vector<T>& q, std::span<const int> vertices, Table<T>& rows) const = 0;

  /// Calls `visit(vertex, handle, weight)` wherever a handle may move a vertex. In full space the handles are the
  /// vertices.
  virtual void for_each_weight(FunctionRef<void(int, int, double)> visit) const = 0;

  virtual void pose_of(const Posture& posture, Vector<T>& pose) const = 0;
  virtual void rest_in(const Vector<T>& pose, Vector<T>& q) const = 0;
  virtual void follow(const Vector<T>& last, const Vector<T>& pose, Vector<T>& q) const = 0;
  virtual void unpose(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& values) const = 0;
  virtual void pull_back_unposed(const Vector<T>& q, std::span<const int> vertices, Points<T, Dim>& values,
                                 Vector<T>& sum) const = 0;
};

template <Subspace S>
class SubspaceOf final : public ErasedSubspace<typename S::Scalar, S::dim> {
  using T = typename S::Scalar;
  using Values = Points<T, S::dim>;
  using Vertices = std::span<const int>;

 public:
  explicit SubspaceOf(S subspace) : subspace_(std::move(subspace)) {}

  [[nodiscard]] const S& get() const { return subspace_; }

  [[nodiscard]] SubspaceTraits<T, S::dim> traits() const override {
    SubspaceTraits<T, S::dim> traits{.nodal = NodalSubspace<S>, .posed = PosedSubspace<S>};
    traits.frame_indifferent = !PosedSubspace<S> && requires { requires S::frame_indifferent; };
    if constexpr (requires { subspace_.tangent_size() != subspace_.movable_size(); }) {
      traits.has_bones = subspace_.tangent_size() != subspace_.movable_size();
    }
    if constexpr (ReducedSubspace<S>) {
      traits.basis = &subspace_.basis();
      traits.projector = &subspace_.projector();
    }
    traits.tied = FloatingSubspace<S>;
    if constexpr (HandleSubspace<S> || FloatingSubspace<S>) {
      traits.rest_handles = &subspace_.rest_handles();
      traits.translation = &subspace_.translation();
    }
    return traits;
  }

  [[nodiscard]] const Body<T, S::dim>& body() const override { return subspace_.body(); }
  [[nodiscard]] Index size() const override { return subspace_.size(); }

  void displace(const Vector<T>& q, Vertices vertices, Values& values) const override {
    subspace_.displace(q, vertices, values);
  }
  void pull_back(const Vector<T>& q, Vertices vertices, const Values& values, Vector<T>& sum) const override {
    subspace_.pull_back(q, vertices, values, sum);
  }
  void retract(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const override {
    subspace_.retract(q, step, result);
  }
  void lift(const Vector<T>& q, const Vector<T>& step, Vector<T>& result) const override {
    subspace_.lift(q, step, result);
  }
  void restrict(const Vector<T>& q, const Vector<T>& slope, Vector<T>& result) const override {
    subspace_.restrict(q, slope, result);
  }
  void drive(std::span<const Pose<T, S::dim>> pins, Vector<T>& q) const override { subspace_.drive(pins, q); }
  void momentum(const Vector<T>& velocity, Vector<T>& result) const override { subspace_.momentum(velocity, result); }

  bool find_jacobians([[maybe_unused]] const Vector<T>& q, [[maybe_unused]] Vertices vertices,
                      [[maybe_unused]] Table<T>& rows) const override {
    if constexpr (requires { subspace_.find_jacobians(q, vertices, rows); }) {
      subspace_.find_jacobians(q, vertices, rows);
      return true;
    } else {
      return false;
    }
  }

  void for_each_weight([[maybe_unused]] FunctionRef<void(int, int, double)> visit) const override {
    for (int vertex = 0; vertex < body().vertex_count(); ++vertex) {
      if constexpr (NodalSubspace<S>) {
        visit(vertex, vertex, 1);
      } else if constexpr (FloatingSubspace<S>) {
        subspace_.for_each_weight(vertex, [&](int handle, double weight) { visit(vertex, handle, weight); });
      } else if constexpr (HandleSubspace<S>) {
        for (int handle = 0; handle < size() / S::dim; ++handle) {
          if (const double weight = subspace_.basis().matrix()(vertex, handle); weight != 0) {
            visit(vertex, handle, weight);
          }
        }
      }
    }
  }

  void pose_of(const Posture& posture, Vector<T>& pose) const override {
    if constexpr (PosedSubspace<S>) {
      subspace_.skin_map().pose_of(posture, pose);
    }
  }
  void rest_in(const Vector<T>& pose, Vector<T>& q) const override {
    if constexpr (PosedSubspace<S>) {
      subspace_.rest_in(pose, q);
    }
  }
  void follow(const Vector<T>& last, const Vector<T>& pose, Vector<T>& q) const override {
    if constexpr (PosedSubspace<S>) {
      subspace_.follow(last, pose, q);
    }
  }
  void unpose(const Vector<T>& q, Vertices vertices, Values& values) const override {
    if constexpr (PosedSubspace<S>) {
      subspace_.unpose(q, vertices, values);
    }
  }
  void pull_back_unposed(const Vector<T>& q, Vertices vertices, Values& values, Vector<T>& sum) const override {
    if constexpr (PosedSubspace<S>) {
      subspace_.pull_back_unposed(q, vertices, values, sum);
    }
  }

 private:
  S subspace_;
};

}  // namespace supple::detail
