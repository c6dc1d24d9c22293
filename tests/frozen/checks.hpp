#pragma once

#include <filesystem>
#include <fstream>
#include <iterator>
#include <set>
#include <stdexcept>
#include <string>
#include <supple/core/parallel.hpp>
#include <supple/core/progress.hpp>
#include <supple/io/safetensors.hpp>
#include <thread>

/// What the frozen programs share.
namespace frozen {

using Path = std::filesystem::path;

inline void expect(bool holds, const std::string& claim) {
  if (!holds) {
    throw std::logic_error("it is not true that " + claim);
  }
}

/// The message of the `Kind` that `action` throws, or nothing.
template <class Kind = supple::Error, class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const Kind& error) {
    return error.what();
  }
  return {};
}

inline std::string contents(const Path& path) {
  std::ifstream file(path, std::ios::binary);
  return {std::istreambuf_iterator<char>(file), {}};
}

/// Saves `train(progress)`. It must be the same on one thread as on two, and each of its stages can be cancelled.
template <class Train>
auto train_and_save(const Path& path, const Train& train) {
  std::set<std::string> stages;
  supple::set_thread_count(1);
  save(train([&](const supple::Progress& now) {
         stages.emplace(now.stage);
         return true;
       }),
       path);
  const std::string on_one_thread = contents(path);
  supple::set_thread_count(2);
  auto simulator = train({});
  save(simulator, path);
  expect(contents(path) == on_one_thread, path.string() + " is the same on one thread and on two");

  expect(!stages.empty(), "training reports its progress");
  for (const std::string& stage : stages) {
    const auto cancel = [&] { train([&](const supple::Progress& now) { return now.stage != stage; }); };
    expect(!refusal<supple::Cancelled>(cancel).empty(), "the stage \"" + stage + "\" can be cancelled");
  }
  return simulator;
}

/// Copies that `run` at once, on threads of their own, end just as one does alone.
template <class Method, class Run>
void check_threads(const Method& simulator, const Run& run) {
  Method alone = simulator;
  Method first = simulator;
  Method second = simulator;
  run(alone);
  std::thread other([&] { run(second); });
  run(first);
  other.join();
  expect(first.surface().vertices == alone.surface().vertices && second.surface().vertices == alone.surface().vertices,
         "simulators on separate threads do not disturb each other");
}

/// `open(path)` refuses a copy of a file that claims a far later format, and says why.
template <class Open>
void check_newer_is_refused(const Path& path, const Path& scratch, const Open& open) {
  supple::Archive archive = supple::read_safetensors(path);
  archive.notes["version"] = "9999";
  supple::write_safetensors(scratch / "newer.safetensors", archive);
  expect(refusal([&] { open(scratch / "newer.safetensors"); }).find("newer") != std::string::npos,
         "a newer " + path.filename().string() + " is refused as such");
}

}  // namespace frozen
