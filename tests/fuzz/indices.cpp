#include "supple/io/indices.hpp"
#include "fuzz/fuzz.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    for (const int vertex : detail::parse_indices(std::string(bytes), "input", {0, -1, 1, 2})) {
      fuzz::expect(vertex >= 0 && vertex <= 2);
    }
  });
}
