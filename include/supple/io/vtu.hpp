#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "supple/io/codec.hpp"
#include "supple/io/file.hpp"
#include "supple/io/raw_mesh.hpp"
#include "supple/io/scanner.hpp"
#include "supple/io/vtk_cells.hpp"
#include "supple/io/xml.hpp"

namespace supple::detail {

/// VTK's XML unstructured grids and polygonal data. Their arrays may be text, base64 or appended, and compressed or
/// not.
class VtuReader {
 public:
  VtuReader(std::string_view bytes, const std::string& name) : bytes_(bytes), in_(bytes, name) {}

  [[nodiscard]] RawMesh read() && {
    read_root();
    mesh_.format = polygonal_ ? "VTP" : "VTU";
    for (const Piece& piece : find_pieces()) {
      read_piece(piece);
    }
    return std::move(mesh_);
  }

 private:
  struct CellArrays {
    std::optional<XmlTag> nodes = {};
    std::optional<XmlTag> ends = {};
    std::optional<XmlTag> types = {};
  };

  struct Piece {
    XmlTag tag;
    std::optional<XmlTag> points = {};
    std::map<std::string_view, CellArrays> cells = {};  ///< By section.
    std::vector<XmlTag> tags = {};                      ///< Cell data that may be region tags.
  };

  using ReadValues = std::function<void(Scanner&, NumberType)>;

  void read_root() {
    const XmlTag root = next_xml_tag(in_).value_or(XmlTag{});
    in_.require(root.name == "VTKFile", "this is XML, but its root is ", excerpt(root.name), ", not VTKFile");
    const std::string_view type = xml_attribute(root, "type");
    polygonal_ = type == "PolyData";
    in_.require(
        polygonal_ || type == "UnstructuredGrid", "the file's type is ", excerpt(type),
        ", not UnstructuredGrid or PolyData: apply ParaView's filter Tetrahedralize, and save that as one .vtu");
    order_ = xml_attribute(root, "byte_order") == "BigEndian" ? std::endian::big : std::endian::little;
    header_type_ = {NumberType::natural, xml_attribute(root, "header_type").ends_with("64") ? 8U : 4U};
    compressor_ = xml_attribute(root, "compressor");
    in_.require(compressor_.empty() || compressor_ == zlib || compressor_ == lzma, "the compressor ",
                excerpt(compressor_), " is not supported: save the file with zlib, or without compression");
  }

  static void note_array(Piece& piece, std::string_view section, const XmlTag& array) {
    const std::string_view name = xml_attribute(array, "Name");
    if (section == "Points") {
      piece.points = array;
    } else if (!section.ends_with("Data")) {
      CellArrays& cells = piece.cells[section];
      cells.nodes = name == "connectivity" ? array : cells.nodes;
      cells.ends = name == "offsets" ? array : cells.ends;
      cells.types = name == "types" ? array : cells.types;
    } else if (section == "CellData" && rank_as_tags(name) > 0 &&
               xml_attribute(array, "NumberOfComponents", "1") == "1" &&
               number_type_named(xml_attribute(array, "type"))) {
      piece.tags.push_back(array);
    }
  }

  /// Walks the tags as far as the appended data, which comes last.
  std::vector<Piece> find_pieces() {
    constexpr std::array<std::string_view, 9> sections{"Points", "Cells",    "Verts",     "Lines",    "Polys",
                                                       "Strips", "CellData", "PointData", "FieldData"};
    std::vector<Piece> pieces;
    std::string_view section;
    while (const std::optional<XmlTag> tag = next_xml_tag(in_)) {
      if (tag->name == "/VTKFile") {
        return pieces;
      }
      if (tag->name == "AppendedData") {
        in_.require(in_.begin_line() && in_.rest().starts_with('_'), "the appended data must begin with \"_\"");
        appended_ = in_.rest().substr(1);
        appended_base64_ = xml_attribute(*tag, "encoding") != "raw";
        return pieces;
      }
      if (tag->name == "Piece") {
        pieces.push_back({*tag});
      } else if (tag->name == "DataArray" && !pieces.empty()) {
        note_array(pieces.back(), section, *tag);
      } else if (std::ranges::count(sections, tag->name) > 0) {
        section = tag->name;
      }
    }
    in_.fail("</VTKFile> is missing: the file is cut short");
  }

  std::size_t number_attribute(const XmlTag& tag, std::string_view name, std::uint64_t most,
                               std::string_view otherwise) {
    const std::string_view text = xml_attribute(tag, name, otherwise);
    std::size_t value = 0;
    const auto [stop, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    in_.seek(tag.begin);
    in_.require(error == std::errc() && stop == text.data() + text.size() && value <= most, name, " is ", excerpt(text),
                ", but must be a whole number from 0 to ", most);
    return value;
  }

  /// The bytes of a binary array, which must be `size`. A header gives their number; or if they are compressed, the
  /// number of blocks, the size of each and of the last, and the blocks' sizes as stored.
  std::string unpack(ByteSource& source, std::size_t size) const {
    const auto header = [&] {
      const double value = load_number(source.take(header_type_.size).data(), header_type_, order_);
      require(value <= max_file_size, "its header claims ", value, " bytes");
      return static_cast<std::size_t>(value);
    };
    if (compressor_.empty()) {
      const std::size_t stored = header();
      require(stored >= size, "it has ", stored, " bytes, but needs ", size);
      return source.take(size);
    }
    const std::size_t blocks = header();
    const std::size_t block_size = header();
    const std::size_t partial = header();
    std::vector<std::size_t> stored;
    while (stored.size() < blocks) {
      stored.push_back(header());
    }
    std::string bytes;
    for (std::size_t block = 0; block < blocks; ++block) {
      const std::size_t claim = block + 1 == blocks && partial != 0 ? partial : block_size;
      require(claim <= size - bytes.size(), "its compressed blocks claim more than the ", size, " bytes that it needs");
      std::string packed = source.take(stored[block]);
      compressor_ == zlib ? unpack_zlib(bytes, std::move(packed), claim) : unpack_lzma(bytes, packed, claim);
    }
    require(bytes.size() == size, "its compressed blocks have ", bytes.size(), " bytes, but it needs ", size);
    return bytes;
  }

  void read_array(const XmlTag& array, std::size_t count, const ReadValues& read_values) {
    in_.seek(array.begin);
    const std::optional<NumberType> type = number_type_named(xml_attribute(array, "type"));
    in_.require(type.has_value(), "an array's type is ", excerpt(xml_attribute(array, "type")), ", not a number's");
    const std::string_view format = xml_attribute(array, "format", "ascii");
    const std::string_view to_content_end = bytes_.substr(0, bytes_.find('<', array.end));
    if (format == "ascii") {
      Scanner values(to_content_end, in_.name());
      values.seek(array.end);
      read_values(values, *type);
      values.require(!values.has_word(), "an array has more than the ", count, " values that it should");
      return;
    }
    const bool appended = format == "appended";
    in_.require(appended || format == "binary", "an array's format is ", excerpt(format));
    ByteSource source(appended ? appended_.substr(number_attribute(array, "offset", appended_.size(), ""))
                               : to_content_end.substr(array.end),
                      !appended || appended_base64_);
    try {
      unpacked_ += count * type->size;
      require(unpacked_ <= max_file_size, "the arrays are larger than the limit of ", max_file_size >> 30U, " GiB");
      const std::string bytes = unpack(source, count * type->size);
      used_ += source.position();
      require(used_ <= bytes_.size(), "it overlaps another");
      Scanner values(bytes, "its data");
      values.set_binary(order_);
      read_values(values, *type);
    } catch (const Error& error) {
      in_.fail("the array ", excerpt(xml_attribute(array, "Name", "Points")), ": ", error.what());
    }
  }

  /// Appends the cells of one section, which all have this `type`, or else an array of types.
  void read_cells(const Piece& piece, std::string_view section, int type, int first, VtkCells& cells) {
    const std::size_t count =
        number_attribute(piece.tag, "NumberOf" + std::string(section), max_count, type == 0 ? "" : "0");
    if (count == 0) {
      return;
    }
    const CellArrays arrays = piece.cells.contains(section) ? piece.cells.at(section) : CellArrays{};
    in_.require(piece.points && arrays.nodes && arrays.ends && (arrays.types || type != 0),
                "a piece needs arrays of points, connectivity, offsets and types");
    const auto before = static_cast<int>(cells.nodes.size());
    const std::size_t total = cells.ends.size() + count;
    int end = 0;
    read_array(*arrays.ends, count, [&](Scanner& values, NumberType number) {
      while (cells.ends.size() < total) {
        end = values.integer("an offset", end, 4 * max_count - before, number);
        cells.ends.push_back(before + end);
      }
    });
    read_array(*arrays.nodes, static_cast<std::size_t>(end), [&](Scanner& values, NumberType number) {
      for (int i = 0; i < end; ++i) {
        cells.nodes.push_back(first + values.integer("an index", 0, vertex_count(mesh_) - first - 1, number));
      }
    });
    if (type != 0) {
      cells.types.resize(total, type);
      return;
    }
    read_array(*arrays.types, count, [&](Scanner& values, NumberType number) {
      while (cells.types.size() < total) {
        cells.types.push_back(values.integer("a cell type", 0, 255, number));
      }
    });
  }

  void read_piece(const Piece& piece) {
    const int first = vertex_count(mesh_);
    const std::size_t points = number_attribute(piece.tag, "NumberOfPoints", max_count, "");
    if (!polygonal_ && number_attribute(piece.tag, "NumberOfCells", max_count, "") == 0) {
      return;
    }
    if (piece.points) {
      const std::size_t dimension = number_attribute(*piece.points, "NumberOfComponents", 3, "3");
      in_.require(dimension >= 2, "points must have 2 or 3 components");
      read_array(*piece.points, points * dimension, [&](Scanner& values, NumberType type) {
        for (std::size_t i = 0; i < points; ++i) {
          read_vertex(values, mesh_, static_cast<int>(dimension), type);
        }
      });
    }

    VtkCells cells;
    if (polygonal_) {  // In the order that cell data has.
      read_cells(piece, "Verts", vtk_poly_vertex, first, cells);
      read_cells(piece, "Lines", vtk_poly_line, first, cells);
      read_cells(piece, "Polys", vtk_polygon, first, cells);
      read_cells(piece, "Strips", vtk_strip, first, cells);
    } else {
      read_cells(piece, "Cells", 0, first, cells);
    }
    for (const XmlTag& array : piece.tags) {
      if (const int rank = rank_as_tags(xml_attribute(array, "Name")); rank > cells.tag_rank && !cells.ends.empty()) {
        read_array(array, cells.ends.size(), [&](Scanner& values, NumberType type) {
          read_vtk_tags(values, cells, static_cast<int>(cells.ends.size()), type, rank);
        });
      }
    }
    add_vtk_cells(in_, mesh_, std::move(cells));
  }

  static constexpr std::string_view zlib = "vtkZLibDataCompressor";
  static constexpr std::string_view lzma = "vtkLZMADataCompressor";

  std::string_view bytes_;
  Scanner in_;
  RawMesh mesh_;
  bool polygonal_ = false;
  std::endian order_ = std::endian::little;
  NumberType header_type_;
  std::string_view compressor_;
  std::string_view appended_;
  bool appended_base64_ = false;
  std::size_t used_ = 0;      ///< Bytes of the file that binary arrays have taken. Each may be taken once.
  std::size_t unpacked_ = 0;  ///< What they came to.
};

[[nodiscard]] inline RawMesh parse_vtu(std::string_view bytes, const std::string& name) {
  return VtuReader(bytes, name).read();
}

}  // namespace supple::detail
