# Writes the file OUTPUT, which includes the SOURCES of several programs, for the linter and the sanitizers. A source
# that opens no named namespace gets its own, and its headers come first, so that none is opened within it.

set(headers "")
set(bodies "")
foreach(source IN LISTS SOURCES)
  cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
  file(STRINGS ${path} named REGEX "^namespace [a-z:]+ {")
  if(source MATCHES "\\.hpp$|^include/")
    list(APPEND headers "#include \"${path}\"")
  elseif(named OR source MATCHES "(^|/)support/")
    string(APPEND bodies "#include \"${path}\"\n")
  else()
    file(STRINGS ${path} lines REGEX "^#include")
    list(APPEND headers ${lines})
    string(MAKE_C_IDENTIFIER ${source} name)
    string(APPEND bodies "#define LLVMFuzzerTestOneInput ${name}\nnamespace ${name} {\n#include \"${path}\"\n}\n"
                         "#undef LLVMFuzzerTestOneInput\n")
  endif()
endforeach()
list(REMOVE_DUPLICATES headers)
list(JOIN headers "\n" headers)
set(checks "(bugprone-suspicious-include,readability-duplicate-include,readability-identifier-naming)")
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT "// NOLINTBEGIN${checks}\n${headers}\n${bodies}// NOLINTEND${checks}\n" @ONLY)
