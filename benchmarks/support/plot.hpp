#pragma once

#include <nlohmann/json.hpp>
#include <string>

namespace supple::bench {

/// An SVG of error against step time, with a dot for each figure step/jelly/NAME among the `results`.
[[nodiscard]] std::string plot_of(const nlohmann::json& results);

}  // namespace supple::bench
