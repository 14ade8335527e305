#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/report.hpp"
#include "lattice/geometry.hpp"

namespace diracsea::config {

/// A YAML value with its aliases and merges resolved.
struct Node {
  enum class Kind { kEmpty, kScalar, kList, kMap };

  Kind kind = Kind::kEmpty;
  Line line = 0;    // in a map, that of the key
  std::string key;  // in a map, as it was written
  std::string text;
  std::vector<Node> children;
  bool has_anchor = false;  // whether this node, or one inside it, has a YAML `&anchor`

  bool is_empty() const { return kind == Kind::kEmpty; }
  bool is_scalar() const { return kind == Kind::kScalar; }
  bool is_list() const { return kind == Kind::kList; }
  bool is_map() const { return kind == Kind::kMap; }
  /// Whether this is `word`, however it is spelt.
  bool is_word(std::string_view word) const;

  /// The form in which this map compares keys. Letter case counts only in names that the user
  /// chooses: constants and extra scalars.
  std::string spelling_of(std::string_view name) const;
  /// The entry `name` of a map, or null.
  const Node* find(std::string_view name) const;
  /// Removes and returns the entry `name` of a map; it is empty where there is none.
  Node take(std::string_view name);
  /// Puts `value` at a dotted key, where numbers count a list's items from 0. Throws BadText.
  void assign(std::string_view dotted_key, Node value);

  /// How many values this counts as, for the limit kMaxValues. A long text counts as several.
  Index weight() const;
  /// As YAML on one line.
  std::string flow_text() const;
};

/// The standard spelling of a key: `Scalar.initial[1].count` gives `scalar.initial.1.count`.
/// Throws BadText.
std::string dotted_key(std::string_view typed);

/// Reads one YAML document from the bytes of a file, or of the `--set` of `key` at `line`. Adds its
/// faults to `report`, and returns nothing if the text cannot be parsed at all.
std::optional<Node> parse_yaml(std::string_view bytes, Report& report, Line line = 0,
                               std::string_view key = "");

}  // namespace diracsea::config
