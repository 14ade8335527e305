#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/tree.hpp"

namespace diracsea::config {

/// The section `scan`: one point for every combination of a value from each axis. The last axis
/// varies fastest.
class Scan {
 public:
  /// The key of the one axis whose values are maps. Each map sets several dotted keys together.
  static constexpr std::string_view kCases = "cases";

  struct Axis {
    std::string key;  // dotted, or kCases
    Line line = 0;
    std::vector<Node> values;
  };

  struct Setting {
    std::string key;              // dotted
    const Node* value = nullptr;  // null where other cases set the key, but not this point's
  };

  /// Adds the axes in `node`, which stands at dotted `key` within the section `scan`. They replace
  /// earlier axes of the same key if `node` comes from `--set`.
  void add(const std::string& key, const Node& node, Report& report);
  /// Stops scanning `section` and all keys in it, whether by an axis of their own or by the cases.
  void drop(std::string_view section);
  /// Refuses a key that has an axis of its own and is set by the cases too.
  void check_cases(Report& report) const;

  const std::vector<Axis>& axes() const { return axes_; }
  /// All keys that any case sets, in the order in which they first appear.
  const std::vector<std::string>& case_keys() const { return case_keys_; }
  /// Whether `key`, or a section around it, is scanned.
  bool varies(std::string_view key) const;
  /// Stops counting just past kMaxScanPoints.
  Index points() const;
  /// Every scanned key, with its value at one point.
  std::vector<Setting> settings_at(Index point) const;
  /// Those of the first point, but no value that would leak into a case which leaves its key out.
  std::vector<Setting> common_settings() const;
  /// The point that differs from `point` at most in having the first of the seeds.
  Index with_first_seed(Index point) const;

 private:
  /// Empty if there are none.
  const std::vector<Node>& cases() const;
  void list_case_keys();

  std::vector<Axis> axes_;
  std::vector<std::string> case_keys_;
};

}  // namespace diracsea::config
