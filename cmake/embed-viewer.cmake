# Writes OUTPUT, a C++ source that holds VIEWER/index.html with its style sheet and scripts in place of their links.

file(READ ${VIEWER}/index.html page)
file(GLOB parts RELATIVE ${VIEWER} ${VIEWER}/*.css ${VIEWER}/*.js)
foreach(part IN LISTS parts)
  file(READ ${VIEWER}/${part} text)
  string(REPLACE "<link rel=\"stylesheet\" href=\"${part}\">" "<style>\n${text}</style>" page "${page}")
  string(REPLACE "<script src=\"${part}\"></script>" "<script>\n${text}</script>" page "${page}")
endforeach()

# As bytes, since some compilers limit the length of a string literal.
string(HEX "${page}" bytes)
string(REGEX REPLACE "(..)" "'\\\\x\\1'," bytes "${bytes}")
file(WRITE ${OUTPUT} "#include <string_view>
namespace supple::example::detail {
std::string_view viewer_html() {
  static const char text[] = {${bytes}};
  return {text, sizeof text};
}
}
")
