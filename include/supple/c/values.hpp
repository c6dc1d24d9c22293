#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <string_view>

#include "supple/c/registry.hpp"
#include "supple/core/progress.hpp"
#include "supple/core/rigid.hpp"
#include "supple/geometry/mesh.hpp"
#include "supple/io/file.hpp"
#include "supple/io/safetensors.hpp"

/// The C interface's plain values, checked and turned into the library's, and back.
namespace supple::detail::c {

using Point = Vector<float, 3>;

/// What a default function writes into options, so that ones which were left as zeros or as rubbish are refused.
inline constexpr std::uint32_t options_mark = 0x5375'7001;

template <class Options>
[[nodiscard]] Options given_or(const Options* options, Options (*defaults)()) {
  require(options == nullptr || options->mark == options_mark,
          "the options did not come from their supple_default_ function");
  return options != nullptr ? *options : defaults();
}

/// A count of zero leaves a setting at its default.
template <class Setting>
void override_count(Setting& setting, int count, std::string_view name) {
  require(count >= 0 && count <= 1'000'000, "the number of ", name, " must be from 0 to a million, but is ", count);
  if (count > 0) {
    setting = count;
  }
}

/// `count` rows of `width`. The limit catches a negative count that was converted, and keeps every index in an int.
template <class Value>
[[nodiscard]] std::span<Value> array_of(Value* values, std::size_t count, std::string_view name,
                                        std::size_t width = 1) {
  require(count < std::size_t{1} << 29U, "the number of ", name, " is too large: ", count);
  require(values != nullptr || count == 0, "the pointer to the ", name, " is null");
  return {values, count * width};
}

template <class Rows>
[[nodiscard]] Rows rows_of(const typename Rows::Scalar* values, std::size_t count, std::string_view name) {
  const auto all = array_of(values, count, name, Rows::ColsAtCompileTime);
  Rows rows(static_cast<Index>(count), Rows::ColsAtCompileTime);
  std::ranges::copy(all, rows.data());
  return rows;
}

/// Refuses coordinates whose products would overflow a float, in which searches for the nearest face are made.
inline void require_moderate(std::span<const float> values, std::string_view name) {
  constexpr float largest = 1e9F;
  for (const float value : values) {
    require(std::isfinite(value), name, " is not finite");
    require(std::abs(value) <= largest, name, " is too large: ", value);
  }
}

[[nodiscard]] inline Point point_of(const supple_vector& vector, std::string_view name) {
  Point point(vector.x, vector.y, vector.z);
  require_moderate({point.data(), 3}, name);
  return point;
}

[[nodiscard]] inline Eigen::Quaternionf rotation_from(const supple_quaternion& turn) {
  const Eigen::Quaternionf rotation(turn.w, turn.x, turn.y, turn.z);
  require(std::abs(rotation.norm() - 1) <= 0.01F, "a rotation's quaternion must have length one, but has ",
          rotation.norm());
  return rotation.normalized();
}

[[nodiscard]] inline Pose<float, 3> pose_from(const supple_pose& pose) {
  Pose<float, 3> result(rotation_from(pose.rotation));
  result.translation() = point_of(pose.position, "the position");
  return result;
}

[[nodiscard]] inline Twist<float, 3> twist_from(const supple_twist& twist) {
  return {point_of(twist.linear, "the velocity"), point_of(twist.angular, "the angular velocity")};
}

template <Real T>
[[nodiscard]] supple_vector to_c(const Vector<T, 3>& vector) {
  return {static_cast<float>(vector.x()), static_cast<float>(vector.y()), static_cast<float>(vector.z())};
}

[[nodiscard]] inline supple_pose to_c(const Point& position, const Eigen::Quaternionf& rotation) {
  return {to_c(position), {rotation.x(), rotation.y(), rotation.z(), rotation.w()}};
}

[[nodiscard]] inline FileSource source_of(const supple_source* pointer) {
  const supple_source& source = needed(pointer, "the source");
  if (source.bytes == nullptr) {
    return path_named(&needed(source.name, "the source's name or bytes"));
  }
  require(source.size <= max_file_size, "the source is too large: ", source.size, " bytes");
  return from_memory(std::string_view(static_cast<const char*>(source.bytes), source.size),
                     path_named(source.name != nullptr ? source.name : "memory"));
}

inline void write_to(const supple_sink* pointer, const Archive& archive) {
  const supple_sink& sink = needed(pointer, "the sink");
  if (sink.path != nullptr) {
    write_safetensors(path_named(sink.path), archive);
    return;
  }
  require(sink.write != nullptr, "the sink has neither a path nor a function to write");
  const std::string bytes = encode_safetensors(archive);
  require(sink.write(sink.user, bytes.data(), bytes.size()), "the sink did not take the bytes");
}

[[nodiscard]] inline ProgressCallback callback_of(supple_progress progress, void* user) {
  if (progress == nullptr) {
    return {};
  }
  return [=](const Progress& now) { return progress(user, std::string(now.stage).c_str(), now.done, now.total); };
}

/// The entry with that `name`, whatever its case and punctuation.
template <class Methods>
[[nodiscard]] const typename Methods::value_type& method_named(const Methods& methods, const char* name) {
  const auto letters = [](std::string text) {
    std::erase_if(text, [](char letter) { return letter == '_' || letter == '-' || letter == ' '; });
    return to_lower(text);
  };
  const std::string wanted = letters(&needed(name, "the method's name"));
  std::string known;
  for (const auto& method : methods) {
    if (letters(method.name) == wanted) {
      return method;
    }
    known += concatenate(known.empty() ? "" : ", ", method.name);
  }
  fail("no method is called '", printable(name), "'; there are: ", known);
}

/// See `supple_body_vertices`.
inline void write_vertices(const SurfaceMesh<float>& mesh, float* places, float* normals, std::size_t stride,
                           std::size_t capacity) {
  const auto count = static_cast<std::size_t>(mesh.vertices.rows());
  require(count == 0 || places != nullptr || normals != nullptr, "the pointers to the places and normals are null");
  require(array_of(places != nullptr ? places : normals, capacity, "vertices").size() >= count, "there are ", count,
          " vertices, but there is room for ", capacity);
  require(stride == 0 || (stride >= sizeof(supple_vector) && stride <= 4096),
          "the stride must be zero, or from 12 to 4096 bytes, but is ", stride);
  const auto write = [&](const Points<float, 3>& rows, void* first) {
    for (std::size_t i = 0; i < count; ++i) {
      std::memcpy(static_cast<std::byte*>(first) + i * std::max(stride, sizeof(supple_vector)), rows.data() + 3 * i,
                  sizeof(supple_vector));
    }
  };
  if (places != nullptr) {
    write(mesh.vertices, places);
  }
  if (normals != nullptr) {
    write(vertex_normals(mesh), normals);
  }
}

}  // namespace supple::detail::c
