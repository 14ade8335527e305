#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "base/error.hpp"

namespace diracsea::config {

/// Where something was written: a line of the file, 0 for the file as a whole, or -n for the nth
/// `--set`.
using Line = int;

/// Whether dotted `key` is `section` or lies inside it.
bool is_within(std::string_view key, std::string_view section);
/// `section.name`, or just `name` if the section is empty.
std::string joined(std::string_view section, std::string_view name);
/// The section that holds dotted `key`.
std::string_view parent_of(std::string_view key);
/// The part of dotted `key` after its section.
std::string_view last_name(std::string_view key);

/// The file and the `--set` words that make up an input.
struct Sources {
  std::string file;
  std::vector<std::string> overrides;

  std::string place(Line line) const;
};

struct Remark {
  Line line = 0;
  std::string key;
  std::string message;

  std::string text(const Sources& sources) const;
  bool operator==(const Remark&) const = default;
};

/// The mistakes (`faults`), warnings and notes that come from reading an input.
struct Report {
  std::vector<Remark> faults;
  std::vector<Remark> warnings;
  /// How something was understood, for the log.
  std::vector<Remark> notes;
  /// Start files that are gone. That is a fault only if the run has no checkpoint to resume from.
  std::vector<Remark> missing_files;
  /// Keys whose values are unknown because of a fault elsewhere, such as a misspelt name.
  std::vector<std::string> doubtful;
  /// The dotted keys and sections that the user wrote.
  std::map<std::string, Line, std::less<>> lines;

  /// The line of `key`, or else of the nearest section around it.
  Line line_of(std::string_view key) const;
  void fault(Line line, std::string_view key, std::string message);
  void fault(std::string_view key, std::string message);
  /// Records an error thrown by the physics code, under the key that it names or else under `key`.
  void fault(const InputError& error, std::string_view key);
  void warn(std::string_view key, std::string message);
  /// Whether no fault touches any of these keys or sections, so that a check may rely on them.
  bool is_sound(std::initializer_list<std::string_view> keys) const;
  /// Whether kMaxFaults is reached. Further faults are dropped.
  bool is_full() const;
  /// Throws one InputError with every fault, if there is any.
  void throw_faults(const Sources& sources) const;
};

}  // namespace diracsea::config
