#include <map>

#include "lab/recipe.hpp"

namespace lab {
namespace {

using Prepare = Method (*)(const Specimen&, const std::vector<Tool>&, Recipe&);

const std::map<std::string, Prepare>& methods() {
  static const std::map<std::string, Prepare> table{
      {"compliance", compliance},   {"contact-centric", contact_centric},
#ifndef LAB_DEFAULT_METHODS_ONLY
      {"descriptors", descriptors}, {"grid-descriptors", grid_descriptors}, {"object-centric", object_centric},
      {"geometric", geometric}
#endif
  };
  return table;
}

}  // namespace

#ifdef LAB_DEFAULT_METHODS_ONLY
void poke_flat(const FlatPoke& /*poke*/, Recipe& /*recipe*/, const supple::example::Run& /*run*/) {
  supple::detail::fail("this program was built without the method object-centric");
}
#endif

Method prepare(const std::string& name, const Specimen& specimen, const std::vector<Tool>& tools, Recipe& recipe) {
  supple::detail::require(methods().contains(name), "this program was built without the method ", name);
  return methods().at(name)(specimen, tools, recipe);
}

}  // namespace lab
