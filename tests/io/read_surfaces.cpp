#include <doctest/doctest.h>

#include "io/samples.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

TEST_CASE("binary STL is told by its size, whatever it begins with") {
  for (const char* header : {"solid thing", "\xFF\xFE", "ply", ""}) {
    check_is_sample(read_text("thing", binary_stl(header, 4)));
  }
  check_is_sample(read_text("a.STL", binary_stl("solid", 0)));
  check_is_sample(read_text("a.stl", binary_stl("solid", 4) + "\r\n"));
  CHECK(warns(read_text("a.stl", binary_stl("solid", 3)), "passed over 50 bytes"));
  CHECK_ERROR(read_text("a.stl", binary_stl("solid", 5)),
              "a.stl: byte 80: the header counts 5 triangles, but the file holds 4");
  CHECK_ERROR(read_text("a.stl", binary_stl("solid", 4'000'000'000)),
              "a.stl: byte 80: the number of triangles is 4000000000");
}

TEST_CASE("binary PLY in both byte orders, with faces first and properties to pass over") {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    std::string bytes = std::string("ply\r\nformat binary_") + (order == std::endian::big ? "big" : "little") +
                        "_endian 1.0\r\ncomment #1\r\nelement tristrips 1\r\nproperty list int16 short vertex_index\r\n"
                        "element vertex 4\r\nproperty float64 z\r\nproperty list uchar uchar tags\r\n"
                        "property float x\r\nproperty int y\r\nend_header\r\n";
    bytes += packed<std::int16_t>({9, 0, 2, 1, 3, -1, 1, 3, 0, 2}, order);
    for (const auto [x, y, z] : {std::array{0., 0., 0.}, {1.5, 0., 0.}, {0., 2., 0.}, {0., 0., 4.}}) {
      bytes +=
          packed({z}, order) + "\2ab" + packed({static_cast<float>(x)}, order) + packed({static_cast<int>(y)}, order);
    }
    check_is_sample(read_text("a.ply", bytes));
  }
}

TEST_CASE("dialects of OFF and OBJ") {
  check_is_sample(read_text("a.off", edited(samples.at("a.off"), "OFF\n", "OFF")));
  check_is_sample(read_text("a.off", edited(samples.at("a.off"), "OFF\n", "")));
  check_is_sample(read_text("a.off", replaced(edited(samples.at("a.off"), "OFF", "COFF"), " 0\n", " 0 255 0 0\n")));
  check_is_sample(read_text("a.obj", edited(samples.at("a.obj"), "f 1 3 2", "f 1 \\\r\n 3 2\nl 1 2")));
  check_is_sample(read_text("a.obj", "f 1 3 2\n" + edited(samples.at("a.obj"), "f 1 3 2\n", "")));
}

TEST_CASE("any statement of OBJ may go on in the next line") {
  const std::string& text = samples.at("a.obj");
  check_is_sample(read_text("a.obj", edited(text, "vn 0 0 1", "vn 0 \\\n0 \\\r\n1")));
  check_is_sample(read_text("a.obj", edited(text, "f 1 3 2", "f 1 3\\\n 2")));
  check_is_sample(read_text("a.obj", edited(text, "o thing", "mtllib C:\\things\\")));
}

TEST_CASE("OBJ's free-form surfaces get a warning") {
  const MeshFile file =
      read_text("a.obj", samples.at("a.obj") + "cstype bezier\ndeg 1 1\nsurf 0 1 0 1 \\\n1 2 3 4\nend\n");
  CHECK(std::abs(measure(file) - 2) < 1e-14);
  CHECK(warns(file, "free-form surfaces"));
}
