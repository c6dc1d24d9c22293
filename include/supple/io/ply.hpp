#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <map>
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
  PlyReader(std::string_view bytes, const std::string& name, bool with_looks)
      : in_(bytes, name, {.lines = true}), with_looks_(with_looks) {}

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
    if (with_looks_) {
      finish_looks();
    }
    return std::move(mesh_);
  }

 private:
  /// Those up to `image` are single numbers.
  enum class Role : std::uint8_t {
    x,
    y,
    z,
    nx,
    ny,
    nz,
    u,
    v,
    red,
    green,
    blue,
    alpha,
    image,
    face,
    strips,
    corner_uvs,
    none
  };
  using Values = std::array<double, static_cast<std::size_t>(Role::face)>;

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

  /// What a property means for the looks, by the names of Blender, MeshLab and scanners.
  [[nodiscard]] static Role role_in_looks(const Element& element, const std::string& name, bool is_list) {
    using enum Role;
    if (element.name == "face") {
      const Role role = is_list ? corner_uvs : image;
      return name == (is_list ? "texcoord" : "texnumber") ? role : none;
    }
    const std::map<std::string, Role> roles{{"nx", nx},
                                            {"ny", ny},
                                            {"nz", nz},
                                            {"s", u},
                                            {"t", v},
                                            {"u", u},
                                            {"v", v},
                                            {"texture_u", u},
                                            {"texture_v", v},
                                            {"red", red},
                                            {"green", green},
                                            {"blue", blue},
                                            {"diffuse_red", red},
                                            {"diffuse_green", green},
                                            {"diffuse_blue", blue},
                                            {"alpha", alpha}};
    return element.name == "vertex" && !is_list && roles.contains(name) ? roles.at(name) : none;
  }

  void read_property(Element& element) {
    Property property;
    if (in_.accept("list")) {
      property.length = in_.number_type();
    }
    property.type = in_.number_type();
    const std::string name = to_lower(trim(in_.word("a property's name"), {"\0", 1}));
    if (element.name == "vertex" && !property.length && (name == "x" || name == "y" || name == "z")) {
      property.role = static_cast<Role>(name[0] - 'x');
    } else if (property.length && name.starts_with("vertex_ind")) {
      property.role = element.name == "face" ? Role::face : property.role;
      property.role = element.name == "tristrips" ? Role::strips : property.role;
    } else if (with_looks_) {
      property.role = role_in_looks(element, name, property.length.has_value());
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
      } else if (with_looks_ && in_.accept("comment")) {
        if (in_.accept("TextureFile")) {
          mesh_.looks.materials.emplace_back(Scanner(in_).line());
        }
      } else if (in_.rest().starts_with("property") || in_.rest().starts_with("element")) {
        in_.reject("a keyword and then a plain blank", in_.peek());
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
    if (property.role == Role::corner_uvs) {
      for (uvs_.clear(); std::ssize(uvs_) < length;) {
        uvs_.push_back(static_cast<float>(in_.real("a texture coordinate", property.type)));
      }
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

  void add_vertex_looks(const Element& element, const Values& values) {
    const auto has = [&](Role role) { return std::ranges::count(element.properties, role, &Property::role) > 0; };
    const auto value = [&](Role role) { return static_cast<float>(values.at(static_cast<std::size_t>(role))); };
    if (has(Role::nx)) {
      mesh_.looks.normals.push_back({value(Role::nx), value(Role::ny), value(Role::nz)});
    }
    if (has(Role::u)) {
      vertex_uvs_.push_back({value(Role::u), value(Role::v)});
    }
    if (has(Role::red)) {
      mesh_.looks.colours.push_back(
          {value(Role::red), value(Role::green), value(Role::blue), has(Role::alpha) ? value(Role::alpha) : 1});
    }
  }

  /// For the polygons that the last item added.
  void add_polygon_looks(const Values& values) {
    RawLooks& looks = mesh_.looks;
    const bool has_uvs = uvs_.size() == 2 * (mesh_.polygons.size() - looks.corners.size());
    for (std::size_t k = 0; looks.corners.size() < mesh_.polygons.size(); k += 2) {
      looks.corners.push_back({has_uvs ? static_cast<int>(looks.texture_coordinates.size()) : -1, -1});
      if (has_uvs) {
        looks.texture_coordinates.push_back({uvs_[k], uvs_[k + 1]});
      }
    }
    looks.polygon_materials.resize(mesh_.polygon_sizes.size(), whole_tag(values.back()));
    uvs_.clear();
  }

  /// A corner has its vertex's normal, and its texture coordinates unless its face gives some.
  void finish_looks() {
    RawLooks& looks = mesh_.looks;
    const auto first = static_cast<int>(looks.texture_coordinates.size());
    looks.texture_coordinates.insert(looks.texture_coordinates.end(), vertex_uvs_.begin(), vertex_uvs_.end());
    for (std::size_t k = 0; k < looks.corners.size(); ++k) {
      auto& [place, normal] = looks.corners[k];
      place = place < 0 && !vertex_uvs_.empty() ? first + mesh_.polygons[k] : place;
      normal = looks.normals.empty() ? -1 : mesh_.polygons[k];
    }
    looks.materials_are_images = true;
  }

  void read_item(const Element& element) {
    if (!in_.is_binary()) {
      in_.begin_line();
    }
    Values values{};
    for (const Property& property : element.properties) {
      if (property.length) {
        read_list(property);
      } else if (property.role == Role::none) {
        in_.number("a value", property.type);
      } else {
        // A colour in whole numbers counts to 255, or to 65535 in two bytes.
        const bool counts =
            property.role >= Role::red && property.role <= Role::alpha && property.type.kind != NumberType::real;
        const double full = property.type.size == 2 ? 65535 : 255;
        values.at(static_cast<std::size_t>(property.role)) =
            in_.real(property.role <= Role::z ? "a coordinate" : "a value", property.type) / (counts ? full : 1);
      }
    }
    if (element.name == "vertex") {
      mesh_.coordinates.insert(mesh_.coordinates.end(), values.begin(), values.begin() + 3);
    }
    if (with_looks_) {
      element.name == "vertex" ? add_vertex_looks(element, values) : add_polygon_looks(values);
    }
    if (!in_.is_binary()) {
      in_.require(!in_.has_word() || element.name != "vertex", "a vertex has more values than the header declares");
      in_.line();
    }
  }

  Scanner in_;
  bool with_looks_;
  RawMesh mesh_;
  std::vector<Element> elements_;
  int vertex_count_ = 0;
  std::vector<int> corners_;
  std::vector<float> uvs_;  ///< Of the present face's corners.
  std::vector<std::array<float, 2>> vertex_uvs_;
};

[[nodiscard]] inline RawMesh parse_ply(std::string_view bytes, const std::string& name, bool with_looks = false) {
  return PlyReader(bytes, name, with_looks).read();
}

}  // namespace supple::detail
