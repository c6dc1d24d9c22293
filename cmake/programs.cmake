# How our own programs are compiled. None of this reaches a user of the library.

set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(SUPPLE_CCACHE ccache)
  if(SUPPLE_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    # With relative paths, a second clone finds what the first has compiled.
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${SUPPLE_CCACHE})
  endif()
endif()

option(SUPPLE_NATIVE "Build the examples, tests and benchmarks for this machine's CPU" ON)
if(SUPPLE_NATIVE)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native SUPPLE_HAS_MARCH_NATIVE)
endif()

# supple_program(TARGET FLAG...) links the library. The flags apply unless a build type was chosen.
function(supple_program target)
  target_link_libraries(${target} PRIVATE supple::formats)
  if(NOT MSVC)
    target_compile_options(${target} PRIVATE "$<$<CONFIG:>:${ARGN}>")
  endif()
  if(SUPPLE_NATIVE AND SUPPLE_HAS_MARCH_NATIVE)
    target_compile_options(${target} PRIVATE -march=native)
  endif()
endfunction()

# Turns on the strict warnings for the library's templates as `target` instantiates them, but not for its own code.
function(supple_check_library target)
  if(UNIX)
    target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion)
    set_property(TARGET ${target} PROPERTY CXX_COMPILER_LAUNCHER ${PROJECT_SOURCE_DIR}/cmake/library-warnings
                                           ${CMAKE_CXX_COMPILER_LAUNCHER})
  endif()
endfunction()
