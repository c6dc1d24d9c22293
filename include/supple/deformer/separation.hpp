#pragma once

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

#include "supple/deformer/displacement.hpp"
#include "supple/deformer/volume.hpp"

namespace supple::detail::deformer {

/// A point of one part that lies inside the other, and the nearest way out.
struct Witness {
  int side = 0;
  BuriedPoint buried;
  double depth = 0;
  Vector3 point;
  Nearest exit;
};

/// A buried point as a witness. If it is no deeper than `enough`, its depth is only a bound.
[[nodiscard]] inline Witness examine(const Overlap& overlap, int side, const BuriedPoint& buried, double enough) {
  const Surface& surface = overlap.part(side).surface();
  const Part& other = overlap.part(1 - side);
  // A wholly buried edge is left to its vertices, so one that is nearly so must fade out.
  const double fade = std::clamp(4 * (1 - buried.share), 1e-9, 1.0);
  const Vector3 point = mix(surface.point(buried.vertices[0]), surface.point(buried.vertices[1]), buried.t);
  const Nearest exit = other.nearest(point, buried.face, enough / fade);
  const Vector3 outward = (exit.point - point).normalized();
  // The tags can be wrong beside the border of an open part, and where a thin one has been pushed through itself.
  const bool behind = other.closed() ? fade * exit.distance <= enough || other.contains(point)
                                     : outward.dot(other.surface().area_normal(exit.face).normalized()) > 0.7;
  return {side, buried, behind ? fade * exit.distance : 0, point, exit};
}

/// How deep two parts lie in each other: the greatest distance from the other surface of a buried point.
[[nodiscard]] inline double measure_depth(const Overlap& overlap) {
  double depth = 0;
  for (int side = 0; side < 2; ++side) {
    const auto deepen = [&](const BuriedPoint& buried) {
      depth = std::max(depth, examine(overlap, side, buried, depth).depth);
    };
    overlap.for_each_buried_vertex(side, deepen);
    overlap.for_each_buried_edge_point(side, deepen);
  }
  return depth;
}

/// One object while the last of the overlap is removed, and its volume is restored.
///
/// The thesis stops at the profile. That leaves facets that cut corners, bulges that run into the other object, and
/// whatever lies outside the contact zone but still overlaps. Here each such point is pushed out, the push is smoothed,
/// and the bulge makes up for the volume again, for as many rounds as it takes.
class Relaxation {
 public:
  /// Moves `surface` by `displacement`, with the bulge that returns the share `gamma` of the volume that the dent
  /// takes. At gamma = 1 it grows to at most four times the dent, or the `depth` of the overlap.
  Relaxation(Surface& surface, Displacement displacement, double gamma, double depth)
      : surface_(&surface),
        u_(std::move(displacement.u)),
        bulge_(std::move(displacement.bulge)),
        pushes_(Points3::Zero(u_.size(), 3)),
        urgency_(Vector<double>::Zero(u_.size())),
        depth_(depth) {
    for (int vertex = 0; vertex < u_.size(); ++vertex) {
      if (u_(vertex) < 1) {
        vertices_.push_back(vertex);
        headroom_ = std::max({headroom_, depth, displacement.dent.row(vertex).norm()});
      }
    }
    headroom_ *= 4 * std::max(gamma, 1.0);
    leash_.setConstant(u_.size(), headroom_);
    faces_ = faces_around(vertices_);
    owed_ = -gamma * move(vertices_, faces_, displacement.dent);
    swell();
  }

  /// How readily a vertex is pushed. It fades to nothing at the extent.
  [[nodiscard]] double mobility(int vertex) const { return std::min(4 * (1 - u_(vertex)), 1.0); }

  /// Asks for a vertex to be pushed. It gets a mean of its requests in which the largest prevail, whatever their order.
  void request(int vertex, const Vector3& push) {
    const double weight = push.squaredNorm() / (depth_ * depth_);
    pushes_.row(vertex) += weight * weight * push;
    urgency_(vertex) += weight * weight;
  }

  /// Makes the requested pushes, and restores the volume where they were smaller than `scale`.
  void relax(double scale) {
    Indices pushed;
    for (const int vertex : vertices_) {
      if (urgency_(vertex) > 0) {
        pushes_.row(vertex) /= urgency_(vertex);
        pushed.push_back(vertex);
      }
    }
    if (pushed.empty()) {
      return;
    }
    spread(pushed);
    owed_ -= move(pushed, faces_around(pushed), pushes_);
    for (const int vertex : pushed) {
      leash_(vertex) -= pushes_.row(vertex).norm();
      bulge_.row(vertex) /= 1 + pushes_.row(vertex).norm() / scale;
      pushes_.row(vertex).setZero();
      urgency_(vertex) = 0;
    }
    swell();
  }

  /// Whether some vertex has been pushed farther than the bulge may grow, as when a thin shell crumples.
  [[nodiscard]] bool strayed() const { return leash_.minCoeff() < 0; }

  /// Marks the present state as the one to `restore`.
  void remember() { remembered_ = {surface_->vertices(vertices_, Eigen::indexing::all), owed_}; }

  void restore() {
    surface_->vertices(vertices_, Eigen::indexing::all) = remembered_.first;
    owed_ = remembered_.second;
  }

  [[nodiscard]] const Indices& vertices() const { return vertices_; }
  [[nodiscard]] const Vector<double>& u() const { return u_; }

  /// The volume that the bulge could not return.
  [[nodiscard]] double owed() const { return owed_; }

 private:
  [[nodiscard]] Indices faces_around(const Indices& vertices) const {
    Flags seen = Flags::Zero(surface_->mesh->faces.rows());
    Indices faces;
    for (const int vertex : vertices) {
      std::ranges::copy_if(surface_->mesh->faces_at(vertex), std::back_inserter(faces),
                           [&](int face) { return !std::exchange(seen(face), true); });
    }
    return faces;
  }

  /// Returns the volume gained.
  double move(const Indices& vertices, const Indices& faces, const Points3& motion) {
    const double gain = SweptVolume(*surface_->mesh, faces, surface_->vertices, motion)(1);
    for (const int vertex : vertices) {
      surface_->vertices.row(vertex) += motion.row(vertex);
    }
    return gain;
  }

  void swell() {
    double largest = 0;
    for (const int vertex : vertices_) {
      largest = std::max(largest, bulge_.row(vertex).squaredNorm());
    }
    if (largest > 0) {
      const SweptVolume gain(*surface_->mesh, faces_, surface_->vertices, bulge_);
      const double h = gain.solve(owed_, std::max(headroom_, 0.0) / std::sqrt(largest));
      headroom_ -= h * std::sqrt(largest);
      owed_ -= gain(h);
      for (const int vertex : vertices_) {
        surface_->vertices.row(vertex) += h * bulge_.row(vertex);
      }
    }
    surface_->refit();
  }

  /// Lengthens each push to the mean of its neighbours', a few times over, and adds to `pushed` those that it reaches.
  void spread(Indices& pushed) {
    const Connectivity& mesh = *surface_->mesh;
    Flags reached = urgency_.array() > 0;
    for (int pass = 0; pass < 3; ++pass) {
      for (std::size_t k = pushed.size(); k-- > 0;) {
        for (const int edge : mesh.edges_at(pushed[k])) {
          if (const int next = mesh.across(edge, pushed[k]); u_(next) < 1 && !std::exchange(reached(next), true)) {
            pushed.push_back(next);
          }
        }
      }
      Points3 extra(std::ssize(pushed), 3);
      for (Index k = 0; k < extra.rows(); ++k) {
        const int vertex = at(pushed, k);
        Vector3 mean = Vector3::Zero();
        for (const int edge : mesh.edges_at(vertex)) {
          mean += pushes_.row(mesh.across(edge, vertex));
        }
        mean *= mobility(vertex) / static_cast<double>(mesh.edges_at(vertex).size());
        extra.row(k) = std::max(mean.norm() - pushes_.row(vertex).norm(), 0.0) * mean.normalized();
      }
      pushes_(pushed, Eigen::indexing::all) += extra;
    }
  }

  Surface* surface_;
  Vector<double> u_;
  Points3 bulge_;
  Points3 pushes_;
  Vector<double> urgency_;
  double depth_;
  double headroom_ = 0;  ///< How much more the bulge may grow.
  Indices vertices_;     ///< Those that may move.
  Indices faces_;        ///< Those that they touch.
  double owed_ = 0;
  Vector<double> leash_;  ///< How much farther each vertex may be pushed.
  std::pair<Points3, double> remembered_;
};

/// The direction in which a witness leaves a part, and where. The nearest point jumps from one facet to the next, so
/// it leaves along the mean normal of all that are nearly as near.
[[nodiscard]] inline std::pair<Vector3, FacePoint> way_out(const Witness& witness, const Part& part) {
  const auto& [face, point, distance] = witness.exit;
  FacePoint where = part.surface().locate(face, point);
  const Vector3 outward = part.mean_normal(witness.point, distance, 2.5 * distance);
  double nearest = 2.5 * distance;
  part.cast(witness.point, outward, [&](const Hit& hit) {
    if (hit.distance < nearest) {
      nearest = hit.distance;
      where = hit.where;
    }
  });
  return {outward, where};
}

/// Asks both sides for the least pushes that take a witness out. A side that does not move is null.
///
/// The push grows from nothing at the tolerance, so that it sets in without a jump, to the whole depth at twice that.
inline void request_pushes(const Witness& witness, const Overlap& overlap, Both<Relaxation*> sides, Both<double> shares,
                           double tolerance) {
  struct Handle {
    int side = 0;
    int vertex = 0;
    double lever = 0;  ///< How far the gap closes when the vertex moves by one.
  };
  const int other = 1 - witness.side;
  const auto [outward, exit] = way_out(witness, overlap.part(other));
  const auto corners = overlap.part(other).mesh().faces.row(exit.face);
  const std::array<Handle, 5> handles{{{witness.side, witness.buried.vertices[0], 1 - witness.buried.t},
                                       {witness.side, witness.buried.vertices[1], witness.buried.t},
                                       {other, corners(0), -exit.weights(0)},
                                       {other, corners(1), -exit.weights(1)},
                                       {other, corners(2), -exit.weights(2)}}};
  const auto ease = [&](const Handle& handle) {
    const Relaxation* side = at(sides, handle.side);
    return side != nullptr ? at(shares, handle.side) * side->mobility(handle.vertex) * handle.lever : 0;
  };
  double compliance = 0;
  for (const Handle& handle : handles) {
    compliance += ease(handle) * handle.lever;
  }
  const double amount = std::min(witness.depth, 2 * (witness.depth - tolerance)) / std::max(compliance, 0.15);
  for (const Handle& handle : handles) {
    if (ease(handle) != 0) {
      at(sides, handle.side)->request(handle.vertex, ease(handle) * amount * outward);
    }
  }
}

/// Asks for the pushes that take out all that is deeper than `tolerance`, and returns the greatest depth, or a bound on
/// it below the tolerance.
[[nodiscard]] inline double request_separation(const Overlap& overlap, Both<Relaxation*> sides, Both<double> shares,
                                               double tolerance) {
  double depth = 0;
  const auto request = [&](int side, const BuriedPoint& buried, double handicap) {
    Witness witness = examine(overlap, side, buried, tolerance + handicap);
    depth = std::max(depth, witness.depth);
    witness.depth -= handicap;
    if (witness.depth > tolerance) {
      request_pushes(witness, overlap, sides, shares, tolerance);
    }
  };
  for (int side = 0; side < 2; ++side) {
    overlap.for_each_buried_vertex(side, [&](const BuriedPoint& buried) { request(side, buried, 0); });
  }
  // The middle of a stretch moves fast where the surfaces nearly coincide. So edges wait for the vertices to come out.
  const double handicap = std::max(depth - tolerance, 0.0);
  for (int side = 0; side < 2; ++side) {
    overlap.for_each_buried_edge_point(side, [&](const BuriedPoint& buried) { request(side, buried, handicap); });
  }
  return depth;
}

}  // namespace supple::detail::deformer
