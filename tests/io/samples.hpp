#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>

#include "io/helpers.hpp"
#include "supple/io/read.hpp"

namespace supple::test {

/// One tetrahedron, with legs of 1.5, 2 and 4 and so a volume of 2, in every text format.
inline const std::map<std::string, std::string> samples{
    {"old.msh",
     "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n2\n2 5 \"the base\"\n3 7 \"flesh\"\n$EndPhysicalNames\n"
     "$Nodes\n4\n10 0 0 0\n30 1.5 0 0\n20 0 2 0\n40 0 0 4\n$EndNodes\n"
     "$Elements\n2\n1 2 2 5 1 10 20 30\n2 4 2 7 1 10 30 20 40\n$EndElements\n"},
    {"new.msh",
     "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Entities\n0 0 0 1\n1 0 0 0 1 1 1 2 7 8 0\n$EndEntities\n"
     "$Nodes\n1 4 1 4\n3 1 0 4\n1\n2\n3\n4\n0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n$EndNodes\n"
     "$Elements\n1 1 1 1\n3 1 4 1\n1 1 2 3 4\n$EndElements\n"},
    {"one.msh", "$NOD\n4\n1 0 0 0\n2 1.5 0 0\n3 0 2 0\n4 0 0 4\n$ENDNOD\n$ELM\n1\n1 4 7 1 4 1 2 3 4\n$ENDELM\n"},
    {"a.vtp",
     "<VTKFile type='PolyData'><PolyData>\n<Piece NumberOfPoints=\"4\" NumberOfPolys=\"2\" NumberOfStrips=\"1\">\n"
     "<Points><DataArray type=\"Float32\" NumberOfComponents=\"3\" format=\"ascii\">\n"
     "0 0 0\n1.5 0 0\n0 2 0\n0 0 4\n</DataArray></Points>\n"
     "<Strips><DataArray type=\"Int32\" Name=\"connectivity\" format=\"ascii\">0 2 1 3</DataArray>\n"
     "<DataArray type=\"Int32\" Name=\"offsets\" format=\"ascii\">4</DataArray></Strips>\n"
     "<Polys><DataArray type=\"Int32\" Name=\"connectivity\" format=\"ascii\">0 1 3 2 0 3</DataArray>\n"
     "<DataArray type=\"Int32\" Name=\"offsets\" format=\"ascii\">3 6</DataArray></Polys>\n"
     "</Piece></PolyData></VTKFile>\n"},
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

inline MeshFile read_text(const std::string& name, std::string_view bytes) {
  const TemporaryDirectory folder;
  return read_mesh(folder.write(name, bytes));
}

inline void check_is_sample(const MeshFile& file) {
  CHECK(file.vertices.rows() == 4);
  CHECK(file.vertices.row(1) == Eigen::RowVector3d(1.5, 0, 0));
  CHECK(std::abs(measure(file) - 2) < 1e-14);
  CHECK(file.warnings.empty());
}

inline std::string binary_stl(std::string header, std::uint32_t count) {
  header.resize(80, ' ');
  const std::array corners{packed<float>({0, 0, 0}), packed<float>({1.5, 0, 0}), packed<float>({0, 2, 0}),
                           packed<float>({0, 0, 4})};
  header += packed<std::uint32_t>({count});
  for (const auto [a, b, c] : {std::array{0, 1, 3}, {0, 2, 1}, {1, 2, 3}, {2, 0, 3}}) {
    header += corners[0] + corners.at(a) + corners.at(b) + corners.at(c) + "  ";
  }
  return header;
}

inline bool warns(const MeshFile& file, std::string_view text) {
  return std::ranges::any_of(file.warnings, [&](const std::string& line) { return detail::contains(line, text); });
}

}  // namespace supple::test
