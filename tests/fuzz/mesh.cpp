#include "fuzz/fuzz.hpp"
#include "supple/io/read.hpp"
#include "support/temporary.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // All that `read_mesh` does with bytes: decoding, telling the format, triangulating and repairing.
  static const test::TemporaryDirectory folder;
  return fuzz::run(data, size, folder.path().string(), [](std::string_view bytes) {
    const std::filesystem::path path = folder / "input";
    const MeshFile file = detail::finish_mesh(detail::parse_mesh(std::string(bytes), path), path.string(), {});
    fuzz::expect(std::isfinite(measure(file)) && (file.kind == MeshKind::surface || measure(file) > 0));
    fuzz::expect(std::ssize(file.repair.source_cells) == file.tetrahedra.rows() + file.triangles.rows());
  });
}
