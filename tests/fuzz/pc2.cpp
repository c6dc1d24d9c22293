#include "fuzz/fuzz.hpp"
#include "supple/io/point_cache.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    for (const Points<float, 3>& frame : detail::parse_pc2<float>(bytes, "input")) {
      fuzz::expect(frame.allFinite());
    }
  });
}
