#include "fuzz/fuzz.hpp"
#include "supple/io/smpl.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const ParametricBody<double> body = detail::parse_smpl<double>(Npz(std::string(bytes), "input"));
    fuzz::expect(body.shapes.rows() == body.rig.vertices.size());
  });
}
