#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "supple/io/rig_archive.hpp"

namespace supple::detail {

SUPPLE_INLINE Simplices<3> get_faces(const Archive& archive, const std::string& name, Index vertex_count) {
  const Indices& corners = archive.indices(name, vertex_count);
  return Simplices<3>::Map(corners.data(), std::ssize(corners) / 3, 3);
}

/// Names go in as their bytes, since they need not be UTF-8, which notes must be.
inline void put_name(Archive& archive, const std::string& key, const std::string& name) {
  Indices bytes(name.size());
  std::ranges::transform(name, bytes.begin(), [](char c) { return static_cast<unsigned char>(c); });
  archive.put(key, bytes);
}

[[nodiscard]] inline std::string get_name(const Archive& archive, const std::string& key) {
  const Indices& bytes = archive.indices(key, 256);
  std::string name(bytes.size(), ' ');
  std::ranges::transform(bytes, name.begin(), [](int byte) { return static_cast<char>(byte); });
  return name;
}

template <Real T>
SUPPLE_INLINE void put_weights(Archive& archive, const std::string& name, const SkinWeights<T>& weights) {
  Indices rows;
  Indices columns;
  Vector<T> values(weights.nonZeros());
  for (int vertex = 0; vertex < weights.rows(); ++vertex) {
    for (typename SkinWeights<T>::InnerIterator weight(weights, vertex); weight; ++weight) {
      values(std::ssize(rows)) = weight.value();
      rows.push_back(vertex);
      columns.push_back(static_cast<int>(weight.col()));
    }
  }
  archive.put(name + ".vertices", rows);
  archive.put(name + ".joints", columns);
  archive.put(name + ".values", values);
}

SUPPLE_FOR_SCALARS(FUNCTION, put_weights)

template <Real T>
SUPPLE_INLINE SkinWeights<T> get_weights(const Archive& archive, const std::string& name, Index vertices,
                                         Index joints) {
  const Indices& rows = archive.indices(name + ".vertices", vertices);
  const Indices& columns = archive.indices(name + ".joints", joints);
  const Vector<T> values = archive.matrix<T>(name + ".values", std::ssize(rows));
  require(columns.size() == rows.size(), "each skin weight needs a vertex and a joint");
  std::vector<Eigen::Triplet<T>> entries;
  entries.reserve(rows.size());
  for (Index k = 0; k < values.size(); ++k) {
    entries.emplace_back(at(rows, k), at(columns, k), values(k));
  }
  SkinWeights<T> weights(vertices, joints);
  weights.setFromTriplets(entries.begin(), entries.end());
  return weights;
}

SUPPLE_FOR_SCALARS(FUNCTION, get_weights)

template <Real T>
SUPPLE_INLINE void put_rig(Archive& archive, const Rig<T>& rig) {
  archive.put("rig.vertices", rig.vertices);
  archive.put("rig.faces", rig.faces);
  RowMatrix<double> joints(rig.skeleton.size(), 24);
  for (Index k = 0; const Joint& joint : rig.skeleton.joints) {
    put_name(archive, concatenate("rig.joint.", k), joint.name);
    joints.row(k).head(2) << joint.parent, joint.is_bone ? 1 : 0;
    std::copy_n(joint.rest.translation.data(), 3, &joints(k, 2));
    std::copy_n(joint.rest.rotation.coeffs().data(), 4, &joints(k, 5));
    std::copy_n(joint.rest.scale.data(), 3, &joints(k, 9));
    Matrix<double, 3, 4>::Map(&joints(k, 12)) = at(rig.inverse_binds, k).affine();
    ++k;
  }
  archive.put("rig.joints", joints);
  put_weights(archive, "rig.weights", rig.weights);
  for (Index k = 0; const MorphTarget<T>& morph : rig.morphs) {
    const std::string key = concatenate("rig.morph.", k++);
    put_name(archive, key, morph.name);
    archive.put(key + ".vertices", morph.vertices);
    archive.put(key + ".offsets", Vector<T>::Map(morph.offsets.data(), morph.offsets.size()));
    archive.put(key + ".rest_weight", Vector<double, 1>(morph.rest_weight));
    archive.put(key + ".joint", Indices{morph.joint + 1});
    archive.put(key + ".entry", Indices{morph.entry});
  }
}

SUPPLE_FOR_SCALARS(FUNCTION, put_rig)

template <Real T>
SUPPLE_INLINE Rig<T> get_rig(const Archive& archive) {
  Rig<T> rig;
  rig.vertices = archive.matrix<T>("rig.vertices", -1, 3);
  rig.faces = get_faces(archive, "rig.faces", rig.vertices.rows());
  const RowMatrix<double> joints = archive.matrix<double>("rig.joints", -1, 24);
  for (Index k = 0; k < joints.rows(); ++k) {
    const double* const row = joints.data() + 24 * k;
    rig.skeleton.joints.push_back(
        {get_name(archive, concatenate("rig.joint.", k)),
         static_cast<int>(std::clamp(row[0], -2.0, 1e9)),
         {Vector<double, 3>(row + 2), Eigen::Quaterniond(row + 5), Vector<double, 3>(row + 9)},
         row[1] != 0});
    rig.inverse_binds.emplace_back(Affine::Identity()).affine() = Matrix<double, 3, 4>(row + 12);
  }
  rig.weights = get_weights<T>(archive, "rig.weights", rig.vertices.rows(), joints.rows());
  for (std::string key = "rig.morph.0"; archive.arrays.contains(key);
       key = concatenate("rig.morph.", rig.morphs.size())) {
    const Indices& vertices = archive.indices(key + ".vertices", rig.vertices.rows());
    const Vector<T> offsets = archive.matrix<T>(key + ".offsets", 3 * std::ssize(vertices));
    rig.morphs.push_back({get_name(archive, key), vertices, Points<T, 3>::Map(offsets.data(), std::ssize(vertices), 3),
                          archive.matrix<double>(key + ".rest_weight", 1)(0),
                          archive.integer(key + ".joint", joints.rows() + 1) - 1, archive.integer(key + ".entry", 9)});
  }
  check_rig(rig);
  return rig;
}

SUPPLE_FOR_SCALARS(FUNCTION, get_rig)

SUPPLE_INLINE void put_rig_pose(Archive& archive, const RigPose& pose) {
  RowMatrix<double> joints(std::ssize(pose.transforms), 21);
  for (Index joint = 0; joint < joints.rows(); ++joint) {
    Matrix<double, 3, 4>::Map(&joints(joint, 0)) = at(pose.transforms, joint).affine();
    Matrix<double, 3>::Map(&joints(joint, 12)) = at(pose.turns, joint);
  }
  archive.put("pose.joints", joints);
  archive.put("pose.morphs", Vector<double>::Map(pose.morphs.data(), std::ssize(pose.morphs)));
}

SUPPLE_INLINE RigPose get_rig_pose(const Archive& archive, RigPose pose) {
  const RowMatrix<double> joints = archive.matrix<double>("pose.joints", std::ssize(pose.transforms), 21);
  for (Index joint = 0; joint < joints.rows(); ++joint) {
    at(pose.transforms, joint).affine() = Matrix<double, 3, 4>::Map(&joints(joint, 0));
    at(pose.turns, joint) = Matrix<double, 3>::Map(&joints(joint, 12));
  }
  std::copy_n(archive.matrix<double>("pose.morphs", std::ssize(pose.morphs)).data(), pose.morphs.size(),
              pose.morphs.begin());
  return pose;
}

}  // namespace supple::detail
