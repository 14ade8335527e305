#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "evolve/settings.hpp"
#include "input/origin.hpp"

// Reading input. Nothing here communicates; every mistake is an InputError that lists all of the
// file's faults, each with file, line, key and the likely fix.
namespace diracsea {

/// The starts that a program adds, with their defaults.
using CustomStartTypes = std::vector<ScalarStart>;

/// A run that goes on from a checkpoint does not read the files of the scalar's start.
enum class StartFiles { kNeeded, kMayBeGone };

/// One run of an input file: the only one, or one point of its scan.
struct RunInput {
  Settings settings;
  /// Set in a branch. The settings then have no starts of the scalars.
  std::optional<Origin> origin;
  /// The input with every default filled in and no scan. It runs as it is, from any folder.
  std::string text;
  /// The scanned keys with this point's values as YAML text, in the order of the file. A key that
  /// only other cases set has the value that this run uses, or `null` if it has no such key.
  std::vector<std::pair<std::string, std::string>> scan_values;
  std::vector<std::string> warnings;
  /// How its tables were read.
  std::vector<std::string> notes;
  /// "file:line" for each dotted key that the user wrote, for faults that show up later.
  std::map<std::string, std::string> places;
  /// Messages about start files, or a branch's origin, that are gone. With any, the run can resume
  /// from a checkpoint but cannot begin afresh.
  std::vector<std::string> missing_files;

  /// "file:line: " where the user wrote this key, else nothing.
  std::string prefix_for(const std::string& key) const;
};

class Input {
 public:
  /// `overrides` are the KEY=VALUE words of `--set`. Checks every point of a scan.
  Input(const std::filesystem::path& file, const std::vector<std::string>& overrides,
        const CustomStartTypes& custom = {}, StartFiles start_files = StartFiles::kNeeded,
        const std::optional<Origin>& origin = {});

  const std::optional<Origin>& origin() const;
  bool is_scan() const;
  /// The keys that `scan.cases` sets.
  const std::vector<std::string>& case_keys() const;
  /// 1 without a scan.
  Index points() const;
  RunInput point(Index number) const;
  /// The whole input with its defaults and its scan.
  std::string text() const;

 private:
  struct ParsedFile;
  std::shared_ptr<const ParsedFile> parsed_;
};

/// Every key with its default and a comment: a valid input.
std::string input_template();

}  // namespace diracsea
