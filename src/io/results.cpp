#include "io/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "base/timing.hpp"

namespace diracsea {
namespace {

std::string column_path(const std::string& table, const std::string& name) {
  return fmt::format("{}/{}", table, name);
}

void pad_column(Array& column, Index rows) {
  column.values.resize(rows, std::numeric_limits<double>::quiet_NaN());
  column.shape = {rows};
}

}  // namespace

Results::Results(const Arrays& arrays) {
  for (const auto& [path, array] : arrays) {
    if (std::count(kResultTables.begin(), kResultTables.end(), path.substr(0, path.find('/')))) {
      arrays_[path] = array;
    }
  }
}

void Results::declare(const std::string& table, const Record& columns) {
  arrays_.try_emplace(column_path(table, "time"), Array{{0}, {}});
  for (const auto& entry : columns.values) {
    arrays_.try_emplace(column_path(table, entry.first), Array{{0}, {}});
  }
  for (const auto& [name, row] : columns.arrays) {
    arrays_.try_emplace(column_path(table, name), Array{{0, std::ssize(row)}, {}});
  }
  for (const auto& [name, axis] : columns.axes) {
    arrays_.try_emplace(column_path(table, name), Array{{std::ssize(axis)}, axis});
  }
}

void Results::append(const std::string& table, double time, const Record& record) {
  declare(table, record);
  const Index rows = std::ssize(column(column_path(table, "time"))) + 1;
  const std::string prefix = column_path(table, "");
  for (auto entry = arrays_.lower_bound(prefix);
       entry != arrays_.end() && entry->first.starts_with(prefix); ++entry) {
    const std::string name = entry->first.substr(prefix.size());
    Array& array = entry->second;
    if (const auto row = record.arrays.find(name); row != record.arrays.end()) {
      array.values.insert(array.values.end(), row->second.begin(), row->second.end());
      ++array.shape[0];
    } else if (array.shape.size() == 1 && !record.axes.contains(name)) {
      pad_column(array, rows);
      if (name == "time") array.values.back() = time;
      if (record.values.contains(name)) array.values.back() = record.values.at(name);
    }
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
  Document document;
  document.input = summary.input;
  document.integers = {{"steps", summary.steps}, {"finished", summary.finished ? 1 : 0}};
  document.arrays = results.arrays();
  replace_file(path, file_image(document), sync);
}

std::optional<RunSummary> read_summary(const std::filesystem::path& path) {
  try {
    Document document = read_document(path, kResultTables);
    return RunSummary{document.input, document.integers["steps"],
                      document.integers["finished"] == 1};
  } catch (const DamagedFile&) {
    return std::nullopt;
  }
}

}  // namespace diracsea
