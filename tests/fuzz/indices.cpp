#include "supple/io/indices.hpp"
#include "fuzz/fuzz.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  MeshFile mesh;
  mesh.repair.vertex_map = {0, -1, 1, 2, -1};
  mesh.nearest_corners = {{-1, -1}, {0, 2}};
  return fuzz::run(data, size, "input", [&](std::string_view bytes) {
    for (const int vertex : read_indices(from_memory(bytes, "input"), mesh)) {
      fuzz::expect(vertex >= 0 && vertex <= 2);
    }
  });
}
