#pragma once

// How the C interface's ids and small structs pass to Python and back.

#include <nanobind/nanobind.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/unique_ptr.h>
#include <supple/supple.h>

#include <array>
#include <bit>
#include <concepts>
#include <cstdint>
#include <memory>
#include <type_traits>

namespace supple::python {

/// Owns an id. Python's objects hold one, and so do the arrays that look into them.
class Handle {
 public:
  Handle(std::uint64_t id, void (*destroy)(std::uint64_t)) : id_(id), destroy_(destroy) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { destroy_(id_); }

  [[nodiscard]] std::uint64_t id() const { return id_; }

 private:
  std::uint64_t id_;
  void (*destroy_)(std::uint64_t);
};

inline void destroy(supple_mesh id) { supple_mesh_destroy(id); }
inline void destroy(supple_collider id) { supple_collider_destroy(id); }
inline void destroy(supple_model id) { supple_model_destroy(id); }
inline void destroy(supple_world id) { supple_world_destroy(id); }
inline void destroy(supple_sensor id) { supple_sensor_destroy(id); }
inline void destroy(supple_batch id) { supple_batch_destroy(id); }
inline void destroy(supple_rig id) { supple_rig_destroy(id); }
inline void destroy(supple_character id) { supple_character_destroy(id); }

template <class Id>
concept OwnedId = requires(Id id) { destroy(id); };

template <class Value, class... Kinds>
concept OneOf = (std::same_as<Value, Kinds> || ...);

/// The structs that pass as the list of their numbers.
template <class Struct>
concept OfNumbers = OneOf<Struct, supple_vector, supple_pose, supple_twist, supple_wrench, supple_bulk, supple_material,
                          supple_joint, supple_energies>;

}  // namespace supple::python

namespace nanobind::detail {

template <supple::python::OwnedId Id>
struct type_caster<Id> {
  NB_TYPE_CASTER(Id, const_name("Handle"))

  bool from_python(handle source, std::uint8_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    const bool is_handle = isinstance<supple::python::Handle>(source) && inst_ready(source);
    value = {is_handle ? inst_ptr<supple::python::Handle>(source)->id() : 0};
    return is_handle;
  }

  static handle from_cpp(Id id, rv_policy policy, cleanup_list* cleanup) noexcept {
    auto owner = std::make_unique<supple::python::Handle>(
        id.id, [](std::uint64_t number) { supple::python::destroy(Id{number}); });
    return make_caster<decltype(owner)>::from_cpp(std::move(owner), policy, cleanup);
  }
};

template <>
struct type_caster<supple_body> {
  NB_TYPE_CASTER(supple_body, const_name("int"))

  bool from_python(handle source, std::uint8_t /*flags*/, cleanup_list* /*cleanup*/) noexcept {
    return try_cast(source, value.id);
  }

  static handle from_cpp(supple_body body, rv_policy /*policy*/, cleanup_list* /*cleanup*/) noexcept {
    return PyLong_FromUnsignedLongLong(body.id);
  }
};

template <supple::python::OfNumbers Struct>
struct type_caster<Struct> {
  NB_TYPE_CASTER(Struct, const_name("list[float]"))
  using Number = std::conditional_t<std::same_as<Struct, supple_energies>, double, float>;
  using Numbers = std::array<Number, sizeof(Struct) / sizeof(Number)>;

  bool from_python(handle source, std::uint8_t flags, cleanup_list* cleanup) noexcept {
    make_caster<Numbers> numbers{};
    const bool fits = numbers.from_python(source, flags, cleanup);
    value = std::bit_cast<Struct>(numbers.value);
    return fits;
  }

  static handle from_cpp(const Struct& numbers, rv_policy policy, cleanup_list* cleanup) noexcept {
    return make_caster<Numbers>::from_cpp(std::bit_cast<Numbers>(numbers), policy, cleanup);
  }
};

}  // namespace nanobind::detail
