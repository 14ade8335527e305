#include <fmt/format.h>

#include <algorithm>

#include "config/input.hpp"
#include "config/reader.hpp"
#include "config/text.hpp"
#include "config/writer.hpp"

namespace diracsea {
namespace {

using config::Entry;

/// Reading the text again gives one spelling, and today's defaults to keys that it predates.
std::vector<Entry> entries_in(const std::string& text) {
  config::Report report;
  const config::Node root = config::parse_yaml(text, report).value_or(config::Node{});
  config::Draft draft = config::read_draft(root, "/", nullptr, report);
  report.throw_faults({"the stored input", {}});
  draft.resolve_automatic();
  return config::entries_of(draft);
}

bool may_change(const std::string& key) {
  return key == "time.end" || config::is_within(key, "output") ||
         config::is_within(key, "checkpoint") || config::is_within(key, "parallel");
}

/// The part of a value that bears on the physics: not a file's folder or a formula's spaces.
std::string essence_of(const Entry& entry) {
  std::string value = entry.value;
  if (entry.key.ends_with(".path") || entry.key.ends_with(".table")) {
    return value.substr(value.rfind('/') + 1);
  }
  std::erase(value, ' ');
  return value;
}

std::map<std::string, const Entry*> by_key(const std::vector<Entry>& entries) {
  std::map<std::string, const Entry*> index;
  for (const Entry& entry : entries) index[entry.key] = &entry;
  return index;
}

}  // namespace

std::vector<std::string> physics_changes(const std::string& before, const std::string& after) {
  const std::vector<Entry> old_entries = entries_in(before);
  const std::vector<Entry> new_entries = entries_in(after);
  const auto old_index = by_key(old_entries);
  const auto new_index = by_key(new_entries);
  std::vector<std::string> changes;
  const auto note = [&](const std::string& key, std::string_view was, std::string_view now) {
    changes.push_back(fmt::format("{}: was {}, now {}", key, was, now));
  };
  // A key that only one side has, or uses, follows from a change of the key that governs it.
  for (const Entry& was : old_entries) {
    const auto found = new_index.find(was.key);
    if (found == new_index.end()) {
      if (was.key.ends_with(".type")) note(was.key, was.value, "absent");
      continue;
    }
    const Entry& now = *found->second;
    if (!may_change(was.key) && was.idle_because.empty() && now.idle_because.empty() &&
        essence_of(was) != essence_of(now)) {
      note(was.key, was.value, now.value);
    }
  }
  for (const Entry& now : new_entries) {
    if (now.key.ends_with(".type") && !old_index.contains(now.key)) {
      note(now.key, "absent", now.value);
    }
  }
  return changes;
}

}  // namespace diracsea
