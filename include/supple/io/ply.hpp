#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/text.hpp"

namespace supple::detail {

/// Stanford's PLY, as text or binary in either byte order: vertices, and faces or triangle strips.
class PlyReader {
 public:
  PlyReader(std::string_view bytes, const std::string& name) : in_(bytes, name, {.lines = true}) {}

  [[nodiscard]] RawMesh read() && {
    read_header();
    for (const Element& element : elements_) {
      for (int i = 0; i < element.count && !element.properties.empty(); ++i) {
        read_item(element);
      }
    }
    if (!in_.is_binary() && in_.begin_line()) {
      mesh_.warnings.emplace_back("passed over the lines after the elements that the header counts");
    }
    return std::move(mesh_);
  }

 private:
  enum class Role : std::uint8_t { x, y, z, face, strips, none };

  struct Property {
    Role role = Role::none;
    NumberType type;
    std::optional<NumberType> length;  ///< Of a list.
  };

  struct Element {
    std::string name;
    int count = 0;
    std::vector<Property> properties = {};
  };

  void read_property(Element& element) {
    Property property;
    if (in_.accept("list")) {
      property.length = in_.number_type();
    }
    property.type = in_.number_type();
    const std::string name = to_lower(in_.word("a property's name"));
    if (element.name == "vertex" && !property.length && (name == "x" || name == "y" || name == "z")) {
      property.role = static_cast<Role>(name[0] - 'x');
    } else if (property.length && name.starts_with("vertex_ind")) {
      property.role = element.name == "face" ? Role::face : property.role;
      property.role = element.name == "tristrips" ? Role::strips : property.role;
    }
    element.properties.push_back(property);
  }

  void read_header() {
    in_.begin_line();
    in_.expect("ply");
    std::string encoding;
    while (in_.next_line() && !in_.accept("end_header")) {
      if (in_.accept("format")) {
        encoding = to_lower(in_.word("an encoding"));
      } else if (in_.accept("element")) {
        elements_.push_back({to_lower(in_.word("an element's name")), in_.count("the number of elements")});
      } else if (in_.accept("property")) {
        in_.require(!elements_.empty(), "a property comes before any element");
        read_property(elements_.back());
      } else if (!is_letter(in_.rest().front())) {
        in_.reject("\"end_header\"", in_.peek());
      }
    }
    const auto is_vertices = [](const Element& element) { return element.name == "vertex"; };
    in_.require(std::ranges::count_if(elements_, is_vertices) == 1, "the header must have one element \"vertex\"");
    const Element& vertices = *std::ranges::find_if(elements_, is_vertices);
    for (const Role axis : {Role::x, Role::y}) {
      in_.require(std::ranges::count(vertices.properties, axis, &Property::role) == 1, "the vertices have no x or y");
    }
    vertex_count_ = vertices.count;
    in_.require(encoding == "ascii" || encoding == "binary_little_endian" || encoding == "binary_big_endian",
                "the format is ", excerpt(encoding), ", not ascii, binary_little_endian or binary_big_endian");
    in_.line();
    mesh_.format = encoding == "ascii" ? "PLY ASCII" : "PLY binary";
    if (encoding != "ascii") {
      in_.set_binary(encoding == "binary_big_endian" ? std::endian::big : std::endian::little);
    }
  }

  void read_list(const Property& property) {
    const int length = in_.count("the length of a list", *property.length);
    if (property.role == Role::none) {
      in_.skip(length, "a value", property.type);
      return;
    }
    corners_.clear();
    for (int k = 0; k < length; ++k) {
      corners_.push_back(
          in_.integer("an index", property.role == Role::face ? 0 : -1, vertex_count_ - 1, property.type));
    }
    if (property.role == Role::face) {
      add_face(in_, mesh_, corners_);
      return;
    }
    for (std::span<const int> rest = corners_; !rest.empty();) {  // -1 ends a strip.
      const auto size = static_cast<std::size_t>(std::ranges::find(rest, -1) - rest.begin());
      add_strip(in_, mesh_, rest.first(size));
      rest = rest.subspan(std::min(size + 1, rest.size()));
    }
  }

  void read_item(const Element& element) {
    if (!in_.is_binary()) {
      in_.begin_line();
    }
    std::array<double, 3> point{};
    for (const Property& property : element.properties) {
      if (property.length) {
        read_list(property);
      } else if (property.role == Role::none) {
        in_.number("a value", property.type);
      } else {
        point.at(static_cast<std::size_t>(property.role)) = in_.real("a coordinate", property.type);
      }
    }
    if (element.name == "vertex") {
      mesh_.coordinates.insert(mesh_.coordinates.end(), point.begin(), point.end());
    }
    if (!in_.is_binary()) {
      in_.require(!in_.has_word() || element.name != "vertex", "a vertex has more values than the header declares");
      in_.line();
    }
  }

  Scanner in_;
  RawMesh mesh_;
  std::vector<Element> elements_;
  int vertex_count_ = 0;
  std::vector<int> corners_;
};

[[nodiscard]] inline RawMesh parse_ply(std::string_view bytes, const std::string& name) {
  return PlyReader(bytes, name).read();
}

}  // namespace supple::detail
