#pragma once

#include <span>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/body/touch.hpp"
#include "supple/collider/erased.hpp"
#include "supple/contact/point.hpp"
#include "supple/contact/site.hpp"
#include "supple/core/function_ref.hpp"
#include "supple/core/make_room.hpp"
#include "supple/io/archive.hpp"
#include "supple/solve/newton.hpp"

namespace supple::detail {

/// Where a solve starts from, and what it may expect.
template <Real T, int Dim>
struct StepStart {
  Vector<T> state;
  Frames<Dim> frames;  ///< With the colliders where the last step left them.
  bool loose = false;  ///< A piece of the body has no pins, or a collider is simulated.

  // These are zero unless it is a step in time.
  double seconds = 0;
  double inertia = 0;  ///< The stiffness of all that moves, in N/m.
  double force = 0;    ///< That would stop it and bear its weight, in N.
};

/// All that contact sees of a body and its colliders. Every call takes a batch of vertices.
template <Real T, int Dim>
struct ContactScene {
  using Displace = FunctionRef<void(const Vector<T>&, std::span<const int>, Points<T, Dim>&)>;

  Shape<T, Dim>& shape;  ///< At the state that is being evaluated, or was last.
  const StepStart<T, Dim>& start;
  ErasedColliders<T, Dim>& colliders;
  std::span<const T> friction;  ///< Of each collider.
  Displace displace;            ///< The subspace with its smooth corrections, at any state.
  Displace carry;               ///< The subspace alone.

  /// A `ContactCorrection`'s normal forces and friction at the vertices.
  FunctionRef<void(const ContactLaws<T, Dim>&, Touches<T, Dim>&, Touches<T, Dim>&)> resolve;
};

/// Contact and friction between one body and its colliders, as a term of the energy that has a history. Vectors are in
/// the frames of the body's pieces.
template <Real T, int Dim>
class ContactSystem : public Interface {
 public:
  using Scene = ContactScene<T, Dim>;

  /// Makes room for all the contact that the scene's colliders can have.
  virtual void reserve(const Scene& scene) = 0;

  /// A bound on the `touches`, the `frictions` and the points of one collider.
  [[nodiscard]] virtual Index most_points() const = 0;

  /// A solve begins. It is called again if that turns out to be a step in time.
  virtual void begin(const StepStart<T, Dim>& start) = 0;

  // An evaluation, in this order: the vertices to place; the forces, once they are placed; the energy and its slope.
  virtual void mark(const Scene& scene) = 0;
  virtual void resolve(const Scene& scene) = 0;
  virtual void evaluate(Slope<T, Dim>& slope, FunctionRef<void(double)> add_energy) = 0;

  // Of the state last evaluated.
  [[nodiscard]] virtual std::span<const Touch<T, Dim>> springs(const Shape<T, Dim>& shape) = 0;  ///< The Hessian.
  [[nodiscard]] virtual double normal_force() const = 0;  ///< The sum of all, in N.
  [[nodiscard]] virtual Sweeps sweeps() const = 0;
  [[nodiscard]] virtual int detections() const { return 0; }  ///< Of its points since `begin`, if it found any.
  virtual void for_each_force(Index collider, FunctionRef<void(const Touch<T, Dim>&)> visit) const = 0;

  /// Brings what lags behind the state up to it, unless that is within `tolerance` already, in N.
  virtual Renewal renew(const Scene& scene, double tolerance) = 0;

  // Showing that state. `finish` comes first.
  virtual void finish(const Scene& scene) = 0;
  [[nodiscard]] virtual const Touches<T, Dim>& touches() const = 0;    ///< The normal forces at the vertices.
  [[nodiscard]] virtual const Touches<T, Dim>& frictions() const = 0;  ///< The rest.
  virtual void write_points(const Frames<Dim>& frames, std::vector<ContactPoint<T, Dim>>& points) const = 0;
  virtual void add_dent(std::span<const int> vertices, Points<T, Dim>& displacements) const = 0;

  /// Fills a reading that is zero. `displacements` has those of the sites' carriers without this dent, and is used up.
  virtual void read(std::span<const Site<Dim>> sites, Points<T, Dim>& displacements, const Frames<Dim>& frames,
                    const ErasedColliders<T, Dim>& colliders, SurfaceReading<T, Dim>& reading) const = 0;

  // The history.
  virtual void accept(const Scene& scene, double share) = 0;  ///< Ends a step, with a share of its forces.
  virtual void rewind() = 0;                                  ///< Undoes a step that failed.
  virtual void forget() = 0;                                  ///< Drops the forces of the state last evaluated.
  virtual void release(int collider) = 0;                     ///< Nothing grips it any more.
  virtual void remove_collider(int number) = 0;
  virtual void save(Archive& archive) const = 0;
  virtual void restore(const Archive& archive, Index collider_count) = 0;

  /// What a `ContactCorrection` is told.
  [[nodiscard]] virtual std::span<const Grip<T, Dim>> grips() const { return {}; }
  [[nodiscard]] virtual const Vector<T>* stiffness() const { return nullptr; }
};

}  // namespace supple::detail
