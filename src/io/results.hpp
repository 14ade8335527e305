#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "io/document.hpp"
#include "io/files.hpp"

namespace diracsea {

/// The groups of results.h5. Each is a table with a column `time`.
inline const std::vector<std::string> kResultTables{"series", "spectra", "oscillons", "snapshots"};

/// All that a run has measured so far.
class Results {
 public:
  Results() = default;
  /// Takes the tables among a file's arrays.
  explicit Results(const Arrays& arrays);

  /// Adds a row. A column of single values that is missing from some rows holds NaN there.
  void append(const std::string& table, double time, const Record& record);
  /// Makes a table show in the file, with these columns, even while it has no row.
  void declare(const std::string& table, const Record& columns);

  /// Empty where there is no such column.
  const std::vector<double>& column(const std::string& path) const;
  const Arrays& arrays() const { return arrays_; }

 private:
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
