#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "supple/correction/compliance_cache.hpp"
#include "supple/correction/compliant_link.hpp"
#include "supple/correction/concept.hpp"

namespace supple::detail {

/// Finds the forces f with which the surface, dented by R G R^T f, meets the colliders, by Gauss-Seidel sweeps over the
/// vertices that touch.
template <Real T, int Dim>
class ComplianceSolver {
 public:
  using Link = CompliantLink<T, Dim>;
  using Column = Tensor<T, Dim, 1>;
  using Load = typename ComplianceMatrix<T, Dim>::Load;

  /// What a solve is given. `rotations` and the shape hold the near vertices and those of the first links.
  template <Collider C>
  struct Problem {
    const ComplianceMatrix<T, Dim>& matrix;
    const Shape<T, Dim>& shape;
    const std::vector<Tensor<T, Dim>>& rotations;
    std::span<const C> colliders;
    const ContactLaws<T, Dim>& laws;
  };

  ComplianceSolver(const Body<T, Dim>& body, T tolerance, int max_sweeps)
      : body_(body),
        tolerance_(tolerance),
        max_sweeps_(max_sweeps),
        cache_(body.vertex_count()),
        dents_(Points<T, Dim>::Zero(body.vertex_count(), Dim)),
        linked_(body.vertex_count()) {}

  /// In the order of collider and then vertex. Some carry no force.
  [[nodiscard]] std::span<const Link> links() const { return links_; }
  [[nodiscard]] std::span<const Load> loads() const { return loads_; }
  [[nodiscard]] Column dent(const Link& link) const { return cache_.displacement(link.slot); }

  /// The result depends on `first`, from which it starts, and on no earlier solve.
  template <Collider C>
  void solve(const Problem<C>& problem, std::span<const Link> first) {
    begin(problem, first);
    // The first links hold to their tangent planes, which move with the colliders. So a vertex stays on its own side of
    // a thin one, however far the step goes.
    converge(problem, false, 10 * tolerance_);
    for (int round = 0; round < 8; ++round) {
      if (!add_links(problem) && round > 0) {
        break;
      }
      if (converge(problem, true, tolerance_) < margin()) {
        break;
      }
    }
    for (Link& link : links_) {
      const Column place = link.place(dent(link));
      link.offset = distance(problem, link, place).value - inner(link.normal, place);
    }
    gather_loads();
  }

  /// Writes how far each link gives way when all that press do so with a unit force. A stiffness of one over that is
  /// about right for a collider that moves straight in.
  void find_spreads(std::vector<T>& spreads) {
    cache_.clear_forces();
    for (const Link& link : links_) {
      if (link.pressure > 0) {
        cache_.add_force(link.slot, link.turn.transpose() * link.normal);
      }
    }
    spreads.clear();
    for (const Link& link : links_) {
      spreads.push_back(std::max(link.normal_compliance(), inner(link.normal, link.turn * dent(link))));
    }
    apply_forces();
  }

  /// Frees the memory of vertices that the last solve did not link.
  void tidy() {
    linked_.clear();
    for (const Link& link : links_) {
      linked_.insert({&link.vertex, 1});
    }
    cache_.keep_only(linked_);
  }

  void clear() {
    links_.clear();
    loads_.clear();
  }

 private:
  /// A vertex that is farther than this from a collider is not linked to it.
  [[nodiscard]] T margin() const { return body_.size() / 100; }

  template <Collider C>
  [[nodiscard]] static Distance<T, Dim> distance(const Problem<C>& problem, const Link& link, const Column& place) {
    const Vector<T, Dim> point = to_matrix(place);
    Distance<T, Dim> result;
    at(problem.colliders, link.collider).query({&point, 1}, {&result, 1});
    return result;
  }

  template <Collider C>
  void prepare(const Problem<C>& problem, Link& link) {
    const Pose<T, Dim>& pose = at(problem.colliders, link.collider).pose();
    link.slot = cache_.admit(link.vertex, problem.matrix);
    link.stiffness = problem.laws.stiffness(link.vertex);
    link.base = to_local<T, Dim>(pose, point(body_.rest(), link.vertex) + problem.shape.displacement(link.vertex));
    link.turn = to_tensor<T>(rotation_of(pose)).transpose() * at(problem.rotations, link.vertex);
    link.own = link.turn * cache_.own(link.slot) * link.turn.transpose();
  }

  template <Collider C>
  void begin(const Problem<C>& problem, std::span<const Link> first) {
    links_.clear();
    const std::span<const Grip<T, Dim>> grips = problem.laws.grips;
    const auto key = [](const Grip<T, Dim>& grip) { return std::pair{grip.collider, grip.vertex}; };
    for (const Link& link : first) {
      const bool grips_it = std::ranges::binary_search(grips, link.key(), {}, key);
      links_.push_back(
          {link.collider, link.vertex, link.pressure, link.normal, grips_it ? link.drag : Column{}, link.offset});
    }
    for (const Grip<T, Dim>& grip : grips) {
      const auto found = std::ranges::lower_bound(links_, key(grip), {}, &Link::key);
      if (found != links_.end() && found->key() == key(grip)) {
        found->grip = grip;
      } else if (!body_.is_pinned(grip.vertex)) {
        links_.insert(found, {grip.collider, grip.vertex})->grip = grip;
      }
    }
    for (Link& link : links_) {
      prepare(problem, link);
    }
    apply_forces();
  }

  void apply_forces() {
    cache_.clear_forces();
    for (Link& link : links_) {
      link.load = link.turn.transpose() * link.force();
      if (link.pressure > 0 || link.grip) {
        cache_.add_force(link.slot, link.load);
      }
    }
  }

  void gather_loads() {
    loads_.clear();
    for (const Link& link : links_) {
      if (link.pressure != 0 || link.grip) {
        loads_.push_back({link.vertex, link.load});
      }
    }
  }

  /// Links the vertices that the present dent leaves within the margin of a collider. Returns whether there were any.
  template <Collider C>
  bool add_links(const Problem<C>& problem) {
    const std::span<const int> near = problem.shape.near.items();
    gather_loads();
    if (!loads_.empty()) {
      problem.matrix.multiply(loads_, near, false, dents_);
    }
    const auto known = std::ssize(links_);
    for (int number = 0; const C& collider : problem.colliders) {
      queries_.ask(collider, body_.rest(), near, [&](int vertex) -> Vector<T, Dim> {
        const Column dent = loads_.empty() ? Column{} : to_tensor<T>(point(dents_, vertex));
        return problem.shape.displacement(vertex) + to_matrix(at(problem.rotations, vertex) * dent);
      });
      for (Index i = 0; i < std::ssize(near); ++i) {
        const std::pair key{number, at(near, i)};
        // Written so that a distance which is not a number counts, and fails the step.
        if (!(queries_[i].value >= margin()) && !body_.is_pinned(key.second) &&
            !std::ranges::binary_search(links_.begin(), links_.begin() + known, key, {}, &Link::key)) {
          prepare(problem, links_.emplace_back(Link{number, key.second}));
        }
      }
      ++number;
    }
    if (std::ssize(links_) == known) {
      return false;
    }
    std::ranges::sort(links_, {}, &Link::key);
    apply_forces();
    return true;
  }

  /// Sweeps until no vertex moves by more than `tolerance` times the deepest dent. Returns how far one moved in all.
  template <Collider C>
  [[gnu::flatten]] T converge(const Problem<C>& problem, bool follow, T tolerance) {
    starts_.clear();
    for (const Link& link : links_) {
      starts_.push_back(dent(link));
    }
    const T rounding = 4 * std::numeric_limits<T>::epsilon() * body_.size();
    for (int sweep = 0; sweep < max_sweeps_; ++sweep) {
      T change = 0;
      T depth = 0;
      for (Link& link : links_) {
        const Column moved = dent(link);
        const Column place = link.place(moved);
        const Column before = link.force();
        if (follow) {
          link.follow(place, distance(problem, link, place));
        }
        link.relax(place, problem.laws.play);
        const Column step = link.own * (link.force() - before);
        if (const T length = inner(step, step); length != 0) {
          const Column load = link.turn.transpose() * link.force();
          cache_.add_force(link.slot, load - std::exchange(link.load, load));
          change = std::max(change, length);
          depth = std::max(depth, inner(moved, moved));
        }
      }
      if (std::sqrt(change) <= tolerance * std::sqrt(depth) + rounding) {
        break;
      }
    }
    T farthest = 0;
    for (Index i = 0; const Link& link : links_) {
      const Column way = dent(link) - at(starts_, i++);
      farthest = std::max(farthest, inner(way, way));
    }
    return std::sqrt(farthest);
  }

  Body<T, Dim> body_;
  T tolerance_;
  int max_sweeps_;
  ComplianceCache<T, Dim> cache_;
  std::vector<Link> links_;
  std::vector<Load> loads_;

  // Scratch.
  Points<T, Dim> dents_;
  IndexSet linked_;
  Queries<T, Dim> queries_;
  std::vector<Column> starts_;
};

}  // namespace supple::detail
