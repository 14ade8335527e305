#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/text.hpp"

// Tables of numbers, as a spreadsheet or a script saves them. A fault is a BadText with its line.
namespace diracsea::config {

using Cells = std::vector<std::string>;

/// A line above the numbers: a title, a header or a comment.
struct HeadLine {
  int line = 0;
  bool is_comment = false;
  /// The ways to cut it into titles, the likeliest first. A script's header need not have the
  /// separator of its numbers.
  std::vector<Cells> readings;
};

struct TableRow {
  int line = 0;
  Cells cells;  // without empty ones at the end
};

struct TextTable {
  std::vector<HeadLine> head;
  std::vector<TableRow> rows;  // at least one
  bool is_spaced = false;      // blanks separate the columns, so a row cannot end in empty cells
};

/// `is_header` tells whether some cells are surely the columns' titles.
TextTable read_table(std::string_view bytes, const std::function<bool(const Cells&)>& is_header);

/// Takes a decimal comma and a percentage too.
std::optional<double> cell_number(std::string cell);

/// Refuses a table in which `1,234` could mean either 1.234 or 1234.
class DecimalMarks {
 public:
  void note(const std::string& cell, int line);
  void require_unambiguous() const;

 private:
  bool sure_comma_ = false;
  bool sure_point_ = false;
  std::optional<BadText> doubtful_comma_;
  std::optional<BadText> doubtful_point_;
};

}  // namespace diracsea::config
