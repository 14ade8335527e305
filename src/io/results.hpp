#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "io/file_contents.hpp"
#include "io/files.hpp"

namespace diracsea {

/// All that a run has measured so far: tables, each a group with a column `time`.
class Results {
 public:
  Results() = default;
  /// Takes the tables among a file's arrays.
  explicit Results(const Arrays& arrays);

  /// Adds a row, and the rows of its catalogues to their own tables. A column holds NaN in the rows
  /// that lack it.
  void append(const std::string& table, double time, const Record& record);

  /// Empty where there is no such column.
  const std::vector<double>& column(const std::string& path) const;
  const Arrays& arrays() const { return arrays_; }

 private:
  /// Adds rows of one time. `columns` have this many rows each.
  void append_rows(const std::string& table, double time, Index rows, const Arrays& columns);

  Arrays arrays_;
};

/// What results.h5 says about its run.
struct RunSummary {
  std::string input;
  Index steps = 0;
  bool finished = false;
};

void write_results(const std::filesystem::path& path, const RunSummary& summary,
                   const Results& results, Sync sync);

/// Empty where the file is missing or damaged.
std::optional<RunSummary> read_summary(const std::filesystem::path& path);

}  // namespace diracsea
