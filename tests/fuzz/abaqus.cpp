#include "supple/io/abaqus.hpp"
#include "fuzz/raw_mesh.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const FileSource source = fuzz::with_side_file(bytes, "input/a.inp");
    fuzz::check(detail::parse_abaqus(source.read(), source));
  });
}
