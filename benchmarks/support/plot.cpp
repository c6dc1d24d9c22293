#include "support/plot.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <vector>

#include "support/output.hpp"
#include "support/page.hpp"
#include "support/svg.hpp"

namespace supple::bench {

std::string plot_of(const nlohmann::json& results) {
  struct Dot {
    std::string name;
    double ms = 0;
    double error = 0;
  };
  std::map<std::string, double> values;
  for (const auto& result : results) {
    values[result["name"]] = result["value"];
  }
  const std::string prefix = "step/jelly/";
  std::vector<Dot> dots;
  double top = 100;
  for (const auto& [name, ms] : values) {
    if (name.starts_with(prefix) && values.contains(name + "/error")) {
      dots.push_back({name.substr(prefix.size()), ms, values[name + "/error"]});
      top = std::max(top, 20 * std::ceil(dots.back().error / 20));
    }
  }

  example::Svg svg(760, 420);
  const auto x = [](double ms) { return 60 + 220 * std::log10(std::clamp(ms, 0.3, 300.0) / 0.3); };
  const auto y = [&](double error) { return 370 - 330 * error / top; };
  for (const double ms : {0.3, 1.0, 3.0, 10.0, 30.0, 100.0, 300.0}) {
    svg.line({{x(ms), y(0)}, {x(ms), y(top)}}, 0xDDDDDD, 1);
    svg.text(x(ms), 390, "middle", example::number(ms, "ms"));
  }
  for (int error = 0; error <= top; error += 20) {
    svg.line({{x(0.3), y(error)}, {x(300), y(error)}}, 0xDDDDDD, 1);
    svg.text(52, y(error) + 4, "end", std::to_string(error) + '%');
  }
  svg.text(390, 412, "middle", "Median step");
  svg.text(10, 20, "start", "Distance from the full model, over the linear subspace's");

  // A label goes to the right of all the dots near its own, and is moved down while it would cover another.
  std::ranges::sort(dots, std::greater(), &Dot::error);
  double lowest = 0;
  for (const Dot& dot : dots) {
    double left = 0;
    for (const Dot& other : dots) {
      left = std::abs(y(other.error) - y(dot.error)) < 60 ? std::max(left, x(other.ms) + 40) : left;
    }
    lowest = std::max(lowest + 18, y(dot.error) - 10);
    svg.line({{x(dot.ms), y(dot.error)}, {left - 4, lowest}}, example::colours::grey, 1);
    svg.text(left, lowest + 4, "start", dot.name);
  }
  for (const Dot& dot : dots) {
    svg.dot(x(dot.ms), y(dot.error), example::colours::orange);
  }
  return svg.str();
}

}  // namespace supple::bench
