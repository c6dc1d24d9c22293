#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "supple/geometry/repair.hpp"

namespace supple::detail {

SUPPLE_INLINE std::string counted(Index count, std::string_view one, std::string_view many) {
  std::string text = std::to_string(count) + ' ';
  return count == 1 || many.empty() ? text.append(one).append(count == 1 ? "" : "s") : text.append(many);
}

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE std::vector<std::string> describe(const RepairReport& report, const std::string& cell) {
  std::vector<std::string> lines;
  const auto say = [&](int count, const char* before, const std::string& one, std::string_view many,
                       const std::string& after) {
    if (count > 0) {
      lines.push_back(before + detail::counted(count, one, many) + after);
    }
  };
  say(report.welded_vertices, "welded ", "duplicate vertex", "duplicate vertices", "");
  say(report.unused_vertices, "dropped ", "unused vertex", "unused vertices", "");
  say(report.flat_cells, "removed ", "flat " + cell, "", "");
  say(report.duplicate_cells, "dropped ", "duplicate " + cell, "", "");
  say(report.stray_faces, "dropped ", "stray face", "", "");
  say(report.flipped_cells, "turned ", cell, "", " the right way out");
  say(report.slivers, "kept ", "sliver", "", ", under a thousandth as high as long");
  say(report.crowded_sides, "more than two neighbours meet at ", cell == "face" ? "edge" : "side", "", "");
  say(report.open_edges, "the surface is open along ", "edge", "", "");
  if (report.hanging_parts > 0) {
    say(report.hanging_parts, "", "part hangs", "parts hang",
        " on the rest by vertices or edges alone, as at vertex " +
            std::to_string(detail::at(report.source_vertices, report.hinges.front())) + " (counting from 0)");
  }
  say(report.components > 1 ? report.components : 0, "the mesh is in ", "separate piece", "", "");
  return lines;
}

}  // namespace supple
