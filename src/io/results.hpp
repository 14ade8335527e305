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
  /// Takes those of a file's arrays whose group has a column `time`.
  explicit Results(const Arrays& arrays);

  /// Adds a row to `table`. Each of the record's catalogues, such as the oscillons, adds rows to a
  /// table of its own. A column holds NaN in the rows for which it was not measured.
  void append(const std::string& table, double time, const Record& record);

  /// Empty where there is no such column.
  const std::vector<double>& column(const std::string& path) const;
  const Arrays& arrays() const { return arrays_; }

 private:
  /// Adds `rows` rows that all have the same time. Each of `columns` holds that many.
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
