# Compiling one of our programs is mostly instantiating templates that its neighbours instantiate too, so the tests and
# the linter join their sources. As a script, this file takes OUTPUT and SOURCES.

function(supple_joined_name result source)
  string(REPLACE ../ "" source ${source})
  string(MAKE_C_IDENTIFIER ${source} name)
  set(${result} ${name} PARENT_SCOPE)
endfunction()

# supple_join(OUTPUT SOURCE...) writes a file that includes the sources. One that opens no named namespace gets its own,
# by `supple_joined_name`, and its headers come first, so that none is opened within it.
function(supple_join output)
  set(headers "")
  set(bodies "")
  foreach(source IN LISTS ARGN)
    cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
    file(STRINGS ${path} named REGEX "^namespace [a-z:]+ {")
    if(source MATCHES "\\.hpp$")
      list(APPEND headers "#include \"${path}\"")
    elseif(named OR source MATCHES "(^|/)support/")
      string(APPEND bodies "#include \"${path}\"\n")
    else()
      file(STRINGS ${path} lines REGEX "^#include")
      list(APPEND headers ${lines})
      supple_joined_name(name ${source})
      string(APPEND bodies "#define LLVMFuzzerTestOneInput ${name}\nnamespace ${name} {\n#include \"${path}\"\n}\n"
                           "#undef LLVMFuzzerTestOneInput\n")
    endif()
    if(NOT CMAKE_SCRIPT_MODE_FILE)
      set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${path})
    endif()
  endforeach()
  list(REMOVE_DUPLICATES headers)
  list(JOIN headers "\n" headers)
  set(checks "(bugprone-suspicious-include,readability-duplicate-include,readability-identifier-naming)")
  file(CONFIGURE OUTPUT ${output} CONTENT "// NOLINTBEGIN${checks}\n${headers}\n${bodies}// NOLINTEND${checks}\n" @ONLY)
endfunction()

if(CMAKE_SCRIPT_MODE_FILE)
  supple_join(${OUTPUT} ${SOURCES})
  return()
endif()

# A joined unit takes up to 6 GB to compile, so Ninja runs only as many at once as the memory holds.
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR units "1 + (${megabytes} - 7000) / 7000")
set_property(GLOBAL APPEND PROPERTY JOB_POOLS large_units=${units})

function(supple_large_unit target)
  set_property(TARGET ${target} PROPERTY JOB_POOL_COMPILE large_units)
  # In a source that is included, g++ takes an unnamed namespace for a header's.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
endfunction()
