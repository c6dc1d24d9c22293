#pragma once

#include <algorithm>
#include <span>

#include "supple/contact/multiscale/axes.hpp"
#include "supple/potential/load_dent.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE void LoadDent<T, Dim>::mark(const Loads<T, Dim>& loads, Shape<T, Dim>& shape) {
  loads.mark(shape);
  if (faces_.empty() && !loads.loads_.empty()) {
    const Boundary<T, Dim>& boundary = body_.boundary();
    faces_.resize(static_cast<std::size_t>(body_.vertex_count()));
    for (Index face = 0; face < boundary.mesh.faces.rows(); ++face) {
      auto corners = corners_of(boundary.mesh.faces, face);
      std::ranges::transform(corners, corners.begin(), [&](int vertex) { return at(boundary.vertices, vertex); });
      std::ranges::for_each(corners, [&](int vertex) { at(faces_, vertex) = corners; });
    }
    displacements_ = rest_forces_ = dent_ = forces_ = Points<T, Dim>::Zero(body_.vertex_count(), Dim);
  }
  for (const auto& entry : loads.loads_) {
    shape.placed.insert(at(faces_, entry.first));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE auto LoadDent<T, Dim>::rotation(int vertex, const Frames<Dim>& frames,
                                              const Points<T, Dim>& displacements) const -> Square {
  const auto& face = at(faces_, vertex);
  const auto rest = Square::of([&](int k) { return widened(point(body_.rest(), at(face, k))); });
  const auto now = Square::of(
      [&](int k) { return frames.place(point(body_.rest(), at(face, k)), point(displacements, at(face, k))); });
  return face_axes<Dim>(now) * face_axes<Dim>(rest).transpose();
}

template <Real T, int Dim>
SUPPLE_INLINE void LoadDent<T, Dim>::prepare(const Loads<T, Dim>& loads, RestCompliance<T, Dim> compliance,
                                             const Shape<T, Dim>& shape) {
  loaded_.clear();
  springs_.clear();
  const auto turn = [&](int vertex) {
    return shape.frames.world(vertex).rotation * rotation(vertex, shape.frames, shape.smooth);
  };
  for (const auto& [vertex, load] : loads.loads_) {
    if (body_.areas()(vertex) > 0 && !body_.is_pinned(vertex)) {
      loaded_.push_back(vertex);
      set_point(rest_forces_, vertex, rounded<T>(turn(vertex).transpose() * widened(load.force)));
      if (load.stiffness > 0) {
        springs_.push_back(vertex);
      }
    }
  }
  const Index size = std::ssize(springs_) * Dim;
  const auto respond = [&](std::span<const int> sources, double* result) {
    compliance(sources, rest_forces_, springs_, displacements_);
    for (const int vertex : springs_) {
      result = std::ranges::copy((turn(vertex) * widened(point(displacements_, vertex))).parts, result).out;
    }
  };
  offsets_.resize(size);
  stiffness_.resize(size, size);
  if (size == 0) {
    return;
  }
  respond(loaded_, offsets_.data());
  for (Index col = 0; col < size; ++col) {
    const int vertex = at(springs_, col / Dim);
    set_point(rest_forces_, vertex, rounded<T>(turn(vertex).transpose()[static_cast<int>(col % Dim)]));
    respond({&vertex, 1}, &stiffness_(0, col));
    stiffness_(col, col) += 1.0 / loads.loads_.at(vertex).stiffness;
  }
  factor_.compute(stiffness_);
  for (Index col = 0; col < size; ++col) {
    factor_.solve(gaps_ = Vector<double>::Unit(size, col));
    stiffness_.col(col) = gaps_;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE double LoadDent<T, Dim>::evaluate(const Loads<T, Dim>& loads, RestCompliance<T, Dim> compliance,
                                                const Shape<T, Dim>& shape, Slope<T, Dim>& slope) {
  if (std::exchange(stale_, false)) {
    prepare(loads, compliance, shape);
  }
  double energy = 0;
  gaps_ = -offsets_;
  for (Index k = 0; auto [vertex, load] : loads.loads_) {
    if (k < std::ssize(springs_) && at(springs_, k) == vertex) {
      const auto place = shape.frames.world(vertex) * shape.place(body_.rest(), vertex);
      add_point<Dim>(gaps_, k++, to_matrix(widened(point(body_.rest(), vertex)) + widened(load.goal) - place));
      load.stiffness = 0;
    }
    const auto pull = loads.pull_at(shape, vertex, load);
    energy += pull.energy;
    set_point(forces_, vertex, rounded<T>(shape.frames.world(vertex).rotation.transpose() * pull.force));
  }
  for (Index k = 0; const int vertex : springs_) {
    const auto force = Tensor<double, Dim, 1>::of([&](int axis) { return stiffness_.col(k * Dim + axis).dot(gaps_); });
    energy += inner(force, read<Dim>(&gaps_(k++ * Dim))) / 2;
    add_point(forces_, vertex, rounded<T>(shape.frames.world(vertex).rotation.transpose() * force));
  }
  for (const auto& entry : loads.loads_) {
    slope.add_force(entry.first, point(forces_, entry.first));
  }
  return energy;
}

template <Real T, int Dim>
SUPPLE_INLINE void LoadDent<T, Dim>::linearize(const Loads<T, Dim>& loads, const Shape<T, Dim>& shape,
                                               CoupledHessian<T, Dim>& hessian) const {
  for (Index k = 0; const auto& [vertex, load] : loads.loads_) {
    if (k < std::ssize(springs_) && at(springs_, k) == vertex) {
      const Square& turn = shape.frames.world(vertex).rotation;
      const auto own = Square::generate([&](int i, int j) { return stiffness_(k * Dim + i, k * Dim + j); });
      hessian.add_vertex(vertex, converted<T>(turn.transpose() * own * turn));
      ++k;
    } else if (load.stiffness > 0) {
      hessian.add_vertex(vertex, Tensor<T, Dim>::identity() * load.stiffness);
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void LoadDent<T, Dim>::finish(RestCompliance<T, Dim> compliance, const Frames<Dim>& frames,
                                            FunctionRef<void(Points<T, Dim>&)> place) {
  if (dented_ = !loaded_.empty(); !dented_) {
    return;
  }
  place(displacements_);
  for (const int vertex : loaded_) {
    set_point(rest_forces_, vertex,
              rounded<T>(rotation(vertex, frames, displacements_).transpose() * widened(point(forces_, vertex))));
  }
  compliance(loaded_, rest_forces_, body_.boundary().vertices, dent_);
  for (const int vertex : body_.boundary().vertices) {
    set_point(dent_, vertex, rounded<T>(rotation(vertex, frames, displacements_) * widened(point(dent_, vertex))));
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void LoadDent<T, Dim>::add(std::span<const int> vertices, Points<T, Dim>& displacements) const {
  for (const int vertex : dented_ ? vertices : std::span<const int>()) {
    add_point(displacements, vertex, point(dent_, vertex));
  }
}

SUPPLE_FOR_SPACES(CLASS, LoadDent)

}  // namespace supple::detail
