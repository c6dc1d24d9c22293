#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace supple::bench {

/// An SVG of error against step time, with a panel for each of the scenes step/jelly, peers/ball and peers/pile
/// that is among the `results`.
[[nodiscard]] std::string plot_of(const nlohmann::json& results);

}  // namespace supple::bench
