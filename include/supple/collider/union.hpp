#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "supple/collider/concept.hpp"

namespace supple {

/// Several colliders that move as one, each at its own pose within the union's frame. For parts of several types, make
/// `Part` a `OneOf`. The distance is the least of theirs, which is exact outside.
template <Collider Part>
class Union : public Placed<typename Part::Scalar, Part::dim> {
  using T = typename Part::Scalar;
  using Point = Vector<T, Part::dim>;
  using Answer = Distance<T, Part::dim>;

 public:
  explicit Union(std::vector<Part> parts) : parts_(std::move(parts)) {
    detail::require(!parts_.empty(), "a union needs at least one part");
  }

  [[nodiscard]] const std::vector<Part>& parts() const { return parts_; }

  void query(std::span<const Point> points, std::span<Answer> distances) const {
    std::array<Point, 64> local;
    std::array<Answer, 64> answers;
    for (std::size_t first = 0; first < points.size(); first += local.size()) {
      const std::size_t count = std::min(local.size(), points.size() - first);
      for (const Part& part : parts_) {
        const Matrix<T, Part::dim> rotation = detail::rotation_of(part.pose());
        const Matrix<T, Part::dim> back = rotation.transpose();
        const Point origin = part.pose().translation();
        for (std::size_t i = 0; i < count; ++i) {
          local[i] = back * Point(points[first + i] - origin);
        }
        part.query(std::span<const Point>(local.data(), count), std::span(answers.data(), count));
        for (std::size_t i = 0; i < count; ++i) {
          if (&part == parts_.data() || answers[i].value < distances[first + i].value || std::isnan(answers[i].value)) {
            distances[first + i] = {answers[i].value, rotation * answers[i].gradient};
          }
        }
      }
    }
  }

  [[nodiscard]] Distance<double, Part::dim> query(const Vector<double, Part::dim>& point) const {
    Distance<double, Part::dim> nearest;
    for (const Part& part : parts_) {
      const auto rotation = detail::converted<double>(to_tensor<T>(detail::rotation_of(part.pose())));
      const auto answer = detail::precise_distance(
          part, rotation.transpose() * (to_tensor<double>(point) - detail::widened(Point(part.pose().translation()))));
      if (&part == parts_.data() || answer.value < nearest.value || std::isnan(answer.value)) {
        nearest = {answer.value, to_matrix(rotation * to_tensor<double>(answer.gradient))};
      }
    }
    return nearest;
  }

  [[nodiscard]] Box<T, Part::dim> bounds() const
    requires BoundedCollider<Part>
  {
    using Bounds = Box<T, Part::dim>;
    Bounds box;
    for (const Part& part : parts_) {
      for (int corner = 0; corner < 1 << Part::dim; ++corner) {
        box.extend(Point(part.pose() * Bounds(part.bounds()).corner(static_cast<typename Bounds::CornerType>(corner))));
      }
    }
    return box;
  }

 private:
  std::vector<Part> parts_;
};

}  // namespace supple

#include "supple/core/restore_macros.inc"
