#include <doctest/doctest.h>
#include <zlib.h>

#include "io/samples.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

/// The sample with its points as one compressed, appended block, whose header claims `claim` bytes.
std::string compressed_vtu(const std::string& points, std::uint32_t claim) {
  std::string block(compressBound(points.size()), '\0');
  uLongf size = block.size();
  compress(reinterpret_cast<Bytef*>(block.data()), &size, reinterpret_cast<const Bytef*>(points.data()), points.size());
  std::string text =
      edited(samples.at("a.vtu"), "<VTKFile", "<VTKFile compressor='vtkZLibDataCompressor' byte_order='BigEndian'");
  text = edited(text, "\"ascii\">\n0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n", R"("appended" offset="0">)");
  return edited(text, "</VTKFile>",
                "<AppendedData encoding=\"raw\">\n_" +
                    packed<std::uint32_t>({1, claim, 0, static_cast<std::uint32_t>(size)}, std::endian::big) +
                    block.substr(0, size) + "</AppendedData></VTKFile>");
}

}  // namespace

TEST_CASE("dialects of legacy VTK") {
  check_is_sample(
      read_text("a.vtk", edited(samples.at("a.vtk"), "CELLS",
                                "METADATA\nINFORMATION 1\nNAME L2 LOCATION vtkDataArray\nDATA 2 0 4\n\nCELLS")));
  check_is_sample(read_text(
      "a.vtk",
      edited(edited(samples.at("a.vtk"), "UNSTRUCTURED_GRID", "POLYDATA"), "CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n",
             "LINES 1 3\n2 0 1\nPOLYGONS 2 8\n3 0 1 3\n3 2 0 3\nTRIANGLE_STRIPS 1 5\n4 0 2 1 3\n")));
  const MeshFile voxel =
      read_text("a.vtk",
                "# vtk DataFile Version 3.0\nA voxel\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 int\n"
                "0 0 0 1 0 0 0 2 0 1 2 0 0 0 3 1 0 3 0 2 3 1 2 3\nCELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n11\n");
  CHECK(std::abs(measure(voxel) - 6) < 1e-14);
  CHECK(voxel.repair.flipped_cells == 0);
}

TEST_CASE("the pieces of a VTU are joined") {
  const std::string& text = samples.at("a.vtu");
  const std::string piece = text.substr(text.find("<Piece"), text.find("</Unstr") - text.find("<Piece"));
  const MeshFile file = read_text("a.vtu", edited(text, piece, piece + edited(piece, "0 0 4", "0 0 -4")));
  CHECK(file.vertices.rows() == 5);
  CHECK(std::abs(measure(file) - 4) < 1e-14);
}

TEST_CASE("a compressed block must unpack to the size that it claims") {
  const std::string points = packed<float>({0, 0, 0, 1.5, 0, 0, 0, 2, 0, 0, 0, 4}, std::endian::big);
  check_is_sample(read_text("a.vtu", compressed_vtu(points, 48)));
  CHECK_ERROR(read_text("a.vtu", compressed_vtu(points, 4'000'000'000)),
              "a.vtu:5: the array \"Points\": its compressed blocks claim more");
  CHECK_ERROR(read_text("a.vtu", compressed_vtu(points.substr(4), 48)), "claims 48 bytes, but unpacks to fewer");
  CHECK_ERROR(read_text("a.vtu", compressed_vtu(std::string(1'000'000, '\0'), 48)),
              "claims 48 bytes, but unpacks to more");
  CHECK_ERROR(read_text("a.vtu", edited(compressed_vtu(points, 2'400'000'000), "Points=\"4", "Points=\"200000000")),
              "unpacks to fewer");
}

TEST_CASE("VTK may announce data and have none") {
  check_is_sample(read_text("a.vtk", samples.at("a.vtk") + "CELL_DATA 1\nPOINT_DATA 4\n"));
}

TEST_CASE("VTK's arrays of strings and of bits are passed over") {
  const std::string& text = samples.at("a.vtk");
  const std::string field =
      "FIELD FieldData 2\nnotes 1 3 string\nPOINTS%201\n\n#2\nflags 1 9 bit\n1 0 1 0 1 0 1 0\n1\n";
  check_is_sample(read_text("a.vtk", edited(text, "POINTS", field + "POINTS")));
  CHECK(read_text("a.vtk", text + "CELL_DATA 1\nFIELD f 2\nname 1 1 string\nliver\nregion 1 1 int\n7\n").tags ==
        Indices{7});
  CHECK_ERROR(read_text("a.vtk", text + "FIELD f 1\nname 1 2 string\nliver\n"), "cut short");

  constexpr std::endian big = std::endian::big;
  check_is_sample(read_text(
      "a.vtk",
      "# vtk DataFile Version 4.2\n\nBINARY\nDATASET UNSTRUCTURED_GRID\nFIELD f 2\nnotes 1 2 string\n\xC2\n\n\x81\x2C" +
          std::string(300, 'x') + "\nflags 1 9 bit\n\xAA\x80\nPOINTS 4 float\n" +
          packed<float>({0, 0, 0, 1.5, 0, 0, 0, 2, 0, 0, 0, 4}, big) + "\nCELLS 1 5\n" + packed({4, 0, 1, 2, 3}, big) +
          "\nCELL_TYPES 1\n" + packed({10}, big) + "\n"));
}

TEST_CASE("the cell data of polygonal VTK runs over lines, polygons and then strips") {
  const MeshFile file =
      read_text("a.vtk", edited(edited(samples.at("a.vtk"), "UNSTRUCTURED_GRID", "POLYDATA"),
                                "CELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n",
                                "TRIANGLE_STRIPS 1 5\n4 0 2 1 3\nPOLYGONS 2 8\n3 0 1 3\n3 2 0 3\nLINES 1 3\n2 0 1\n"
                                "CELL_DATA 4\nSCALARS region int\nLOOKUP_TABLE default\n1 2 3 4\n"));
  CHECK(file.tags == Indices{4, 4, 2, 3});
  CHECK(find_region(file, "1").vertices == Indices{0, 1});
}
