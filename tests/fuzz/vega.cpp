#include "supple/io/vega.hpp"
#include "fuzz/raw_mesh.hpp"
#include "support/temporary.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const test::TemporaryDirectory folder;
  static const bool has_side_files =
      exists(folder.write("set.txt", "1, 2,\n")) && exists(folder.write("parts/loop.txt", "*INCLUDE loop.txt\n"));
  fuzz::expect(has_side_files);
  return fuzz::run(data, size, folder.path().string(),
                   [](std::string_view bytes) { fuzz::check(detail::parse_vega(bytes, folder / "input.veg")); });
}
