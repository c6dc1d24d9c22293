#include "supple/io/file.hpp"

#include <doctest/doctest.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <functional>
#include <map>

#include "io/helpers.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/safetensors.hpp"
#include "supple/io/write_glb.hpp"
#include "supple/io/write_vtu.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

using Writer = std::function<void(const std::filesystem::path&)>;

/// Every writer, by the name of the first file that it makes.
std::map<std::string, Writer> writers() {
  const auto solid = shapes::block<double, 3>({2, 3, 4}, {1, 1, 1});
  const auto surface = find_boundary(solid).mesh;
  Archive archive;
  archive.put("vertices", solid.vertices);
  using Path = const std::filesystem::path&;
  return {{"a.obj", [=](Path path) { write_obj(path, surface); }},
          {"a.ply", [=](Path path) { write_ply(path, surface); }},
          {"a.msh", [=](Path path) { write_gmsh(path, solid); }},
          {"a.pc2", [=](Path path) { write_pc2<double, 3>(path, {solid.vertices}); }},
          {"a.vtu", [=](Path path) { write_vtu(path, solid); }},
          {"a_0000.vtu", [=](Path path) { VtuSeries(path.parent_path() / "a.pvd", solid).add(0, solid.vertices); }},
          {"a.glb",
           [=](Path path) {
             write_glb<double>(path, {{"a", surface}});
           }},
          {"a.npy", [=](Path path) { write_npy(path, solid.vertices); }},
          {"a.safetensors", [=](Path path) { write_safetensors(path, archive); }}};
}

constexpr rlim_t room = 20;

/// Writes in a child process whose files cannot grow past `room` bytes, and which calls `when_full` as one tries to.
/// Returns its status, which is 0 if it got the error of a full disk.
int write_without_room(const Writer& write, const std::filesystem::path& path, void (*when_full)(int)) {
  const pid_t child = fork();
  if (child == 0) {
    const rlimit limit{room, room};
    std::signal(SIGXFSZ, when_full);
    setrlimit(RLIMIT_FSIZE, &limit);
    const std::string message = error_of([&] { write(path); }).value_or("");
    std::_Exit(message.starts_with(path.string() + ": cannot write the file") ? 0 : 1);
  }
  REQUIRE(child > 0);
  int status = -1;
  waitpid(child, &status, 0);
  return status;
}

/// Of the files in a folder, in ascending order.
std::vector<std::uintmax_t> file_sizes(const TemporaryDirectory& folder) {
  std::vector<std::uintmax_t> sizes;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
    sizes.push_back(entry.file_size());
  }
  std::ranges::sort(sizes);
  return sizes;
}

}  // namespace

TEST_CASE("a full disk leaves the earlier file whole, and nothing else") {
  for (const auto& writer : writers()) {
    CAPTURE(writer.first);
    const TemporaryDirectory folder;
    const auto path = folder.write(writer.first, "earlier");
    CHECK(write_without_room(writer.second, path, SIG_IGN) == 0);
    CHECK(contents(path) == "earlier");
    CHECK(file_sizes(folder).size() == 1);
  }
}

TEST_CASE("a process that is killed in the middle of a write leaves the earlier file whole") {
  for (const auto& writer : writers()) {
    CAPTURE(writer.first);
    const TemporaryDirectory folder;
    const auto path = folder.write(writer.first, "earlier");
    const int status = write_without_room(writer.second, path, [](int /*signal*/) { std::raise(SIGKILL); });
    CHECK(WTERMSIG(status) == SIGKILL);
    CHECK(contents(path) == "earlier");
    CHECK(file_sizes(folder) == std::vector<std::uintmax_t>{7, room});  // The write had begun.
    writer.second(path);
    CHECK(file_size(path) > room);
  }
}

TEST_CASE("writing through a link keeps the link, and the file's permissions") {
  const TemporaryDirectory folder;
  permissions(folder.write("real", "old"), std::filesystem::perms::owner_all);
  create_symlink(folder / "real", folder / "link");
  detail::write_file(folder / "link", "new");
  CHECK(is_symlink(folder / "link"));
  CHECK(contents(folder / "real") == "new");
  CHECK(status(folder / "real").permissions() == std::filesystem::perms::owner_all);
}

TEST_CASE("a link is followed to a file that does not exist yet, but not round a loop") {
  const TemporaryDirectory folder;
  std::filesystem::create_symlink("real", folder / "link");
  detail::write_file(folder / "link", "new");
  CHECK(is_symlink(folder / "link"));
  CHECK(contents(folder / "real") == "new");
  std::filesystem::create_symlink("loop", folder / "loop");
  CHECK_ERROR(detail::write_file(folder / "loop", "new"), "loop: cannot write the file");
}

TEST_CASE("a file that must be new never replaces one") {
  const TemporaryDirectory folder;
  const auto path = folder.write("taken", "old");
  CHECK(detail::write_bytes(path, detail::FileMode::create, "new") == std::errc::file_exists);
  CHECK(contents(path) == "old");
}

TEST_CASE("a name in any script, or in none, is written, read and reported as it is") {
  const TemporaryDirectory folder;
  for (const std::string name : {"\xE6\x9F\x94\xCE\xB1", "latin-\xE9"}) {
    const auto path = folder.path() / detail::path_named(name);
    CHECK_ERROR(detail::read_file(path), name + ": cannot read the file");
    detail::write_file(path, "bytes");
    CHECK(contents(folder / name) == "bytes");
  }
}
