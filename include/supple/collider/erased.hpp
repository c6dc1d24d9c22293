#pragma once

#include <span>
#include <utility>
#include <vector>

#include "supple/collider/concept.hpp"
#include "supple/core/polymorphic.hpp"

namespace supple::detail {

/// A list of colliders of one type, each known by its number.
template <Real T, int Dim>
class ErasedColliders : public Interface {
 public:
  [[nodiscard]] virtual Index count() const = 0;
  virtual void erase(Index number) = 0;

  [[nodiscard]] virtual const Pose<T, Dim>& pose(Index number) const = 0;
  virtual void move_to(Index number, const Pose<T, Dim>& pose) = 0;

  virtual void query(Index number, std::span<const Vector<T, Dim>> points,
                     std::span<Distance<T, Dim>> distances) const = 0;

  /// See `precise_distance`.
  virtual void query_precisely(Index number, std::span<const Tensor<double, Dim, 1>> points,
                               std::span<Distance<double, Dim>> distances) const = 0;
  [[nodiscard]] virtual bool queries_in_double() const = 0;
};

template <Collider C>
class CollidersOf final : public ErasedColliders<typename C::Scalar, C::dim> {
  using T = typename C::Scalar;
  static constexpr int dim = C::dim;

 public:
  explicit CollidersOf(std::vector<C> colliders) : colliders_(std::move(colliders)) {}

  [[nodiscard]] std::vector<C>& get() { return colliders_; }
  [[nodiscard]] const std::vector<C>& get() const { return colliders_; }

  [[nodiscard]] Index count() const override { return std::ssize(colliders_); }
  void erase(Index number) override { colliders_.erase(colliders_.begin() + number); }

  [[nodiscard]] const Pose<T, dim>& pose(Index number) const override { return at(colliders_, number).pose(); }
  void move_to(Index number, const Pose<T, dim>& pose) override { at(colliders_, number).move_to(pose); }

  void query(Index number, std::span<const Vector<T, dim>> points,
             std::span<Distance<T, dim>> distances) const override {
    at(colliders_, number).query(points, distances);
  }

  void query_precisely(Index number, std::span<const Tensor<double, dim, 1>> points,
                       std::span<Distance<double, dim>> distances) const override {
    precise_distances(at(colliders_, number), points, distances);
  }

  [[nodiscard]] bool queries_in_double() const override { return QueriesInDouble<C>; }

 private:
  std::vector<C> colliders_;
};

/// One collider of such a list, as a `Collider` itself. Copies refer to the same one.
template <Real T, int Dim>
class ColliderRef {
 public:
  using Scalar = T;
  static constexpr int dim = Dim;

  ColliderRef(ErasedColliders<T, Dim>& list, Index number) : list_(&list), number_(number) {}

  [[nodiscard]] const Pose<T, Dim>& pose() const { return list_->pose(number_); }
  void move_to(const Pose<T, Dim>& pose) const { list_->move_to(number_, pose); }

  /// Keeps the rotation.
  void move_to(const Vector<T, Dim>& position) const {
    Pose<T, Dim> moved = pose();
    moved.translation() = position;
    move_to(moved);
  }

  void query(std::span<const Vector<T, Dim>> points, std::span<Distance<T, Dim>> distances) const {
    list_->query(number_, points, distances);
  }

 private:
  ErasedColliders<T, Dim>* list_;
  Index number_;
};

}  // namespace supple::detail
