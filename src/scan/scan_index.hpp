#pragma once

#include <optional>
#include <string>
#include <vector>

#include "input/input.hpp"
#include "run/command_line.hpp"
#include "run/extensions.hpp"

namespace diracsea {

/// The rows of index.csv. A row's number names its folder and never changes, whereas the input
/// counts its points anew whenever a key gains a value. Nothing here communicates or writes.
class ScanIndex {
 public:
  /// Numbers the points in the input's order.
  explicit ScanIndex(const Input& input);
  /// Keeps the rows that the command's folder has, unless all of it is to be overwritten, and gives
  /// the other points the next numbers. Throws RunError where its index cannot be read.
  ScanIndex(const Command& command, const Extensions& extensions, const Input& input);

  Index size() const { return std::ssize(rows_); }
  /// The row of each of the input's points.
  const std::vector<Index>& numbers() const { return numbers_; }
  /// The input's point in a row. Throws InputError where there is none.
  Index point_at(Index number) const;
  bool is_listed(Index number) const { return number < size() && rows_[number].point.has_value(); }
  /// The rows that the input does not list.
  std::vector<Index> unlisted() const;
  /// The input with the values of a row. Throws InputError where these do not suit it.
  RunInput input_at(Index number, const Command& command, const Extensions& extensions) const;

  std::string text() const;

 private:
  using Cells = std::vector<std::string>;  // one value for each key, as YAML
  struct Row {
    Cells cells;
    std::optional<Index> point;
  };

  void read(const std::filesystem::path& file);
  void add_keys(const Command& command, const Input& input);
  Cells cells_of(const RunInput& run) const;
  void match_rows(const Command& command, const Extensions& extensions, const Input& input);
  void append_new_points(const Input& input);

  std::optional<Origin> origin_;
  std::vector<std::string> case_keys_;  // of the present input
  std::vector<std::string> keys_;
  std::vector<Row> rows_;
  std::vector<Index> numbers_;
};

/// A warning where points of a scan are one and the same run.
std::vector<std::string> repeated_points(const Input& input);

/// Rising numbers in the form of SLURM's arrays, such as "0-3,7".
std::string number_ranges(const std::vector<Index>& numbers);

}  // namespace diracsea
