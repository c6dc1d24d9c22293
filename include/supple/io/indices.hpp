#pragma once

#include "supple/core/hide_macros.inc"

#include <filesystem>
#include <string>

#include "supple/io/file.hpp"
#include "supple/io/mesh_file.hpp"
#include "supple/io/scanner.hpp"

namespace supple {
namespace detail {

/// `vertex_map` gives each of the file's numbers its present one, or -1.
[[nodiscard]] inline Indices parse_indices(std::string bytes, const std::string& name, const Indices& vertex_map) {
  bytes = decode_text(std::move(bytes));
  for (std::size_t i = 0; i < bytes.size(); ++i) {
    // A comma before a digit may be a decimal one, as in 2,0, and is left to be refused.
    if (bytes[i] == ';' || (bytes[i] == ',' && (bytes[i + 1] < '0' || bytes[i + 1] > '9'))) {
      bytes[i] = ' ';
    }
  }
  Scanner in(bytes, name);
  Indices vertices;
  while (in.begin_line()) {
    const auto number = in.integer("a vertex's number between blanks");
    in.require(number >= 0 && number < std::ssize(vertex_map), "there is no vertex ", number, ": the mesh has 0 to ",
               std::ssize(vertex_map) - 1);
    in.require(at(vertex_map, number) >= 0, "vertex ", number, " belongs to no cell");
    vertices.push_back(at(vertex_map, number));
  }
  in.require(!vertices.empty(), "the file lists no vertices");
  return vertices;
}

}  // namespace detail

/// Reads a list of a mesh file's vertices, counted from 0, and gives the numbers that they have after the repair.
/// Blanks or semicolons part them, and a comma may follow each.
[[nodiscard]] inline Indices read_indices(const std::filesystem::path& path, const MeshFile& mesh) {
  return detail::parse_indices(detail::read_file(path), detail::name_of(path), mesh.repair.vertex_map);
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
