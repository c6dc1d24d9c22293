# Writes the first C++ block of the Markdown file DOCUMENT to OUTPUT.

file(READ ${DOCUMENT} text)
string(FIND "${text}" "```cpp\n" start)
if(start EQUAL -1)
  message(FATAL_ERROR "${DOCUMENT} has no C++ block")
endif()
math(EXPR start "${start} + 7")
string(SUBSTRING "${text}" ${start} -1 text)
string(FIND "${text}" "\n```" length)
string(SUBSTRING "${text}" 0 ${length} text)
file(WRITE ${OUTPUT} "${text}\n")
