#include "support/plot.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <map>
#include <vector>

#include "support/output.hpp"
#include "support/page.hpp"
#include "support/svg.hpp"

namespace supple::bench {
namespace {

struct Dot {
  std::string name;
  double ms = 0;
  double error = 0;
};

struct Chart {
  std::string prefix;
  std::string title;
  std::vector<Dot> dots = {};
};

constexpr int chart_height = 420;

void draw(example::Svg& svg, Chart chart, double offset) {
  constexpr double shortest = 0.1;
  constexpr double longest = 1000;
  const double worst = std::ranges::max(chart.dots, {}, &Dot::error).error;
  const int tick = worst <= 10 ? 2 : (worst <= 50 ? 10 : 20);
  const double top = tick * std::clamp(std::ceil(worst / tick), 1.0, 8.0);
  const auto x = [&](double ms) { return 60 + 165 * std::log10(std::clamp(ms, shortest, longest) / shortest); };
  const auto y = [&](double error) { return offset + 370 - 330 * std::min(error / top, 1.0); };
  for (const double ms : {shortest, 1.0, 10.0, 100.0, longest}) {
    svg.line({{x(ms), y(0)}, {x(ms), y(top)}}, 0xDDDDDD, 1);
    svg.text(x(ms), offset + 390, "middle", example::number(ms, "ms"));
  }
  for (int error = 0; error <= top; error += tick) {
    svg.line({{x(shortest), y(error)}, {x(longest), y(error)}}, 0xDDDDDD, 1);
    svg.text(52, y(error) + 4, "end", std::to_string(error) + '%');
  }
  svg.text(390, offset + 412, "middle", "Median time of a frame");
  svg.text(10, offset + 20, "start", chart.title);

  // The labels stand in a column on the right, in the order of their dots and none over another.
  std::ranges::sort(chart.dots, {}, &Dot::error);
  double highest = y(0) + 18;
  for (const Dot& dot : chart.dots) {
    highest = std::min(highest - 18, y(dot.error));
    svg.line({{x(dot.ms), y(dot.error)}, {x(longest) + 12, highest}}, example::colours::grey, 1);
    svg.text(x(longest) + 16, highest + 4, "start", dot.name);
  }
  for (const Dot& dot : chart.dots) {
    const std::uint32_t peer = dot.name.starts_with("MuJoCo") ? example::colours::blue : example::colours::green;
    const bool ours = !chart.prefix.starts_with("peers/") || dot.name.starts_with("supple");
    svg.dot(x(dot.ms), y(dot.error), ours ? example::colours::orange : peer);
  }
}

}  // namespace

std::string plot_of(const nlohmann::json& results) {
  std::map<std::string, double> values;
  for (const auto& result : results) {
    values[result["name"]] = result["value"];
  }
  std::vector<Chart> charts{{"step/jelly/", "Surface error, as a share of the linear subspace's"},
                            {"peers/ball/", "The circling ball: error of the force"},
                            {"peers/pile/", "Twenty toys: error of the bin's force"}};
  for (Chart& chart : charts) {
    for (const auto& [name, ms] : values) {
      if (name.starts_with(chart.prefix) && values.contains(name + "/error")) {
        chart.dots.push_back({name.substr(chart.prefix.size()), ms, values[name + "/error"]});
      }
    }
  }
  std::erase_if(charts, [](const Chart& chart) { return chart.dots.empty(); });
  example::Svg svg(920, chart_height * std::max(1, static_cast<int>(charts.size())));
  for (int number = 0; const Chart& chart : charts) {
    draw(svg, chart, chart_height * number++);
  }
  return svg.str();
}

}  // namespace supple::bench
