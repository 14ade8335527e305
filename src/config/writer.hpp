#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "input/schema.hpp"

namespace diracsea::config {

/// The comment that marks a key with no effect in the filled-in text, and silences its warning.
constexpr std::string_view kIdleComment = "# no effect";

/// The fermions' table, and the start of the comment that holds the checksum of its numbers.
constexpr std::string_view kTableKey = "fermions.initial.table";
constexpr std::string_view kChecksumComment = "# checksum ";

/// One line of an input.
struct Entry {
  std::string key;  // dotted
  std::string value;
  std::string comment;
  std::string_view idle_because;
  bool is_default = false;
};

/// Every key of `draft` with its value, in the schema's order.
std::vector<Entry> entries_of(Draft draft);

/// The entries as nested YAML.
std::string nested_text(const std::vector<Entry>& entries);

}  // namespace diracsea::config
