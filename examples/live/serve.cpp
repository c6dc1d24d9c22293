#include "live/serve.hpp"

#include <atomic>
#include <chrono>
#include <csignal>
#include <iostream>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>

#include "live/server.hpp"
#include "support/progress_bar.hpp"

namespace supple::example {
namespace {

std::atomic<bool> interrupted = false;

}  // namespace

void serve(int port, const Page& page, std::string first_wish, const std::function<void(const std::string&)>& check,
           const std::function<std::string(const std::string&)>& step) {
  // These three pass between the server's threads and this one, which alone simulates.
  std::mutex mutex;
  std::string wish = std::move(first_wish);
  double asked_at = -1e9;
  std::string frame = step(wish);

  const Server server(port, html_of(page), [&](const std::string& text) {
    check(text);
    const std::scoped_lock lock(mutex);
    wish = text;
    asked_at = seconds_now();
    return frame;
  });
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int /*signal*/) { interrupted = true; });
  }
  std::cout << "Open " << server.address() << " and press Ctrl-C to stop" << '\n' << std::flush;

  // It rests while no page is looking.
  const auto standing_wish = [&] {
    const std::scoped_lock lock(mutex);
    return seconds_now() - asked_at < 2 ? std::optional(wish) : std::nullopt;
  };
  while (!interrupted) {
    const auto next = std::chrono::steady_clock::now() + std::chrono::duration<double>(live_step_seconds);
    if (const std::optional<std::string> now = standing_wish()) {
      std::string latest = step(*now);
      const std::scoped_lock lock(mutex);
      frame.swap(latest);
    }
    std::this_thread::sleep_until(next);
  }
}

}  // namespace supple::example
