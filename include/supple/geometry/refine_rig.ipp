#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "supple/geometry/refine_rig.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE Matrix<double> dense_offsets(const MorphTarget<T>& morph, Index vertex_count) {
  Matrix<double> offsets = Matrix<double>::Zero(vertex_count, 3);
  for (Index i = 0; i < morph.offsets.rows(); ++i) {
    offsets.row(at(morph.vertices, i)) += morph.offsets.row(i).template cast<double>();
  }
  return offsets;
}

SUPPLE_FOR_SCALARS(FUNCTION, dense_offsets)

template <Real T>
SUPPLE_INLINE void set_offsets(MorphTarget<T>& morph, const Matrix<double>& offsets, double least) {
  morph.vertices.clear();
  for (int vertex = 0; vertex < offsets.rows(); ++vertex) {
    if (offsets.row(vertex).norm() > least) {
      morph.vertices.push_back(vertex);
    }
  }
  morph.offsets = offsets(morph.vertices, Eigen::indexing::all).template cast<T>();
}

SUPPLE_FOR_SCALARS(FUNCTION, set_offsets)

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE Rig<T> refined(Rig<T> rig, double longest) {
  detail::check_rig(rig);
  detail::require(longest > stature(rig) / 2000, "edges of ", longest, " are too short for this rig");
  std::vector<Vector<double, 3>> points;
  std::vector<Eigen::SparseVector<double>> shares;  // Of the rig's own vertices.
  for (Index vertex = 0; vertex < rig.vertices.rows(); ++vertex) {
    points.emplace_back(detail::point(rig.vertices, vertex).template cast<double>());
    shares.emplace_back(rig.vertices.rows()).insert(vertex) = 1;
  }
  // Whether an edge is cut depends on its length alone, so the faces on its two sides agree.
  std::map<std::pair<int, int>, int> middles;
  Indices kept;
  for (Index face = 0; face < rig.faces.rows(); ++face) {
    for (std::vector open{corners_of(rig.faces, face)}; !open.empty();) {
      std::array<int, 3> corners = open.back();
      open.pop_back();
      const auto length = [&](int k) {
        return (detail::at(points, detail::at(corners, k)) - detail::at(points, detail::at(corners, (k + 1) % 3)))
            .norm();
      };
      std::rotate(corners.begin(), corners.begin() + std::ranges::max({0, 1, 2}, {}, length), corners.end());
      if (length(0) <= longest) {
        kept.insert(kept.end(), corners.begin(), corners.end());
        continue;
      }
      const auto [middle, is_new] =
          middles.emplace(std::minmax(corners[0], corners[1]), static_cast<int>(points.size()));
      if (is_new) {
        points.push_back(((detail::at(points, corners[0]) + detail::at(points, corners[1])) / 2).eval());
        shares.emplace_back(((detail::at(shares, corners[0]) + detail::at(shares, corners[1])) / 2).eval());
      }
      open.push_back({corners[0], middle->second, corners[2]});
      open.push_back({middle->second, corners[1], corners[2]});
    }
  }

  SparseRows<double> blend(std::ssize(points), rig.vertices.rows());
  for (Index row = 0; row < blend.rows(); ++row) {
    blend.startVec(row);
    for (Eigen::SparseVector<double>::InnerIterator share(detail::at(shares, row)); share; ++share) {
      blend.insertBack(row, share.index()) = share.value();
    }
  }
  blend.finalize();
  for (MorphTarget<T>& morph : rig.morphs) {
    detail::set_offsets(morph, blend * detail::dense_offsets(morph, blend.cols()));
  }
  rig.weights = SparseRows<double>(blend * rig.weights.template cast<double>()).cast<T>();
  rig.vertices = Points<double, 3>::Map(points.front().data(), blend.rows(), 3).cast<T>();
  rig.faces = Simplices<3>::Map(kept.data(), std::ssize(kept) / 3, 3);
  return rig;
}

SUPPLE_FOR_SCALARS(FUNCTION, refined)

}  // namespace supple
