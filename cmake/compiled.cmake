# Makes supple::compiled in the calling project's tree, so that it is built with that project's compiler and flags. The
# installed package reads this file too.

# `library` is supple::supple or supple::formats, and `folder` the one that holds supple/.
function(supple_add_compiled library folder)
  file(GLOB units ${folder}/supple/compiled/*.cpp)
  add_library(supple_compiled STATIC EXCLUDE_FROM_ALL ${units})
  add_library(supple::compiled ALIAS supple_compiled)
  target_compile_definitions(supple_compiled PUBLIC SUPPLE_COMPILED)
  target_link_libraries(supple_compiled PUBLIC ${library})
  if(NOT DEFINED CMAKE_POSITION_INDEPENDENT_CODE AND BUILD_SHARED_LIBS)
    set_target_properties(supple_compiled PROPERTIES POSITION_INDEPENDENT_CODE ON)
  endif()
endfunction()
