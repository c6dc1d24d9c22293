#pragma once

#include <bit>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <functional>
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

/// VTK's XML unstructured grid. Its arrays may be text, base64 or appended, and compressed or not.
class VtuReader {
 public:
  VtuReader(std::string_view bytes, const std::string& name) : bytes_(bytes), in_(bytes, name) {}

  [[nodiscard]] RawMesh read() && {
    mesh_.format = "VTU";
    read_root();
    for (const Piece& piece : find_pieces()) {
      read_piece(piece);
    }
    return std::move(mesh_);
  }

 private:
  struct Piece {
    XmlTag tag;
    std::optional<XmlTag> points = {};
    std::optional<XmlTag> nodes = {};
    std::optional<XmlTag> ends = {};
    std::optional<XmlTag> types = {};
    std::vector<XmlTag> tags = {};  ///< Cell data that may be region tags.
  };

  using ReadValues = std::function<void(Scanner&, NumberType)>;

  void read_root() {
    const XmlTag root = next_xml_tag(in_).value_or(XmlTag{});
    in_.require(root.name == "VTKFile", "this is XML, but its root is ", excerpt(root.name), ", not VTKFile");
    const std::string_view type = xml_attribute(root, "type");
    in_.require(type == "UnstructuredGrid", "the file's type is ", excerpt(type), ", not UnstructuredGrid");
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
    } else if (section == "Cells") {
      piece.nodes = name == "connectivity" ? array : piece.nodes;
      piece.ends = name == "offsets" ? array : piece.ends;
      piece.types = name == "types" ? array : piece.types;
    } else if (section == "CellData" && names_region_tags(name) &&
               xml_attribute(array, "NumberOfComponents", "1") == "1" &&
               number_type_named(xml_attribute(array, "type"))) {
      piece.tags.push_back(array);
    }
  }

  /// Walks the tags as far as the appended data, which comes last.
  std::vector<Piece> find_pieces() {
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
      } else if (tag->name == "Points" || tag->name == "Cells" || tag->name == "CellData" || tag->name == "PointData" ||
                 tag->name == "FieldData") {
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

  void read_piece(const Piece& piece) {
    const int first = vertex_count(mesh_);
    const std::size_t points = number_attribute(piece.tag, "NumberOfPoints", max_count, "");
    const std::size_t count = number_attribute(piece.tag, "NumberOfCells", max_count, "");
    if (count == 0) {
      return;
    }
    in_.require(piece.points && piece.nodes && piece.ends && piece.types,
                "a piece needs arrays of points, connectivity, offsets and types");
    const std::size_t dimension = number_attribute(*piece.points, "NumberOfComponents", 3, "3");
    in_.require(dimension >= 2, "points must have 2 or 3 components");
    read_array(*piece.points, points * dimension, [&](Scanner& values, NumberType type) {
      for (std::size_t i = 0; i < points; ++i) {
        read_vertex(values, mesh_, static_cast<int>(dimension), type);
      }
    });

    VtkCells cells;
    int end = 0;
    read_array(*piece.ends, count, [&](Scanner& values, NumberType type) {
      while (cells.ends.size() < count) {
        cells.ends.push_back(end = values.integer("an offset", end, 4 * max_count, type));
      }
    });
    read_array(*piece.nodes, static_cast<std::size_t>(end), [&](Scanner& values, NumberType type) {
      for (int i = 0; i < end; ++i) {
        cells.nodes.push_back(first + values.integer("an index", 0, static_cast<int>(points) - 1, type));
      }
    });
    for (auto array = piece.tags.begin(); array != piece.tags.end() && cells.tags.empty(); ++array) {
      read_array(*array, count, [&](Scanner& values, NumberType type) {
        read_vtk_tags(values, cells, static_cast<int>(count), type);
      });
    }
    read_array(*piece.types, count, [&](Scanner& values, NumberType type) {
      while (cells.types.size() < count) {
        cells.types.push_back(values.integer("a cell type", 0, 255, type));
      }
    });
    add_vtk_cells(in_, mesh_, std::move(cells));
  }

  static constexpr std::string_view zlib = "vtkZLibDataCompressor";
  static constexpr std::string_view lzma = "vtkLZMADataCompressor";

  std::string_view bytes_;
  Scanner in_;
  RawMesh mesh_;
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
