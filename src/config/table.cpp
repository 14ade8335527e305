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

struct TableRow {
  int line = 0;
  std::string_view text;
};

using Cells = std::vector<std::string>;

/// A failed formula would pass for a comment, and its row would be lost.
void refuse_spreadsheet_error(std::string_view comment, int line) {
  for (const char* error : {"#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!"}) {
    if (!comment.starts_with(error)) continue;
    throw BadText(fmt::format("holds the spreadsheet's error `{}`. Mend that cell.", error), line);
  }
}

/// The rows that hold anything, without their comments.
std::vector<TableRow> filled_rows(std::string_view text) {
  std::vector<TableRow> rows;
  for (int line = 1; !text.empty(); ++line) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    std::string_view row = text.substr(0, end);
    text.remove_prefix(std::min(end + 1, text.size()));
    refuse_spreadsheet_error(row.substr(std::min(row.find('#'), row.size())), line);
    row = row.substr(0, std::min(row.find('#'), row.find("//")));
    const std::size_t first = row.find_first_not_of(" \t,;|\"");
    if (first == kNowhere || row[first] == '%' || row[first] == '!') continue;
    if (std::ssize(rows) == kMaxTableRows) {
      throw BadText(fmt::format("has more than the limit of {} rows.", kMaxTableRows), line);
    }
    rows.push_back({line, row});
  }
  return rows;
}

/// The separator in the rows of numbers. A comma separates only where nothing else does.
char separator_of(const std::vector<TableRow>& rows) {
  constexpr std::string_view kByPriority = ";|\t ,";
  std::size_t best = kByPriority.size() - 1;
  for (const TableRow& row : rows) {
    const std::string_view text = trimmed(row.text);
    if (text.find_first_not_of("0123456789+-.eEdD%\"';|\t ,") != kNowhere) continue;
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

Cells cells_of(const TableRow& row, char separator) {
  constexpr std::size_t kMostCells = 256;
  const bool is_spaced = separator == ' ' || (separator == '\t' && row.text.find('\t') == kNowhere);
  Cells cells(1);
  bool quoted = false;
  for (const char c : row.text) {
    const bool separates = !quoted && (c == separator || (is_spaced && (c == ' ' || c == '\t')));
    // Blanks that line columns up count once, but a leading tab is an empty cell.
    const bool is_padding = cells.back().empty() && (is_spaced || (c == '\t' && cells.size() > 1));
    if (c == '"') quoted = !quoted;
    if (separates && !is_padding && cells.size() < kMostCells) cells.emplace_back();
    if (!separates && c != '"' && c != '\'') cells.back() += c;
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (!cells.empty() && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> cell_number(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  if (!cell.ends_with('%')) return parse_number(cell);
  cell.pop_back();
  return parse_number(std::string(trimmed(cell)) + "e-2");
}

std::size_t first_filled(const Cells& cells) {
  return std::find_if(cells.begin(), cells.end(),
                      [](const std::string& cell) { return !cell.empty(); }) -
         cells.begin();
}

/// Refuses a table where `1,234` might be a thousand and more.
class DecimalMarks {
 public:
  void note(const std::string& cell, int line) {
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
  void require_unambiguous() const {
    if (doubtful_comma_ && (sure_point_ || !sure_comma_)) throw BadText(*doubtful_comma_);
    if (doubtful_point_ && sure_comma_) throw BadText(*doubtful_point_);
  }

 private:
  bool sure_comma_ = false;
  bool sure_point_ = false;
  std::optional<BadText> doubtful_comma_;
  std::optional<BadText> doubtful_point_;
};

bool mentions(const std::string& title, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(),
                     [&](std::string_view word) { return title.find(word) != kNowhere; });
}

std::string first_word(const std::string& title) {
  return folded(title.substr(0, title.find_first_of(" ([/")));
}

bool names_momentum(const std::string& title) {
  const std::string word = first_word(title);
  return word == "p" || word == "k" || word == "|p|" || word == "|k|" || word == "momentum";
}

/// The columns of momentum, particles and antiparticles: in that order, unless their titles say
/// otherwise. Blank columns, row numbers, error bars and notes are left out.
std::vector<std::size_t> column_order(const Cells& titles, const Cells& first_row) {
  std::vector<std::pair<int, std::size_t>> ranked;
  for (std::size_t i = 0; i < first_row.size(); ++i) {
    const std::string title = titles.empty() ? "" : folded(titles[i]);
    const std::string word = first_word(title);
    const bool numbers_rows =
        i == 0 && titles.size() > 2 &&
        (word.empty() || word == "index" || word == "row" || word == "id" || word == "i");
    if (numbers_rows || (title.empty() && first_row[i].empty()) ||
        mentions(title, {"err", "sigma", "std", "uncertain", "note", "comment", "remark"})) {
      continue;
    }
    ranked.emplace_back(names_momentum(title) ? 0 : mentions(title, {"anti", "bar"}) ? 2 : 1, i);
  }
  std::sort(ranked.begin(), ranked.end());
  std::vector<std::size_t> order;
  order.reserve(ranked.size());
  for (const auto& [rank, column] : ranked) order.push_back(column);
  return order;
}

/// Whether a row that starts with no number is data with a bad first cell, and no title.
bool is_spoilt_data(const Cells& cells, const Cells& row_above) {
  if (cells.size() < 2 || !cell_number(cells.back())) return false;
  const std::string first = folded(cells[first_filled(cells)]);
  const bool follows_titles =
      row_above.size() == cells.size() && std::ranges::any_of(row_above, names_momentum);
  return follows_titles || first == "na" || first == "n/a" || first.ends_with("nan") ||
         first.ends_with("inf") || first.ends_with("infinity");
}

BadText mixed_row(int line) {
  return BadText("this row is neither a header nor all numbers. Mend it, or start it with `#`.",
                 line);
}

BadText empty_cell(int line) {
  return BadText("a cell is empty. Fill it in, or remove its row or column.", line);
}

struct TablePoint {
  std::array<double, 3> values{};  // the momentum, then the occupation numbers
  int line = 0;
};

TablePoint point_of(const Cells& cells, const std::vector<std::size_t>& columns, int line,
                    Species species, DecimalMarks& marks) {
  TablePoint point{{}, line};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string& cell = cells[columns[i]];
    const auto number = cell_number(cell);
    if (cell.empty()) throw empty_cell(line);
    if (!number || *number < 0) {
      throw BadText(
          fmt::format("{} is not a number >= 0. Mend it, or start the line with `#`.", shown(cell)),
          line);
    }
    if (i > 0 && species == Species::kFermions && *number > 1) {
      throw BadText(fmt::format("a fermion's occupation is at most 1, not {}. The columns are p, n "
                                "and the antiparticles' n.",
                                shown(cell)),
                    line);
    }
    marks.note(cell, line);
    point.values[i] = *number;
  }
  return point;
}

std::vector<OccupationTable> sorted_tables(std::vector<TablePoint> points, std::size_t count) {
  std::stable_sort(points.begin(), points.end(), [](const TablePoint& a, const TablePoint& b) {
    return a.values[0] < b.values[0];
  });
  std::vector<OccupationTable> tables(count);
  for (std::size_t i = 0; i < points.size(); ++i) {
    const TablePoint& point = points[i];
    if (i > 0 && point.values == points[i - 1].values) continue;
    if (i > 0 && point.values[0] == points[i - 1].values[0]) {
      throw BadText(fmt::format("momentum {} has another occupation on line {}. For a jump, move "
                                "one of the two a little.",
                                point.values[0], points[i - 1].line),
                    point.line);
    }
    for (std::size_t column = 0; column < count; ++column) {
      tables[column].momentum.push_back(point.values[0]);
      tables[column].occupation.push_back(point.values[column + 1]);
    }
  }
  return tables;
}

}  // namespace

std::vector<OccupationTable> parse_table(std::string_view bytes, Species species) {
  const std::string text = with_plain_minus(decode(bytes));
  const std::vector<TableRow> rows = filled_rows(text);
  const char separator = separator_of(rows);

  // Titles end at the first row that starts with a number; the last of them may name the columns.
  auto row = rows.begin();
  Cells header;
  Cells first_row;
  for (; row != rows.end(); ++row) {
    header = std::exchange(first_row, cells_of(*row, separator));
    if (!first_row.empty() && cell_number(first_row[first_filled(first_row)])) break;
    if (is_spoilt_data(first_row, header)) throw mixed_row(row->line);
  }
  if (row == rows.end()) {
    throw BadText("has no row of numbers. Give rows of momentum and occupation.");
  }
  if (header.size() == first_row.size() && header.size() > 1 && cell_number(header.back()) &&
      header[first_filled(header)].find_first_of("0123456789") != kNowhere) {
    throw mixed_row((row - 1)->line);
  }

  const bool names_columns = header.size() == first_row.size() ||
                             (separator != ' ' && header.size() > 1 &&
                              std::any_of(header.begin(), header.end(), names_momentum));
  if (names_columns) first_row.resize(header.size());
  if (!names_columns) header.clear();
  const std::vector<std::size_t> columns = column_order(header, first_row);
  const bool is_fermions = species == Species::kFermions;
  if (columns.size() < 2 || columns.size() > (is_fermions ? 3 : 2)) {
    throw BadText(fmt::format("has {} column{}, but needs {}. Decimal commas need semicolons or "
                              "tabs between the columns.",
                              columns.size(), columns.size() == 1 ? "" : "s",
                              is_fermions ? "p, n and optionally the antiparticles' n" : "k and n"),
                  row->line);
  }
  std::vector<TablePoint> points;
  DecimalMarks marks;
  for (const int first_line = row->line; row != rows.end(); ++row) {
    Cells cells = cells_of(*row, separator);
    if (cells.empty() || cells == header) continue;
    if (cells.size() > first_row.size()) {
      throw BadText(fmt::format("this row has {} cells, but the table has {} columns. Fill every "
                                "cell; decimal commas need semicolons or tabs between the columns.",
                                cells.size(), first_row.size()),
                    row->line);
    }
    cells.resize(first_row.size());
    for (std::size_t i = 0; header.empty() && i < cells.size(); ++i) {
      if (first_row[i].empty() && !cells[i].empty()) throw empty_cell(first_line);
    }
    points.push_back(point_of(cells, columns, row->line, species, marks));
  }
  marks.require_unambiguous();
  return sorted_tables(std::move(points), columns.size() - 1);
}

}  // namespace diracsea::config
