#pragma once

#include <cmath>
#include <concepts>
#include <limits>
#include <string>
#include <vector>

#include "supple/core/tensor.hpp"
#include "supple/io/archive.hpp"

namespace supple::detail::world {

/// Writes numbers and tensors one after another, as one array of doubles.
class Packer {
 public:
  template <class... Values>
  void operator()(const Values&... values) {
    (put(values), ...);
  }

  void save(Archive& archive, const std::string& name) const {
    archive.arrays[name] = {{std::ssize(numbers_)}, numbers_};
  }

 private:
  template <class Value>
  void put(const Value& value) {
    if constexpr (requires { value.parts; }) {
      for (const auto& part : value.parts) {
        put(part);
      }
    } else {
      numbers_.push_back(static_cast<double>(value));
    }
  }

  std::vector<double> numbers_;
};

/// Reads them back in the same order.
class Unpacker {
 public:
  Unpacker(const Archive& archive, const std::string& name) : name_(name), numbers_(archive.matrix<double>(name, -1)) {}

  template <class... Values>
  void operator()(Values&... values) {
    (get(values), ...);
  }

  [[nodiscard]] bool is_done() const { return next_ == numbers_.size(); }

 private:
  template <class Value>
  void get(Value& value) {
    if constexpr (requires { value.parts; }) {
      for (auto& part : value.parts) {
        get(part);
      }
    } else {
      require(!is_done(), "the array \"", name_, "\" is too short");
      const double number = numbers_(next_++);
      if constexpr (std::same_as<Value, bool>) {
        value = number != 0;
      } else {
        require(std::floating_point<Value> || std::abs(number) <= std::numeric_limits<int>::max(), "the array \"",
                name_, "\" holds a count that is out of range");
        value = static_cast<Value>(number);
      }
    }
  }

  std::string name_;
  RowMatrix<double> numbers_;
  Index next_ = 0;
};

/// Copies all of an archive into another, with a prefix to the names.
inline void nest(const Archive& part, const std::string& prefix, Archive& whole) {
  for (const auto& [name, array] : part.arrays) {
    whole.arrays[prefix + name] = array;
  }
  for (const auto& [name, note] : part.notes) {
    whole.notes[prefix + name] = note;
  }
}

/// The reverse.
[[nodiscard]] inline Archive nested(const Archive& whole, const std::string& prefix) {
  Archive part;
  const auto copy = [&](const auto& from, auto& to) {
    for (auto entry = from.lower_bound(prefix); entry != from.end() && entry->first.starts_with(prefix); ++entry) {
      to[entry->first.substr(prefix.size())] = entry->second;
    }
  };
  copy(whole.arrays, part.arrays);
  copy(whole.notes, part.notes);
  return part;
}

}  // namespace supple::detail::world
