#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

namespace supple::example {

/// The report as indented JSON. A number that is not finite is an error that names its key; bytes that are not
/// UTF-8, as a file's name may have, become U+FFFD.
[[nodiscard]] std::string report_text(const nlohmann::json& report);

/// Writes that text to `folder`/report.json.
void write_report(const std::filesystem::path& folder, const nlohmann::json& report);

}  // namespace supple::example
