#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/smpl.hpp"

namespace supple::detail {

/// An array as a matrix, with its last index along the rows. An extent of -1 allows any.
[[nodiscard]] inline RowMatrix<double> shaped_array(const Npz& file, const std::string& key,
                                                    const std::vector<Index>& shape, std::string_view wanted) {
  const xt::xarray<double> array = file.array<double>(key);
  require(std::ranges::equal(
              array.shape(), shape,
              [](std::size_t has, Index needs) { return has > 0 && (needs < 0 || std::cmp_equal(needs, has)); }),
          file.name(), ": the array \"", key, "\" must have the shape ", wanted, ", but has ", shape_text(array));
  const auto cols = static_cast<Index>(array.shape().back());
  return RowMatrix<double>::Map(array.data(), static_cast<Index>(array.size()) / cols, cols);
}

/// Joints get SMPL's names as far as they have its parents, which for SMPL-H and SMPL-X is up to the wrists.
[[nodiscard]] inline Skeleton smpl_skeleton(const Npz& file) {
  const RowMatrix<double> tree = shaped_array(file, "kintree_table", {2, -1}, "(2, joints)");
  Skeleton skeleton{{{"joint 0"}}};
  for (int joint = 1; joint < tree.cols(); ++joint) {
    require(tree(0, joint) >= 0 && tree(0, joint) < joint, file.name(), ": in \"kintree_table\", joint ", joint,
            " must come after its parent");
    skeleton.joints.push_back({concatenate("joint ", joint), static_cast<int>(tree(0, joint))});
  }
  const auto same =
      std::ranges::mismatch(smpl_parents, skeleton.joints, {}, {}, &Joint::parent).in1 - smpl_parents.begin();
  for (Index joint = 0; same >= 22 && joint < same; ++joint) {
    at(skeleton.joints, joint).name = at(smpl_joint_names, joint);
  }
  return skeleton;
}

template <Real T>
SUPPLE_INLINE ParametricBody<T> parse_smpl(const Npz& file) {
  Rig<double> rig{shaped_array(file, "v_template", {-1, 3}, "(vertices, 3)"), {}, smpl_skeleton(file), {}, {}};
  const Index count = rig.vertices.rows();
  const Index joints = rig.skeleton.size();
  const RowMatrix<double> faces = shaped_array(file, "f", {-1, 3}, "(faces, 3)");
  require(faces.minCoeff() >= 0 && faces.maxCoeff() < static_cast<double>(count), file.name(),
          ": the array \"f\" must hold numbers from 0 to ", count - 1);
  rig.faces = faces.cast<int>();
  rig.weights = shaped_array(file, "weights", {count, joints}, concatenate('(', count, ", ", joints, ')')).sparseView();
  const Indices bare = normalize_weights(rig.weights).unweighted;
  require(bare.empty(), file.name(), ": in \"weights\", vertex ", bare.empty() ? 0 : bare[0], " has none");
  const RowMatrix<double> regressor =
      shaped_array(file, "J_regressor", {joints, count}, concatenate('(', joints, ", ", count, ')'));
  const RowMatrix<double> shapes =
      shaped_array(file, "shapedirs", {count, 3, -1}, concatenate('(', count, ", 3, shapes)"));
  if (file.contains("posedirs")) {
    const Matrix<double> poses = shaped_array(file, "posedirs", {count, 3, 9 * (joints - 1)},
                                              concatenate('(', count, ", 3, ", 9 * (joints - 1), ')'));
    for (int k = 0; k < poses.cols(); ++k) {
      MorphTarget<double> morph{.name = concatenate("pose ", k), .joint = 1 + k / 9, .entry = k % 9};
      set_offsets(morph, Points<double, 3>::Map(poses.col(k).data(), count, 3));
      if (!morph.vertices.empty()) {
        rig.morphs.push_back(std::move(morph));
      }
    }
  }
  place_joints(rig, regressor.lazyProduct(rig.vertices));
  return {rig.cast<T>(), shapes.cast<T>(), RowMatrix<T>(regressor.cast<T>()).sparseView()};
}

SUPPLE_FOR_SCALARS(FUNCTION, parse_smpl)

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE Take read_smpl_poses(const FileSource& source, const Skeleton& skeleton, double frames_per_second) {
  const RowMatrix<double> rows = read_npy_matrix<double>(source);
  Take take{{}, frames_per_second};
  try {
    for (Index frame = 0; frame < rows.rows(); ++frame) {
      take.postures.push_back(smpl_posture(skeleton, {rows.row(frame).data(), static_cast<std::size_t>(rows.cols())}));
    }
  } catch (const Error& error) {
    detail::fail(source.name(), ": ", error.what());
  }
  return take;
}

}  // namespace supple
