// A user's program, which needs only what the CMake target gives it.
#include <cmath>
#include <nanoflann.hpp>
#include <nlohmann/json_fwd.hpp>
#include <supple/core/parallel.hpp>
#include <supple/geometry/shapes.hpp>
#include <xsimd/config/xsimd_config.hpp>
#include <xtl/xtl_config.hpp>

#ifdef SUPPLE_WITH_GLTF
#include <tiny_gltf.h>
#include <zlib.h>
#endif

int main() {
#ifdef SUPPLE_WITH_GLTF
  if (!tinygltf::IsDataURI("data:application/octet-stream;base64,") || *zlibVersion() != '1') {
    return 1;
  }
#endif
  supple::set_thread_count(1);
  return std::abs(supple::volume(supple::shapes::jelly<double>(48)) - 1e-3) < 1e-12 ? 0 : 1;
}
