#include "config/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

#include "config/limits.hpp"
#include "config/text.hpp"

namespace diracsea::config {
namespace {

constexpr std::size_t kNowhere = std::string_view::npos;

struct TextLine {
  int line = 0;
  std::string_view text;
  bool is_comment = false;
};

/// A spreadsheet's error, such as #DIV/0!, would look like a comment, and its row would be lost.
void refuse_spreadsheet_error(std::string_view comment, int line) {
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (!comment.starts_with(error)) continue;
    throw BadText(fmt::format("holds the spreadsheet's error `{}`. Mend that cell.", error), line);
  }
}

/// The lines that are not blank. A line that is only a comment may be a header, so it is kept,
/// without its `#`.
std::vector<TextLine> filled_lines(std::string_view text) {
  std::vector<TextLine> lines;
  for (int line = 1; !text.empty(); ++line) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    const std::string_view whole = text.substr(0, end);
    text.remove_prefix(std::min(end + 1, text.size()));
    refuse_spreadsheet_error(whole.substr(std::min(whole.find('#'), whole.size())), line);
    const std::size_t first = whole.find_first_not_of(" \t,;|\"");
    if (first == kNowhere) continue;
    if (std::ssize(lines) == kMaxTableRows) {
      throw BadText(fmt::format("has more than the limit of {} rows.", kMaxTableRows), line);
    }
    const std::string_view row = whole.substr(0, std::min(whole.find('#'), whole.find("//")));
    if (first < row.size() && row[first] != '%' && row[first] != '!') {
      lines.push_back({line, row});
      continue;
    }
    const std::size_t words = whole.find_first_not_of("#%!/ ", first);
    if (words == kNowhere) continue;
    const bool opens_quote = first > 0 && whole[first - 1] == '"';
    lines.push_back({line, whole.substr(opens_quote ? first - 1 : words), true});
  }
  return lines;
}

/// The separator in the rows of numbers. A comma separates only where nothing else does.
char separator_of(const std::vector<TextLine>& rows) {
  constexpr std::string_view kByPriority = ";|\t ,";
  std::size_t best = kByPriority.size() - 1;
  for (const TextLine& row : rows) {
    const std::string_view text = trimmed(row.text);
    if (row.is_comment || text.find_first_not_of("0123456789+-.eEdD%\"';|\t ,") != kNowhere)
      continue;
    bool quoted = false;
    for (std::size_t i = 0; i < text.size(); ++i) {
      quoted = quoted != (text[i] == '"');
      if (quoted || kByPriority.find(text[i]) == kNowhere) continue;
      const std::size_t end = std::min(text.find_first_not_of(";|\t ,", i), text.size());
      const std::string_view gap = text.substr(i, end - i);
      const bool is_padding = gap.find(',') != kNowhere || (end < text.size() && text[end] == '%');
      best = std::min(best, kByPriority.substr(0, is_padding ? 2 : 4).find_first_of(gap));
      i = end - 1;
    }
  }
  return kByPriority[best];
}

Cells cells_of(std::string_view row, char separator) {
  constexpr std::size_t kMostCells = 256;
  const bool is_spaced = separator == ' ' || (separator == '\t' && row.find('\t') == kNowhere);
  Cells cells(1);
  bool quoted = false;
  for (const char c : row) {
    const bool separates = !quoted && (c == separator || (is_spaced && (c == ' ' || c == '\t')));
    // Several blanks in a row are one separator, but a leading tab marks an empty cell.
    const bool is_padding = cells.back().empty() && (is_spaced || (c == '\t' && cells.size() > 1));
    if (c == '"') quoted = !quoted;
    if (separates && !is_padding && cells.size() < kMostCells) cells.emplace_back();
    if (!separates && c != '"' && c != '\'') cells.back() += c;
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::size_t first_filled(const Cells& cells) {
  return std::find_if(cells.begin(), cells.end(),
                      [](const std::string& cell) { return !cell.empty(); }) -
         cells.begin();
}

/// Keeps a unit, as in `p [1/m]`, with its title, and drops a label such as `columns:`.
Cells titles_among_words(const Cells& words) {
  Cells titles;
  for (const std::string& word : words) {
    if (!titles.empty() && (word.starts_with('[') || word.starts_with('('))) {
      titles.back() += " " + word;
    } else if (!word.ends_with(':')) {
      titles.push_back(word);
    }
  }
  return titles;
}

HeadLine head_line(const TextLine& text, char separator) {
  HeadLine head{text.line, text.is_comment, {cells_of(text.text, separator)}};
  for (const char other : {',', ';', '|', '\t'}) {
    if (text.text.find(other) != kNowhere) head.readings.push_back(cells_of(text.text, other));
  }
  head.readings.push_back(titles_among_words(cells_of(text.text, ' ')));
  if (separator == ' ' &&
      head.readings.size() > 2) {  // `p, n` has two titles, neither with a comma
    std::rotate(head.readings.begin(), head.readings.begin() + 1, head.readings.end() - 1);
  }
  return head;
}

/// Whether a row that does not start with a number is still data, with a bad first cell, and not a
/// header.
bool is_spoilt_data(const Cells& cells, const Cells& header) {
  if (cells.size() < 2 || !cell_number(cells.back())) return false;
  const std::string first = folded(cells[first_filled(cells)]);
  const bool is_wide_digit = first.starts_with("\xEF\xBC");  // U+FF00 and on
  return header.size() == cells.size() || is_wide_digit || first == "na" || first == "n/a" ||
         first.ends_with("nan") || first.ends_with("inf") || first.ends_with("infinity");
}

BadText mixed_row(int line) {
  return BadText("this row is neither a header nor all numbers. Mend it, or start it with `#`.",
                 line);
}

}  // namespace

TextTable read_table(std::string_view bytes, const std::function<bool(const Cells&)>& is_header) {
  const std::string text = with_plain_minus(decode(bytes));
  const std::vector<TextLine> lines = filled_lines(text);
  const char separator = separator_of(lines);
  TextTable table;
  table.is_spaced = separator == ' ';
  TableRow above;  // the last line of the head that is no comment
  Cells header;
  const auto add_to_head = [&](const TextLine& line) {
    table.head.push_back(head_line(line, separator));
    const std::vector<Cells>& readings = table.head.back().readings;
    const auto titles = std::ranges::find_if(readings, is_header);
    if (titles != readings.end() && (!line.is_comment || header.empty())) header = *titles;
  };
  for (const TextLine& line : lines) {
    if (line.is_comment) {
      if (table.rows.empty()) add_to_head(line);
      continue;
    }
    Cells cells = cells_of(line.text, separator);
    if (cells.empty() || (!table.rows.empty() && cells == above.cells)) continue;
    // The head ends at the first row that starts with a number.
    if (!table.rows.empty() || cell_number(cells[first_filled(cells)])) {
      table.rows.push_back({line.line, std::move(cells)});
      continue;
    }
    if (is_spoilt_data(cells, header)) throw mixed_row(line.line);
    add_to_head(line);
    above = {line.line, std::move(cells)};
  }
  if (table.rows.empty()) throw BadText("has no row of numbers.");
  const Cells& last = above.cells;
  if (last.size() == table.rows[0].cells.size() && last.size() > 1 && cell_number(last.back()) &&
      last[first_filled(last)].find_first_of("0123456789") != kNowhere) {
    throw mixed_row(above.line);
  }
  return table;
}

std::optional<double> cell_number(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  if (!cell.ends_with('%')) return parse_number(cell);
  cell.pop_back();
  return parse_number(std::string(trimmed(cell)) + "e-2");
}

void DecimalMarks::note(const std::string& cell, int line) {
  const std::size_t mark = cell.find_first_of(".,");
  if (mark == kNowhere) return;
  const bool could_group = mark >= 1 && mark <= 3 && cell[0] != '0' && cell.size() == mark + 4 &&
                           is_digits(std::string_view(cell).substr(mark + 1));
  if (cell[mark] == ',' && !could_group) sure_comma_ = true;
  if (cell[mark] == '.' && !could_group) sure_point_ = true;
  auto& doubt = cell[mark] == ',' ? doubtful_comma_ : doubtful_point_;
  if (could_group && !doubt) {
    doubt = BadText(fmt::format("{} may hold a decimal mark or a thousands separator. Save the "
                                "table with decimal points and no thousands separators.",
                                shown(cell)),
                    line);
  }
}

void DecimalMarks::require_unambiguous() const {
  if (doubtful_comma_ && (sure_point_ || !sure_comma_)) throw BadText(*doubtful_comma_);
  if (doubtful_point_ && sure_comma_) throw BadText(*doubtful_point_);
}

}  // namespace diracsea::config
