#pragma once

#include "supple/any_simulator.hpp"
#include "supple/io/stored_format.hpp"
#include "supple/methods/collider_descriptors.hpp"
#include "supple/methods/compliant_contact.hpp"
#include "supple/methods/contact_centric_learning.hpp"
#include "supple/methods/full_fem.hpp"
#include "supple/methods/handle_corrections.hpp"
#include "supple/methods/linear_subspace.hpp"
#include "supple/methods/modal_subspace.hpp"
#include "supple/methods/multiscale_contact.hpp"

namespace supple {

namespace detail {

template <Real T, int Dim, class Method, class... Others>
[[nodiscard]] AnySimulator<T, Dim> restore_one_of(const Archive& archive) {
  if (archive.note("method") == method_name<Method>()) {
    return restore_model<Method>(archive, {});
  }
  if constexpr (sizeof...(Others) > 0) {
    return restore_one_of<T, Dim, Others...>(archive);
  } else {
    fail("the model is for ", archive.note("method"), ", which is none of the named methods for solids in ", Dim, "D");
  }
}

}  // namespace detail

template <Real T, int Dim>
AnySimulator<T, Dim> load_any(const FileSource& source) {
  const Archive archive = read_safetensors(source);
  try {
    detail::model_format.check(archive);
    return detail::restore_one_of<T, Dim, FullFem<T, Dim>, LinearSubspace<T, Dim>, ModalSubspace<T, Dim>,
                                  HandleCorrections<T, Dim>, ContactCentricLearning<T, Dim>,
                                  ColliderDescriptors<T, Dim>, CompliantContact<T, Dim>, MultiscaleContact<T, Dim>>(
        archive);
  } catch (const Error& error) {
    detail::fail(source.name(), ": ", detail::printable(error.what()));
  }
}

}  // namespace supple
