#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/body/touch.hpp"
#include "supple/io/archive.hpp"

namespace supple::detail {

/// Steers the `Augmentation` of a contact that is stiff for its step. A soft one has none, and costs nothing more.
template <Real T, int Dim>
class Multipliers {
 public:
  Multipliers(const Body<T, Dim>& body, const ContactOptions& options)
      : size_(body.size()),
        softness_(options.softness),
        crushing_force_(body.material().young * std::pow(size_, Dim - 1)) {}

  [[nodiscard]] Augmentation augmentation() const { return {now_.compliance, now_.list}; }

  /// Chooses the spring for a step, from the stiffness of its inertia in N/m, and the force to expect in N.
  void begin(double inertia, double force) {
    for (const Multiplier& multiplier : now_.list) {
      force += multiplier.force;
    }
    // The law's own compliance, if a whole face bears that force.
    const double own = softness_ * size_ / std::sqrt(force * crushing_force_);
    const double wanted = std::min(1 / (stiffness_ratio * inertia), depth * size_ / force);
    now_.compliance =
        force > 0 && wanted > own ? wanted * std::max<double>(1, static_cast<double>(now_.list.size()) / 4) : 0;
  }

  /// Leaves the contact law as it is.
  void stop() { now_.compliance = 0; }

  /// Takes these forces for the estimates, if they differ by more than `tolerance` in all, in N. Returns whether they
  /// did. The spring then stiffens, since the estimates converge slowly where the body is stiffer than it.
  bool renew(const Touches<T, Dim>& contact, double tolerance) {
    if (now_.compliance == 0) {
      return false;
    }
    double change = 0;
    for (const Multiplier& multiplier : now_.list) {
      change += multiplier.force;
    }
    for (const Touch<T, Dim>& touch : contact.list) {
      const Multiplier* const old = find_contact(now_.list, touch.collider, touch.vertex);
      const double force = norm(widened(touch.force));
      change += old != nullptr ? std::abs(force - old->force) - old->force : force;
    }
    if (change > tolerance) {
      take(contact, 1);
      now_.compliance /= 4;
    }
    return change > tolerance;
  }

  /// Ends a step, with a share of its forces.
  void accept(const Touches<T, Dim>& contact, double share) {
    take(contact, share);
    held_ = now_;
  }

  void rewind() { now_ = held_; }
  void release() { now_ = held_ = {}; }

  void remove_collider(int number) {
    erase_collider(held_.list, number);
    rewind();
  }

  void save(Archive& archive) const {
    Indices colliders;
    Indices vertices;
    Vector<double> forces(std::ssize(held_.list));
    for (const Multiplier& multiplier : held_.list) {
      forces(std::ssize(vertices)) = multiplier.force;
      colliders.push_back(multiplier.collider);
      vertices.push_back(multiplier.vertex);
    }
    archive.put("multipliers.colliders", colliders);
    archive.put("multipliers.vertices", vertices);
    archive.put("multipliers.forces", forces);
    archive.put("multipliers.compliance", Vector<double, 1>(held_.compliance));
  }

  /// If it throws, nothing has changed.
  void restore(const Archive& archive, Index collider_count, Index vertex_count) {
    Estimates stored;
    if (archive.arrays.contains("multipliers.forces")) {
      const Indices& colliders = archive.indices("multipliers.colliders", collider_count);
      const Indices& vertices = archive.indices("multipliers.vertices", vertex_count);
      const RowMatrix<double> forces = archive.matrix<double>("multipliers.forces", std::ssize(vertices));
      require(colliders.size() == vertices.size(), "each multiplier needs a collider and a vertex");
      for (Index k = 0; k < forces.size(); ++k) {
        require_non_negative(forces(k), "a multiplier");
        stored.list.push_back({at(colliders, k), at(vertices, k), forces(k)});
      }
      require(std::ranges::is_sorted(stored.list, {}, contact_key), "the multipliers are out of order");
      stored.compliance = archive.matrix<double>("multipliers.compliance", 1)(0);
      require_non_negative(stored.compliance, "the multipliers' compliance");
    }
    now_ = held_ = stored;
  }

 private:
  /// The spring is at least so many times as stiff as inertia, so that one round leaves about a hundredth of the error.
  static constexpr double stiffness_ratio = 100;

  /// It gives at most this share of the body's size.
  static constexpr double depth = 2e-4;

  struct Estimates {
    double compliance = 0;
    std::vector<Multiplier> list;
  };

  void take(const Touches<T, Dim>& contact, double share) {
    now_.list.clear();
    for (const Touch<T, Dim>& touch : contact.list) {
      now_.list.push_back({touch.collider, touch.vertex, share * norm(widened(touch.force))});
    }
  }

  double size_;
  double softness_;
  double crushing_force_;  ///< Young's modulus on a whole face.
  Estimates now_;
  Estimates held_;  ///< As the last step ended.
};

}  // namespace supple::detail
