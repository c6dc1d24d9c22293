#include "supple/io/stl.hpp"
#include "fuzz/raw_mesh.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  fuzz::run(data, size, "input", [](std::string_view bytes) { fuzz::check(detail::parse_ascii_stl(bytes, "input")); });
  return fuzz::run(data, size, "input",
                   [](std::string_view bytes) { fuzz::check(detail::parse_binary_stl(bytes, "input")); });
}
