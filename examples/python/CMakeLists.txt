# The package supple: src/supple, the module _core on the C interface, that library, and the viewer's page.
cmake_minimum_required(VERSION 3.21)
project(supple_python LANGUAGES CXX)

cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
if(NOT TARGET supple::c)
  set(SUPPLE_C ON)
  set(SUPPLE_OPENMP OFF)
  set(SUPPLE_C_VARIANTS native CACHE STRING "With all, the package runs on any x86-64 CPU")
  option(SUPPLE_FORMATS "Read glTF and compressed files" ON)
  add_subdirectory(${root} supple EXCLUDE_FROM_ALL)
endif()

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core NB_SUPPRESS_WARNINGS core.cpp)
target_compile_features(_core PRIVATE cxx_std_20)
target_link_libraries(_core PRIVATE supple::c)
set_target_properties(_core PROPERTIES INSTALL_RPATH "$<IF:$<PLATFORM_ID:Darwin>,@loader_path,$ORIGIN>")

set(package DESTINATION supple COMPONENT python)
install(TARGETS _core LIBRARY ${package})
install(FILES $<TARGET_FILE:supple_c> ${root}/LICENSE ${package})
install(FILES ${root}/include/supple/supple.h DESTINATION supple/include/supple COMPONENT python)
install(DIRECTORY src/supple/ ${root}/examples/support/viewer ${package} PATTERN __pycache__ EXCLUDE)
install(FILES supple_torch.py DESTINATION . COMPONENT python)
