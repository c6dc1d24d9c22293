// The calls for many worlds at once. A world is one task, so none waits for another within a call.

#include <algorithm>
#include <cstring>
#include <deque>
#include <utility>
#include <vector>

#include "supple/c/objects.hpp"
#include "supple/core/parallel.hpp"

namespace supple::detail::c {
namespace {

/// Quantities of a world, as a row of floats.
class Channels {
 public:
  Channels(const supple_channel* channels, std::size_t count) {
    for (const supple_channel& channel : array_of(channels, count, "channels")) {
      list_.push_back(channel);
      width_ += width_of(channel);
    }
  }

  [[nodiscard]] std::size_t width() const { return width_; }

  /// Refuses a channel that the world cannot be given, by giving it one of zeros, or a unit quaternion or measure.
  void try_on(WorldObject world) const {
    std::vector<float> row;
    for (const supple_channel& channel : list_) {
      row.resize(row.size() + width_of(channel));
      const bool is_measure = channel.quantity == SUPPLE_VOLUME || channel.quantity == SUPPLE_LENGTH;
      row.back() = is_measure || width_of(channel) == pose_width ? 1 : 0;
    }
    set(world, row.data());
  }

  void set(WorldObject& own, const float* row) const {
    for (const supple_channel& channel : list_) {
      const BodyId body = own[channel.body];
      if (channel.quantity == SUPPLE_POSE) {
        own.world.move_to(body, pose_from(from_floats<supple_pose>(row)));
      } else if (channel.quantity == SUPPLE_PLACE) {
        own.world.place(body, pose_from(from_floats<supple_pose>(row)));
      } else if (channel.quantity == SUPPLE_PINS) {
        own.world.simulator(body).move_pins(pose_from(from_floats<supple_pose>(row)), channel.index);
      } else if (channel.quantity == SUPPLE_TWIST) {
        own.world.set_velocity(body, twist_from(from_floats<supple_twist>(row)));
      } else if (channel.quantity == SUPPLE_LOAD) {
        own.world.set_load(body, {Point(row), Point(row + 3)});
      } else {
        require(width_of(channel) == 1, "a wrench, a centre, a velocity or a vertex can only be read");
        own.drive(body, channel.index, channel.quantity, *row);
      }
      row += width_of(channel);
    }
  }

  void read(const WorldObject& own, float* row) const {
    const auto put = [&](const auto& value) { std::memcpy(row, &value, sizeof value); };
    BodyId drawn_body;
    Points<float, 3> drawn;
    for (const supple_channel& channel : list_) {
      const BodyId body = own[channel.body];
      if (channel.quantity == SUPPLE_POSE) {
        put(to_c(own.world.pose(body)));
      } else if (channel.quantity == SUPPLE_WRENCH) {
        const Wrench<float, 3> wrench = own.world.wrench(body);
        put(supple_wrench{to_c(wrench.force), to_c(wrench.torque)});
      } else if (channel.quantity == SUPPLE_CENTRE) {
        put(to_c(own.world.bulk(body).centre));
      } else if (channel.quantity == SUPPLE_VELOCITY) {
        put(to_c(own.world.bulk(body).velocity));
      } else if (channel.quantity == SUPPLE_VERTEX) {
        if (std::exchange(drawn_body, body) != body) {
          drawn = own.drawn(body).vertices;
        }
        require(channel.index >= 0 && channel.index < drawn.rows(), "there is no vertex ", channel.index,
                ": the body has ", drawn.rows());
        put(to_c(point(drawn, channel.index)));
      } else {
        require(width_of(channel) == 1, "a place, pins, a twist or a load can only be set");
        put(static_cast<float>(own.reading(body, channel.index, channel.quantity)));
      }
      row += width_of(channel);
    }
  }

 private:
  static constexpr std::size_t pose_width = sizeof(supple_pose) / sizeof(float);

  template <class Value>
  [[nodiscard]] static Value from_floats(const float* row) {
    Value value;
    std::memcpy(&value, row, sizeof value);
    return value;
  }

  [[nodiscard]] static std::size_t width_of(const supple_channel& channel) {
    const int quantity = channel.quantity;
    if (quantity >= SUPPLE_PRESSURE && quantity <= SUPPLE_LENGTH) {
      return 1;
    }
    require(quantity >= SUPPLE_POSE && quantity <= SUPPLE_VERTEX, "no quantity has the number ", quantity);
    return quantity <= SUPPLE_PINS ? pose_width : quantity <= SUPPLE_WRENCH ? 6 : 3;
  }

  std::vector<supple_channel> list_;
  std::size_t width_ = 0;
};

struct BatchObject {
  using Id = supple_batch;
  static constexpr std::string_view noun = "batch";

  WorldObject start;
  Channels actions;
  Channels results;
  Channels starts;
  std::vector<std::shared_ptr<WorldObject>> worlds = {};
  InUse in_use = {};

  void check_size(const float* rows, std::size_t size, const Channels& channels, std::string_view name) const {
    require(array_of(rows, size, name).size() == worlds.size() * channels.width(), "the ", name, " must be ",
            worlds.size(), " rows of ", channels.width(), " floats, but are ", size, " floats");
  }

  void check_input(const float* rows, std::size_t size, const Channels& channels, std::string_view name) const {
    check_size(rows, size, channels, name);
    for (std::size_t i = 0; i < size; ++i) {
      require(std::isfinite(rows[i]), "the ", name, " of world ", i / channels.width(), " are not finite");
    }
  }

  /// Calls `change(number, world)` for each, and reads its results. `reports` may be null.
  template <class Change>
  void for_each_world(float* rows, supple_report* reports, const Change& change) {
    std::deque<Lease<WorldObject>> leases;
    for (const auto& world : worlds) {
      leases.emplace_back(world);
    }
    std::vector<std::string> causes(worlds.size());
    parallel_for(std::ssize(worlds), [&](Index task) {
      const auto k = static_cast<std::size_t>(task);
      supple_report report{true, false, 0, 0, {}};
      try {
        change(k, *worlds[k], report);
        results.read(*worlds[k], rows + k * results.width());
      } catch (const Error& error) {
        causes[k] = concatenate("world ", k, ": ", error.what());
        report.converged = false;
        report.failed = true;
        std::fill_n(rows + k * results.width(), results.width(), 0.0F);
      }
      if (reports != nullptr) {
        reports[k] = report;
      }
    });
    std::erase(causes, "");
    if (!causes.empty()) {
      throw Refusal(SUPPLE_SOME_FAILED,
                    concatenate(causes.size(), " of ", worlds.size(), " worlds failed, first ", causes.front()));
    }
  }
};

}  // namespace

supple_batch_options default_batch_options() {
  supple_batch_options options{};
  options.mark = options_mark;
  return options;
}

void batch_create(supple_world world, size_t count, const supple_batch_options* options, supple_batch* batch) {
  constexpr std::size_t most_worlds = 1'000'000;
  supple_batch& result = result_at(batch);
  const supple_batch_options given = given_or(options, default_batch_options);
  require(count >= 1 && count <= most_worlds, "a batch has from 1 to ", most_worlds, " worlds, and not ", count);
  const auto own = std::make_shared<BatchObject>(BatchObject{*Lease<WorldObject>(world),
                                                             {given.actions, given.action_count},
                                                             {given.results, given.result_count},
                                                             {given.starts, given.start_count}});
  own->actions.try_on(own->start);
  own->starts.try_on(own->start);
  own->results.read(own->start, std::vector<float>(own->results.width()).data());
  while (own->worlds.size() < count) {
    own->worlds.push_back(std::make_shared<WorldObject>(own->start));
  }
  result = id_for(own);
}

void batch_get(supple_batch batch, supple_batch_info* info) {
  supple_batch_info& result = result_at(info);
  const auto own = find<BatchObject>(batch);
  result = {own->worlds.size(), own->actions.width(), own->results.width(), own->starts.width(), {}};
}

void batch_step(supple_batch batch, const float* actions, size_t action_size, float seconds, int32_t steps,
                float* results, size_t result_size, supple_report* reports) {
  const Lease<BatchObject> own(batch);
  require_positive(seconds, "the time step");
  require(steps >= 1, "the number of steps must be positive, but is ", steps);
  own->check_input(actions, action_size, own->actions, "actions");
  own->check_size(results, result_size, own->results, "results");
  own->for_each_world(results, reports, [&](std::size_t k, WorldObject& one, supple_report& worst) {
    own->actions.set(one, actions + k * own->actions.width());
    for (int step = 0; step < steps; ++step) {
      const SolveReport outcome = one.world.step(seconds);
      worst.converged = worst.converged && outcome.converged;
      worst.iterations = std::max(worst.iterations, outcome.iterations);
      worst.residual = std::max(worst.residual, outcome.residual);
      worst.work += outcome.work;
    }
  });
}

void batch_reset(supple_batch batch, const bool* which, const float* starts, size_t start_size, float* results,
                 size_t result_size) {
  const Lease<BatchObject> own(batch);
  if (starts != nullptr || start_size > 0) {
    own->check_input(starts, start_size, own->starts, "starts");
  }
  own->check_size(results, result_size, own->results, "results");
  own->for_each_world(results, nullptr, [&](std::size_t k, WorldObject& one, supple_report& /*report*/) {
    if (which == nullptr || which[k]) {
      one = own->start;
      if (starts != nullptr) {
        own->starts.set(one, starts + k * own->starts.width());
      }
    }
  });
}

void batch_world(supple_batch batch, size_t number, supple_world* world) {
  supple_world& result = result_at(world);
  const auto own = find<BatchObject>(batch);
  require(number < own->worlds.size(), "there is no world ", number, ": the batch has ", own->worlds.size());
  result = id_for(own->worlds[number]);
}

void batch_destroy(supple_batch batch) { destroy<BatchObject>(batch); }

}  // namespace supple::detail::c
