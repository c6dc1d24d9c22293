#include "supple/io/npy.hpp"
#include "fuzz/fuzz.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::run(data, size, "input", [](std::string_view bytes) {
    fuzz::expect(detail::parse_npy<int>(bytes, "input").size() <= bytes.size());
  });
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    for (const float value : detail::parse_npy<float>(bytes, "input")) {
      fuzz::expect(std::isfinite(value));
    }
  });
}
