# The programs of frozen/, both ways: with the compiled library, and in a tier of their own header-only.

set(frozen_folder ${CMAKE_CURRENT_BINARY_DIR}/programs)
add_custom_target(frozen_programs)
add_custom_target(header_only_tests)
include(frozen/tests.cmake)

foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(program_${name} ${source})
  target_include_directories(program_${name} PRIVATE .)
  set_target_properties(program_${name} PROPERTIES OUTPUT_NAME ${name} RUNTIME_OUTPUT_DIRECTORY ${frozen_folder})
  supple_program(program_${name} -O1)
  add_dependencies(frozen_programs program_${name})

  # .ci/ship builds the README's program header-only.
  if(NOT name STREQUAL readme)
    add_executable(header_only_${name} ${source})
    target_include_directories(header_only_${name} PRIVATE .)
    target_link_libraries(header_only_${name} PRIVATE supple::formats)
    set_target_properties(header_only_${name} PROPERTIES OUTPUT_NAME ${name}
                                                         RUNTIME_OUTPUT_DIRECTORY ${frozen_folder}/header-only)
    supple_flags(header_only_${name} -O1)
    supple_check_library(header_only_${name})
    add_dependencies(header_only_tests header_only_${name})
    python_test(frozen/${name}+header-only frozen/run.py ${frozen_folder}/header-only Frozen.${name})
    if(TEST frozen/${name}+header-only)
      set_property(TEST frozen/${name}+header-only PROPERTY LABELS header-only)
    endif()
  endif()
endforeach()
slow_test(frozen/readme)
