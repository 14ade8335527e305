// The schema for people: the template and the manual's key list.

#include "input/manual.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/limits.hpp"
#include "config/text.hpp"
#include "config/writer.hpp"
#include "input/input.hpp"

namespace diracsea::config {
namespace {

struct KeyHelp {
  std::string key;
  std::string value;  // the default, or an example for a required key
  std::string kind;
  std::string_view help;
  bool is_required = false;
};

/// The keys within `section`, or all of them, of a 2+1 input with these types.
std::vector<KeyHelp> describe(std::string_view section, const PotentialModel& potential = {},
                              const ScalarStart& start = {}) {
  Draft draft;
  draft.settings.geometry.dims = 2;
  draft.settings.scalar.potential = potential;
  draft.terms.push_back({start});
  std::vector<KeyHelp> rows;
  for (const Key& row : schema(draft)) {
    if (!section.empty() && !is_within(row.name, section)) continue;
    const bool is_required = !row.example.empty();
    rows.push_back({row.name, is_required ? std::string(row.example) : row.write(), row.kind(),
                    row.help, is_required});
  }
  return rows;
}

/// The keys of each type that `section` can have, the default type first.
std::vector<std::vector<KeyHelp>> describe_types(std::string_view section) {
  std::vector<std::vector<KeyHelp>> types;
  if (section == kPotentialSection) {
    for (const auto& type : potential_types()) types.push_back(describe(section, type.defaults));
  } else {
    for (const auto& type : start_types()) types.push_back(describe(section, {}, type.defaults));
  }
  return types;
}

std::string template_text(const std::vector<KeyHelp>& rows) {
  std::vector<Entry> entries;
  for (const KeyHelp& row : rows) {
    // A choice lists bare names; all other kinds mention a number or are a flag.
    const bool is_choice = row.kind.find('|') != std::string::npos &&
                           row.kind.find("number") == std::string::npos &&
                           !row.kind.ends_with("false");
    const std::string comment = fmt::format("# {}{}{}", row.is_required ? "required: " : "",
                                            row.help, is_choice ? " (" + row.kind + ")" : "");
    entries.push_back({row.key, row.value, comment, ""});
  }
  return nested_text(entries);
}

/// The other types of `section`, as comments.
std::string template_alternatives(std::string_view section) {
  std::string text;
  const auto types = describe_types(section);
  for (std::size_t i = 1; i < types.size(); ++i) {
    const std::string block = template_text(types[i]);
    for (const std::string_view line : split(block, '\n')) {
      if (line.starts_with("    ")) text += fmt::format("    # {}\n", line.substr(4));
    }
  }
  return text;
}

std::string markdown_table(const std::vector<KeyHelp>& rows, std::size_t prefix) {
  std::string text = "| key | default | value | meaning |\n|---|---|---|---|\n";
  for (const KeyHelp& row : rows) {
    const std::vector<std::string_view> options = split(row.kind, '|');
    text += fmt::format("| `{}` | {} | {} | {} |\n", row.key.substr(prefix),
                        row.is_required ? "required" : "`" + row.value + "`",
                        fmt::join(options, "\\|"), row.help);
  }
  return text;
}

std::string markdown_types(std::string_view title, std::string_view section) {
  std::string text;
  for (const std::vector<KeyHelp>& rows : describe_types(section)) {
    const KeyHelp& type = rows.front();
    text += fmt::format(
        "\n### {} `{}`\n\n`type: {}` gives {}.\n\n{}", title, type.value, type.value, type.help,
        markdown_table({rows.begin() + 1, rows.end()}, parent_of(type.key).size() + 1));
  }
  return text;
}

std::string markdown_limits() {
  return fmt::format(
      "\n## Limits\n\n| what | at most |\n|---|---|\n"
      "| input file | {} MiB |\n| nesting | {} levels |\n| values, with aliases expanded | {} |\n"
      "| terms of `scalar.initial` | {} |\n| table | {} MiB, {} rows |\n"
      "| scan points | {}, and {} values over all points |\n"
      "| lattice | {} sites along an axis, {} in all |\n| `pairs` | {} |\n| time steps | {} |\n",
      kMaxInputBytes >> 20, kMaxNesting, kMaxValues, kMaxStartTerms, kMaxTableBytes >> 20,
      kMaxTableRows, kMaxScanPoints, kMaxScanValues, kMaxExtent, kMaxSites, kMaxPairs, kMaxSteps);
}

}  // namespace

std::string key_reference() {
  std::vector<KeyHelp> rows = describe("");
  std::erase_if(rows, [](const KeyHelp& row) {
    return is_within(row.key, kPotentialSection) || is_within(row.key, kStartSection);
  });
  return markdown_table(rows, 0) + markdown_types("Potential", kPotentialSection) +
         markdown_types("Start", kStartSection) + markdown_limits();
}

}  // namespace diracsea::config

namespace diracsea {

std::string input_template() {
  std::string text = config::template_text(config::describe(""));
  text.insert(text.find("\nfermions:") + 1, config::template_alternatives(config::kStartSection));
  text.insert(text.find("\n  initial:") + 1,
              config::template_alternatives(config::kPotentialSection));
  return "# Every key of a diracsea input, with its default; required keys show an example.\n"
         "# The terms of scalar.initial add up. Relative paths start at this file's folder.\n" +
         text +
         "# scan:                         # every combination runs, the last key fastest\n"
         "#   fermions.coupling: [0, 0.125, 0.25]\n"
         "#   seed: {from: 1, to: 30, step: 1}\n";
}

}  // namespace diracsea
