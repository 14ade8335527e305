#include "io/csv.hpp"

#include <charconv>
#include <cmath>
#include <string_view>

namespace diracsea {
namespace {

bool is_plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
}

std::string csv_cell(std::string text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool starts_formula = first != std::string::npos &&
                              std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos;
  if (starts_formula && !is_plain_number(text)) text.insert(text.begin(), '\'');
  if (text.find_first_of(",;\"\t\r\n") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

}  // namespace

std::string csv_line(const std::vector<std::string>& cells) {
  std::string line;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (i > 0) line += ',';
    line += csv_cell(cells[i]);
  }
  return line + '\n';
}

}  // namespace diracsea
