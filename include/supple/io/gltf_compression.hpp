#pragma once

#include <bit>
#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#ifdef SUPPLE_WITH_DRACO
#include <draco/compression/decode.h>
#endif
#ifdef SUPPLE_WITH_MESHOPT
#include <meshoptimizer.h>
#endif

#include "supple/io/gltf_container.hpp"

// glTF's two compressions of geometry, each through its own library. Errors here name no file: the caller knows it.

namespace supple::detail {

#ifdef SUPPLE_WITH_MESHOPT

inline constexpr bool has_meshopt = true;

/// The content of a buffer view, from its `packed` bytes and the `settings` of EXT_meshopt_compression.
[[nodiscard]] inline std::string unpack_meshopt(std::string_view packed, const nlohmann::json& settings) {
  const auto count = static_cast<std::size_t>(whole_member(settings, "count", 0));
  const auto stride = static_cast<std::size_t>(whole_member(settings, "byteStride", 0));
  const std::string mode = text_member(settings, "mode");
  const std::string filter = text_member(settings, "filter");
  // The library asserts these, which the extension demands.
  const bool has_indices = mode == "INDICES" || (mode == "TRIANGLES" && count % 3 == 0);
  require(has_indices ? stride == 2 || stride == 4 : mode == "ATTRIBUTES" && stride % 4 == 0 && stride - 1 < 256,
          "meshopt's mode ", excerpt(mode), " does not go with ", count, " elements of ", stride, " bytes");
  constexpr std::size_t best_ratio = 1024;  // A block of equal bytes still takes two bits for each 256.
  require(count > 0 && count <= best_ratio * packed.size() / stride, "meshopt's data cannot hold ", count, " elements");

  std::vector<std::uint32_t> words((count * stride + 3) / 4);  // The filters need this alignment.
  using Decode = int (*)(void*, std::size_t, std::size_t, const unsigned char*, std::size_t);
  Decode decode = &meshopt_decodeVertexBuffer;
  if (has_indices) {
    decode = mode == "INDICES" ? Decode{&meshopt_decodeIndexSequence} : Decode{&meshopt_decodeIndexBuffer};
  }
  require(
      decode(words.data(), count, stride, reinterpret_cast<const unsigned char*>(packed.data()), packed.size()) == 0,
      "meshopt's data is damaged, or newer than the installed meshoptimizer");
  if (filter == "OCTAHEDRAL" && (stride == 4 || stride == 8)) {
    meshopt_decodeFilterOct(words.data(), count, stride);
  } else if (filter == "QUATERNION" && stride == 8) {
    meshopt_decodeFilterQuat(words.data(), count, stride);
  } else if (filter == "EXPONENTIAL" && stride % 4 == 0) {
    meshopt_decodeFilterExp(words.data(), count, stride);
  } else {
    require(filter.empty() || filter == "NONE", "meshopt's filter ", excerpt(filter),
            " is not supported for elements of ", stride, " bytes");
  }
  return {reinterpret_cast<const char*>(words.data()), count * stride};
}

#else

inline constexpr bool has_meshopt = false;

[[nodiscard]] inline std::string unpack_meshopt(std::string_view /*packed*/, const nlohmann::json& /*settings*/) {
  fail("this program was built without meshoptimizer");
}

#endif

/// The values of accessors, by their indices. Fractions are still whole numbers.
using AccessorValues = std::map<int, std::vector<double>>;

#ifdef SUPPLE_WITH_DRACO

inline constexpr bool has_draco = true;

/// Adds the accessors of a `primitive`, from its `packed` bytes and the `settings` of KHR_draco_mesh_compression.
inline void unpack_draco(std::string_view packed, const nlohmann::json& settings, const nlohmann::json& primitive,
                         AccessorValues& accessors) {
  draco::DecoderBuffer buffer;
  buffer.Init(packed.data(), packed.size());
  auto decoded = draco::Decoder().DecodeMeshFromBuffer(&buffer);
  require(decoded.ok(), "Draco's data is damaged, or newer than the installed library");
  const std::unique_ptr<draco::Mesh> mesh = std::move(decoded).value();

  std::vector<double> corners;
  for (std::uint32_t face = 0; face < mesh->num_faces(); ++face) {
    for (const draco::PointIndex& corner : mesh->face(draco::FaceIndex(face))) {
      corners.push_back(corner.value());
    }
  }
  accessors[whole_member(primitive, "indices")] = std::move(corners);
  for (const auto& entry : member(settings, "attributes").items()) {
    const draco::PointAttribute* const attribute = mesh->GetAttributeByUniqueId(
        static_cast<std::uint32_t>(whole_member(member(settings, "attributes"), entry.key())));
    require(
        attribute != nullptr && attribute->data_type() >= draco::DT_INT8 && attribute->data_type() <= draco::DT_FLOAT64,
        "Draco's data lacks the attribute ", excerpt(entry.key()));
    // Draco's types of integer alternate between signed and unsigned.
    const draco::DataType code = attribute->data_type();
    const NumberType type{code >= draco::DT_FLOAT32          ? NumberType::real
                          : (code - draco::DT_INT8) % 2 == 0 ? NumberType::integer
                                                             : NumberType::natural,
                          static_cast<std::size_t>(draco::DataTypeLength(code))};
    std::vector<double> values;
    for (std::uint32_t point = 0; point < mesh->num_points(); ++point) {
      const draco::AttributeValueIndex place = attribute->mapped_index(draco::PointIndex(point));
      require(place.value() < attribute->size(), "Draco's data is damaged");
      const char* const bytes = reinterpret_cast<const char*>(attribute->GetAddress(place));
      for (std::size_t k = 0; k < static_cast<std::size_t>(attribute->num_components()); ++k) {
        values.push_back(load_number(bytes + k * type.size, type, std::endian::native));
        require(std::abs(values.back()) <= max_magnitude, "Draco's data has a value that is not finite");
      }
    }
    accessors[whole_member(member(primitive, "attributes"), entry.key())] = std::move(values);
  }
}

#else

inline constexpr bool has_draco = false;

inline void unpack_draco(std::string_view /*packed*/, const nlohmann::json& /*settings*/,
                         const nlohmann::json& /*primitive*/, AccessorValues& /*accessors*/) {
  fail("this program was built without Draco");
}

#endif

}  // namespace supple::detail
