#pragma once

#include <vector>

#include "supple/contact/system.hpp"
#include "supple/core/make_room.hpp"

namespace supple::detail {

/// Keeps each surface vertex on its own side of every collider, however thin that is and however far the step goes. The
/// vertex's straight way from the start of the step is swept by conservative advancement (Mirtich 1996). Once it has
/// met the collider, its distance is from the tangent plane under its place on that side.
template <Real T, int Dim>
class Sides {
 public:
  explicit Sides(const Body<T, Dim>& body) : body_(body) {}

  void begin() { started_ = false; }

  /// Calls `receive(collider, vertex, distance)` in that order, for the free vertices that may touch. All must be
  /// placed.
  void measure(const ContactScene<T, Dim>& scene, FunctionRef<void(int, int, const Distance<double, Dim>&)> receive);

  void reserve(Index touches) { make_room(touches, held_, inside_, ways_, open_, probes_, answers_); }

  void accept() { held_ = inside_; }

  void release(int collider) {
    std::erase_if(held_, [&](const Entry& entry) { return entry.collider == collider; });
  }
  void remove_collider(int number) { erase_collider(held_, number); }

  void save(Archive& archive) const;
  void restore(const Archive& archive, Index collider_count);

 private:
  using Column = Tensor<double, Dim, 1>;

  /// A vertex that a step has left within a collider sets out from the surface, in the collider's frame.
  struct Entry {
    int collider = 0;
    int vertex = 0;
    Column place{};
  };

  struct Way {
    int vertex = 0;
    Column to{};
    Column probe{};  ///< Where the collider is asked next.
    bool met = false;
    int slides = 0;  ///< Along the surface, since then.
    Distance<double, Dim> distance = {};
  };

  /// Takes the collider's answer at the probe. Returns whether to ask again.
  [[nodiscard]] bool advance(Way& way, const Distance<double, Dim>& answer) const;

  Body<T, Dim> body_;
  std::vector<Entry> held_;
  std::vector<Entry> inside_;  ///< At the state last measured.
  bool started_ = false;
  Points<T, Dim> start_;  ///< The displacements as the step began.

  // Scratch.
  std::vector<Way> ways_;
  Indices open_;
  std::vector<Column> probes_;
  std::vector<Distance<double, Dim>> answers_;
};

}  // namespace supple::detail

#ifndef SUPPLE_COMPILED
#include "supple/contact/vertex/sides.ipp"
#endif
