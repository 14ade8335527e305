#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "config/key.hpp"

namespace diracsea::config {

/// The comment that marks a key with no effect in the filled-in text, and silences its warning.
constexpr std::string_view kIdleComment = "# no effect";

/// One line of an input.
struct Entry {
  std::string key;  // dotted
  std::string value;
  std::string comment;
  std::string_view idle_because;
  bool is_default = false;
  /// Makes the line a comment, whose `#` is indented by this many levels.
  std::optional<std::size_t> commented_at{};
};

/// Each of `keys` with its value. `defaults` are the same rows, bound to the default values.
std::vector<Entry> entries_of(const Keys& keys, const Keys& defaults);

/// The entries as nested YAML.
std::string nested_text(const std::vector<Entry>& entries);

}  // namespace diracsea::config
