# supple_use(TARGET PACKAGE...) links TARGET to each package: the installed one, or else a pinned release.
#
# A fetched package's own CMakeLists.txt is never run, so it adds no tests, options or flags to a parent project.
# Its headers are installed with ours, under include/supple-dependencies.

include(FetchContent)
if(POLICY CMP0135)
  cmake_policy(SET CMP0135 NEW)
endif()

# Package, oldest version, its target; then the pinned release, and the headers' place in that archive.
macro(supple_pin package)
  set(supple_pin_${package} "${ARGN}")
endmacro()
set(github https://github.com)
supple_pin(Eigen3 3.4 Eigen3::Eigen https://gitlab.com/libeigen/eigen/-/archive/3.4.0/eigen-3.4.0.tar.gz Eigen)
supple_pin(xtl 0.7 xtl ${github}/xtensor-stack/xtl/archive/refs/tags/0.7.2.tar.gz include/xtl)
supple_pin(xtensor 0.24 xtensor ${github}/xtensor-stack/xtensor/archive/refs/tags/0.24.3.tar.gz include/xtensor)
supple_pin(xsimd 8.1 xsimd ${github}/xtensor-stack/xsimd/archive/refs/tags/8.1.0.tar.gz include/xsimd)
supple_pin(nanoflann 1.4 nanoflann::nanoflann ${github}/jlblancoc/nanoflann/archive/refs/tags/v1.4.3.tar.gz
           include/nanoflann.hpp)
supple_pin(nlohmann_json 3.10 nlohmann_json::nlohmann_json ${github}/nlohmann/json/archive/refs/tags/v3.11.2.tar.gz
           include/nlohmann)
supple_pin(Spectra 1.0 Spectra::Spectra ${github}/yixuan/spectra/archive/refs/tags/v1.0.1.tar.gz include/Spectra)
supple_pin(TinyGLTF 2.5 TinyGLTF::TinyGLTF ${github}/syoyo/tinygltf/archive/refs/tags/v2.7.0.tar.gz tiny_gltf.h)
supple_pin(ZLIB 1.2 ZLIB::ZLIB ${github}/madler/zlib/archive/refs/tags/v1.3.1.tar.gz zlib.h zconf.h)
supple_pin(CLI11 2.1 CLI11::CLI11 ${github}/CLIUtils/CLI11/archive/refs/tags/v2.1.2.tar.gz include/CLI)
supple_pin(httplib 0.11 httplib::httplib ${github}/yhirose/cpp-httplib/archive/refs/tags/v0.11.4.tar.gz httplib.h)
supple_pin(doctest 2.4.9 doctest::doctest ${github}/doctest/doctest/archive/refs/tags/v2.4.9.tar.gz doctest)
supple_pin(benchmark 1.6 benchmark::benchmark ${github}/google/benchmark/archive/refs/tags/v1.7.1.tar.gz
           include/benchmark)

# The sources of the packages that are not header-only.
set(supple_sources_TinyGLTF tiny_gltf.cc)
set(supple_sources_ZLIB adler32.c compress.c crc32.c deflate.c infback.c inffast.c inflate.c inftrees.c trees.c
                        uncompr.c zutil.c)
set(supple_sources_benchmark src/*.cc)

# Makes the target supple_PACKAGE from the archive at `url`. The further arguments are its headers.
function(supple_fetch package url)
  message(STATUS "supple: ${package} is not installed; fetching ${url}")
  FetchContent_Declare(supple_${package} URL ${url} SOURCE_SUBDIR not-configured)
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
