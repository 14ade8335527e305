#include "io/csv.hpp"

#include <charconv>
#include <cmath>
#include <string_view>
#include <utility>

namespace diracsea {
namespace {

bool is_plain_number(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() && std::isfinite(value);
}

bool needs_apostrophe(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string::npos &&
         std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos &&
         !is_plain_number(text);
}

std::string csv_cell(std::string text) {
  if (needs_apostrophe(text)) text.insert(text.begin(), '\'');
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

std::vector<std::vector<std::string>> csv_rows(std::string_view text) {
  if (text.starts_with("\xEF\xBB\xBF")) text.remove_prefix(3);  // as a spreadsheet saves it
  std::vector<std::vector<std::string>> rows;
  std::vector<std::string> row(1);
  bool in_quotes = false;
  for (std::size_t at = 0; at <= text.size(); ++at) {
    const char letter = at < text.size() ? text[at] : '\n';
    if (letter == '"') {
      if (!in_quotes && at > 0 && text[at - 1] == '"') row.back() += letter;
      in_quotes = !in_quotes;
    } else if (in_quotes || (letter != ',' && letter != '\n' && letter != '\r')) {
      row.back() += letter;
    } else if (letter == ',') {
      row.emplace_back();
    } else if (row.size() > 1 || !row.front().empty()) {
      for (std::string& cell : row) {
        if (cell.starts_with('\'') && needs_apostrophe(cell.substr(1))) cell.erase(0, 1);
      }
      rows.push_back(std::exchange(row, {""}));
    }
  }
  return rows;
}

}  // namespace diracsea
