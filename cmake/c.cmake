# Makes supple::c, the shared library behind supple/supple.h.
#
# On x86-64 Linux it holds the C++ library twice, for any CPU and for AVX2. Each variant is first linked into one object
# in which all but its table of functions is local, so that the linker cannot take one's inline functions for the
# other's. Its static initialisers move to a section of their own, which dispatch.cpp runs for the chosen one alone.

set(variants baseline)
if(CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND CMAKE_OBJCOPY)
  list(APPEND variants avx2)
endif()
set(SUPPLE_C_VARIANTS all CACHE STRING "The instruction sets of supple::c: all, native, baseline or avx2")
if(SUPPLE_C_VARIANTS STREQUAL native)
  if(avx2 IN_LIST variants AND NOT CMAKE_CROSSCOMPILING)
    file(STRINGS /proc/cpuinfo has_avx2 REGEX "^flags.* fma .* avx2 " LIMIT_COUNT 1)
  endif()
  set(variants baseline)
  if(has_avx2)
    set(variants avx2)
  endif()
elseif(SUPPLE_C_VARIANTS IN_LIST variants)
  set(variants ${SUPPLE_C_VARIANTS})
elseif(NOT SUPPLE_C_VARIANTS STREQUAL all)
  message(FATAL_ERROR "supple: SUPPLE_C_VARIANTS is '${SUPPLE_C_VARIANTS}', but here it may be: all;native;${variants}")
endif()
set(SUPPLE_C_OPTIMISATION -O2 CACHE STRING "How supple::c is optimised, in any build type but Debug")

set(folder ${PROJECT_SOURCE_DIR}/include/supple/c)
file(GLOB units CONFIGURE_DEPENDS ${folder}/*.cpp)
list(REMOVE_ITEM units ${folder}/dispatch.cpp)

# The units of the compiled library, with the instances that float in 3D needs, and without the bodies that no call
# reaches. If the linker misses a helper in double, add its file or folder to the first list.
set(in_double "supple/(core/|learn/|solve/|geometry/|rig/|integrator/|io/archive)")
set(unused "supple/(geometry/(hand|quadruped)|io/(write|smpl|npz|point_cache|read_appearance)|train/(error_estimate|estimate_tissue|motion_var))")
file(GLOB names RELATIVE ${folder}/../compiled ${folder}/../compiled/*.cpp)
list(TRANSFORM names REPLACE "\\.cpp$" "")
list(REMOVE_ITEM names deformer methods_double methods_float_2d)
set(library_units "")
foreach(name IN LISTS names)
  set(unit ${folder}/../compiled/${name}.cpp)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${unit})
  file(READ ${unit} text)
  string(REGEX REPLACE "#include \"${unused}[^\n]*\n" "" text "${text}")
  string(REGEX REPLACE "#include \"[^\n]*" "#include \"supple/c/instances.inc\"\n\\0" text "${text}")
  string(REGEX REPLACE "#include [^\n]*\n#include \"${in_double}" "#define SUPPLE_C_IN_DOUBLE\n\\0" text "${text}")
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/c/${name}.cpp CONTENT "${text}" @ONLY)
  list(APPEND library_units ${PROJECT_BINARY_DIR}/c/${name}.cpp)
endforeach()

set(library supple::supple)
if(TARGET supple_formats)
  set(library supple::formats)
endif()

add_library(supple_c SHARED ${folder}/dispatch.cpp)
add_library(supple::c ALIAS supple_c)
set_target_properties(supple_c PROPERTIES OUTPUT_NAME supple EXPORT_NAME c SOVERSION 1 CXX_VISIBILITY_PRESET hidden)
target_include_directories(supple_c PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
                                           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(supple_c PRIVATE ${library})
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # It is never unloaded, since its threads are never joined.
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/supple.map CONTENT "{ global: supple_*; local: *; };\n")
  target_link_options(supple_c PRIVATE LINKER:-z,nodelete LINKER:-z,defs LINKER:--as-needed LINKER:--gc-sections
                                       LINKER:--version-script=${PROJECT_BINARY_DIR}/supple.map)
endif()

# The library's threads need no OpenMP. This is a target so that it comes after OpenMP's own flag.
add_library(supple_c_no_openmp INTERFACE)
target_compile_options(supple_c_no_openmp INTERFACE $<$<CXX_COMPILER_ID:GNU,Clang>:-fno-openmp>)

# How a variant is compiled. A C++ program that links this gets the same bits, since no product and sum are fused
# unless the source says so.
function(supple_c_flags variant)
  set(flags supple_c_flags_${variant})
  add_library(${flags} INTERFACE)
  target_link_libraries(${flags} INTERFACE ${library} supple_c_no_openmp)
  target_compile_definitions(${flags} INTERFACE SUPPLE_COMPILED SUPPLE_C_CALLS=supple_calls_${variant}
                                                $<$<NOT:$<CONFIG:Debug>>:NDEBUG>)
  if(NOT MSVC)
    target_compile_options(${flags} INTERFACE $<$<NOT:$<CONFIG:Debug>>:${SUPPLE_C_OPTIMISATION}> -ffp-contract=off
                                              -ffunction-sections $<$<CXX_COMPILER_ID:GNU>:-fno-gnu-unique>)
  endif()
  if(variant STREQUAL avx2)
    target_compile_options(${flags} INTERFACE -mavx2 -mfma)
  endif()
endfunction()

# supple_c_objects(TARGET VARIANT SOURCE...)
function(supple_c_objects target variant)
  add_library(${target} OBJECT ${ARGN})
  target_link_libraries(${target} PUBLIC supple_c_flags_${variant})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden
                        VISIBILITY_INLINES_HIDDEN ON CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF
                        INTERPROCEDURAL_OPTIMIZATION OFF)
endfunction()

set_source_files_properties(${folder}/characters.cpp ${folder}/models.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
foreach(variant IN LISTS variants)
  supple_c_flags(${variant})
  supple_c_objects(supple_c_library_${variant} ${variant} ${library_units})
  target_precompile_headers(supple_c_library_${variant} PRIVATE <supple/core/pack.hpp> <filesystem> <functional> <map>
                                                                <memory> <optional> <random> <span> <thread> <variant>)
  supple_c_objects(supple_c_calls_${variant} ${variant} ${units})
  target_precompile_headers(supple_c_calls_${variant} REUSE_FROM supple_c_library_${variant})
  set_target_properties(supple_c_calls_${variant} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  string(TOUPPER SUPPLE_C_HAS_${variant} has)
  target_compile_definitions(supple_c PRIVATE ${has})
  set(objects $<TARGET_OBJECTS:supple_c_library_${variant}> $<TARGET_OBJECTS:supple_c_calls_${variant}>)
  if(variant STREQUAL baseline)
    target_sources(supple_c PRIVATE ${objects})
  else()
    set(inputs "$<FILTER:${objects},INCLUDE,\\.o$>")
    set(sealed ${PROJECT_BINARY_DIR}/supple_c_${variant}.o)
    add_custom_command(OUTPUT ${sealed} COMMAND_EXPAND_LISTS VERBATIM
      COMMAND ${CMAKE_LINKER} -r --force-group-allocation -o ${sealed} "${inputs}"
      COMMAND ${CMAKE_OBJCOPY} --keep-global-symbol=supple_calls_${variant}
              --rename-section .init_array=supple_start_${variant} ${sealed}
      DEPENDS supple_c_library_${variant} supple_c_calls_${variant} ${objects})
    target_sources(supple_c PRIVATE ${sealed})
  endif()
endforeach()

option(SUPPLE_C_TESTS "Provide c_tests, the programs that .ci/bindings runs" OFF)
if(SUPPLE_C_TESTS)
  add_subdirectory(tests/c EXCLUDE_FROM_ALL)
endif()
