#pragma once

#include <array>
#include <limits>
#include <span>

#include "supple/core/polymorphic.hpp"
#include "supple/core/rigid_motion.hpp"

namespace supple::detail::world {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// A material point: on a soft body the weights of a face's corners, and on a rigid one a place in its own frame.
template <int Dim>
struct Anchor {
  int face = -1;
  Tensor<double, Dim, 1> at{};
};

/// A point of a surface that is tried against other bodies.
template <int Dim>
struct Sample {
  Tensor<double, Dim, 1> place{};
  Tensor<double, Dim, 1> normal{};  ///< Outward. It is zero at the centre of a ball, which faces every way.
  bool sharp = false;               ///< It lies on a corner or a crease.
};

/// The nearest point of a surface.
template <int Dim>
struct Foot {
  double distance = unbounded;      ///< Negative inside.
  Tensor<double, Dim, 1> normal{};  ///< The distance's gradient.
  int face = -1;
};

/// A move of a surface: no point is farther than `spread` from where `shift` alone would take it.
template <int Dim>
struct Travel {
  Tensor<double, Dim, 1> shift{};
  double spread = 0;
};

/// How a surface dents at a point, beyond what its subspace shows. See `dent_kernel`.
template <int Dim>
struct Yield {
  Tensor<double, Dim, 1> rest{};
  Tensor<double, Dim, 1> normal{};  ///< At rest.
  double root = 0;                  ///< Of the half-space's compliance, in 1/sqrt(Pa). Zero on a rigid body.
  double reach = 1;                 ///< m
  bool pinned = false;
};

/// The lengths of a surface, in m.
struct Scale {
  double size = unbounded;     ///< The side of a cube of the body's volume.
  double spacing = unbounded;  ///< Of its samples.
  double inset = unbounded;    ///< A depth that is small beside its thickness and its faces.
  double radius = 0;           ///< Of the balls that its samples are the centres of.
};

/// All that detection sees of a body: its surface in the world as the step starts, and where the solve has taken it.
template <int Dim>
class Figure : public Interface {
 public:
  using Column = Tensor<double, Dim, 1>;

  [[nodiscard]] virtual const Scale& scale() const = 0;
  [[nodiscard]] virtual const Box<double, Dim>& box() const = 0;  ///< At the start. Empty if there are no bounds.

  /// Since the start, of the part that may meet a ball of `radius` about `centre`.
  [[nodiscard]] virtual Travel<Dim> travel(const Column& centre, double radius) const = 0;

  // Of the surface at the start, with its dents.
  [[nodiscard]] virtual std::span<const Column> places() const = 0;  ///< Of all its samples.
  [[nodiscard]] virtual Sample<Dim> sample(int number) const = 0;
  [[nodiscard]] virtual Foot<Dim> nearest(const Column& point, double bound) const = 0;

  [[nodiscard]] virtual Column move(int sample) const = 0;  ///< Since the start.

  /// The most that a point reaches along a unit vector, at the start and now. Unbounded if that is not worth knowing.
  [[nodiscard]] virtual std::array<double, 2> support(const Column& direction) const = 0;

  /// Of a sample that touches a surface with this normal.
  [[nodiscard]] virtual Anchor<Dim> sample_anchor(int sample, const Column& normal) const = 0;

  /// Of a place at the start, on or next to a `Foot`'s face.
  [[nodiscard]] virtual Anchor<Dim> anchor_at(int face, const Column& place) const = 0;

  // Of a soft body, whose first samples are its vertices.
  [[nodiscard]] virtual int vertex_count() const { return 0; }
  [[nodiscard]] virtual int corner(int /*face*/, int /*k*/) const { return -1; }

  // Of a material point, without any dent.
  [[nodiscard]] virtual Column start(const Anchor<Dim>& anchor) const = 0;
  [[nodiscard]] virtual Column now(const Anchor<Dim>& anchor) const = 0;
  [[nodiscard]] virtual bool has(const Anchor<Dim>& anchor) const = 0;
  [[nodiscard]] virtual Yield<Dim> yield(const Anchor<Dim>& anchor) const = 0;

  [[nodiscard]] Column centre() const {
    return box().isEmpty() ? Column{} : widened(Vector<double, Dim>(box().center()));
  }
  [[nodiscard]] double radius() const { return box().isEmpty() ? unbounded : box().diagonal().norm() / 2; }
};

/// A vector scaled to a length of one, or `otherwise` if it has none.
template <int Size>
[[nodiscard]] Tensor<double, Size, 1> unit(const Tensor<double, Size, 1>& vector,
                                           const Tensor<double, Size, 1>& otherwise = {}) {
  const double length = norm(vector);
  return length > 0 ? vector * (1 / length) : otherwise;
}

}  // namespace supple::detail::world
