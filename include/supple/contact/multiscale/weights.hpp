#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "supple/core/make_room.hpp"
#include "supple/core/types.hpp"

namespace supple::detail {

struct Weight {
  int item = 0;
  double value = 0;
};

/// Lists of weights, one after another. Clearing keeps the memory.
class WeightRows {
 public:
  [[nodiscard]] Index rows() const { return std::ssize(ends_); }
  [[nodiscard]] std::span<const Weight> all() const { return weights_; }
  [[nodiscard]] const Indices& ends() const { return ends_; }

  [[nodiscard]] std::span<const Weight> operator[](Index row) const {
    return {weights_.begin() + (row == 0 ? 0 : at(ends_, row - 1)), weights_.begin() + at(ends_, row)};
  }

  /// Adds to an item's weight in the row that is being written.
  void add(int item, double value) {
    if (item >= std::ssize(places_)) {
      places_.resize(2 * static_cast<std::size_t>(item) + 1);
    }
    int& place = at(places_, item);
    if (place < (ends_.empty() ? 0 : ends_.back()) || place >= std::ssize(weights_) ||
        at(weights_, place).item != item) {
      place = static_cast<int>(weights_.size());
      weights_.push_back({item, 0});
    }
    at(weights_, place).value += value;
  }

  void add(std::span<const Weight> weights, double factor) {
    for (const Weight& weight : weights) {
      add(weight.item, weight.value * factor);
    }
  }

  void end_row() { ends_.push_back(static_cast<int>(weights_.size())); }

  /// For so many weights in all, of items under `limit`.
  void reserve(Index rows, Index weights, Index limit) {
    make_room(rows, ends_);
    make_room(weights, weights_);
    places_.resize(std::max(places_.size(), static_cast<std::size_t>(limit)));
  }

  void clear() {
    weights_.clear();
    ends_.clear();
  }

 private:
  std::vector<Weight> weights_;
  Indices ends_;
  Indices places_;  ///< Where each item was last put.
};

}  // namespace supple::detail
