#pragma once

#include "supple/io/archive.hpp"

namespace supple::detail {

/// The poses that a posed subspace is asked for. They are empty for any other.
template <Real T>
struct PoseTrack {
  Vector<T> last;  ///< At the end of the last step.
  Vector<T> next;

  void save(Archive& archive) const {
    if (next.size() > 0) {
      archive.put("pose.last", last);
      archive.put("pose.next", next);
    }
  }

  [[nodiscard]] PoseTrack restored(const Archive& archive) const {
    return next.size() == 0
               ? *this
               : PoseTrack{archive.matrix<T>("pose.last", next.size()), archive.matrix<T>("pose.next", next.size())};
  }
};

}  // namespace supple::detail
