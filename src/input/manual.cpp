// Writes the list of keys for people to read: `diracsea template`, and the tables of docs/input.md.

#include "input/manual.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "config/limits.hpp"
#include "config/text.hpp"
#include "config/writer.hpp"
#include "evolve/keys.hpp"
#include "fermion/keys.hpp"
#include "gauge/keys.hpp"
#include "gauge/starts/term.hpp"
#include "input/input.hpp"
#include "input/schema.hpp"
#include "potential/keys.hpp"
#include "scalar/keys.hpp"

namespace diracsea::config {
namespace {

constexpr std::string_view kStartSection = "scalar.initial";
constexpr std::string_view kGaugeStartSection = "gauge.u1.initial";

struct KeyHelp {
  std::string key;
  std::string value;  // the default, or an example for a required key
  std::string kind;
  std::string_view help;
  bool is_required = false;
  bool is_choice = false;
};

/// The keys within `section`, or all of them, of a 2+1 input with these types.
std::vector<KeyHelp> describe(std::string_view section, const PotentialModel& potential = {},
                              const ScalarStart& start = built_in_starts().front(),
                              const GaugeStart& gauge_start = built_in_gauge_starts().front()) {
  Draft draft;
  draft.settings.geometry.dims = 2;
  draft.settings.scalar.potential = potential;
  draft.settings.scalar.extras = {{"chi"}};
  draft.settings.scalar_start = {start};
  draft.settings.extra_starts.resize(1);
  draft.settings.gauge.groups = {{.group = Group::kU1, .start = {gauge_start}}, {Group::kSu2}};
  std::vector<KeyHelp> rows;
  for (const Key& row : schema(draft)) {
    if (!section.empty() && !is_within(row.name, section)) continue;
    const bool is_required = !row.example.empty();
    rows.push_back({row.name, is_required ? std::string(row.example) : row.write(), row.kind(),
                    row.help, is_required, row.is_choice});
  }
  return rows;
}

/// The keys of each type that `section` can have, the default type first.
std::vector<std::vector<KeyHelp>> describe_types(std::string_view section) {
  std::vector<std::vector<KeyHelp>> types;
  if (section == kPotentialSection) {
    for (const auto& type : potential_types()) types.push_back(describe(section, type.defaults));
  } else if (section == kGaugeStartSection) {
    for (const auto& type : built_in_gauge_starts()) {
      types.push_back(describe(section, {}, built_in_starts().front(), type));
    }
  } else {
    for (const auto& type : built_in_starts()) types.push_back(describe(section, {}, type));
  }
  return types;
}

void add_template_line(std::vector<Entry>& entries, const KeyHelp& row,
                       std::optional<std::size_t> commented_at) {
  const std::string comment = fmt::format("# {}{}{}", row.is_required ? "required: " : "", row.help,
                                          row.is_choice ? " (" + row.kind + ")" : "");
  entries.push_back({row.key, row.value, comment, "", false, commented_at});
}

/// The other types of `section`, as comments. Each start is a term of its own.
void add_alternatives(std::vector<Entry>& entries, std::string_view section) {
  const auto types = describe_types(section);
  for (std::size_t i = 1; i < types.size(); ++i) {
    for (KeyHelp row : types[i]) {
      if (section != kPotentialSection)
        row.key = fmt::format("{}.{}.{}", section, i, last_name(row.key));
      add_template_line(entries, row, section == kGaugeStartSection ? 0 : 2);
    }
  }
}

std::vector<Entry> template_entries() {
  const std::vector<KeyHelp> rows = describe("");
  std::vector<Entry> entries;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const bool is_example =
        is_within(rows[i].key, kExtraScalarsSection) || is_within(rows[i].key, kGaugeSection);
    add_template_line(entries, rows[i], is_example ? std::optional<std::size_t>(0) : std::nullopt);
    for (const std::string_view section : {kPotentialSection, kStartSection, kGaugeStartSection}) {
      if (is_within(rows[i].key, section) && !is_within(rows[i + 1].key, section)) {
        add_alternatives(entries, section);
      }
    }
  }
  return entries;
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
      "| terms of one start | {} |\n| extra scalars | {} |\n"
      "| one formula | 19998 characters |\n| table | {} MiB, {} rows |\n"
      "| scan points | {}, and {} values over all points |\n"
      "| lattice | {} sites along an axis, {} in all |\n| `pairs` | {} |\n| time steps | {} |\n",
      kMaxInputBytes >> 20, kMaxNesting, kMaxValues, kMaxStartTerms, kMaxExtraScalars,
      kMaxTableBytes >> 20, kMaxTableRows, kMaxScanPoints, kMaxScanValues, kMaxExtent, kMaxSites,
      kMaxPairs, kMaxSteps);
}

}  // namespace

std::string key_reference() {
  std::vector<KeyHelp> rows = describe("");
  std::erase_if(rows, [](const KeyHelp& row) {
    return is_within(row.key, kPotentialSection) || is_within(row.key, kStartSection) ||
           is_within(row.key, config::joined(kGaugeStartSection, "0"));
  });
  return markdown_table(rows, 0) + markdown_types("Potential", kPotentialSection) +
         markdown_types("Start", kStartSection) +
         markdown_types("Gauge start", kGaugeStartSection) + markdown_limits();
}

}  // namespace diracsea::config

namespace diracsea {

std::string input_template() {
  return "# Every key of a diracsea input, with its default; required keys show an example.\n"
         "# The terms of scalar.initial add up. Relative paths start at this file's folder.\n" +
         config::nested_text(config::template_entries()) +
         "# scan:                         # every combination runs, the last key fastest\n"
         "#   fermions.coupling: [0, 0.125, 0.25]\n"
         "#   seed: {from: 1, to: 30, step: 1}\n";
}

}  // namespace diracsea
