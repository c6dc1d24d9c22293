# The tests of the project itself that are not doctest cases.

target_link_libraries(tests_project PRIVATE example_support)

function(project_test name)
  add_test(NAME project/${name} COMMAND ${ARGN})
  set_tests_properties(project/${name} PROPERTIES LABELS project TIMEOUT 900 SKIP_RETURN_CODE 77)
endfunction()

# The README's first C++ block, built as its reader would: on supple::supple alone.
file(GLOB readme CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md)
if(readme)
  add_custom_command(
    OUTPUT readme.cpp
    COMMAND ${CMAKE_COMMAND} -DDOCUMENT=${readme} -DOUTPUT=readme.cpp -P ${CMAKE_CURRENT_LIST_DIR}/extract.cmake
    DEPENDS ${readme} ${CMAKE_CURRENT_LIST_DIR}/extract.cmake
    VERBATIM)
  add_executable(readme readme.cpp)
  supple_program(readme -O2 -DNDEBUG)
  set_property(TARGET readme PROPERTY LINK_LIBRARIES supple::supple)
  supple_check_library(readme)
  add_dependencies(tests_project readme)
  project_test(readme readme)
endif()

if(SUPPLE_INSTALL AND PROJECT_IS_TOP_LEVEL)
  project_test(package ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR} -DBUILD=${PROJECT_BINARY_DIR}
               -DCOMPILER=${CMAKE_CXX_COMPILER} "-DGENERATOR=${CMAKE_GENERATOR}" -DVERSION=${PROJECT_VERSION}
               -P ${CMAKE_CURRENT_LIST_DIR}/package.cmake)
endif()

add_executable(pages project/pages/main.cpp)
target_link_libraries(pages PRIVATE example_support)
supple_program(pages -O1)
add_dependencies(tests_project pages)

find_program(SUPPLE_PYTHON python3)
if(SUPPLE_PYTHON AND UNIX)
  project_test(viewer ${SUPPLE_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/viewer.py $<TARGET_FILE:pages>)
  project_test(scripts ${SUPPLE_PYTHON} -B ${CMAKE_CURRENT_LIST_DIR}/scripts.py)
endif()
