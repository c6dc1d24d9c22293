#include "supple/io/read.hpp"

#include <doctest/doctest.h>
#include <zlib.h>

#include <clocale>
#include <fstream>
#include <locale>
#include <map>

#include "io/helpers.hpp"
#include "supple/geometry/shapes.hpp"
#include "supple/io/npy.hpp"
#include "supple/io/solid.hpp"
#include "supple/io/write.hpp"
#include "support/corpus.hpp"
#include "support/errors.hpp"

using namespace supple;
using namespace supple::test;

namespace {

/// One tetrahedron, with legs of 1.5, 2 and 4 and so a volume of 2, in every text format.
const std::map<std::string, std::string> samples{
    {"old.msh",
     "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 5 \"the base\"\n3 7 \"flesh\"\n$EndPhysicalNames\n"
     "$Nodes\n4\n10 0 0 0\n30 1.5 0 0\n20 0 2 0\n40 0 0 4\n$EndNodes\n"
     "$Elements\n2\n1 2 2 5 1 10 20 30\n2 4 2 7 1 10 30 20 40\n$EndElements\n"},
    {"new.msh",
     "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 0 1\n1 0 0 0 1 1 1 2 7 8 0\n$EndEntities\n"
     "$Nodes\n1 4 1 4\n3 1 0 4\n1\n2\n3\n4\n0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n$EndNodes\n"
     "$Elements\n1 1 1 1\n3 1 4 1\n1 1 2 3 4\n$EndElements\n"},
    {"a.mesh",
     "MeshVersionFormatted 1\nDimension\n3\nVertices\n4\n0 0 0 0\n1.5 0 0 0\n0 2 0 0\n0 0 4 9\nCorners\n1\n4\n"
     "Tetrahedra\n1\n1 2 3 4 7\nEnd\n"},
    {"a.veg", "*VERTICES\n4 3 0 0\n1 0 0 0\n2 1.5 0 0\n3 0 2 0\n4 0 0 4\n*ELEMENTS\nTET\n1 4 0\n1 1 2 3 4\n"},
    {"a.vtk",
     "# vtk DataFile Version 2.0\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 4 float\n0 0 0\n1.5 0 0\n0 2 0\n"
     "0 0 4\nCELLS 1 5\n4 0 1 2 3\nCELL_TYPES 1\n10\n"},
    {"a.vtu",
     "<?xml version=\"1.0\"?>\n<!-- a > b -->\n<VTKFile type='UnstructuredGrid'><UnstructuredGrid>\n"
     "<Piece NumberOfPoints=\"4\" NumberOfCells=\"1\">\n"
     "<Points><DataArray type=\"Float32\" NumberOfComponents=\"3\" format=\"ascii\">\n"
     "0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n</DataArray></Points>\n"
     "<Cells><DataArray type=\"Int32\" Name=\"connectivity\" format=\"ascii\">0 1 2 3</DataArray>\n"
     "<DataArray type=\"Int32\" Name=\"offsets\" format=\"ascii\">4</DataArray>\n"
     "<DataArray type=\"UInt8\" Name=\"types\" format=\"ascii\">10</DataArray></Cells>\n"
     "</Piece></UnstructuredGrid></VTKFile>\n"},
    {"a.obj",
     "o thing\nv 0 0 0\nv 1.5 0 0\nv 0 2 0\nv 0 0 4\nvn 0 0 1\nf 1 3 2\nf 1//1 2//1 4//1\nf -3 -2 -1\nf 3/1 1/1 4/1\n"},
    {"a.off", "OFF\n4 4 0\n0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n"},
    {"a.ply",
     "ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z\n"
     "element face 4\nproperty list uchar int vertex_indices\nend_header\n"
     "0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n3 0 2 1\n3 0 1 3\n3 1 2 3\n3 2 0 3\n"},
    {"a.stl",
     "solid a thing\n"
     "facet normal 0 -1 0\nouter loop\nvertex 0 0 0\nvertex 1.5 0 0\nvertex 0 0 4\nendloop\nendfacet\n"
     "facet normal 0 0 -1\nouter loop\nvertex 0 0 0\nvertex 0 2 0\nvertex 1.5 0 0\nendloop\nendfacet\n"
     "facet normal nan nan nan\nouter loop\nvertex 1.5 0 0\nvertex 0 2 0\nvertex 0 0 4\nendloop\nendfacet\n"
     "facet normal -1 0 0\nouter loop\nvertex 0 2 0\nvertex 0 0 0\nvertex 0 0 4\nendloop\nendfacet\n"
     "endsolid a thing\n"}};

MeshFile read_text(const std::string& name, std::string_view bytes) {
  const TemporaryDirectory folder;
  return read_mesh(folder.write(name, bytes));
}

void check_is_sample(const MeshFile& file) {
  CHECK(file.vertices.rows() == 4);
  CHECK(file.vertices.row(1) == Eigen::RowVector3d(1.5, 0, 0));
  CHECK(std::abs(measure(file) - 2) < 1e-14);
  CHECK(file.warnings.empty());
}

std::string widened(std::string_view text, std::size_t width, bool big_endian) {
  std::string wide(width * text.size(), '\0');
  for (std::size_t i = 0; i < text.size(); ++i) {
    wide[width * i + (big_endian ? width - 1 : 0)] = text[i];
  }
  return wide;
}

std::string binary_stl(std::string header, std::uint32_t count) {
  header.resize(80, ' ');
  const std::array corners{packed<float>({0, 0, 0}), packed<float>({1.5, 0, 0}), packed<float>({0, 2, 0}),
                           packed<float>({0, 0, 4})};
  header += packed<std::uint32_t>({count});
  for (const auto [a, b, c] : {std::array{0, 1, 3}, {0, 2, 1}, {1, 2, 3}, {2, 0, 3}}) {
    header += corners[0] + corners.at(a) + corners.at(b) + corners.at(c) + "  ";
  }
  return header;
}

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

bool warns(const MeshFile& file, std::string_view text) {
  return std::ranges::any_of(file.warnings, [&](const std::string& line) { return detail::contains(line, text); });
}

}  // namespace

TEST_CASE("files as people save them give the same mesh") {
  for (const auto& sample : samples) {
    const std::string& name = sample.first;
    const std::string& text = sample.second;
    CAPTURE(name);
    std::map<std::string, std::string> variants{
        {"as it is", text},
        {"byte-order mark", "\xEF\xBB\xBF" + text},
        {"UTF-16", "\xFF\xFE" + widened(text, 2, false)},
        {"UTF-16, big-endian", "\xFE\xFF" + widened(text, 2, true)},
        {"UTF-16 without a mark", widened(text, 2, false)},
        {"UTF-32", std::string("\xFF\xFE\0\0", 4) + widened(text, 4, false)},
        {"CRLF", replaced(text, "\n", "\r\n")},
        {"CR", replaced(text, "\n", "\r")},
        {"mixed line ends", replaced(text, "0\n", "0\r\n")},
        {"no last line end", text.substr(0, text.size() - 1)},
        {"tabs", replaced(text, " 0", "\t 0")},
        {"blank lines", "\n" + replaced(text, "1.5 0 0\n", "1.5 0 0  \n\n\n")},
        {"comments", replaced(replaced(text, "1.5 0 0 0\n", "1.5 0 0 0#why\n"), "1.5 0 0\n", "1.5 0 0 # why\n# not\n")},
        {"1.", replaced(text, "0 2 0", "0. 2. -0.")},
        {".5", replaced(text, "1.5", ".15e1")},
        {"Fortran", replaced(text, "1.5", "+1500.D-3")},
        {"underflow", replaced(text, "1.5 0", "1.5 1e-400")}};
    if (name != "a.veg") {
      variants["decimal commas"] = replaced(text, "1.5", "1,5");
    }
    for (const auto& variant : variants) {
      CAPTURE(variant.first);
      check_is_sample(read_text(name, variant.second));
    }
    check_is_sample(read_text("a folder/été à 5.TXT", text));
  }
}

TEST_CASE("neither reading nor writing depends on the program's locale") {
  struct German : std::numpunct<char> {
    char do_decimal_point() const override { return ','; }
    char do_thousands_sep() const override { return '.'; }
    std::string do_grouping() const override { return "\3"; }
  };
  const std::locale before = std::locale::global(std::locale(std::locale::classic(), new German));
  std::setlocale(LC_ALL, "de_DE.UTF-8");  // Where it is installed.
  for (const auto& [name, text] : samples) {
    check_is_sample(read_text(name, text));
  }
  const TemporaryDirectory folder;
  const auto jelly = shapes::jelly<double>(6000);
  write_gmsh(folder / "a.msh", jelly);
  write_npy(folder / "a.npy", jelly.vertices);
  CHECK(read_mesh(folder / "a.msh").vertices == jelly.vertices);
  CHECK(read_npy_matrix<double>(folder / "a.npy") == jelly.vertices);
  std::locale::global(before);
}

TEST_CASE("numbers that are ambiguous are errors") {
  CHECK_ERROR(read_text("a.obj", edited(samples.at("a.obj"), "0 2 0", "0 2,000 0")),
              "a.obj:4: the file has both decimal points and commas");
  CHECK_ERROR(read_text("a.obj", edited(samples.at("a.obj"), "0 2 0", "0,2,0")),
              "a.obj:4: expected a coordinate, but found \"0,2,0\"");
  CHECK_ERROR(read_text("a.veg", edited(samples.at("a.veg"), "1.5", "1,5")), "a.veg:4: a vertex has more than three");
}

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

TEST_CASE("big-endian binary Gmsh") {
  constexpr std::endian big = std::endian::big;
  std::string bytes = "$MeshFormat\n2.2 1 8\n" + packed({1}, big) + "\n$EndMeshFormat\n$Nodes\n4\n";
  int number = 0;
  for (const auto [x, y, z] : {std::array{0., 0., 0.}, {1.5, 0., 0.}, {0., 2., 0.}, {0., 0., 4.}}) {
    bytes += packed({++number}, big) + packed({x, y, z}, big);
  }
  check_is_sample(read_text(
      "a.msh", bytes + "\n$EndNodes\n$Elements\n1\n" + packed({4, 1, 0, 1, 1, 2, 3, 4}, big) + "\n$EndElements\n"));
}

TEST_CASE("dialects") {
  check_is_sample(read_text("a.off", edited(samples.at("a.off"), "OFF\n", "OFF")));
  check_is_sample(read_text("a.off", edited(samples.at("a.off"), "OFF\n", "")));
  check_is_sample(read_text("a.off", replaced(edited(samples.at("a.off"), "OFF", "COFF"), " 0\n", " 0 255 0 0\n")));
  check_is_sample(read_text("a.obj", edited(samples.at("a.obj"), "f 1 3 2", "f 1 \\\r\n 3 2\nl 1 2")));
  check_is_sample(read_text("a.obj", "f 1 3 2\n" + edited(samples.at("a.obj"), "f 1 3 2\n", "")));
  check_is_sample(read_text("a.msh", edited(samples.at("old.msh"), "2 4 2 7 1 10", "2 4 2 10")));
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

TEST_CASE("regions keep their tags, names and vertices") {
  const MeshFile gmsh = read_text("a.msh", samples.at("old.msh"));
  CHECK(to_volume_mesh<float, 3>(gmsh).regions == Indices{7});
  CHECK(find_region(gmsh, "the base").vertices == Indices{0, 1, 2});
  CHECK(find_region(gmsh, "7").name == "flesh");
  CHECK_ERROR(find_region(gmsh, "bone"), "there is no region \"bone\"; it has flesh, the base");
  CHECK(find_region(read_text("a.msh", samples.at("new.msh")), "8").vertices.size() == 4);
  CHECK(find_region(read_text("a.mesh", samples.at("a.mesh")), "9").vertices == Indices{3});
  CHECK(read_text("a.vtk",
                  samples.at("a.vtk") +
                      "CELL_DATA 1\nVECTORS v float\n1 2 3\nSCALARS CellEntityIds int 1\nLOOKUP_TABLE default\n7\n")
            .tags == Indices{7});
  CHECK(read_text("a.msh", edited(samples.at("old.msh"), "flesh", "p\xE2t\xE9\x1B")).regions.back().name == "pâté?");
}

TEST_CASE("TetGen's pair, counted from 0 or from 1") {
  const TemporaryDirectory folder;
  folder.write("a.node", "# counted from 0\n4 3 1 1\n0 0 0 0 .5 0\n1 1.5 0 0 .5 0\n2 0 2 0 .5 0\n3 0 0 4 .5 9\n");
  CHECK_ERROR(read_mesh(folder / "a.node"), "come in pairs");
  check_is_sample(read_mesh(folder.write("a.ele", "1 4 1\n0 0 1 2 3 7.0\n# Generated by tetgen\n")));
  CHECK(read_mesh(folder / "a.node").tags == Indices{7});
  CHECK(find_region(read_mesh(folder / "a.node"), "9").vertices == Indices{3});
  CHECK_ERROR(read_mesh(folder.write("a.ele", "1 4 0\n1 1 2 3 4\n")),
              "a.ele:2: an index is out of range: there is no vertex 4");

  folder.write("B.ELE", "1 3 0\n1 1 3 2\n");
  const auto flat = read_volume_mesh<double, 2>(folder.write("B.NODE", "3 2 0 0\n1 0 0\n2 1.5 0\n3 0 2\n"));
  CHECK(volume(flat) == 1.5);
}

TEST_CASE("Vega's sets, materials and side files") {
  const TemporaryDirectory folder;
  const std::string head = "*VERTICES\n*INCLUDE parts\\a b.node\n*ELEMENTS\nTET\n2 4 0\n1 1 2 3 4\n2, 2, 3, 4, 5\n";
  folder.write("mesh/parts/a b.node", "5 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n*INCLUDE last\n");
  folder.write("mesh/parts/last", "5 1 1 1");
  const MeshFile file = read_mesh(folder.write(
      "mesh/a.veg", head + "*SET tip\n2,\n*MATERIAL soft\nENU, 900, 1E4, 0.4\n*MATERIAL hard\nENU, 1000, 1E7, 0.3\n"
                           "*REGION\nallElements, soft\n*REGION\ntip, hard\n"));
  CHECK(file.tags == Indices{2, 1});
  CHECK(find_region(file, "tip").vertices == Indices{1, 2, 3, 4});
  CHECK(find_region(file, "tip").material->young == 1e7);
  CHECK(find_region(file, "allElements").material->density == 900);

  const auto including = [&](const std::string& name) {
    return read_mesh(folder.write("mesh/a.veg", head + "*SET tip\n*INCLUDE " + name));
  };
  folder.write("private", "1\n");
  folder.write("mesh2/set", "1\n");
  folder.write("mesh/loop", "*INCLUDE parts/../a.veg\n");
  create_symlink(folder / "private", folder / "mesh/link");
  for (const std::string& name :
       std::vector<std::string>{"../private", "../mesh2/set", "link", (folder / "private").string()}) {
    CHECK_ERROR(including(name), "is outside this file's folder");
  }
  CHECK_ERROR(including("loop"), "loop:1: the inclusion of \"parts/../a.veg\" makes a loop");
  CHECK_ERROR(including("gone"), "a.veg:9: the side file \"gone\" is missing");
  for (int level = 0; level < 40; ++level) {  // Without a limit, 2^40 inclusions.
    const std::string next = "*INCLUDE " + std::to_string(level + 1) + "\n";
    folder.write("mesh/" + std::to_string(level), level < 39 ? next + next : "1\n");
  }
  CHECK_ERROR(including("0"), "is included over 16 times");
}

TEST_CASE("a broken file gets an error with its name and line") {
  struct Damage {
    const char* sample;
    const char* from;
    const char* to;
    const char* message;
  };
  for (const Damage& damage : std::vector<Damage>{
           {"old.msh", "10 30 20 40", "10 30 20 41", "old.msh:19: an index is out of range: there is no node 41"},
           {"old.msh", "30 1.5", "10 1.5", "old.msh:12: node 10 is defined twice"},
           {"old.msh", "$Nodes\n4", "$Nodes\n4000000000", "old.msh:10: the number of nodes is 4000000000, more than"},
           {"old.msh", "2.2", "3.0", "old.msh:2: MSH version \"3.0\" is not supported"},
           {"new.msh", "3 1 4 1", "3 1 140 1", "new.msh:22: element type 140 is not supported"},
           {"a.mesh", "1 2 3 4 7", "0 1 2 3 7", "a.mesh:15: an index is 0, which is outside the range 1 to 4"},
           {"a.mesh", "Vertices\n4", "Vertices\n3", "a.mesh:9: expected a keyword"},
           {"a.veg", "1 4 0", "200000000 4 0", "a.veg:10: expected an item's number, but the file ends"},
           {"a.vtk", "4 0 1 2 3", "4 0 1 2 4", "a.vtk:11: an index is 4"},
           {"a.vtk", "4 0 1 2 3", "3 0 1 2", "an element has 3 vertices, but needs 4"},
           {"a.vtk", "UNSTRUCTURED_GRID", "STRUCTURED_POINTS", "a.vtk:4: expected UNSTRUCTURED_GRID or POLYDATA"},
           {"a.vtu", "0 1 2 3", "0 1 2 -1", "a.vtu:11: an index is -1"},
           {"a.vtu", "Points=\"4", "Points=\"3", "a.vtu:9: an array has more than the 9 values"},
           {"a.obj", "f 1 3 2", "f 1 3 5", "a.obj:7: the index 5 is out of range"},
           {"a.obj", "f 1 3 2", "f 1 3 0", "a.obj:7: an index is 0"},
           {"a.obj", "v 0 2 0", "v 0 2", "a.obj:4: expected a coordinate, but the line ends"},
           {"a.obj", "v 0 2 0", "v0 2 0", "a.obj:4: expected a keyword of OBJ"},
           {"a.off", "3 1 2 3", "3 1 2 3.5", "a.off:9: an index must be a whole number"},
           {"a.ply", "face 4", "face 99999999", "a.ply:7: the number of elements is 99999999"},
           {"a.stl", "endloop", "", "a.stl:8: expected \"endloop\""}}) {
    CHECK_ERROR(read_text(damage.sample, edited(samples.at(damage.sample), damage.from, damage.to)), damage.message);
  }
  for (const auto& sample : samples) {
    for (const char* number : {"nan", "-inf", "1e999", "1e31"}) {
      CHECK_ERROR(read_text(sample.first, edited(sample.second, "1.5", number)), ": a coordinate is ");
    }
    CHECK_ERROR(read_text(sample.first, edited(sample.second, "1.5 0 0", "1.5 0 1.#QNAN")), "found \"1.#QNAN\"");
    CHECK_ERROR(read_text(sample.first, ""), sample.first + ":1: the file is empty");
  }
  CHECK_ERROR(read_text("a.stl", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n"),
              "a.stl:1: this is a Git LFS pointer");
  CHECK_ERROR(read_text("a.stl", "<!DOCTYPE html>\n<html>"), "a.stl:2: this is XML, but its root is \"html\"");
  CHECK_ERROR(read_text("a.msh", "\x1F\x8B...."), "compressed archive");
  CHECK_ERROR(read_text("a.msh", "Dear reader"), "a.msh:1: expected a mesh of Gmsh");
  CHECK_ERROR(read_text("a.obj", "v 0 0 0\n"), "has 1 vertex but no faces or cells");
  CHECK_ERROR(read_text("a.veg", edited(samples.at("a.veg"), "0 0 4", "1 1 0")),
              "none of the file's cells has any volume");
  const TemporaryDirectory folder;
  CHECK_ERROR(read_mesh(folder / "gone.obj"), "gone.obj: cannot read the file");
  CHECK_ERROR(read_mesh(folder.path()), "this is a folder");
}

TEST_CASE("a file that is cut short anywhere never gives another mesh silently") {
  auto files = samples;
  files["binary.stl"] = binary_stl("solid", 4);
  for (const auto& [name, bytes] : files) {
    for (std::size_t size = 0; size < bytes.size(); ++size) {
      try {
        const MeshFile file = detail::finish_mesh(detail::parse_mesh(bytes.substr(0, size), name), name, {});
        CHECK((std::abs(measure(file) - 2) < 1e-14 || !file.warnings.empty()));
      } catch (const Error& error) {
        CHECK(std::string_view(error.what()).starts_with(name + ':'));
      }
    }
  }
}

TEST_CASE("asking for the wrong kind of mesh is an error, and any kind makes a solid") {
  const TemporaryDirectory folder;
  const auto surface = folder.write("a.stl", samples.at("a.stl"));
  const auto solid = folder.write("a.veg", samples.at("a.veg"));
  CHECK_ERROR((read_volume_mesh<float, 3>(surface)), "a.stl: the file holds a surface, not a solid");
  CHECK_ERROR((read_volume_mesh<float, 2>(solid)), "a.veg: the file holds a 3D mesh");
  CHECK(volume(read_surface_mesh<double>(solid)) == 2);

  const Solid<float> as_it_is = read_solid<float>(solid);
  CHECK(as_it_is.mesh.cells.rows() == 1);
  CHECK(interpolate(as_it_is.embedding, as_it_is.mesh.vertices) == as_it_is.surface.vertices);
  const Solid<float> filled = read_solid<float>(surface, {.cells = 3000});
  CHECK(std::abs(filled.mesh.cells.rows() - 3000) < 900);
  CHECK((interpolate(filled.embedding, filled.mesh.vertices) - filled.surface.vertices).norm() < 1e-4);
  CHECK_ERROR(read_solid<float>(surface, {.cells = 0}), "a.stl: the number of cells must be");

  folder.write(
      "far.veg",
      "*VERTICES\n4 3 0 0\n1 1e9 0 0\n2 1000000001 0 0\n3 1e9 1 0\n4 1e9 0 1\n*ELEMENTS\nTET\n1 4 0\n1 1 2 3 4\n");
  CHECK(volume(read_volume_mesh<double, 3>(folder / "far.veg")) > 0.16);
  CHECK_ERROR((read_volume_mesh<float, 3>(folder / "far.veg")), "cell 0 loses its volume to rounding");
}

TEST_CASE("all that meshio writes is read" * without_meshio()) {
  const TemporaryDirectory folder;
  REQUIRE(output_of(outside + " write" + argument(folder.path())));
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
    const std::string name = entry.path().filename().string();
    CAPTURE(name);
#ifndef SUPPLE_WITH_LZMA
    if (detail::contains(name, "lzma")) {
      CHECK_ERROR(read_mesh(entry.path()), "built without");
      continue;
    }
#endif
    const MeshFile file = read_mesh(entry.path());
    CHECK(std::abs(measure(file) - 24) < 1e-12);
    CHECK(file.repair.flipped_cells == 0);
    CHECK((!name.starts_with("tagged") || file.tags == Indices{3, 3, 3, 3, 7, 7}));
    if (file.kind == MeshKind::solid) {  // Cells that were cut up must meet face to face.
      CHECK(find_facets(file.tetrahedra).boundary.size() == 12);
    }
    ++count;
  }
  CHECK(count > 150);
}

CORPUS_TEST_CASE("every mesh of the corpus has the cells and the volume that an independent reader found") {
  std::ifstream manifest(corpus("data/MANIFEST.tsv"));
  int count = 0;
  for (std::string line; std::getline(manifest, line);) {
    std::vector<std::string> fields;
    std::istringstream row(line);
    while (std::getline(row, fields.emplace_back(), '\t')) {
    }
    if (fields[0] == "path" || fields[3].empty()) {
      continue;
    }
    CAPTURE(fields[0]);
    const MeshFile file = read_mesh(corpus("data/" + fields[0]));
    CHECK(file.repair.source_cells.size() == std::stoul(fields[3]));
    CHECK((fields[4].empty() || std::abs(measure(file) / std::stod(fields[4]) - 1) < 1e-6));
    CHECK((fields[5].empty() || file.repair.flipped_cells == std::stoi(fields[5])));
    ++count;
  }
  CHECK(count >= 79);
}

CORPUS_TEST_CASE("every collider of the corpus is filled well") {
  for (const auto& entry : std::filesystem::recursive_directory_iterator(corpus("data/colliders"))) {
    if (!entry.is_regular_file()) {
      continue;
    }
    CAPTURE(entry.path());
    const MeshFile file = read_mesh(entry.path());
    const Solid<double> solid = to_solid<double>(file, {.cells = 40'000});
    const bool warned =
        std::ranges::any_of(solid.warnings, [](const auto& line) { return detail::contains(line, "thin"); });
    CHECK(std::abs(solid.mesh.cells.rows() - 40'000) <= 12'000);
    CHECK(min_dihedral_degrees(solid.mesh) >= 8);
    CHECK((warned || file.repair.open_edges > 0 || std::abs(volume(solid.mesh) / measure(file) - 1) <= 0.03));
    CHECK(find_components(solid.mesh.cells, solid.mesh.vertices.rows()).count == 1);
  }
}
