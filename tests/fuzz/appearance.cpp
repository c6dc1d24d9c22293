#include "fuzz/fuzz.hpp"
#include "supple/io/glb_file.hpp"
#include "supple/io/read.hpp"
#include "supple/io/read_appearance.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // A mesh of any format, and after it its materials. Whatever is read must be fit to follow and to write.
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const FileSource source = fuzz::with_side_file(bytes, "input/a");
    const Appearance appearance = read_appearance(source, read_mesh(source));
    fuzz::expect(follow(appearance, appearance.carrier.vertices).normals.allFinite());
    fuzz::expect(detail::GlbFile("output", 30).add_materials(appearance).first == 0);
  });
}
