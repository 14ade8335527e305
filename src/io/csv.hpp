#pragma once

#include <string>
#include <vector>

namespace diracsea {

/// One line of CSV, with its end. Numbers stay numbers; other text that a spreadsheet would run as
/// a formula gets a leading apostrophe.
std::string csv_line(const std::vector<std::string>& cells);

}  // namespace diracsea
