#include "supple/io/bvh.hpp"
#include "fuzz/fuzz.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const Clip clip = detail::parse_bvh(bytes, "input");
    const Posture posture = sample(clip.animation, clip.skeleton, duration(clip.animation) / 3);
    fuzz::expect(world_transforms(clip.skeleton, posture).back().matrix().allFinite());
  });
}
