#pragma once

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "supple/core/types.hpp"

#include <Eigen/SparseCore>

namespace supple::detail {

/// Nested dissection by coordinates (George 1973): a plane splits the unknowns, those that touch both halves are
/// numbered last, and each half is split in turn. On a solid mesh this leaves far less fill than minimum degree.
class Dissection {
 public:
  struct Node {
    int begin = 0;  ///< The node eliminates `order[begin, end)`.
    int end = 0;
    int height = 0;  ///< Above the leaves. Nodes of one height are independent.
    Indices children;
  };

  /// `pattern` is symmetric, and `places` has a row of coordinates for each of its unknowns.
  Dissection(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places)
      : side_(static_cast<std::size_t>(pattern.rows()), 0) {
    Indices all(side_.size());
    std::iota(all.begin(), all.end(), 0);
    dissect(pattern, places, std::move(all));
  }

  [[nodiscard]] const Indices& order() const { return order_; }

  /// Children come before their parent.
  [[nodiscard]] const std::vector<Node>& nodes() const { return nodes_; }

 private:
  struct Split {
    Indices low;
    Indices separator;
    Indices high;
  };

  static constexpr std::size_t leaf_size = 48;

  // NOLINTNEXTLINE(misc-no-recursion): the depth is the logarithm of the size
  int dissect(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places, Indices unknowns) {
    Node node;
    if (unknowns.size() > leaf_size) {
      Split best = split(pattern, places, unknowns, 0);
      for (Index axis = 1; axis < places.cols(); ++axis) {
        if (Split other = split(pattern, places, unknowns, axis); other.separator.size() < best.separator.size()) {
          best = std::move(other);
        }
      }
      for (Indices* half : {&best.low, &best.high}) {
        node.children.push_back(dissect(pattern, places, std::move(*half)));
        node.height = std::max(node.height, nodes_.back().height + 1);
      }
      unknowns = std::move(best.separator);
    }
    node.begin = static_cast<int>(order_.size());
    order_.insert(order_.end(), unknowns.begin(), unknowns.end());
    node.end = static_cast<int>(order_.size());
    nodes_.push_back(std::move(node));
    return static_cast<int>(nodes_.size()) - 1;
  }

  Split split(const Eigen::SparseMatrix<double>& pattern, const Matrix<double>& places, Indices unknowns, Index axis) {
    const auto middle = unknowns.begin() + std::ssize(unknowns) / 2;
    std::ranges::nth_element(unknowns, middle, {}, [&](int i) { return std::pair{places(i, axis), i}; });
    Split result{{}, {}, {middle, unknowns.end()}};
    ++stamp_;
    for (const int unknown : result.high) {
      at(side_, unknown) = stamp_;
    }
    std::for_each(unknowns.begin(), middle, [&](int unknown) {
      Eigen::SparseMatrix<double>::InnerIterator entry(pattern, unknown);
      while (entry && at(side_, entry.row()) != stamp_) {
        ++entry;
      }
      (entry ? result.separator : result.low).push_back(unknown);
    });
    return result;
  }

  Indices order_;
  std::vector<Node> nodes_;
  Indices side_;  ///< Equal to `stamp_` on the high side of the current split.
  int stamp_ = 0;
};

}  // namespace supple::detail
