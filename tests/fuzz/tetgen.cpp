#include "supple/io/tetgen.hpp"
#include "fuzz/raw_mesh.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  // The input is the .node file, "@", and the .ele file.
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const std::string_view nodes = bytes.substr(0, bytes.find('@'));
    const std::string_view elements = bytes.substr(std::min(nodes.size() + 1, bytes.size()));
    fuzz::check(detail::parse_tetgen(nodes, "input.node", elements, "input.ele"));
  });
}
