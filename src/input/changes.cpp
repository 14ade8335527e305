#include "input/changes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>

#include "config/text.hpp"
#include "config/writer.hpp"
#include "fermion/keys.hpp"
#include "gauge/keys.hpp"
#include "input/origin.hpp"
#include "input/reader.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/keys.hpp"
#include "scalar/observables/threshold.hpp"

namespace diracsea {
namespace {

using config::Entry;

constexpr std::string_view kContentsComment = "# contents of ";

/// Reads a stored input again. That gives every value one spelling, and fills in the defaults of
/// keys that were added since it was written.
config::Draft draft_in(const std::string& text) {
  config::Report report;
  config::Node root = config::parse_yaml(text, report).value_or(config::Node{});
  root.take("scan");
  config::Draft draft = config::read_draft(root, "/", nullptr, report);
  report.throw_faults({"the stored input", {}});
  draft.resolve_automatic();
  return draft;
}

std::vector<Entry> entries_in(const std::string& text) {
  return config::entries_of(draft_in(text));
}

/// The oscillon threshold as a number, since `auto` in one input may equal a number in the other.
double threshold_in(const std::string& text) {
  const Settings settings = draft_in(text).settings;
  return oscillon_threshold(make_joint_potential(settings.scalar)->through_vacuum(),
                            settings.output.oscillon_threshold);
}

bool may_change(const std::string& key) {
  return key == "time.end" || config::is_within(key, "output") ||
         config::is_within(key, "checkpoint") || config::is_within(key, "parallel");
}

std::filesystem::path path_in(const Entry& entry) {
  config::Report unused;
  return config::parse_yaml(entry.value, unused).value_or(config::Node{}).text;
}

/// For inputs with no checksum of the file. It may have moved, but must keep its name, and its
/// contents if the old one is still there to compare.
bool is_same_start_file(const std::filesystem::path& was, const std::filesystem::path& now) {
  if (was == now) return true;
  if (was.filename() != now.filename()) return false;
  std::ifstream old_file(was, std::ios::binary);
  std::ifstream new_file(now, std::ios::binary);
  using Bytes = std::istreambuf_iterator<char>;
  return !old_file || !new_file || std::equal(Bytes(old_file), Bytes(), Bytes(new_file), Bytes());
}

FormulaConstants::Values constants_in(const Entry& entry) {
  config::Report unused;
  return ConstantsType::read(config::parse_yaml(entry.value, unused).value_or(config::Node{}))
      .values;
}

bool is_same_physics(const Entry& was, const Entry& now) {
  if (was.key.ends_with(".constants")) return constants_in(was) == constants_in(now);
  if (was.key.ends_with(".path")) return is_same_start_file(path_in(was), path_in(now));
  if (was.key == kFermionTableKey) return path_in(was).filename() == path_in(now).filename();
  const auto without_spaces = [](std::string value) {  // for formulas
    std::erase(value, ' ');
    return value;
  };
  return without_spaces(was.value) == without_spaces(now.value);
}

/// The names of the extra scalars, in order. The order fixes their random numbers and their place
/// in a checkpoint.
std::string extra_scalars_in(const std::vector<Entry>& entries) {
  std::vector<std::string_view> names;
  for (const Entry& entry : entries) {
    const std::string_view section = config::parent_of(entry.key);
    if (config::parent_of(section) == kExtraScalarsSection && entry.key.ends_with(".field")) {
      names.push_back(config::last_name(section));
    }
  }
  return fmt::format("[{}]", fmt::join(names, ", "));
}

std::string origin_name(const std::optional<Origin>& origin) {
  if (!origin) return "absent";
  return fmt::format("{} at t = {:g}", origin->checkpoint.string(), origin->time);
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
  const FileChecksums old_files = file_checksums(before);
  const FileChecksums new_files = file_checksums(after);
  std::vector<std::string> changes;
  const auto note = [&](const std::string& key, std::string_view was, std::string_view now) {
    changes.push_back(fmt::format("{}: was {}, now {}", key, was, now));
  };
  const std::optional<Origin> old_origin = origin_in(before);
  const std::optional<Origin> new_origin = origin_in(after);
  if (old_origin.value_or(Origin()).checksum != new_origin.value_or(Origin()).checksum) {
    note("--from", origin_name(old_origin), origin_name(new_origin));
  }
  const std::string old_fields = extra_scalars_in(old_entries);
  const std::string new_fields = extra_scalars_in(new_entries);
  if (old_fields != new_fields) note(std::string(kExtraScalarsSection), old_fields, new_fields);
  const auto note_section = [&](const std::string& section, std::string_view telling_key) {
    const bool was_there = old_index.contains(config::joined(section, telling_key));
    if (was_there == new_index.contains(config::joined(section, telling_key))) return;
    note(section, was_there ? "present" : "absent", was_there ? "absent" : "present");
  };
  note_section("scalar", "field");
  for (const Group group : kGroups) note_section(section_of(group), "coupling");
  // If only one input has or uses a key, then another key, such as `type`, has changed too. Only
  // that one is reported.
  for (const Entry& was : old_entries) {
    const auto found = new_index.find(was.key);
    if (found == new_index.end()) {
      if (was.key.ends_with(".type")) note(was.key, was.value, "absent");
      continue;
    }
    const Entry& now = *found->second;
    if (may_change(was.key) || !was.idle_because.empty() || !now.idle_because.empty()) continue;
    if (!old_files.contains(was.key) || !new_files.contains(was.key)) {
      if (!is_same_physics(was, now)) note(was.key, was.value, now.value);
    } else if (old_files.at(was.key) != new_files.at(was.key)) {
      changes.push_back(was.value == now.value
                            ? fmt::format("{}: the numbers in {} have changed", was.key, now.value)
                            : fmt::format("{}: was {}, now {}, with other numbers", was.key,
                                          was.value, now.value));
    }
  }
  for (const Entry& now : new_entries) {
    if (now.key.ends_with(".type") && !old_index.contains(now.key)) {
      note(now.key, "absent", now.value);
    }
  }
  return changes;
}

std::vector<std::string> output_changes(const std::string& before, const std::string& after) {
  const std::vector<Entry> old_entries = entries_in(before);
  const auto old_index = by_key(old_entries);
  std::vector<std::string> changes;
  for (const Entry& now : entries_in(after)) {
    if (!config::is_within(now.key, "output")) continue;
    const Entry& was = *old_index.at(now.key);
    if (!was.idle_because.empty() || !now.idle_because.empty() || was.value == now.value) continue;
    if (now.key == "output.oscillon_threshold" && threshold_in(before) == threshold_in(after))
      continue;
    changes.push_back(fmt::format("{}: was {}, now {}", now.key, was.value, now.value));
  }
  return changes;
}

std::vector<std::string> meaning_changes(const std::string& before, const std::string& after) {
  std::vector<std::string> changes = output_changes(before, after);
  std::erase_if(changes, [](const std::string& change) {
    return change.substr(0, change.find(':')).ends_with("_every");
  });
  return changes;
}

Settings settings_in(const std::string& text) { return draft_in(text).settings; }

std::optional<std::string> value_in(const std::string& text, const std::string& key) {
  config::Report unused;
  const config::Node root =
      config::parse_yaml(config::nested_text(entries_in(text)), unused).value_or(config::Node{});
  const config::Node* node = &root;
  for (const std::string_view name : config::split(key, '.')) {
    if (node->is_list() && config::is_digits(name)) {
      const double place = config::parse_number(name).value_or(0);
      const bool is_there = place < static_cast<double>(node->children.size());
      node = is_there ? &node->children[static_cast<std::size_t>(place)] : nullptr;
    } else {
      node = node->find(name);
    }
    if (node == nullptr) return std::nullopt;
  }
  return node->flow_text();
}

FileChecksums file_checksums(const std::string& text) {
  FileChecksums sums;
  for (const std::string_view line : config::split(text, '\n')) {
    const std::string sum(line.substr(line.rfind(' ') + 1));
    if (line.starts_with(kContentsComment)) {
      const std::string_view rest = line.substr(kContentsComment.size());
      sums[std::string(rest.substr(0, rest.find(':')))] = sum;
    } else if (line.ends_with(std::string(config::kChecksumComment) + sum)) {
      sums[std::string(kFermionTableKey)] = sum;
    }
  }
  return sums;
}

void add_file_checksums(std::string& text, const FileChecksums& sums) {
  const FileChecksums present = file_checksums(text);
  for (const auto& [key, sum] : sums) {
    if (present.contains(key) || key == kFermionTableKey) continue;
    text += fmt::format("{}{}: {}\n", kContentsComment, key, sum);
  }
}

}  // namespace diracsea
