#include "support/svg.hpp"

#include <iomanip>
#include <locale>

#include "support/output.hpp"

namespace supple::example {

Svg::Svg(int width, int height) {
  out_.imbue(std::locale::classic());
  out_ << "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 " << width << ' ' << height
       << "' font-family='sans-serif' font-size='13'>\n<rect width='100%' height='100%' fill='white'/>\n";
}

void Svg::text(double x, double y, std::string_view anchor, const std::string& words) {
  out_ << "<text x='" << x << "' y='" << y << "' text-anchor='" << anchor << "'>";
  for (const char letter : printable(words)) {
    if (letter == '<' || letter == '>' || letter == '&') {
      out_ << "&#" << int{letter} << ';';
    } else {
      out_ << letter;
    }
  }
  out_ << "</text>\n";
}

void Svg::line(const std::vector<std::pair<double, double>>& points, std::uint32_t colour, int width) {
  out_ << "<polyline fill='none' stroke=";
  write_colour(colour);
  out_ << " stroke-width='" << width << "' points='";
  for (const auto& [x, y] : points) {
    out_ << x << ',' << y << ' ';
  }
  out_ << "'/>\n";
}

void Svg::dot(double x, double y, std::uint32_t colour) {
  out_ << "<circle r='5' cx='" << x << "' cy='" << y << "' fill=";
  write_colour(colour);
  out_ << "/>\n";
}

void Svg::write_colour(std::uint32_t colour) {
  out_ << "'#" << std::hex << std::setw(6) << std::setfill('0') << colour << std::dec << '\'';
}

}  // namespace supple::example
