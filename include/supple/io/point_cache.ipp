#pragma once

#include <algorithm>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "supple/io/npy.hpp"
#include "supple/io/point_cache.hpp"

namespace supple::detail {

template <Real T>
SUPPLE_INLINE std::vector<Points<T, 3>> parse_pc2(std::string_view bytes, const std::string& name) {
  Scanner in(bytes, name);
  in.set_binary(std::endian::little);
  in.bytes(12, "the signature");
  in.require(in.number("the version", int32_type) == 1, "only version 1 of PC2 can be read");
  const double vertices = in.number("the number of vertices", int32_type);
  in.bytes(8, "the first frame and the sample rate");
  const double count = in.number("the number of frames", int32_type);
  in.require(vertices > 0 && count > 0, "the cache needs vertices and frames, but claims ", vertices, " and ", count);
  in.require(12 * vertices * count <= static_cast<double>(in.rest().size()), count, " frames of ", vertices,
             " vertices do not fit: the file is cut short");
  std::vector<Points<T, 3>> frames;
  while (static_cast<double>(frames.size()) < count) {
    Points<T, 3>& frame = frames.emplace_back(static_cast<Index>(vertices), 3);
    std::generate_n(frame.data(), frame.size(),
                    [&] { return static_cast<T>(in.number("a coordinate", float32_type)); });
    in.require(frame.allFinite(), "frame ", frames.size() - 1, " is not finite");
  }
  return frames;
}

SUPPLE_FOR_SCALARS(FUNCTION, parse_pc2)

/// A file's name with its numbers padded, so that frame 9 sorts before frame 10.
[[nodiscard]] inline std::string natural_key(const std::filesystem::path& file) {
  const std::string name = name_of(file.filename());
  std::string key;
  for (std::size_t at = 0; at < name.size();) {
    const std::size_t digits = std::min(name.find_first_not_of("0123456789", at), name.size()) - at;
    key.append(digits > 0 && digits < 20 ? 20 - digits : 0, '0').append(name, at, std::max<std::size_t>(digits, 1));
    at += std::max<std::size_t>(digits, 1);
  }
  return key + '/' + name;
}

template <Real T>
[[nodiscard]] std::vector<Points<T, 3>> read_mesh_series(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    if (entry.is_regular_file() && !name_of(entry.path().filename()).starts_with('.') &&
        entry.path().extension() != ".mtl") {
      files.push_back(entry.path());
    }
  }
  require(!files.empty(), name_of(folder), ": the folder holds no meshes");
  std::ranges::sort(files, {}, natural_key);
  std::vector<Points<T, 3>> frames;
  for (const std::filesystem::path& file : files) {
    // Vertices that happen to meet in one frame must stay apart.
    const MeshFile mesh = read_mesh(file, {.weld_tolerance = -1});
    require(std::ranges::count(mesh.repair.vertex_map, -1) == 0, name_of(file), ": it has vertices that no face uses");
    frames.push_back(select(mesh.vertices, mesh.repair.vertex_map).template cast<T>());
    require(frames.back().rows() == frames[0].rows(), name_of(file), ": it has another topology than ",
            name_of(files[0].filename()), ": ", frames.back().rows(), " vertices, and not ", frames[0].rows());
  }
  return frames;
}

}  // namespace supple::detail

namespace supple {

template <Real T>
SUPPLE_INLINE std::vector<Points<T, 3>> read_point_cache(const FileSource& source) {
  if (std::error_code error; !source.is_in_memory() && is_directory(source.path(), error)) {
    return detail::read_mesh_series<T>(source.path());
  }
  const std::string bytes = source.read();
  if (bytes.starts_with("POINTCACHE2")) {
    return detail::parse_pc2<T>(bytes, source.name());
  }
  detail::require(bytes.starts_with("\x93NUMPY"), source.name(), ": this is neither a PC2 file nor an .npy");
  const xt::xarray<T> array = detail::parse_npy<T>(bytes, source.name());
  detail::require(array.dimension() == 3 && array.shape(2) == 3 && array.size() > 0, source.name(),
                  ": the array's shape must be (frames, vertices, 3), but is ", detail::shape_text(array));
  std::vector<Points<T, 3>> frames;
  for (const T* next = array.data(); frames.size() < array.shape(0); next += frames.back().size()) {
    frames.push_back(Points<T, 3>::Map(next, static_cast<Index>(array.shape(1)), 3));
  }
  return frames;
}

SUPPLE_FOR_SCALARS(FUNCTION, read_point_cache)

}  // namespace supple
