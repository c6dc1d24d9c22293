#include "fuzz/fuzz.hpp"
#include "supple/train/data_set.hpp"
#include "support/temporary.hpp"

using namespace supple;

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const test::TemporaryDirectory folder;
  fuzz::expect(exists(folder.write("manifest.json", {reinterpret_cast<const char*>(data), size})));
  fuzz::run(data, size, folder.path().string(), [](std::string_view /*bytes*/) {
    const DataSet<float, 3> opened(folder.path());
    fuzz::expect(opened.sample_count(opened.shard_count() - 1) > 0);
  });
  return fuzz::run(data, size, folder.path().string(), [](std::string_view /*bytes*/) {
    const DataSet<float, 3> resumed(folder.path(), {{{"body", "a"}}, {{"rest", {1, 2}}}, 4, 8});
    fuzz::expect(resumed.shard_count() == 1);
  });
}
