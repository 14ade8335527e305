#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace diracsea {

/// One line of CSV, with its newline. Numbers stay numbers; other text that a spreadsheet would run
/// as a formula gets a leading apostrophe.
std::string csv_line(const std::vector<std::string>& cells);

/// The cells that `csv_line` was given, for each line of `text` that is not empty.
std::vector<std::vector<std::string>> csv_rows(std::string_view text);

}  // namespace diracsea
