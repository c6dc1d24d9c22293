# The programs that test the C interface. .ci/bindings builds and runs them.

enable_language(C)
add_custom_target(c_tests)

function(c_test name source)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE supple::c m)
  set_target_properties(${name} PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
                                           RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/c_tests)
  target_compile_options(${name} PRIVATE $<$<COMPILE_LANGUAGE:C>:-pedantic -Wall -Wextra -Werror>)
  add_dependencies(c_tests ${name})
endfunction()

c_test(toy ${PROJECT_SOURCE_DIR}/examples/c/toy.c)
c_test(plugin ${PROJECT_SOURCE_DIR}/tests/frozen/plugin.c)
c_test(random_calls random_calls.c)

file(CONFIGURE OUTPUT plugin.cpp CONTENT "#include \"${PROJECT_SOURCE_DIR}/tests/frozen/plugin.c\"\n")
c_test(plugin_without_exceptions ${CMAKE_CURRENT_BINARY_DIR}/plugin.cpp)
target_compile_options(plugin_without_exceptions PRIVATE -fno-exceptions -fno-rtti)

# It has a C++ library of its own, built as the best variant is.
list(GET variants -1 best)
c_test(against_cpp against_cpp.cpp)
target_link_libraries(against_cpp PRIVATE supple_c_library_${best})
target_link_options(against_cpp PRIVATE LINKER:--gc-sections)
