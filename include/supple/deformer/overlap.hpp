#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "supple/deformer/surface.hpp"
#include "supple/geometry/adjacency.hpp"

namespace supple::detail::deformer {

/// Something of which each of two colliding parts has one.
template <class Item>
using Both = std::array<Item, 2>;

/// Where an edge of one part passes through a face of the other.
struct Crossing {
  int edge = 0;
  double t = 0;           ///< How far along the edge, from its lower vertex.
  int face = 0;           ///< Of the other part.
  bool entering = false;  ///< Whether it runs into the other part, as t grows.
  int segment = 0;        ///< One that ends here.
};

/// A piece of the curve in which two parts meet, with the first's buried region on its left.
struct Segment {
  Both<int> faces;
  Both<Vector3> ends;
};

/// A vertex of one part, or a point on an edge, that lies inside the other.
struct BuriedPoint {
  Both<int> vertices;
  double t = 0;      ///< As a share of the way from the first vertex to the second.
  double share = 0;  ///< How much of the edge is buried; 0 for a vertex.
  int face = 0;      ///< One of the other part that is near.
};

/// One connected piece of an overlap: the regions I of the thesis.
struct Intersection {
  Both<Indices> buried;   ///< The vertices that lie inside the other part.
  Both<Indices> crossed;  ///< The faces that its curves run through, ascending.
  Vector3 direction;      ///< Unit, from the first part into the second; zero if one passes right through the other.
};

/// How two parts run through each other (Brunel 2021, section 4.1).
class Overlap {
 public:
  Overlap(const Part& first, const Part& second) : parts_{&first, &second} {
    find_segments();
    detail::DisjointSets joined(std::ssize(segments_));
    for (int side = 0; side < 2 && !segments_.empty(); ++side) {
      sort_crossings(at(crossings_, side), joined);
      flood(side, joined);
    }
    for (int segment = 0; segment < std::ssize(segments_); ++segment) {
      groups_.push_back(joined.find(segment));
    }
  }

  [[nodiscard]] bool empty() const { return segments_.empty(); }
  [[nodiscard]] const Part& part(int side) const { return *at(parts_, side); }

  /// The crossings on one edge, by ascending t.
  [[nodiscard]] std::span<const Crossing> crossings(int side, int edge) const {
    return std::ranges::equal_range(at(crossings_, side), edge, {}, &Crossing::edge);
  }

  /// The crossing on an edge that is nearest to one of its ends, with t measured from there.
  [[nodiscard]] std::optional<Crossing> first_crossing(int side, int edge, int from) const {
    const std::span<const Crossing> along = crossings(side, edge);
    if (along.empty()) {
      return std::nullopt;
    }
    if (from == part(side).mesh().edges(edge, 0)) {
      return along.front();
    }
    return Crossing{edge, 1 - along.back().t, along.back().face, !along.back().entering, along.back().segment};
  }

  /// Calls `visit` for each vertex of one part that lies inside the other, from deep to shallow.
  template <std::invocable<const BuriedPoint&> Visit>
  void for_each_buried_vertex(int side, const Visit& visit) const {
    for (auto vertex = at(buried_, side).rbegin(); vertex != at(buried_, side).rend(); ++vertex) {
      visit(BuriedPoint{{vertex->first, vertex->first}, 0, 0, at(at(segments_, vertex->second).faces, 1 - side)});
    }
  }

  /// Calls `visit` for points of the crossing edges that lie inside the other part: the middle of each buried stretch.
  /// But an edge that spans many of the other's faces has stretches that split and join, so there it is evenly spaced
  /// points.
  template <std::invocable<const BuriedPoint&> Visit>
  void for_each_buried_edge_point(int side, const Visit& visit) const {
    const Surface& surface = part(side).surface();
    for_each_edge(side, [&](std::span<const Crossing> along) {
      const Both<int> ends{surface.mesh->edges(along.front().edge, 0), surface.mesh->edges(along.front().edge, 1)};
      const double length = (surface.point(ends[1]) - surface.point(ends[0])).norm();
      const double spacing = std::max(0.5 * part(1 - side).surface().face_length / length, 1e-3);
      double share = along.back().entering ? 1 : 0;
      for (const Crossing& crossing : along) {
        share += crossing.entering ? -crossing.t : crossing.t;
      }
      const auto stretch = [&](double begin, double end, int face) {
        if (spacing > 0.25) {
          visit(BuriedPoint{ends, (begin + end) / 2, share, face});
          return;
        }
        for (auto k = static_cast<int>(begin / spacing) + 1; k * spacing < end; ++k) {
          visit(BuriedPoint{ends, k * spacing, share, face});
        }
      };
      double begin = 0;
      for (const Crossing& crossing : along) {
        if (!crossing.entering) {
          stretch(begin, crossing.t, crossing.face);
        }
        begin = crossing.t;
      }
      if (along.back().entering) {
        stretch(begin, 1, along.back().face);
      }
    });
  }

  /// The connected pieces.
  ///
  /// The thesis weighs the mean normals of the two buried regions by their variances (4.1), which is 0/0 for flat
  /// ones. But the regions share their boundary, so by Stokes's theorem their area normals are the same but for sign:
  /// half the integral of x cross dx along the curve. That is the direction, with nothing to weigh.
  [[nodiscard]] std::vector<Intersection> intersections() const {
    std::vector<Intersection> result;
    std::vector<std::vector<const Segment*>> curves;
    Indices number(segments_.size());
    for (int index = 0; index < std::ssize(segments_); ++index) {
      const int first = at(groups_, index);
      if (first == index) {
        result.emplace_back();
        curves.emplace_back();
      }
      at(number, index) = first == index ? static_cast<int>(result.size()) - 1 : at(number, first);
      at(curves, at(number, index)).push_back(&at(segments_, index));
    }
    for (int side = 0; side < 2; ++side) {
      for (const auto& [vertex, segment] : at(buried_, side)) {
        at(at(result, at(number, segment)).buried, side).push_back(vertex);
      }
    }
    for (std::size_t k = 0; k < result.size(); ++k) {
      result[k].direction = mean_normal(curves[k]);
      for (int side = 0; side < 2; ++side) {
        Indices& faces = at(result[k].crossed, side);
        for (const Segment* segment : curves[k]) {
          faces.push_back(at(segment->faces, side));
        }
        std::ranges::sort(faces);
        faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
      }
    }
    return result;
  }

 private:
  [[nodiscard]] static Vector3 mean_normal(const std::vector<const Segment*>& curve) {
    Vector3 centre = Vector3::Zero();  // It matters only where an open mesh leaves the curve open.
    double length = 0;
    for (const Segment* segment : curve) {
      const double weight = (segment->ends[1] - segment->ends[0]).norm();
      centre += weight * (segment->ends[0] + segment->ends[1]) / 2;
      length += weight;
    }
    Vector3 normal = Vector3::Zero();
    double unsigned_area = 0;
    for (const Segment* segment : curve) {
      const Vector3 part = (segment->ends[0] - centre / length).cross(segment->ends[1] - centre / length);
      normal += part;
      unsigned_area += part.norm();
    }
    return normal.norm() > 1e-6 * unsigned_area ? normal.normalized() : Vector3::Zero();
  }

  void find_segments() {
    const Surface& first = part(0).surface();
    const Surface& second = part(1).surface();
    const auto box = [](const Triangle& t) {
      return Box<double, 3>(t[0].cwiseMin(t[1]).cwiseMin(t[2]), t[0].cwiseMax(t[1]).cwiseMax(t[2]));
    };
    const auto enter = [&](int a, int b) { return part(0).has_node(a) && part(1).has_node(b); };
    for_each_meeting(first.bvh, second.bvh, enter, [&](const auto& first_leaf, const auto& second_leaf) {
      for (const int a : first.bvh.items(first_leaf)) {
        const Triangle triangle = first.triangle(a);
        const Box<double, 3> bounds = box(triangle);
        if (!bounds.intersects(second_leaf.box) || !part(0).has_face(a)) {
          continue;
        }
        for (const int b : second.bvh.items(second_leaf)) {
          if (const Triangle other = second.triangle(b); bounds.intersects(box(other)) && part(1).has_face(b)) {
            if (const auto ends = intersect(triangle, other)) {
              segments_.push_back({{a, b}, {add_crossing({a, b}, ends->front()), add_crossing({a, b}, ends->back())}});
            }
          }
        }
      }
    });
  }

  /// Records an end of the next segment, and returns its position.
  Vector3 add_crossing(Both<int> faces, const Piercing& end) {
    const Surface& surface = part(end.side).surface();
    const int face = at(faces, end.side);
    const int from = surface.mesh->faces(face, end.corner);
    const int edge = surface.mesh->face_edges(face, end.corner);
    const int to = surface.mesh->across(edge, from);
    at(crossings_, end.side)
        .push_back({edge, from < to ? end.t : 1 - end.t, at(faces, 1 - end.side), end.entering == (from < to),
                    static_cast<int>(segments_.size())});
    return mix(surface.point(from), surface.point(to), end.t);
  }

  /// Each face at an edge has found its crossings: keeps one of each, and joins the segments that meet there.
  static void sort_crossings(std::vector<Crossing>& all, detail::DisjointSets& joined) {
    std::ranges::sort(all, {}, [](const Crossing& c) { return std::tuple(c.edge, c.face, c.segment); });
    const auto same = [](const Crossing& a, const Crossing& b) { return a.edge == b.edge && a.face == b.face; };
    for (std::size_t k = 1; k < all.size(); ++k) {
      if (same(all[k - 1], all[k])) {
        joined.join(all[k - 1].segment, all[k].segment);
      }
    }
    all.erase(std::unique(all.begin(), all.end(), same), all.end());
    std::ranges::sort(all, {}, [](const Crossing& c) { return std::tuple(c.edge, c.t, c.face); });
  }

  template <std::invocable<std::span<const Crossing>> Visit>
  void for_each_edge(int side, const Visit& visit) const {
    const std::vector<Crossing>& all = at(crossings_, side);
    for (auto begin = all.begin(); begin != all.end();) {
      const auto end = std::find_if(begin, all.end(), [&](const Crossing& c) { return c.edge != begin->edge; });
      visit(std::span(begin, end));
      begin = end;
    }
  }

  /// Tags the ends of the crossing edges as inside or outside, and spreads both tags at one pace. On closed meshes
  /// that is a flood fill. Where a curve is open, the outside tags stop the inside ones from leaking over everything.
  void flood(int side, detail::DisjointSets& joined) {
    constexpr int unknown = -2;
    constexpr int outside = -1;
    const Connectivity& mesh = part(side).mesh();
    Eigen::VectorXi tags = Eigen::VectorXi::Constant(mesh.vertex_count, unknown);  // Inside: a segment of its curve.
    Indices queue;
    Index waiting = 0;  // How many in the queue are inside.
    const auto tag = [&](int vertex, int value) {
      if (tags(vertex) == unknown) {
        tags(vertex) = value;
        queue.push_back(vertex);
        waiting += value >= 0 ? 1 : 0;
      } else if (tags(vertex) >= 0 && value >= 0) {
        joined.join(tags(vertex), value);
      }
    };
    for (const bool inside : {true, false}) {
      for_each_edge(side, [&](std::span<const Crossing> along) {
        const auto net = 2 * std::ranges::count(along, true, &Crossing::entering) - std::ssize(along);
        if (net == 0 && along[1].t - along[0].t < 1e-9) {
          return;  // It grazes a ridge, and rounding hides whether it enters first or leaves first.
        }
        const bool first_inside = net == 0 ? !along.front().entering : net < 0;
        if (first_inside == inside) {
          tag(mesh.edges(along.front().edge, 0), inside ? along.front().segment : outside);
        }
        if ((first_inside == (net == 0)) == inside) {
          tag(mesh.edges(along.front().edge, 1), inside ? along.back().segment : outside);
        }
      });
    }
    for (std::size_t next = 0; waiting > 0; ++next) {
      const int vertex = queue[next];
      if (tags(vertex) >= 0) {
        --waiting;
        at(buried_, side).emplace_back(vertex, tags(vertex));
      }
      for (const int edge : mesh.edges_at(vertex)) {
        if (const int neighbour = mesh.across(edge, vertex); part(side).has_vertex(neighbour)) {
          tag(neighbour, tags(vertex));
        }
      }
    }
  }

  Both<const Part*> parts_;
  std::vector<Segment> segments_;
  Indices groups_;  ///< For each segment, the lowest one of its piece.
  Both<std::vector<Crossing>> crossings_;
  Both<std::vector<std::pair<int, int>>> buried_;  ///< Vertex and segment, from the curves inwards.
};

}  // namespace supple::detail::deformer
