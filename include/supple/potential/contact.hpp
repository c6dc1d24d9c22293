#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "supple/body/contact_law.hpp"
#include "supple/collider/concept.hpp"
#include "supple/potential/concept.hpp"

namespace supple {

/// Frictionless contact between the surface vertices and rigid colliders, by `ContactResponse`.
template <Subspace S>
class Contact {
 public:
  using T = typename S::Scalar;
  static constexpr int dim = S::dim;
  static constexpr bool abrupt = true;

  struct Touch {
    int vertex;
    int collider;
    Vector<T, dim> gradient;  ///< Of the distance, in the world's frame.
    ContactResponse<T> response;
  };

  /// With a `cushion`, each vertex gives way like a column of the material that is that many times as high as wide.
  Contact(const Body<T, dim>& body, const ContactOptions& options, T cushion = 0)
      : body_(body),
        stiffness_(contact_stiffness(body, options)),
        compliance_(Vector<T>::Zero(body.vertex_count())),
        queries_(std::ssize(body.boundary().vertices)) {
    // A column of width w has the area w^(dim - 1), and the compliance cushion w / (E area).
    for (const int vertex : body.boundary().vertices) {
      compliance_(vertex) = cushion / (body.material().young * (dim == 2 ? 1 : std::sqrt(body.areas()(vertex))));
    }
    touches_.reserve(body.boundary().vertices.size());
  }

  static void mark(Shape<T, dim>& shape) { shape.placed.insert(shape.near.items()); }

  /// Finds what touches, for `evaluate` and `linearize`.
  template <Collider C>
  void detect(const Shape<T, dim>& shape, std::span<const C> colliders) {
    touches_.clear();
    const std::span<const int> near = shape.near.items();
    for (int number = 0; const C& collider : colliders) {
      queries_.ask(collider, body_.rest(), near, [&](int vertex) {
        return Vector<T, dim>(detail::point(shape.smooth, vertex) + detail::point(shape.dent, vertex));
      });
      for (Index i = 0; i < std::ssize(near); ++i) {
        // Written so that a distance which is not a number counts, and fails the step.
        if (const int vertex = detail::at(near, i); !(queries_[i].value >= 0)) {
          touches_.push_back({vertex, number, detail::rotation_of(collider.pose()) * queries_[i].gradient,
                              ContactResponse<T>::of(-queries_[i].value, stiffness_(vertex), compliance_(vertex))});
        }
      }
      ++number;
    }
  }

  [[nodiscard]] const std::vector<Touch>& touches() const { return touches_; }

  double evaluate(const Shape<T, dim>& /*shape*/, Slope<T, dim>& slope) const {
    double energy = 0;
    for (const Touch& touch : touches_) {
      energy += touch.response.energy;
      detail::add_point(slope.smooth, touch.vertex, -touch.response.force * touch.gradient);
      detail::add_point(slope.dent, touch.vertex, -touch.response.force * touch.gradient);
    }
    return energy;
  }

  /// A dent cancels most of a dented vertex's motion into the first collider, and supplies that stiffness itself.
  void linearize(const Shape<T, dim>& shape, typename S::Hessian& hessian) const {
    for (const Touch& touch : touches_) {
      if (touch.collider > 0 || !shape.dented.contains(touch.vertex)) {
        const Tensor<T, dim, 1> normal = to_tensor<T>(touch.gradient);
        hessian.add_vertex(touch.vertex, outer(normal, normal) * touch.response.stiffness);
      }
    }
  }

 private:
  Body<T, dim> body_;
  Vector<T> stiffness_;
  Vector<T> compliance_;  ///< m/N
  detail::Queries<T, dim> queries_;
  std::vector<Touch> touches_;
};

}  // namespace supple
