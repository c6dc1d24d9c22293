#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <cmath>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/body/particles.hpp"
#include "supple/io/rig_archive.hpp"

namespace supple {

/// Chains of virtual bones, in the bind pose. `lay_out_chains` makes them from a garment.
template <Real T>
struct ChainLayout {
  int joint = 0;       ///< Carries the roots, and the mesh.
  Indices starts;      ///< Each chain's root, and last the number of bones. A chain's bones follow its root.
  Points<T, 3> bones;  ///< At rest.
  Vector<T> lengths;   ///< Of the rope above each bone. A root's is ignored.
  Vector<T> masses;
  Simplices<2> neighbours = {};  ///< Bones of adjacent chains.
  SurfaceMesh<T> mesh = {};      ///< What is shown before any correction: the draped garment, carried rigidly.
};

/// Virtual bones that hang in chains from a joint, on ropes that go slack but never stretch (Jin 2024, 3.3). Copies
/// share their data.
template <Real T>
class RopeChains {
 public:
  using Scalar = T;
  static constexpr std::string_view name = "RopeChains";

  RopeChains(Rig<T> rig, ChainLayout<T> layout) {
    const Index count = layout.bones.rows();
    detail::require(layout.joint >= 0 && layout.joint < rig.skeleton.size(), "the chains hang from joint ",
                    layout.joint, ", which the rig lacks");
    detail::require(
        layout.starts.size() >= 2 && layout.starts.front() == 0 && layout.starts.back() == count &&
            std::ranges::adjacent_find(layout.starts, [](int a, int b) { return b < a + 2; }) == layout.starts.end(),
        "the chains must start at bone 0, end at the last, and have two bones each at least");
    detail::require(layout.lengths.size() == count && layout.masses.size() == count,
                    "each bone needs a length and a mass");
    detail::check_vertices(layout.bones, layout.neighbours, "lateral spring");
    detail::check_vertices(layout.mesh.vertices, layout.mesh.faces, "face");
    const Indices roots(layout.starts.begin(), layout.starts.end() - 1);
    for (int bone = 0; bone < count; ++bone) {
      detail::require(std::isnormal(layout.masses(bone)) && layout.masses(bone) > 0, "the mass of bone ", bone,
                      " must be positive and finite");
      const bool is_root = std::ranges::binary_search(roots, bone);
      layout.lengths(bone) = is_root ? 0 : layout.lengths(bone);
      detail::require(
          is_root || (std::isnormal(layout.lengths(bone) * layout.lengths(bone)) && layout.lengths(bone) > 0),
          "the rope above bone ", bone, " must have a positive length, but has ", layout.lengths(bone));
    }
    const Vector<double, 3> anchor = bind_position(rig, layout.joint);
    data_ = std::make_shared<const Data>(Data{std::move(rig), std::move(layout), roots, anchor});
  }

  explicit RopeChains(const Archive& archive) : RopeChains(detail::get_rig<T>(archive), unpack(archive)) {}

  void save(Archive& archive) const {
    detail::put_rig(archive, rig());
    archive.put("chains.joint", Indices{layout().joint});
    archive.put("chains.starts", layout().starts);
    archive.put("chains.bones", layout().bones);
    archive.put("chains.lengths", layout().lengths);
    archive.put("chains.masses", masses());
    archive.put("chains.neighbours",
                Indices(layout().neighbours.data(), layout().neighbours.data() + layout().neighbours.size()));
    archive.put("chains.vertices", layout().mesh.vertices);
    archive.put("chains.faces", faces());
  }

  [[nodiscard]] const Rig<T>& rig() const { return data_->rig; }
  [[nodiscard]] const ChainLayout<T>& layout() const { return data_->layout; }
  [[nodiscard]] const Simplices<3>& faces() const { return layout().mesh.faces; }
  [[nodiscard]] const Vector<T>& masses() const { return layout().masses; }
  [[nodiscard]] const Indices& driven() const { return data_->roots; }
  [[nodiscard]] bool is_root(Index bone) const { return layout().lengths(bone) == 0; }

  /// The rigid part of the garment's motion.
  [[nodiscard]] Pose<T, 3> frame(const RigPose& pose) const { return pose.rigid<T>(layout().joint, data_->anchor); }

  void place(const RigPose& pose, Points<T, 3>& targets) const { detail::carry(frame(pose), layout().bones, targets); }

  void show(const RigPose& pose, const Points<T, 3>& /*bones*/, Points<T, 3>& vertices) const {
    detail::carry(frame(pose), layout().mesh.vertices, vertices);
  }

  /// The position update of 3.5, from root to tip, with the roots in place already. A bone flies freely until its rope
  /// is taut, and then turns on the sphere about the bone above, (3.10) to (3.13).
  void retract(const Points<T, 3>& velocities, T seconds, Points<T, 3>& positions) const {
    for (Index bone = 0; bone < positions.rows(); ++bone) {
      if (!is_root(bone)) {
        const Vector<T, 3> above = detail::point(positions, bone - 1);
        detail::set_point(positions, bone,
                          above + swing(detail::point(positions, bone) - above,
                                        seconds * detail::point(velocities, bone), layout().lengths(bone)));
      }
    }
  }

  /// Draws `place` in to its rope's length from the bone above, if it is beyond that by more than a share. Returns
  /// whether it was.
  bool limit(Index bone, const Points<T, 3>& positions, T share, Vector<T, 3>& place) const {
    const Vector<T, 3> rope = place - detail::point(positions, bone - 1);
    const T length = layout().lengths(bone);
    const bool over = rope.squaredNorm() > length * length * (1 + share) * (1 + share);
    if (over) {
      place += rope * (length / rope.norm() - 1);
    }
    return over;
  }

  /// The largest l / l_max - 1 of any rope.
  [[nodiscard]] T stretch(const Points<T, 3>& positions) const {
    T most = -1;
    for (Index bone = 0; bone < positions.rows(); ++bone) {
      if (!is_root(bone)) {
        most = std::max(
            most,
            (detail::point(positions, bone) - detail::point(positions, bone - 1)).norm() / layout().lengths(bone) - 1);
      }
    }
    return most;
  }

 private:
  struct Data {
    Rig<T> rig;
    ChainLayout<T> layout;
    Indices roots;
    Vector<double, 3> anchor;
  };

  /// Where a rope ends whose bone would move by `way`. If the path never enters the sphere, the thesis projects its
  /// start and turns that by the whole way, which counts the motion of the bone above twice when the chain travels.
  /// Here it joins the sphere where it passes nearest.
  [[nodiscard]] static Vector<T, 3> swing(const Vector<T, 3>& rope, const Vector<T, 3>& way, T length) {
    const T a = way.squaredNorm();
    const T b = rope.dot(way);
    const T c = rope.squaredNorm() - length * length;
    if (a + 2 * b + c <= 0) {
      return rope + way;
    }
    const T free = a > 0 ? std::clamp((std::sqrt(std::max(T{0}, b * b - a * c)) - b) / a, T{0}, T{1}) : 0;
    const Vector<T, 3> radial = Vector<T, 3>(rope + free * way).normalized();
    const Vector<T, 3> arc = (way - way.dot(radial) * radial) * (1 - free);
    const T square = arc.squaredNorm() / (length * length);
    if (square < T(1e-3)) {
      return length * (1 - square / 2 * (1 - square / 12)) * radial + (1 - square / 6 * (1 - square / 20)) * arc;
    }
    const T angle = std::sqrt(square);
    return length * std::cos(angle) * radial + std::sin(angle) / angle * arc;
  }

  [[nodiscard]] static ChainLayout<T> unpack(const Archive& archive) {
    const Indices& pairs = archive.integers("chains.neighbours");
    const Points<T, 3> vertices = archive.matrix<T>("chains.vertices", -1, 3);
    return {archive.integer("chains.joint", 1 << 20),
            archive.integers("chains.starts"),
            archive.matrix<T>("chains.bones", -1, 3),
            archive.matrix<T>("chains.lengths", -1),
            archive.matrix<T>("chains.masses", -1),
            Simplices<2>::Map(pairs.data(), std::ssize(pairs) / 2, 2),
            {vertices, detail::get_faces(archive, "chains.faces", vertices.rows())}};
  }

  std::shared_ptr<const Data> data_;
};

static_assert(MassSpace<RopeChains<float>>);

}  // namespace supple

#include "supple/core/restore_macros.inc"
