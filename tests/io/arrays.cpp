#include <doctest/doctest.h>

#include "io/helpers.hpp"
#include "supple/geometry/adjacency.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/npz.hpp"
#include "supple/io/safetensors.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

TEST_CASE("a broken .npy is an error") {
  const TemporaryDirectory folder;
  write_npy(folder / "a.npy", std::vector<double>{1, 2.5, 1e300});
  const std::string bytes = contents(folder / "a.npy");
  CHECK_ERROR(read_npy<int>(folder / "a.npy"), "a.npy: byte 136: a value must be a whole number, but is 2.5");
  CHECK_ERROR(read_npy<float>(folder / "a.npy"), "not finite in single precision");
  CHECK_ERROR(read_npy<double>(folder.write("b.npy", bytes.substr(0, bytes.size() - 1))), "the file is cut short");
  CHECK_ERROR(read_npy<double>(folder.write("b.npy", edited(bytes, "<f8", "<c8"))), "the array's type is \"<c8\"");
  CHECK_ERROR(read_npy<double>(folder.write("b.npy", "1 2 3")), "not a NumPy .npy file");
  CHECK_ERROR((write_npy<int>(folder / "a.npy", Indices{1, 2, 3}, {2, 2})), "the shape has 4 entries");
  CHECK_ERROR((write_npy<int>(folder / "a.npy", Indices{1, 2, 3}, {-1, -3})), "the shape has the extent -1");
}

TEST_CASE("NumPy reads our arrays, and we read NumPy's" * without_meshio()) {
  const TemporaryDirectory folder;
  write_npy(folder / "matrix.npy", Eigen::Matrix2f{{1, 2}, {3, 4}});
  write_npy(folder / "list.npy", Indices{5, 6});
  write_npy(folder / "frames.npy", std::vector{Points<double, 2>{{1, 2}}, Points<double, 2>{{3, 4}}});
  write_npy(folder / "tensor.npy", xt::xarray<int, xt::layout_type::column_major>{{1, 2}, {3, 4}});
  const auto script = folder.write(
      "a.py",
      "import numpy as np, os, sys\nos.chdir(sys.argv[1])\n"
      "for name in ['matrix', 'list', 'frames', 'tensor']: a = np.load(name + '.npy'); print(a.dtype, a.tolist())\n"
      "a = np.arange(24).reshape(2, 3, 4)\n"
      "for name, b in dict(c=a, fortran=np.asfortranarray(a), big=a.astype('>f4'), byte=a.astype('u1')).items(): "
      "np.save(name, b)\n");
  CHECK(
      output_of(python + argument(script) + argument(folder.path())).value_or("") ==
      "float32 [[1.0, 2.0], [3.0, 4.0]]\nint32 [5, 6]\nfloat64 [[[1.0, 2.0]], [[3.0, 4.0]]]\nint32 [[1, 2], [3, 4]]\n");
  for (const char* name : {"c.npy", "fortran.npy", "big.npy", "byte.npy"}) {
    const auto array = read_npy<int>(folder / name);
    CHECK(array.dimension() == 3);
    CHECK(Indices(array.begin(), array.end()) == detail::sequence(24));
    CHECK(array(1, 0, 2) == 14);
    CHECK_ERROR(read_npy_matrix<int>(folder / name), "one or two dimensions, but it has 3");
  }
}

TEST_CASE("ZIP's checksum has its published check value") { CHECK(detail::zip_checksum("123456789") == 0xCBF43926); }

TEST_CASE("NumPy's .npz files are read, unless a value is damaged" * without_meshio()) {
  const TemporaryDirectory folder;
  const auto script = folder.write("a.py",
                                   "import numpy as np, os, sys\nos.chdir(sys.argv[1])\n"
                                   "np.savez('stored', a=[1.5, 2.5])\nnp.savez_compressed('deflated', a=[1.5, 2.5])\n");
  REQUIRE(output_of(python + argument(script) + argument(folder.path())));
  CHECK(Npz(folder / "stored.npz").array<double>("a")(1) == 2.5);
  CHECK(Npz(folder / "deflated.npz").array<double>("a")(1) == 2.5);
  const Npz damaged(edited(contents(folder / "stored.npz"), packed({2.5}), packed({3.5})), "a.npz");
  CHECK_ERROR(damaged.array<double>("a"), "a.npz: the array \"a\" is damaged");
}

TEST_CASE("safetensors may have null for its notes") {
  const TemporaryDirectory folder;
  const std::string header = R"({"__metadata__":null,"a":{"dtype":"I32","shape":[2],"data_offsets":[0,8]}})";
  const auto path = folder.write("a", packed<std::uint64_t>({header.size()}) + header + packed({5, 6}));
  CHECK(read_safetensors(path).integers("a") == Indices{5, 6});
}

TEST_CASE("a safetensors header is read as JSON is") {
  const TemporaryDirectory folder;
  const auto read = [&](const std::string& header) {
    return read_safetensors(folder.write("a", packed<std::uint64_t>({header.size()}) + header + packed({5, 6})));
  };
  // The escapes are those of RFC 8259, section 7, with its G clef.
  const std::string escapes = R"(\"\\\/\b\f\n\r\t\u00e9\uD834\uDD1E)";
  const std::string entry = R"("a" : { "more": [{"x": [1.5e-3, true, null]}, "]"], "shape" : [ 2 ], "dtype":"I32",
                                       "data_offsets":[0,8] })";
  const std::string whole = "{" + entry + R"(, "__metadata__": {"n": ")" + escapes + "\"}}";
  const Archive archive = read(whole + "  ");
  CHECK(archive.integers("a") == Indices{5, 6});
  CHECK(archive.note("n") == "\"\\/\b\f\n\r\t\xC3\xA9\xF0\x9D\x84\x9E");

  Archive written = archive;
  written.notes["\"{"] = "Latin-1 \xE9";
  write_safetensors(folder / "b", written);
  CHECK(read_safetensors(folder / "b").note("n") == archive.note("n"));
  CHECK(read_safetensors(folder / "b").note("\"{") == "Latin-1 \xEF\xBF\xBD");

  for (std::size_t length = 1; length < whole.size(); ++length) {
    CHECK_ERROR(read(whole.substr(0, length)), "not a JSON object");
  }
  for (const std::string note : {R"(\uD834)", R"(\uDD1E\uDD1E)", R"(\u12)", R"(\x)", "\n", "\xE9"}) {
    CHECK_ERROR(read(R"({"__metadata__":{"n":")" + note + "\"}}"), "not a JSON object");
  }
  CHECK_ERROR(read("{" + entry + ",}"), "not a JSON object");
  CHECK_ERROR(read("{" + entry + "} x"), "not a JSON object");
  CHECK_ERROR(read(R"({"a":{"more":)" + std::string(100'000, '[')), "not a JSON object");
  for (const std::string shape : {"[-2]", "[2.0]", "[99999999999999999999]", "[[2]]", "2"}) {
    CHECK_ERROR(read(R"({"a":{"dtype":"I32","data_offsets":[0,8],"shape":)" + shape + "}}"), "has no valid shape");
  }
}

TEST_CASE("an archive that safetensors cannot hold is not written") {
  const TemporaryDirectory folder;
  const auto with = [&](const char* name, const std::vector<Index>& shape) {
    Archive archive;
    archive.arrays[name] = {shape, Indices{5, 6}};
    write_safetensors(folder / "a", archive);
  };
  CHECK_ERROR(with("__metadata__", {2}), "keeps the name");
  CHECK_ERROR(with("a", {3}), "does not have the size that its shape says");
  CHECK_ERROR(with("a", {-1, -2}), "does not have the size that its shape says");
  CHECK(!exists(folder / "a"));
}
