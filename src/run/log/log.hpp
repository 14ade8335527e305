#pragma once

#include <string>
#include <string_view>
#include <system_error>

#include "base/words.hpp"
#include "lattice/geometry.hpp"

namespace diracsea {

/// What the user reads. It is silent on all ranks but one. A write that fails does not throw, so a
/// run never loses its work for the sake of its log.
class Log {
 public:
  /// Every line starts with `prefix`.
  explicit Log(bool speaks, std::string prefix = "");

  /// Call this first in a command. It forgets earlier errors, and keeps a data file from taking the
  /// place of a standard stream that was closed.
  static void prepare_output();
  /// Why the first failed write to standard output failed, or no error.
  static std::error_code output_error();

  /// A copy that drops ordinary lines, and shows warnings and errors.
  Log for_warnings_only() const;

  void line(std::string_view text);
  void warning(std::string_view text);
  void error(std::string_view text);

  /// Whether `status` can redraw its line: the output is a terminal that this log has to itself.
  bool is_live() const { return live_; }
  /// Shows a line that the next one replaces.
  void status(std::string_view text);

 private:
  void write(bool is_fault, std::string_view label, std::string_view text);

  bool speaks_;
  std::string prefix_;
  bool live_;
  bool shows_lines_ = true;
  bool status_shown_ = false;
};

/// Seconds on a clock that never goes back.
double wall_seconds();

/// Such as "1.50 GB".
std::string format_bytes(double bytes);
/// As H:MM:SS.
std::string format_duration(double seconds);

}  // namespace diracsea
