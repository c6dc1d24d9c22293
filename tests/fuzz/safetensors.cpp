#include "supple/io/safetensors.hpp"
#include "fuzz/fuzz.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  return fuzz::run(data, size, "input", [](std::string_view bytes) {
    const std::string again = detail::encode_safetensors(read_safetensors(from_memory(bytes, "input")));
    fuzz::expect(detail::encode_safetensors(read_safetensors(from_memory(again))) == again);
  });
}
