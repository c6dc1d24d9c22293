#pragma once

#include <algorithm>
#include <limits>
#include <vector>

#include "supple/core/types.hpp"

namespace supple::detail {

/// Splits the nodes of a graph into a first and a second set at the least cost, by maximum flow (Dinic 1970).
class GraphCut {
 public:
  explicit GraphCut(int nodes) : source_(nodes), sink_(nodes + 1), outgoing_(static_cast<std::size_t>(nodes) + 2) {}

  /// What it costs to put `node` in the first set, and in the second.
  void prefer(int node, double first_cost, double second_cost) {
    if (second_cost > first_cost) {
      connect(source_, node, second_cost - first_cost, 0);
    } else {
      connect(node, sink_, first_cost - second_cost, 0);
    }
  }

  /// What it costs to part two nodes. Not negative.
  void join(int a, int b, double cost) { connect(a, b, cost, cost); }

  /// Whether each node is in the first set.
  [[nodiscard]] Eigen::ArrayX<bool> solve() {
    while (find_levels()) {
      tried_.setZero(levels_.size());
      while (push(source_, std::numeric_limits<double>::infinity()) > 0) {
      }
    }
    return levels_.head(source_) >= 0;
  }

 private:
  /// Arcs 2k and 2k + 1 are each other's reverse.
  struct Arc {
    int to = 0;
    double spare = 0;
  };

  void connect(int a, int b, double forward, double backward) {
    at(outgoing_, a).push_back(arcs_.size());
    arcs_.push_back({b, forward});
    at(outgoing_, b).push_back(arcs_.size());
    arcs_.push_back({a, backward});
  }

  /// Counts the steps from the source along arcs with room to spare, and tells whether they reach the sink.
  bool find_levels() {
    levels_.setConstant(sink_ + 1, -1);
    levels_(source_) = 0;
    Indices queue{source_};
    for (std::size_t next = 0; next < queue.size(); ++next) {
      for (const std::size_t number : at(outgoing_, queue[next])) {
        if (const Arc& arc = arcs_[number]; arc.spare > 0 && levels_(arc.to) < 0) {
          levels_(arc.to) = levels_(queue[next]) + 1;
          queue.push_back(arc.to);
        }
      }
    }
    return levels_(sink_) >= 0;
  }

  /// Sends up to `limit` along one shortest path from `node` to the sink.
  double push(int node, double limit) {
    if (node == sink_) {
      return limit;
    }
    for (const auto& numbers = at(outgoing_, node); tried_(node) < std::ssize(numbers); ++tried_(node)) {
      const std::size_t number = at(numbers, tried_(node));
      if (Arc& arc = arcs_[number]; arc.spare > 0 && levels_(arc.to) == levels_(node) + 1) {
        if (const double flow = push(arc.to, std::min(limit, arc.spare)); flow > 0) {
          arc.spare -= flow;
          arcs_[number ^ 1U].spare += flow;
          return flow;
        }
      }
    }
    return 0;
  }

  int source_;
  int sink_;
  std::vector<std::vector<std::size_t>> outgoing_;
  std::vector<Arc> arcs_;
  Eigen::ArrayXi levels_;
  Eigen::ArrayXi tried_;
};

}  // namespace supple::detail
