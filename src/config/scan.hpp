#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/tree.hpp"

namespace diracsea::config {

/// Every combination of the values of some keys. The last key varies fastest.
class Scan {
 public:
  struct Axis {
    std::string key;  // dotted
    Line line = 0;
    std::vector<Node> values;
  };

  /// Adds the axes in `node`, which stands at dotted `key` within the section `scan`. They replace
  /// earlier axes of the same key if `node` comes from `--set`.
  void add(const std::string& key, const Node& node, Report& report);
  /// Drops the axes of `section` and of all keys in it.
  void drop(std::string_view section);

  const std::vector<Axis>& axes() const { return axes_; }
  bool varies(std::string_view key) const;
  /// Stops counting just past kMaxScanPoints.
  Index points() const;
  /// Each axis' value at one point.
  std::vector<const Node*> values_at(Index point) const;
  /// The point that differs from `point` at most in having the first of the seeds.
  Index with_first_seed(Index point) const;

 private:
  std::vector<Axis> axes_;
};

}  // namespace diracsea::config
