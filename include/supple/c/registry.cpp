#include "supple/c/registry.hpp"

#include <mutex>
#include <unordered_map>

namespace supple::detail::c {
namespace {

struct Registry {
  struct Entry {
    std::shared_ptr<void> object;
    std::string_view noun;
  };

  /// It is never destroyed, so that a host may still call as its own statics are.
  [[nodiscard]] static Registry& shared() {
    static Registry& registry = *new Registry;
    return registry;
  }

  std::mutex mutex;
  std::unordered_map<std::uint64_t, Entry> entries;
  std::uint64_t last_id = 0;
};

}  // namespace

std::uint64_t enrol(std::shared_ptr<void> object, std::string_view noun) {
  Registry& registry = Registry::shared();
  const std::scoped_lock lock(registry.mutex);
  registry.entries.emplace(++registry.last_id, Registry::Entry{std::move(object), noun});
  return registry.last_id;
}

std::shared_ptr<void> look_up(std::uint64_t id, std::string_view noun, bool strike_off) {
  Registry& registry = Registry::shared();
  const std::scoped_lock lock(registry.mutex);
  const auto found = registry.entries.find(id);
  if (found == registry.entries.end()) {
    const char* const why = id == 0 ? "is zero" : id > registry.last_id ? "was never given out" : "has been destroyed";
    throw Refusal(SUPPLE_STALE, concatenate("the ", noun, "'s id ", why));
  }
  if (found->second.noun != noun) {
    throw Refusal(SUPPLE_STALE, concatenate("the id is of a ", found->second.noun, ", and not of a ", noun));
  }
  std::shared_ptr<void> object = found->second.object;
  if (strike_off) {
    registry.entries.erase(found);
  }
  return object;
}

void count_objects(size_t* count) {
  Registry& registry = Registry::shared();
  const std::scoped_lock lock(registry.mutex);
  result_at(count) = registry.entries.size();
}

}  // namespace supple::detail::c
