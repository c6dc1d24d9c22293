// The functions that the shared library exports. Each goes on to the variant for this CPU: see cmake/c.cmake.

#include <cstddef>
#include <cstdlib>
#include <string_view>
#include <tuple>

#include "supple/c/calls.hpp"

// NOLINTBEGIN(readability-identifier-naming, modernize-avoid-c-arrays): the linker names the ends of a section
extern "C" {
extern const supple::detail::c::Calls supple_calls_baseline;
#ifdef SUPPLE_C_HAS_AVX2
extern const supple::detail::c::Calls supple_calls_avx2;
[[gnu::visibility("hidden")]] extern void (*const __start_supple_start_avx2[])();
[[gnu::visibility("hidden")]] extern void (*const __stop_supple_start_avx2[])();
#endif
}
// NOLINTEND(readability-identifier-naming, modernize-avoid-c-arrays)

namespace supple::detail::c {
namespace {

struct Variant {
  const Calls* calls = nullptr;
  const char* name = "none";
};

Variant choose_variant() {
  Variant best;
#ifdef SUPPLE_C_HAS_BASELINE
  best = {&supple_calls_baseline, "baseline"};
#endif
#ifdef SUPPLE_C_HAS_AVX2
  const char* const wish = std::getenv("SUPPLE_INSTRUCTIONS");
  const bool declined = best.calls != nullptr && wish != nullptr && std::string_view(wish) == best.name;
  __builtin_cpu_init();
  if (!declined && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    for (const auto* initialiser = __start_supple_start_avx2; initialiser != __stop_supple_start_avx2; ++initialiser) {
      (*initialiser)();
    }
    best = {&supple_calls_avx2, "avx2"};
  }
#endif
  return best;
}

const Variant& chosen() {
  static const Variant variant = choose_variant();
  return variant;
}

template <std::size_t N, class... Parameters>
std::tuple_element_t<N, std::tuple<Parameters...>> parameter(supple_status (*function)(Parameters...));

}  // namespace
}  // namespace supple::detail::c

int32_t supple_version() { return SUPPLE_C_VERSION; }

const char* supple_instructions() { return supple::detail::c::chosen().name; }

const char* supple_message() {
  const auto* const calls = supple::detail::c::chosen().calls;
  return calls != nullptr ? calls->message() : "this build of supple needs a CPU with AVX2";
}

// NOLINTBEGIN(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name)
#define SUPPLE_EACH_1(each, name) each(name, 0)
#define SUPPLE_EACH_2(each, name) SUPPLE_EACH_1(each, name), each(name, 1)
#define SUPPLE_EACH_3(each, name) SUPPLE_EACH_2(each, name), each(name, 2)
#define SUPPLE_EACH_4(each, name) SUPPLE_EACH_3(each, name), each(name, 3)
#define SUPPLE_EACH_5(each, name) SUPPLE_EACH_4(each, name), each(name, 4)
#define SUPPLE_EACH_6(each, name) SUPPLE_EACH_5(each, name), each(name, 5)
#define SUPPLE_EACH_7(each, name) SUPPLE_EACH_6(each, name), each(name, 6)
#define SUPPLE_EACH_8(each, name) SUPPLE_EACH_7(each, name), each(name, 7)
#define SUPPLE_PARAMETER(name, k) decltype(supple::detail::c::parameter<k>(supple_##name)) argument_##k
#define SUPPLE_ARGUMENT(name, k) argument_##k

#define SUPPLE_CALL(name, parameters)                                                                            \
  supple_status supple_##name(SUPPLE_EACH_##parameters(SUPPLE_PARAMETER, name)) {                                \
    const auto* const calls = supple::detail::c::chosen().calls;                                                 \
    return calls != nullptr ? calls->name(SUPPLE_EACH_##parameters(SUPPLE_ARGUMENT, name)) : SUPPLE_UNSUPPORTED; \
  }
#define SUPPLE_OPTIONS(kind)                                                                 \
  supple_##kind##_options supple_default_##kind##_options() {                                \
    const auto* const calls = supple::detail::c::chosen().calls;                             \
    return calls != nullptr ? calls->default_##kind##_options() : supple_##kind##_options{}; \
  }
extern "C" {
#include "supple/c/calls.inc"
}
// NOLINTEND(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name)
