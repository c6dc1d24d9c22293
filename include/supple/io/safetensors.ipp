#pragma once

#include <bit>
#include <filesystem>
#include <limits>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/binary.hpp"
#include "supple/io/file.hpp"
#include "supple/io/safetensors.hpp"
#include "supple/io/safetensors_header.hpp"

namespace supple::detail {

template <class Scalar>
inline constexpr std::string_view tensor_type =
    std::same_as<Scalar, int> ? "I32" : (sizeof(Scalar) == 4 ? "F32" : "F64");

/// In double, which cannot wrap round. Not a number if an extent is negative.
[[nodiscard]] inline double entry_count(const std::vector<Index>& shape) {
  double count = 1;
  for (const Index extent : shape) {
    count *= extent < 0 ? std::numeric_limits<double>::quiet_NaN() : static_cast<double>(extent);
  }
  return count;
}

/// The note in which supple's own kinds of file keep their checksum. It belongs to the file, and never to the
/// `Archive`.
inline constexpr const char* checksum_note = "supple checksum";

/// Of the arrays' names, shapes and bits, and of the notes that say how to read them.
[[nodiscard]] inline std::string checksum(const Archive& archive) {
  Hash hash;
  for (const char* const name : {"format", "method", "body"}) {
    hash.add(archive.notes.contains(name) ? archive.note(name) : "");
  }
  for (const auto& [name, array] : archive.arrays) {
    hash.add(name).add(array.shape.data(), std::ssize(array.shape)).add_word(array.values.index());
    std::visit(
        [&]<class Scalar>(const std::vector<Scalar>& values) {
          for (const Scalar value : values) {
            hash.add_word(std::bit_cast<std::conditional_t<sizeof(Scalar) == 4, std::uint32_t, std::uint64_t>>(value));
          }
        },
        array.values);
  }
  return hash.digits();
}

SUPPLE_INLINE std::string encode_safetensors(const Archive& archive) {
  std::map<std::string, std::string> notes = archive.notes;
  if (notes.contains("format") && archive.note("format").starts_with("supple ")) {
    notes[checksum_note] = checksum(archive);
  }
  std::map<std::string, std::string> fields;
  for (auto& [name, note] : notes) {
    note = json_string(note);
  }
  fields["__metadata__"] = json_object(notes);
  std::string data;
  for (const auto& [name, array] : archive.arrays) {
    const std::size_t begin = data.size();
    const std::string_view type = std::visit(
        [&]<class Scalar>(const std::vector<Scalar>& values) {
          append_binary(data, std::span<const Scalar>(values));
          return tensor_type<Scalar>;
        },
        array.values);
    std::string shape;
    for (const Index extent : array.shape) {
      shape += concatenate(shape.empty() ? "" : ",", extent);
    }
    fields[name] = json_object({{"data_offsets", concatenate('[', begin, ',', data.size(), ']')},
                                {"dtype", json_string(type)},
                                {"shape", '[' + shape + ']'}});
  }
  std::string text = json_object(fields);
  text.resize((text.size() + 7) / 8 * 8, ' ');
  std::string bytes;
  append_binary(bytes, std::uint64_t{text.size()});
  return bytes + text + data;
}

template <class Scalar>
[[nodiscard]] std::vector<Scalar> decode_values(std::string_view bytes) {
  constexpr NumberType type{std::same_as<Scalar, int> ? NumberType::integer : NumberType::real, sizeof(Scalar)};
  std::vector<Scalar> values(bytes.size() / sizeof(Scalar));
  for (std::size_t i = 0; i < values.size(); ++i) {
    values[i] = static_cast<Scalar>(load_number(bytes.data() + i * sizeof(Scalar), type, std::endian::little));
  }
  return values;
}

/// Takes the array's bytes off `unclaimed`, so that overlapping arrays cannot multiply the memory that a file needs.
[[nodiscard]] inline Archive::Array decode_array(const std::string& name, const SafetensorsHeader::Entry& entry,
                                                 std::string_view data, std::size_t& unclaimed) {
  require(entry.shape && entry.offsets, "the array \"", name, "\" has no valid ",
          entry.shape ? "data_offsets" : "shape");
  Archive::Array array{*entry.shape, {}};
  const std::vector<Index>& offsets = *entry.offsets;
  require(offsets.size() == 2 && offsets[0] <= offsets[1] && offsets[1] <= std::ssize(data), "the array \"", name,
          "\" lies beyond the end of the file: is it cut short?");
  const std::string_view bytes =
      data.substr(static_cast<std::size_t>(offsets[0]), static_cast<std::size_t>(offsets[1] - offsets[0]));
  require(bytes.size() <= unclaimed, "the array \"", name, "\" overlaps another");
  unclaimed -= bytes.size();

  const std::string& type = entry.type;
  const double size = (type == tensor_type<double> ? 8 : 4) * entry_count(array.shape);
  if (type == tensor_type<float>) {
    array.values = decode_values<float>(bytes);
  } else if (type == tensor_type<double>) {
    array.values = decode_values<double>(bytes);
  } else {
    require(type == tensor_type<int>, "the array \"", name, "\" is not F32, F64 or I32");
    array.values = decode_values<int>(bytes);
  }
  require(size == static_cast<double>(bytes.size()), "the array \"", name,
          "\" does not have the size that its shape says");
  return array;
}

SUPPLE_INLINE Archive decode_safetensors(std::string_view bytes) {
  require(bytes.size() > 8 && bytes[8] == '{', "this is not a safetensors file");
  const double length = load_number(bytes.data(), {NumberType::natural, 8}, std::endian::little);
  require(length <= static_cast<double>(bytes.size() - 8) && length <= 1e8,
          "the header is longer than the file or than 100 MB: is it cut short?");
  const std::string_view text = bytes.substr(8, static_cast<std::size_t>(length));
  const std::string_view data = bytes.substr(8 + text.size());
  const SafetensorsHeader header = SafetensorsHeaderReader(text).read();

  Archive archive{{}, header.notes};
  std::size_t unclaimed = data.size();
  for (const auto& [name, entry] : header.entries) {
    archive.arrays[name] = decode_array(name, entry, data, unclaimed);
  }
  if (const auto stored = archive.notes.extract(checksum_note)) {
    require(stored.mapped() == checksum(archive),
            "the file is damaged: its data do not match its checksum. A program that edits "
            "it must drop the note \"",
            checksum_note, '"');
  }
  return archive;
}

}  // namespace supple::detail

namespace supple {

SUPPLE_INLINE void write_safetensors(const std::filesystem::path& path, const Archive& archive) {
  for (const auto& [name, array] : archive.arrays) {
    detail::require_writable(path, name != "__metadata__", "the format keeps the name \"__metadata__\" for the notes");
    const std::size_t size = std::visit([](const auto& values) { return values.size(); }, array.values);
    detail::require_writable(path, detail::entry_count(array.shape) == static_cast<double>(size), "the array ",
                             detail::excerpt(name), " does not have the size that its shape says");
  }
  detail::write_file(path, detail::encode_safetensors(archive));
}

SUPPLE_INLINE Archive read_safetensors(const FileSource& source) {
  const std::string bytes = source.read();
  try {
    return detail::decode_safetensors(bytes);
  } catch (const Error& error) {
    detail::fail(source.name(), ": ", detail::printable(error.what()));
  }
}

}  // namespace supple
