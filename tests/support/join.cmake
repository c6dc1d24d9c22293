# Compiling a test is mostly instantiating templates that its neighbours instantiate too, so sources are joined.

# supple_join(OUTPUT SOURCE...) writes a file that includes the sources, each in a namespace of its own. Their headers
# come first, so that none is opened within one.
function(supple_join output)
  set(headers "")
  set(bodies "")
  foreach(source IN LISTS ARGN)
    file(STRINGS ${source} lines REGEX "^#include")
    list(APPEND headers ${lines})
    string(MAKE_C_IDENTIFIER ${source} name)
    string(APPEND bodies "namespace ${name} {\n#include \"${source}\"\n}\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  list(REMOVE_DUPLICATES headers)
  list(JOIN headers "\n" headers)
  file(GENERATE OUTPUT ${output} CONTENT "${headers}\n${bodies}")
endfunction()
