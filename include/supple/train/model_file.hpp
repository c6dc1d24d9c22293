#pragma once

#include "supple/core/hide_macros.inc"

#include <algorithm>
#include <concepts>
#include <filesystem>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "supple/io/safetensors.hpp"
#include "supple/simulator.hpp"
#include "supple/train/fingerprint.hpp"
#include "supple/train/model_format.hpp"

/// A trained model as one safetensors file: the body, the subspace, the corrections and the first collider's shape.
namespace supple {

namespace detail {

template <Real T, int Dim>
void pack_body(const Body<T, Dim>& body, Archive& archive) {
  archive.put("body.vertices", body.rest());
  archive.put("body.cells", body.mesh().cells);
  archive.put("body.regions", body.mesh().regions);
  Indices pinned;
  Indices groups;
  for (int number = 0; const Indices& group : body.pin_groups()) {
    pinned.insert(pinned.end(), group.begin(), group.end());
    groups.resize(pinned.size(), number++);
  }
  archive.put("body.pinned", pinned);
  archive.put("body.pin_groups", groups);
  Points<T, 3> materials(std::ssize(body.materials()), 3);
  for (Index k = 0; const Material<T>& material : body.materials()) {
    set_point(materials, k++, {material.young, material.poisson, material.density});
  }
  archive.put("body.materials", materials);
  if (body.material().viscosity > 0) {
    Vector<T> viscosities(materials.rows());
    std::ranges::transform(body.materials(), viscosities.data(), &Material<T>::viscosity);
    archive.put("body.viscosities", viscosities);
  }
}

/// The integrator is not part of it, and may differ on loading.
template <class Method>
[[nodiscard]] std::string method_name() {
  return concatenate(Method::dim, "D ", policy_names<Method>());
}

template <class Method>
[[nodiscard]] Archive pack_model(const Method& simulator) {
  const auto& body = simulator.body();
  Archive archive = begin_model(method_name<Method>());
  archive.notes["body"] = fingerprint(body);
  pack_body(body, archive);
  archive.put("contact.softness", Vector<double, 1>(simulator.contact().softness));
  archive.put("contact.friction", Vector<double, 1>(simulator.contact().friction));
  save_if_any(simulator.elasticity(), archive);
  require(!simulator.colliders().empty(), "a model needs the collider that it was made for");
  simulator.colliders().front().save(archive);
  save_if_any(simulator.subspace(), archive);
  for_each_part(simulator.correction(), [&](const auto& part) { save_if_any(part, archive); });
  return archive;
}

template <Real T, int Dim>
[[nodiscard]] Body<T, Dim> unpack_body(const Archive& archive) {
  VolumeMesh<T, Dim> mesh{archive.matrix<T>("body.vertices", -1, Dim), {}, archive.integers("body.regions")};
  const Indices& corners = archive.indices("body.cells", mesh.vertices.rows());
  mesh.cells = Simplices<Dim + 1>::Map(corners.data(), std::ssize(corners) / (Dim + 1), Dim + 1);
  const RowMatrix<T> rows = archive.matrix<T>("body.materials", -1, 3);
  const RowMatrix<T> viscosities = matrix_or_zero<T>(archive, "body.viscosities", rows.rows());
  std::vector<Material<T>> materials;
  materials.reserve(static_cast<std::size_t>(rows.rows()));
  for (Index k = 0; k < rows.rows(); ++k) {
    materials.push_back({rows(k, 0), rows(k, 1), rows(k, 2), viscosities(k)});
  }
  const Indices& pinned = archive.indices("body.pinned", mesh.vertices.rows());
  const Indices& numbers = archive.indices("body.pin_groups", mesh.vertices.rows());
  require(numbers.size() == pinned.size(), "each pinned vertex needs a group: the file is damaged");
  std::vector<Indices> groups(numbers.empty() ? 0 : static_cast<std::size_t>(std::ranges::max(numbers)) + 1);
  for (std::size_t k = 0; k < pinned.size(); ++k) {
    at(groups, numbers[k]).push_back(pinned[k]);
  }
  return Body<T, Dim>::assemble(std::move(mesh), std::move(materials), std::move(groups));
}

/// `expected` is the fingerprint of the body that the caller has, or empty.
template <class Method>
[[nodiscard]] Method unpack_model(const Archive& archive, const std::string& expected = {}) {
  check_model(archive, method_name<Method>());
  require(expected.empty() || archive.note("body") == expected,
          "the model is for another body: its mesh, pins or material differ");
  const auto body = unpack_body<typename Method::Scalar, Method::dim>(archive);
  require(archive.note("body") == fingerprint(body),
          "the stored body does not match its fingerprint: the file is damaged");

  const auto subspace = restore<typename Method::SubspaceType>(body, archive);
  return Method(
      subspace, {typename Method::ColliderType(archive)},
      assemble(std::type_identity<typename Method::CorrectionType>(),
               [&]<class Part>(std::type_identity<Part> /*part*/) { return restore<Part>(subspace, archive); }),
      {archive.matrix<double>("contact.softness", 1)(0), archive.matrix<double>("contact.friction", 1)(0)},
      restore<typename Method::ElasticityType>(body, archive));
}

// The same two for a method that `is_prebuilt`. Only the library has their bodies.
template <class Method>
[[nodiscard]] Archive pack_prebuilt(const Method& simulator);
template <class Method>
[[nodiscard]] Method unpack_prebuilt(const Archive& archive, const std::string& expected);

template <class Method>
[[nodiscard]] Method restore_model(const Archive& archive, const std::string& expected) {
  if constexpr (is_prebuilt<Method>) {
    return unpack_prebuilt<Method>(archive, expected);
  } else {
    return unpack_model<Method>(archive, expected);
  }
}

template <class Method>
[[nodiscard]] Method decode_model(std::string_view bytes, const std::string& name, const std::string& expected) {
  try {
    return restore_model<Method>(decode_safetensors(bytes), expected);
  } catch (const Error& error) {
    fail(name, ": ", printable(error.what()));
  }
}

}  // namespace detail

/// Atomically: if it fails, an earlier file of that name stays whole. The motion is not stored. An avatar has no model
/// to save: it is made from its rig.
template <Subspace S, class... Policies>
  requires(!PosedSubspace<S>)
void save(const Simulator<S, Policies...>& simulator, const std::filesystem::path& path) {
  if constexpr (detail::is_prebuilt<Simulator<S, Policies...>>) {
    write_safetensors(path, detail::pack_prebuilt(simulator));
  } else {
    write_safetensors(path, detail::pack_model(simulator));
  }
}

/// A simulator at rest, with the stored body and collider. Throws if the model is for another method.
template <class Method>
  requires Subspace<typename Method::SubspaceType>
[[nodiscard]] Method load(const std::filesystem::path& path) {
  return detail::decode_model<Method>(detail::read_file(path), detail::name_of(path), {});
}

/// Also throws if the model is for another body.
template <class Method>
[[nodiscard]] Method load(const std::filesystem::path& path, const Body<typename Method::Scalar, Method::dim>& body) {
  return detail::decode_model<Method>(detail::read_file(path), detail::name_of(path), fingerprint(body));
}

}  // namespace supple

#include "supple/core/restore_macros.inc"
