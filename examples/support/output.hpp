#pragma once

#include <filesystem>
#include <iosfwd>
#include <string>
#include <string_view>
#include <vector>

namespace supple::example {

/// Rows of text: a name, then one or more values.
using TextTable = std::vector<std::vector<std::string>>;

/// Prints the rows in aligned columns, to standard output by default.
void print_table(const TextTable& table);
void print_table(const TextTable& table, std::ostream& stream);

/// A number to `digits` significant figures, then its unit: number(1.2345, "ms") is "1.23 ms".
[[nodiscard]] std::string number(double value, std::string_view unit = "", int digits = 3);

/// A ratio in hundredths: percent(0.4567) is "45.7%".
[[nodiscard]] std::string percent(double ratio);

/// The text with its control characters made visible, so that it stays on one line and cannot steer a terminal.
[[nodiscard]] std::string printable(std::string_view text);

/// Makes the folder for --out, and throws unless results can be written to it.
void prepare_folder(const std::filesystem::path& folder);

}  // namespace supple::example
