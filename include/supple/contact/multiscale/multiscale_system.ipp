#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "supple/contact/multiscale/multiscale_system.hpp"

namespace supple::detail {

template <Real T, int Dim>
SUPPLE_INLINE MultiscaleSystem<T, Dim>::MultiscaleSystem(std::shared_ptr<const CompliantSurface<T, Dim>> surface,
                                                         std::shared_ptr<const Skin<T, Dim>> skin, int most_spots,
                                                         double tolerance, int max_sweeps, double persistence)
    : surface_(std::move(surface)),
      skin_(std::move(skin)),
      most_spots_(most_spots),
      persistence_(persistence),
      held_{{}, Table<T>(1, surface_->compliance().matrix.cols())},
      now_(held_),
      solver_(tolerance, max_sweeps),
      loaded_(surface_->body().vertex_count()),
      slots_(static_cast<std::size_t>(surface_->body().vertex_count())),
      displacements_(surface_->body().vertex_count(), Dim) {}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::reserve(const Scene& scene) {
  const Index colliders = scene.colliders.count();
  const Index spots = colliders * most_spots_;
  for (Dent<T, Dim>* const dent : {&held_, &now_}) {
    dent->patches.resize(static_cast<std::size_t>(colliders));
    for (Patch<Dim>& patch : dent->patches) {
      make_room(most_spots_, patch.spots);
    }
  }
  detector_.reserve(request(scene), ties_);
  solver_.reserve(surface_->compliance(), spots);
  view_.reserve(*surface_, spots);
  make_room(spots, links_, stiffnesses_);
  make_room(colliders * most_points(), springs_, touches_.list, frictions_.list);
  make_room(surface_->body().vertex_count(), marked_);
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::mark(const Scene& scene) {
  if (detections_ == 0) {
    start(scene);
    persisted_ = persist(scene);
    if (!persisted_) {
      detect(scene);
    }
  }
  scene.shape.placed.insert(marked_);
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::resolve(const Scene& scene) {
  find_gaps(scene.shape.smooth, scene.shape.frames);
  solver_.solve(ties_.nodes, false);
  recorded_ = false;
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void MultiscaleSystem<T, Dim>::evaluate(Slope<T, Dim>& slope,
                                                                       FunctionRef<void(double)> add_energy) {
  for (Index i = 0; i < std::ssize(links_); ++i) {
    const Law& law = at(solver_.laws(), i);
    if (!law.is_loaded()) {
      continue;
    }
    const Link& link = at(links_, i);
    const Column force = link.turn * law.force;
    for (const Weight& weight : ties_.vertices[i]) {
      slope.add_force(weight.item, rounded<T>(force * weight.value));
    }
    if (rough_) {
      const Square couple = couple_on<Dim>(link.corners, torque_of(outer(force, link.arm)));
      for (int k = 0; k < Dim; ++k) {
        slope.add_force(surface_->solid_corner(at(ties_.list, i).face, k), rounded<T>(couple[k]));
      }
    }
  }
  add_energy(solver_.energy());
}

template <Real T, int Dim>
SUPPLE_INLINE std::span<const Touch<T, Dim>> MultiscaleSystem<T, Dim>::springs(const Shape<T, Dim>& shape) {
  solver_.find_stiffnesses(ties_.nodes, stiffnesses_);
  for (Index i = 0; Square & stiffness : stiffnesses_) {
    // Each vertex gets its share of a spot's spring. Negative shares are left out, and the rest scaled to one.
    double sum = 0;
    for (const Weight& weight : ties_.vertices[i]) {
      sum += std::max(0.0, weight.value);
    }
    const Square& turn = at(links_, i++).turn;
    stiffness = turn * stiffness * turn.transpose() * (1 / sum);
  }
  gather(ties_.vertices, false, springs_, [&](Touch<T, Dim>& spring, Index i, double weight) {
    spring.stiffness += converted<T>(at(stiffnesses_, i) * weight);
  });
  for (Touch<T, Dim>& spring : springs_) {
    spring.move_to(shape.place(surface_->body().rest(), spring.vertex));
  }
  return springs_;
}

template <Real T, int Dim>
SUPPLE_INLINE double MultiscaleSystem<T, Dim>::normal_force() const {
  double sum = 0;
  for (const Law& law : solver_.laws()) {
    sum += law.force[0];
  }
  return sum;
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::for_each_force(Index collider,
                                                            FunctionRef<void(const Touch<T, Dim>&)> visit) const {
  for (Index i = 0; const Link& link : links_) {
    if (const Law& law = at(solver_.laws(), i); at(ties_.list, i++).collider == collider && law.is_loaded()) {
      Touch<T, Dim> touch{
          static_cast<int>(collider), link.vertex, Vector<T, Dim>::Zero(), rounded<T>(link.turn * law.force), {}};
      visit(touch.move_to(link.grip));
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE Renewal MultiscaleSystem<T, Dim>::renew(const Scene& scene, double tolerance) {
  // Until the multipliers settle, the spots sink in, and the state says little of what touches.
  const bool multiplied = solver_.renew_multipliers(ties_.nodes, scene.start.inertia, tolerance);
  if (!multiplied) {
    find_depths();
    covered_ = detector_.covers(request(scene), now_.patches);
  }
  if (!multiplied && detections_ < most_detections && (!covered_ || is_stale())) {
    record();
    detect(scene);
    covered_ = true;
    return {true, false};
  }
  const bool limited = rough_ && solver_.renew_limits(ties_.nodes, tolerance);
  return {limited || multiplied, !multiplied};
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::finish(const Scene& scene) {
  record();
  const Body<T, Dim>& body = surface_->body();
  if (normal_force() > 0) {
    displacements_ = detector_.displacements(request(scene));
    view_.update({*surface_, now_, displacements_, scene.shape.frames, scene.colliders});
    view_.add_to(body, body.boundary().vertices, displacements_);
  } else {
    view_.clear();
  }
  for (const bool normal : {true, false}) {
    std::vector<Touch<T, Dim>>& list = normal ? touches_.list : frictions_.list;
    gather(ties_.feet, true, list, [&](Touch<T, Dim>& touch, Index i, double weight) {
      const Column& force = at(solver_.laws(), i).force;
      touch.force += rounded<T>(at(links_, i).turn *
                                Column::of([&](int k) { return (k == 0) == normal ? force[k] * weight : 0; }));
    });
    std::erase_if(list, [](const Touch<T, Dim>& touch) { return touch.force.isZero(0); });
    for (Touch<T, Dim>& touch : list) {
      touch.move_to(widened(point(body.rest(), touch.vertex)) + widened(point(displacements_, touch.vertex)));
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::write_points(const Frames<Dim>& frames,
                                                          std::vector<ContactPoint<T, Dim>>& points) const {
  points.clear();
  for (Index i = 0; i < std::ssize(links_); ++i) {
    if (const Law& law = at(solver_.laws(), i); law.force[0] > 0) {
      const Link& link = at(links_, i);
      const RigidMotion<Dim>& world = frames.world(link.vertex);
      const Square turn = world.rotation * link.turn;
      points.push_back({at(ties_.list, i).collider, spot(i).id,
                        rounded<T>(spot(i).footprint.place + surface_->centre()),
                        rounded<T>(world * (link.place - link.arm + link.turn * solver_.compliance().dent(i))),
                        rounded<T>(turn[0]), static_cast<T>(law.area), static_cast<T>(law.force[0] / law.area),
                        rounded<T>((turn * law.force - turn[0] * law.force[0]) * (1 / law.area)), law.sticks()});
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::accept(const Scene& /*scene*/, double share) {
  record();
  held_ = now_;
  linked_ = covered_;
  for (Patch<Dim>& patch : held_.patches) {
    for (Spot<Dim>& spot : patch.spots) {
      spot.force *= share;
    }
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::forget() {
  linked_ = false;
  ties_.clear();
  links_.clear();
  solver_.laws().clear();
  now_.patches.clear();
  view_.clear();
  touches_.clear();
  frictions_.clear();
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::release(int collider) {
  linked_ = false;
  if (collider < std::ssize(held_.patches)) {
    const Patch<Dim> none;
    at(held_.patches, collider) = none;  // A copy keeps the room that was reserved.
  }
  if (std::ranges::all_of(held_.patches, [](const Patch<Dim>& patch) { return patch.spots.empty(); })) {
    held_.nodes.set_zero(1, held_.nodes.cols());
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::remove_collider(int number) {
  release(number);
  if (number < std::ssize(held_.patches)) {
    held_.patches.erase(held_.patches.begin() + number);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::restore(const Archive& archive, Index collider_count) {
  linked_ = false;
  held_ = Dent<T, Dim>::load(archive, surface_->compliance(), collider_count, surface_->body().vertex_count());
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::start(const Scene& scene) {
  linked_ = linked_ && std::ssize(held_.patches) == scene.colliders.count();
  held_.patches.resize(static_cast<std::size_t>(scene.colliders.count()));
  now_.patches = held_.patches;
  const double size = surface_->body().size();
  for (Patch<Dim>& patch : now_.patches) {
    patch.slack = std::max(0.0, patch.slack - escape_speed * size * scene.start.seconds);
  }
  covered_ = true;
  refined_ = false;
  detector_.begin(request(scene));
}

template <Real T, int Dim>
SUPPLE_INLINE bool MultiscaleSystem<T, Dim>::persist(const Scene& scene) {
  // Whatever else comes near is caught when the solve's result is checked against that detection.
  const bool serves = std::exchange(linked_, false) && persistence_ > 0 && !links_.empty() && !scene.start.loose &&
                      scene.start.seconds > 0 && is_rough(scene) == rough_ && anchor(scene, false) < persistence_;
  detections_ += serves ? 1 : 0;
  return serves;
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::detect(const Scene& scene) {
  ++detections_;
  linked_ = false;
  for (int collider = 0; Patch<Dim> & patch : now_.patches) {
    for (Spot<Dim>& spot : patch.spots) {
      spot.follow_body(scene.shape.frames.view(collider, spot.vertex).rotation);
    }
    ++collider;
  }
  detector_.detect(request(scene), now_.patches.empty() ? 0 : (detections_ == 1 ? held_ : now_).bulge(*surface_),
                   now_.patches, ties_);
  link(scene);
  anchor(scene, true);
  // Where nothing is loose, the body's own stiffness bears the contact, and Newton's method needs no help. In a pinch
  // it bears most of it, and the spring must not give more than the body does.
  const double pinch = std::max(0.0, normal_force() - 3 * scene.start.force);
  const double stiffness = series_ratio * scene.start.inertia + pinch / (1e-3 * surface_->body().size());
  const auto loaded = static_cast<double>(std::ranges::count_if(solver_.laws(), &Law::is_loaded));
  const bool helps = scene.start.seconds > 0 && scene.start.loose;
  solver_.set_series(helps ? std::max(1.0, loaded / 4) / stiffness : 0);
  loaded_.clear();
  for (const Weight& weight : ties_.vertices.all()) {
    loaded_.insert({&weight.item, 1});
  }
  for (const auto& tie : ties_.list) {
    for (int k = 0; k < Dim; ++k) {
      const int corner = surface_->solid_corner(tie.face, k);
      loaded_.insert({&corner, 1});
    }
  }
  marked_.assign(loaded_.items().begin(), loaded_.items().end());
  // Inertia leads a loose body far deeper than it will go, so there the last forces give the better limits.
  if (rough_ && !scene.start.loose) {
    find_gaps(detector_.displacements(), scene.shape.frames);
    solver_.solve(ties_.nodes, true);
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::link(const Scene& scene) {
  rough_ = is_rough(scene);
  solver_.compliance().reset(surface_->compliance(), ties_.nodes, rough_);
  links_.resize(ties_.list.size());
  solver_.laws().resize(links_.size());
  for (Index i = 0; const auto& tie : ties_.list) {
    Link& link = at(links_, i) = {surface_->solid_corner(tie.face, 0), axes_along<Dim>(spot(i).direction)};
    const Square rotation =
        surface_->rotation(tie.face, face_axes<Dim>(surface_->corners(tie.face, detector_.displacements())));
    link.rest_axes = (scene.shape.frames.view(tie.collider, link.vertex).rotation * rotation).transpose() * link.axes;
    link.heading = heading_of(scene.shape.frames, tie.collider, link.vertex);
    solver_.compliance().set(i, spot(i).footprint, link.rest_axes);
    ++i;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE double MultiscaleSystem<T, Dim>::anchor(const Scene& scene, bool fresh) {
  for (Index i = 0; const auto& tie : ties_.list) {
    const Link& link = at(links_, i);

    Law& law = at(solver_.laws(), i) = {.friction = at(scene.friction, tie.collider), .area = spot(i).area};
    law.force = link.axes.transpose() * spot(i).force;
    law.force[0] = std::max(0.0, law.force[0]);
    law.limit = law.friction * law.force[0];
    law.multiplier = law.force = law.limit > 0 ? law.force : Square::identity()[0] * law.force[0];
    ++i;
  }
  if (rough_) {
    find_offsets();
  }
  double drift = 0;
  for (Index i = 0; const auto& tie : ties_.list) {
    Link& link = at(links_, i);
    link.found = place(i, detector_.displacements(), scene.shape.frames);
    const Column undented = link.found - scene.shape.frames.view(tie.collider, link.vertex).rotation * link.arm;
    if (fresh) {
      link.undented = undented;
      link.lever = link.found + link.axes[0] * inner(link.axes[0], spot(i).touch - link.found);
      spot(i).vertex = link.vertex;
      spot(i).inward = tie.glides ? Column{} : link.turn[0];
    }
    const Column way = undented - link.undented;
    const Patch<Dim>& patch = at(now_.patches, tie.collider);
    drift = std::max({drift, norm(way) / patch.spacing, std::abs(inner(tie.gradient, way)) / (patch.depth + 1e-300)});
    if (rough_) {
      // The slip is from where the spot was as the step began, with the dent that it had then.
      link.origin = link.axes.transpose() * place(i, detector_.start_displacements(), scene.start.frames) +
                    link.rest_axes.transpose() * link.offset;
    }
    link.origin[0] = inner(link.axes[0], link.found) + tie.overlap - inner(tie.gradient, way);
    ++i;
  }
  return drift;
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::find_offsets() {
  for (Index first = 0; first < std::ssize(links_); first += pack_size<T>) {
    const auto local = held_.local(solver_.compliance().footprints(first / pack_size<T>));
    for (Index i = first; i < std::min(first + pack_size<T>, std::ssize(links_)); ++i) {
      at(links_, i).offset = widened(simd::get(local, i - first)) + held_.coarse(ties_.nodes[i]);
    }
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE auto MultiscaleSystem<T, Dim>::place(Index i, const Points<T, Dim>& displacements,
                                                                    const Frames<Dim>& frames) -> Column {
  Link& link = at(links_, i);
  const auto& tie = at(ties_.list, i);
  link.place = spot(i).footprint.place + surface_->centre();
  for (const Weight& weight : ties_.vertices[i]) {
    link.place += widened(point(displacements, weight.item)) * weight.value;
  }
  if (rough_) {
    link.corners = surface_->corners(tie.face, displacements);
    link.place += link.arm = surface_->rotation(tie.face, face_axes<Dim>(link.corners)) * link.offset;
  }
  const RigidMotion<Dim>& view = frames.view(tie.collider, link.vertex);
  link.seen = view * link.place;
  if (tie.glides) {
    link.turn = view.rotation.transpose() * link.axes;
    link.grip = link.place;
    return link.seen;
  }
  const Square since = link.heading.transpose() * heading_of(frames, tie.collider, link.vertex);
  link.turn = view.rotation.transpose() * (since.transpose() * link.axes);
  link.grip = view.inverse() * (since.transpose() * link.lever);
  link.seen = since * link.seen;
  return link.seen - logarithm<Dim>(since) * link.lever;
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::find_gaps(const Points<T, Dim>& displacements, const Frames<Dim>& frames) {
  for (Index i = 0; Law & law : solver_.laws()) {
    const Link& link = at(links_, i);
    law.gap = link.axes.transpose() * place(i++, displacements, frames) - link.origin;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE bool MultiscaleSystem<T, Dim>::is_stale() {
  const double size = surface_->body().size();
  for (Index begin = 0, end = 0; begin < std::ssize(links_); begin = end) {
    const int collider = at(ties_.list, begin).collider;
    const Patch<Dim>& patch = at(now_.patches, collider);
    end = begin + std::ssize(patch.spots);
    int loaded = 0;
    const double depth = patch.depth;
    for (Index i = begin; i < end; ++i) {
      if (at(solver_.laws(), i).force[0] == 0) {
        continue;
      }
      const Link& link = at(links_, i);
      const Column way = link.seen - link.found;
      const double drift = norm(way - link.axes[0] * inner(link.axes[0], way));
      if ((at(ties_.list, i).swept && detections_ < most_detections / 2) ||
          (!at(ties_.list, i).glides && drift > std::max(patch.spacing, 1e-3 * size))) {
        return true;
      }
      ++loaded;
    }
    // Where the dent is this shallow, its shape is of no account.
    if (depth > 1e-4 * size && !refined_ &&
        (depth > 3 * detector_.temperature(collider) ||
         (loaded < most_spots_ / 8 && detector_.overlap(collider) > 3 * depth))) {
      return refined_ = true;
    }
  }
  return false;
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::find_depths() {
  for (Patch<Dim>& patch : now_.patches) {
    patch.depth = 0;
  }
  for (Index i = 0; const auto& tie : ties_.list) {
    double& depth = at(now_.patches, tie.collider).depth;
    depth = std::max(depth, at(solver_.laws(), i).is_loaded() ? solver_.compliance().dent(i)[0] : 0);
    ++i;
  }
}

template <Real T, int Dim>
[[gnu::flatten]] SUPPLE_INLINE void MultiscaleSystem<T, Dim>::record() {
  if (std::exchange(recorded_, true)) {
    return;
  }
  const MeshCompliance<T, Dim>& mesh = surface_->compliance();
  node_loads_.assign(static_cast<std::size_t>(mesh.nodes()), Column{});
  find_depths();
  for (Index i = 0; const Link& link : links_) {
    const Law& law = at(solver_.laws(), i);
    spot(i).force = link.axes * law.force;
    spot(i).load = link.rest_axes * law.force;
    spot(i).dent = link.axes * solver_.compliance().dent(i);
    if (law.is_loaded()) {
      for (const Weight& share : ties_.nodes[i]) {
        at(node_loads_, share.item) += spot(i).load * share.value;
      }
    }
    ++i;
  }
  for (Patch<Dim>& patch : now_.patches) {
    patch.find_drags();
  }
  now_.nodes.set_zero(1, mesh.matrix.cols());
  for (Index node = 0; const Column& load : node_loads_) {
    if (inner(load, load) > 0) {
      const auto factors = to_tensor<Pack<T>>(rounded<T>(load));
      for (Index k = 0; k < mesh.matrix.packs(); ++k) {
        now_.nodes.row(0)[k] += inner(
            factors, Tensor<Pack<T>, Dim, 1>::of([&](int axis) { return mesh.matrix.row(node * Dim + axis)[k]; }));
      }
    }
    ++node;
  }
}

template <Real T, int Dim>
SUPPLE_INLINE void MultiscaleSystem<T, Dim>::gather(const WeightRows& rows, bool on_surface,
                                                    std::vector<Touch<T, Dim>>& result,
                                                    FunctionRef<void(Touch<T, Dim>&, Index, double)> add) {
  result.clear();
  for (Index begin = 0, end = 0; begin < std::ssize(links_); begin = end) {
    const int collider = at(ties_.list, begin).collider;
    end = begin + std::ssize(at(now_.patches, collider).spots);
    const auto for_each_share = [&](const auto& visit) {
      for (Index i = begin; i < end; ++i) {
        for (const Weight& weight : at(solver_.laws(), i).is_loaded() ? rows[i] : std::span<const Weight>()) {
          if (weight.value > 0) {
            visit(i, on_surface ? at(surface_->body().boundary().vertices, weight.item) : weight.item, weight.value);
          }
        }
      }
    };
    loaded_.clear();
    for_each_share([&](Index /*i*/, int vertex, double /*weight*/) { loaded_.insert({&vertex, 1}); });
    for (const int vertex : loaded_.items()) {
      at(slots_, vertex) = static_cast<int>(result.size());
      result.push_back({collider, vertex, Vector<T, Dim>::Zero(), Vector<T, Dim>::Zero(), {}});
    }
    for_each_share([&](Index i, int vertex, double weight) { add(at(result, at(slots_, vertex)), i, weight); });
  }
}

SUPPLE_FOR_SPACES(CLASS, MultiscaleSystem)

}  // namespace supple::detail
