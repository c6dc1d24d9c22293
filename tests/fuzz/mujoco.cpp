#include "supple/io/mujoco.hpp"
#include "fuzz/raw_mesh.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input",
                   [&](std::string_view bytes) { fuzz::check(detail::parse_mujoco(bytes, "input", size % 8 == 0)); });
}
