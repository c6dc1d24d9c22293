# Each FOLDER/*.cpp is a ctest test labelled FOLDER. It is in the doctest program tests_FOLDER, unless it is joined.
# A folder that needs more says so in its own tests.cmake.

add_library(supple_doctest INTERFACE)
supple_use(supple_doctest doctest)

add_library(test_support STATIC support/main.cpp)
target_compile_features(test_support PUBLIC cxx_std_20)
target_include_directories(test_support PUBLIC .)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
                                        PRIVATE SUPPLE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
target_link_libraries(test_support PUBLIC supple_doctest)

add_custom_target(tests)

option(SUPPLE_JOIN_TESTS "Compile the tests in a few large units: faster for all of them, and slower for one folder" ON)
include(../cmake/join.cmake)
include(support/programs.cmake)

# python_test(FOLDER/NAME SCRIPT ARGUMENT...). Debian installs NumPy for its own Python alone.
find_program(SUPPLE_PYTHON python3 HINTS /usr/bin)
function(python_test name script)
  if(SUPPLE_PYTHON AND UNIX)
    add_test(NAME ${name} COMMAND ${SUPPLE_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
    cmake_path(GET name PARENT_PATH folder)
    # They are the longest, and so begin first.
    set_tests_properties(${name} PROPERTIES LABELS ${folder} TIMEOUT 1800 SKIP_RETURN_CODE 77 COST 100)
  endif()
endfunction()

function(supple_tests program)
  add_executable(tests_${program} ${ARGN})
  target_link_libraries(tests_${program} PRIVATE test_support)
  supple_program(tests_${program} -O1)
  supple_check_library(tests_${program})
  add_dependencies(tests tests_${program})

  file(READ support/discover.cmake.in discover)
  string(CONFIGURE "${discover}" discover @ONLY)
  file(GENERATE OUTPUT discover-${program}-$<CONFIG>.cmake CONTENT "${discover}")
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES
                                         ${CMAKE_CURRENT_BINARY_DIR}/discover-${program}-${CMAKE_BUILD_TYPE}.cmake)
endfunction()

file(GLOB all_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*.cpp)
list(FILTER all_sources EXCLUDE REGEX "^(support|fuzz|frozen|manual)/")

if(SUPPLE_JOIN_TESTS)
  set(unit_dents "collider|correction|learn|train")
  set(unit_dynamics "body|core|elasticity|integrator|simulator|solve|subspace")
  set(unit_meshes "deformer|geometry|io|rig")
  foreach(unit IN ITEMS dents dynamics meshes)
    set(sources ${all_sources})
    list(FILTER sources INCLUDE REGEX "^(${unit_${unit}})/")
    list(REMOVE_ITEM all_sources ${sources})
    supple_join(${CMAKE_CURRENT_BINARY_DIR}/${unit}.cpp ${sources})
    supple_tests(${unit} ${CMAKE_CURRENT_BINARY_DIR}/${unit}.cpp)
    supple_large_unit(tests_${unit})
  endforeach()
endif()

list(TRANSFORM all_sources REPLACE "/.*" "" OUTPUT_VARIABLE folders)
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  set(sources ${all_sources})
  list(FILTER sources INCLUDE REGEX "^${folder}/")
  if(SUPPLE_JOIN_TESTS AND folder STREQUAL combinations)
    supple_join(${CMAKE_CURRENT_BINARY_DIR}/${folder}.cpp ${sources})
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/${folder}.cpp)
  endif()
  supple_tests(${folder} ${sources})
  include(${folder}/tests.cmake OPTIONAL)
endforeach()
include(frozen/tests.cmake)
include(manual/tests.cmake)

# Each fuzz/NAME.cpp is the libFuzzer program fuzz_NAME, built only when asked for by name.
if(CMAKE_CXX_COMPILER_ID MATCHES Clang)
  file(GLOB sources CONFIGURE_DEPENDS fuzz/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${source})
    target_include_directories(fuzz_${name} PRIVATE .)
    supple_program(fuzz_${name} -O1 -g)
    target_compile_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer,address,undefined)
  endforeach()
endif()
