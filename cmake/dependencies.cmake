# supple_use(TARGET PACKAGE...) links TARGET to each package: the installed one, or else a pinned release.
#
# A fetched package's own CMakeLists.txt is never run, so it adds no tests, options or flags to a parent project.
# Its headers are installed with ours, under include/supple-dependencies.

include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# Package, oldest version, its target; then the pinned release, its SHA-256, and the headers' place in that archive.
macro(supple_pin package)
  set(supple_pin_${package} "${ARGN}")
endmacro()
set(github https://github.com)
supple_pin(Eigen3 3.4 Eigen3::Eigen https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.bz2
           b4c198460eba6f28d34894e3a5710998818515104d6e74e5cc331ce31e46e626 Eigen)
supple_pin(xtl 0.7 xtl ${github}/xtensor-stack/xtl/archive/refs/tags/0.7.2.tar.gz
           95c221bdc6eaba592878090916383e5b9390a076828552256693d5d97f78357c include/xtl)
supple_pin(xtensor 0.24 xtensor ${github}/xtensor-stack/xtensor/archive/refs/tags/0.24.3.tar.gz
           3acde856b9fb8cf4e2a7b66726da541275d40ab9b002e618ad985ab97f08ca4f include/xtensor)
supple_pin(xsimd 8.1 xsimd ${github}/xtensor-stack/xsimd/archive/refs/tags/8.1.0.tar.gz
           d52551360d37709675237d2a0418e28f70995b5b7cdad7c674626bcfbbf48328 include/xsimd)
supple_pin(nanoflann 1.4 nanoflann::nanoflann ${github}/jlblancoc/nanoflann/archive/refs/tags/v1.4.3.tar.gz
           cbcecf22bec528a8673a113ee9b0e134f91f1f96be57e913fa1f74e98e4449fa include/nanoflann.hpp)
supple_pin(nlohmann_json 3.10 nlohmann_json::nlohmann_json ${github}/nlohmann/json/archive/refs/tags/v3.11.2.tar.gz
           d69f9deb6a75e2580465c6c4c5111b89c4dc2fa94e3a85fcd2ffcd9a143d9273 include/nlohmann)
supple_pin(Spectra 1.0 Spectra::Spectra ${github}/yixuan/spectra/archive/refs/tags/v1.0.1.tar.gz
           919e3fbc8c539a321fd5a0766966922b7637cc52eb50a969241a997c733789f3 include/Spectra)
supple_pin(TinyGLTF 2.5 TinyGLTF::TinyGLTF ${github}/syoyo/tinygltf/archive/refs/tags/v2.7.0.tar.gz
           a1bbc0b831719e3a809a1bb01ce299a60e80b4e15221f58e822303ba22a69d45 tiny_gltf.h)
supple_pin(ZLIB 1.2 ZLIB::ZLIB ${github}/madler/zlib/archive/refs/tags/v1.3.1.tar.gz
           17e88863f3600672ab49182f217281b6fc4d3c762bde361935e436a95214d05c zlib.h zconf.h)
supple_pin(CLI11 2.1 CLI11::CLI11 ${github}/CLIUtils/CLI11/archive/refs/tags/v2.1.2.tar.gz
           26291377e892ba0e5b4972cdfd4a2ab3bf53af8dac1f4ea8fe0d1376b625c8cb include/CLI)
supple_pin(httplib 0.11 httplib::httplib ${github}/yhirose/cpp-httplib/archive/refs/tags/v0.11.4.tar.gz
           28f76b875a332fb80972c3212980c963f0a7d2e11a8fe94a8ed0d847b9a2256f httplib.h)
supple_pin(doctest 2.4.9 doctest::doctest ${github}/doctest/doctest/archive/refs/tags/v2.4.9.tar.gz
           19b2df757f2f3703a5e63cee553d85596875f06d91a3333acd80a969ef210856 doctest)
supple_pin(benchmark 1.6 benchmark::benchmark ${github}/google/benchmark/archive/refs/tags/v1.7.1.tar.gz
           6430e4092653380d9dc4ccb45a1e2dc9259d581f4866dc0759713126056bc1d7 include/benchmark)

# What later releases call their target.
set(supple_renamed_TinyGLTF tinygltf::tinygltf)

# The sources of the packages that are not header-only.
set(supple_sources_TinyGLTF tiny_gltf.cc)
set(supple_sources_ZLIB adler32.c compress.c crc32.c deflate.c infback.c inffast.c inflate.c inftrees.c trees.c
                        uncompr.c zutil.c)
set(supple_sources_benchmark src/*.cc)

# Makes the target supple_PACKAGE from the archive at `url`. The further arguments are its headers.
function(supple_fetch package url hash)
  message(STATUS "supple: ${package} is not installed; fetching ${url}")
  FetchContent_Declare(supple_${package} URL ${url} URL_HASH SHA256=${hash} SOURCE_SUBDIR not-configured)
  FetchContent_MakeAvailable(supple_${package})
  string(TOLOWER supple_${package} name)
  set(root ${${name}_SOURCE_DIR})

  if(DEFINED supple_sources_${package})
    list(TRANSFORM supple_sources_${package} PREPEND ${root}/ OUTPUT_VARIABLE patterns)
    file(GLOB sources ${patterns})
    list(FILTER sources EXCLUDE REGEX "_main\\.cc$")
    add_library(supple_${package} STATIC ${sources})
    set_target_properties(supple_${package} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_compile_options(supple_${package} PRIVATE $<$<CONFIG:>:-O2>)
    set(scope PUBLIC)
  else()
    add_library(supple_${package} INTERFACE)
    set(scope INTERFACE)
  endif()

  list(TRANSFORM ARGN PREPEND ${root}/ OUTPUT_VARIABLE headers)
  list(GET headers 0 first)
  cmake_path(GET first PARENT_PATH directory)
  target_include_directories(supple_${package} SYSTEM ${scope} $<BUILD_INTERFACE:${directory}>
                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}/supple-dependencies>)
  file(GLOB licences ${root}/LICENSE* ${root}/COPYING*)
  set_target_properties(supple_${package} PROPERTIES SUPPLE_HEADERS "${headers}" SUPPLE_LICENCES "${licences}")
endfunction()

# A macro, because enable_language must be called outside any function.
macro(supple_use target)
  foreach(package ${ARGN})
    set(pin ${supple_pin_${package}})
    list(POP_FRONT pin oldest imported)
    # Versions are compared here, since several of these packages refuse to stand in for an older major version.
    if(NOT TARGET ${imported} AND NOT TARGET supple_${package})
      find_package(${package} QUIET)
    endif()
    if(NOT TARGET ${imported} AND TARGET "${supple_renamed_${package}}")
      set(imported ${supple_renamed_${package}})
    endif()
    if(TARGET ${imported} AND (NOT ${package}_VERSION OR "${${package}_VERSION}" VERSION_GREATER_EQUAL ${oldest}))
      target_link_libraries(${target} INTERFACE ${imported})
      set_property(TARGET ${target} APPEND PROPERTY SUPPLE_FOUND ${package})
    else()
      if(NOT TARGET supple_${package})
        if("${package}" STREQUAL "ZLIB")
          enable_language(C)
        endif()
        supple_fetch(${package} ${pin})
      endif()
      target_link_libraries(${target} INTERFACE supple_${package})
      set_property(TARGET ${target} APPEND PROPERTY SUPPLE_FETCHED supple_${package})
    endif()
  endforeach()
endmacro()
