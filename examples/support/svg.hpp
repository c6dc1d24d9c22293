#pragma once

#include <cstdint>
#include <sstream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace supple::example {

/// A chart on white, in pixels from the top left. Colours are 0xRRGGBB.
class Svg {
 public:
  Svg(int width, int height);

  /// `anchor` is "start", "middle" or "end". The words stay text, whatever they hold.
  void text(double x, double y, std::string_view anchor, const std::string& words);
  void line(const std::vector<std::pair<double, double>>& points, std::uint32_t colour, int width);
  void dot(double x, double y, std::uint32_t colour);

  [[nodiscard]] std::string str() const { return out_.str() + "</svg>\n"; }

 private:
  void write_colour(std::uint32_t colour);

  std::ostringstream out_;
};

}  // namespace supple::example
