#include "io/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <set>

#include "base/timing.hpp"

namespace diracsea {
namespace {

std::string column_path(const std::string& table, const std::string& name) {
  return fmt::format("{}/{}", table, name);
}

std::vector<std::string> groups_in(const std::filesystem::path& path) {
  std::set<std::string> groups;
  for (const std::string& name : dataset_paths(path)) groups.insert(group_of(name));
  groups.erase("");
  return {groups.begin(), groups.end()};
}

void pad_column(Array& column, Index rows) {
  column.shape[0] = rows;
  column.values.resize(element_count(column.shape), std::numeric_limits<double>::quiet_NaN());
}

}  // namespace

Results::Results(const Arrays& arrays) {
  for (const auto& [path, array] : arrays) {
    if (arrays.contains(column_path(group_of(path), "time"))) arrays_[path] = array;
  }
}

void Results::append(const std::string& table, double time, const Record& record) {
  Arrays row;
  for (const auto& [name, value] : record.values) row[name] = {{1}, {value}};
  for (const auto& [name, spectrum] : record.spectra) {
    row[name] = {{1, std::ssize(spectrum.values)}, spectrum.values, spectrum.axis};
  }
  for (const auto& [name, axis] : record.axes) {
    // Keep an axis that is already stored: on another number of ranks it differs by round-off.
    Array& stored = arrays_[column_path(table, name)];
    stored = {{std::ssize(axis)}, stored.values.size() == axis.size() ? stored.values : axis, name};
  }
  append_rows(table, time, 1, row);

  for (const auto& [own_table, catalogue] : record.catalogues) {
    Arrays rows;
    for (const auto& [name, column] : catalogue.columns) {
      rows[name] = {{catalogue.rows}, column.values};
      if (column.width > 0) rows[name].shape.push_back(column.width);
    }
    append_rows(own_table, time, catalogue.rows, rows);
  }
}

void Results::append_rows(const std::string& table, double time, Index rows,
                          const Arrays& columns) {
  Array& times = arrays_[column_path(table, "time")];
  const Index before = std::ssize(times.values);
  times.values.resize(before + rows, time);
  times.shape = {before + rows};
  for (const auto& [name, added] : columns) {
    Array& column = arrays_[column_path(table, name)];
    column.shape = added.shape;
    column.axis = added.axis;
    pad_column(column, before);
    column.values.insert(column.values.end(), added.values.begin(), added.values.end());
  }
  const std::string prefix = column_path(table, "");
  for (auto entry = arrays_.lower_bound(prefix);
       entry != arrays_.end() && entry->first.starts_with(prefix); ++entry) {
    Array& array = entry->second;
    const bool is_axis = array.shape.size() == 1 && !array.axis.empty();
    if (!is_axis) pad_column(array, before + rows);
  }
}

const std::vector<double>& Results::column(const std::string& path) const {
  static const std::vector<double> none;
  const auto found = arrays_.find(path);
  return found == arrays_.end() ? none : found->second.values;
}

void write_results(const std::filesystem::path& path, const RunSummary& summary,
                   const Results& results, Sync sync) {
  const Timed timed(Task::kIo);
  FileContents contents;
  contents.input = summary.input;
  contents.integers = {{"steps", summary.steps}, {"finished", summary.finished ? 1 : 0}};
  contents.arrays = results.arrays();
  replace_file(path, file_image(contents, DatasetChecksums::kYes), sync);
}

std::optional<RunSummary> read_summary(const std::filesystem::path& path) {
  try {
    FileContents contents = read_contents(path, groups_in(path));
    return RunSummary{contents.input, contents.integers["steps"],
                      contents.integers["finished"] == 1};
  } catch (const DamagedFile&) {
    return std::nullopt;
  }
}

}  // namespace diracsea
