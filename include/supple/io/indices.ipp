#pragma once

#include <string>

#include "supple/io/indices.hpp"
#include "supple/io/scanner.hpp"

namespace supple::detail {

SUPPLE_INLINE Indices parse_indices(std::string bytes, const std::string& name, const Indices& vertex_map) {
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

}  // namespace supple::detail
