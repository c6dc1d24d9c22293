#include "fuzz/fuzz.hpp"
#include "supple/io/read_rig.hpp"
#include "support/temporary.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const test::TemporaryDirectory folder;
  return fuzz::run(data, size, folder.path().string(), [](std::string_view bytes) {
    const Rig<double> rig = detail::parse_rig(bytes, folder / "input.gltf", {}).rig;
    for (const Animation& animation : rig.animations) {
      fuzz::expect(
          detail::morphed_vertices(rig, sample(animation, rest_posture(rig), duration(animation) / 3)).rows() ==
          rig.weights.rows());
    }
  });
}
