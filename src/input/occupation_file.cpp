#include "input/occupation_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include "config/table.hpp"
#include "input/occupation_columns.hpp"

namespace diracsea {
namespace {

using config::BadText;
using config::Cells;

BadText empty_cell(int line) {
  return BadText("a cell is empty. Fill it in, or remove its row or column.", line);
}

struct TablePoint {
  std::array<double, 3> values{};  // the momentum, then the occupation numbers
  int line = 0;
};

TablePoint point_of(const Cells& cells, const std::vector<std::size_t>& columns, int line,
                    Species species, config::DecimalMarks& marks) {
  TablePoint point{{}, line};
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const std::string& cell = cells[columns[i]];
    const auto number = config::cell_number(cell);
    if (cell.empty()) throw empty_cell(line);
    if (!number || *number < 0) {
      throw BadText(fmt::format("{} is not a number >= 0. Mend it, or start the line with `#`.",
                                config::shown(cell)),
                    line);
    }
    if (i > 0 && species == Species::kFermions && *number > 1) {
      throw BadText(fmt::format("a fermion's occupation is at most 1, not {}. The columns are p, n "
                                "and the antiparticles' n.",
                                config::shown(cell)),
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

OccupationFile parse_occupations(std::string_view bytes, Species species) {
  config::TextTable table = config::read_table(bytes, names_momentum);
  const OccupationColumns columns(table, species);
  const config::TableRow first = table.rows.front();
  std::vector<TablePoint> points;
  config::DecimalMarks marks;
  for (auto& [line, cells] : table.rows) {
    if (cells.size() > columns.count) {
      throw BadText(fmt::format("this row has {} cells, but the table has {} columns. Fill every "
                                "cell; decimal commas need semicolons or tabs between the columns.",
                                cells.size(), columns.count),
                    line);
    }
    cells.resize(columns.count);
    for (std::size_t i = 0; columns.titles.empty() && i < cells.size(); ++i) {
      if (first.cells[i].empty() && !cells[i].empty()) throw empty_cell(first.line);
    }
    points.push_back(point_of(cells, columns.taken, line, species, marks));
  }
  marks.require_unambiguous();
  return {sorted_tables(std::move(points), columns.taken.size() - 1), columns.description(species),
          columns.is_guessed};
}

}  // namespace diracsea
