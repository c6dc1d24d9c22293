#pragma once

#include <algorithm>
#include <compare>
#include <cstddef>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>
#include <vector>

#include "supple/core/types.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/text.hpp"

// What an Abaqus input file defines. Anything may be named before it is defined, so labels are resolved at the end.

namespace supple::detail {

/// The labels first, first + step, ... up to last.
struct AbaqusRange {
  int instance = -1;  ///< Whose they are, or -1 for those of the set's own part.
  int first = 0;
  int last = 0;
  int step = 1;

  // NOLINTNEXTLINE(modernize-use-nullptr): the check misreads the comparisons with 0 that this stands for
  auto operator<=>(const AbaqusRange&) const = default;
};

struct AbaqusSet {
  std::string name;
  bool has_nodes = false;  ///< Otherwise elements.
  std::vector<AbaqusRange> ranges = {};
};

struct AbaqusElement {
  int label = 0;
  CellShape shape = CellShape::point;
  std::size_t begin = 0;  ///< Its nodes, in its part's `connectivity`.
  std::size_t size = 0;
};

/// A part, an instance of one, or all that the file defines outside those. Names are looked up in lower case.
struct AbaqusPart {
  std::string name = {};
  std::vector<Vector<double, 3>> points = {};
  std::vector<AbaqusElement> elements = {};
  Indices connectivity = {};
  std::unordered_map<int, int> node_places = {};  ///< By label.
  std::unordered_map<int, int> element_places = {};
  std::vector<AbaqusSet> sets = {};
  std::map<std::pair<bool, std::string>, std::size_t> set_places = {};
  std::map<std::string, std::string> sections = {};  ///< The material of each set of elements that has one.
  Eigen::Isometry3d placement = Eigen::Isometry3d::Identity();
};

/// Joins instances into one mesh. Sets become regions, tagged 1, 2, ... in their order. A cell carries the tag of the
/// set that gives it its section, or else of the first set that holds it.
class AbaqusAssembly {
 public:
  AbaqusAssembly(const std::string& name, const std::vector<AbaqusPart>& instances)
      : in_({}, name), instances_(&instances) {}

  void build(const std::map<std::string, FileMaterial>& materials, RawMesh& mesh) && {
    for (const AbaqusPart& instance : *instances_) {
      place(instance, mesh);
    }
    int tag = 0;
    for (int owner = 0; owner < std::ssize(*instances_); ++owner) {
      for (const AbaqusSet& set : at(*instances_, owner).sets) {
        add_region(owner, set, ++tag, materials, mesh);
      }
    }
    for (int owner = 0; owner < std::ssize(*instances_); ++owner) {
      for (int place = 0; place < std::ssize(at(*instances_, owner).elements); ++place) {
        const CellShape shape = at(at(*instances_, owner).elements, place).shape;
        add_cell(in_, mesh, shape, nodes_of(owner, place), dimension_of(shape) < 2 ? 0 : at(at(tags_, owner), place));
      }
    }
  }

 private:
  void place(const AbaqusPart& instance, RawMesh& mesh) {
    const int first = firsts_.emplace_back(vertex_count(mesh));
    for (const Vector<double, 3>& point : instance.points) {
      const Vector<double, 3> placed = instance.placement * point;
      require((placed.array().abs() <= max_magnitude).all(), in_.name(), ": the instance ", excerpt(instance.name),
              " moves a node beyond the limit of 1e30");
      mesh.coordinates.insert(mesh.coordinates.end(), placed.begin(), placed.end());
    }
    Indices& vertices = vertices_.emplace_back();
    for (const AbaqusElement& element : instance.elements) {
      for (const int label : std::span(instance.connectivity).subspan(element.begin, element.size)) {
        const auto found = instance.node_places.find(label);
        require(found != instance.node_places.end(), in_.name(), ": element ", element.label,
                ": an index is out of range: there is no node ", label);
        vertices.push_back(first + found->second);
      }
    }
    tags_.emplace_back(instance.elements.size());
  }

  [[nodiscard]] std::span<const int> nodes_of(int instance, int place) const {
    const AbaqusElement& element = at(at(*instances_, instance).elements, place);
    return std::span(at(vertices_, instance)).subspan(element.begin, element.size);
  }

  /// The places of those labels of a range that exist. The work is bounded by the mesh's size, however wide the range.
  [[nodiscard]] static Indices places_in(const AbaqusRange& range, const std::unordered_map<int, int>& places) {
    Indices found;
    if (const int steps = (range.last - range.first) / range.step; steps < std::ssize(places)) {
      for (int k = 0; k <= steps; ++k) {
        if (const auto entry = places.find(range.first + k * range.step); entry != places.end()) {
          found.push_back(entry->second);
        }
      }
      return found;
    }
    for (const auto& [label, place] : places) {
      if (label >= range.first && label <= range.last && (label - range.first) % range.step == 0) {
        found.push_back(place);
      }
    }
    return found;
  }

  void add_region(int owner, const AbaqusSet& set, int tag, const std::map<std::string, FileMaterial>& materials,
                  RawMesh& mesh) {
    const AbaqusPart& part = at(*instances_, owner);
    const auto section = set.has_nodes ? part.sections.end() : part.sections.find(to_lower(set.name));
    Region region{0, tag, printable(part.name.empty() ? set.name : part.name + '.' + set.name)};
    for (const AbaqusRange& range : set.ranges) {
      const int instance = range.instance < 0 ? owner : range.instance;
      const AbaqusPart& holder = at(*instances_, instance);
      for (const int place : places_in(range, set.has_nodes ? holder.node_places : holder.element_places)) {
        if (set.has_nodes) {
          region.vertices.push_back(at(firsts_, instance) + place);
          continue;
        }
        const std::span<const int> nodes = nodes_of(instance, place);
        region.vertices.insert(region.vertices.end(), nodes.begin(), nodes.end());
        region.dimension = std::max(region.dimension, dimension_of(at(holder.elements, place).shape));
        int& held = at(at(tags_, instance), place);
        held = held == 0 || section != part.sections.end() ? tag : held;
      }
    }
    if (section != part.sections.end()) {
      if (const auto material = materials.find(section->second);
          material != materials.end() && material->second.young > 0) {
        region.material = material->second;
      }
    }
    const int dimension = region.dimension;
    region_of(mesh, dimension, tag) = std::move(region);
  }

  Scanner in_;  ///< For the errors of `add_cell`.
  const std::vector<AbaqusPart>* instances_;
  Indices firsts_;                 ///< Each instance's first vertex.
  std::vector<Indices> vertices_;  ///< Its connectivity, in the mesh's numbers.
  std::vector<Indices> tags_;      ///< Of its elements.
};

}  // namespace supple::detail
