#include "input/input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>

#include "base/error.hpp"
#include "config/limits.hpp"
#include "config/scan.hpp"
#include "config/values.hpp"
#include "config/writer.hpp"
#include "fermion/charged/checks.hpp"
#include "fermion/keys.hpp"
#include "gauge/keys.hpp"
#include "input/changes.hpp"
#include "input/checks.hpp"
#include "input/reader.hpp"
#include "scalar/keys.hpp"

namespace diracsea {

using config::BadText;
using config::Draft;
using config::Entry;
using config::Line;
using config::Node;
using config::Report;

namespace {

/// A run whose text is still to be written from `entries`.
struct UnwrittenRun {
  RunInput run;
  std::vector<Entry> entries;
};

}  // namespace

struct Input::ParsedFile {
  config::Sources sources;
  std::filesystem::path folder;
  CustomStartTypes custom;
  Node root;  // without the scan
  config::Scan scan;
  /// `--set`s of one key inside a scanned section, which hold at every point.
  std::vector<std::pair<std::string, Node>> pinned;
  std::set<Line> lines_marked_idle;       // those that end in `# no effect`
  std::optional<Origin> recorded_origin;  // where the file is a branch's copy of its input
  mutable config::Memo memo;
  /// Points with the first seed, from which those with the other seeds are copied.
  mutable std::map<Index, UnwrittenRun> first_seeds;

  void parse(std::string_view bytes, Report& report);
  void apply_override(Line line, Report& report);
  Draft read_with(const std::vector<config::Scan::Setting>& settings, Report& report) const;
  void check_points(Report& report) const;
  UnwrittenRun make_point(Index number) const;
  void warn_of_idle_keys(const std::vector<Entry>& entries, Report& report) const;
};

namespace {

/// Lets `initial.0` name a term that was written without a list around it.
void put_lone_terms_in_lists(Node& root) {
  const auto mend = [](Node& field) {
    const Node* initial = field.find("initial");
    if (initial == nullptr || !initial->is_map()) return;
    Node list;
    list.kind = Node::Kind::kList;
    list.line = initial->line;
    list.children.push_back(*initial);
    field.assign("initial", std::move(list));
  };
  for (Node& section : root.children) {
    const std::string name = config::folded(section.key);
    if (name == "scalar") mend(section);
    if (name == kExtraScalarsSection || name == kGaugeSection) {
      std::ranges::for_each(section.children, mend);
    }
  }
}

/// `node` is the value of `key`.
void make_paths_absolute(Node& node, std::string_view key, const std::filesystem::path& folder) {
  const std::string name = config::folded(config::last_name(key));
  if (node.is_scalar() && (name == "path" || name == "table") && !node.is_word("none")) {
    node.text = config::Path{folder}.read(node).string();
  }
  if (name == "constants") return;
  for (Node& child : node.children) make_paths_absolute(child, child.key, folder);
}

/// Lets a resumed run see that the fermions' table was edited. The hash is FNV-1a.
void note_table_checksum(const FermionStart& start, std::vector<Entry>& entries) {
  if (!start.has_table()) return;
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const std::vector<double>* column :
       {&start.particles.momentum, &start.particles.occupation, &start.antiparticles.occupation}) {
    for (const char c : fmt::format("{};", fmt::join(*column, ",")))
      hash = (hash ^ c) * 0x100000001b3;
  }
  for (Entry& entry : entries) {
    if (entry.key != kFermionTableKey || !entry.idle_because.empty()) continue;
    entry.comment = fmt::format("{}{:016x}", config::kChecksumComment, hash);
  }
}

}  // namespace

void Input::ParsedFile::parse(std::string_view bytes, Report& report) {
  std::optional<Node> parsed = config::parse_yaml(bytes, report);
  if (parsed && !parsed->is_map() && !parsed->is_empty()) {
    report.fault(parsed->line, "",
                 "is no map of `key: value` lines. `diracsea template` prints an input.");
    parsed.reset();
  }
  if (!parsed) report.throw_faults(sources);
  root = std::move(parsed).value_or(Node{});
  put_lone_terms_in_lists(root);
  scan.add("", root.take("scan"), report);

  const std::string text = config::decode(bytes);
  recorded_origin = origin_in(text);
  Line line = 1;
  for (auto at = text.begin(); at != text.end(); ++at) {
    if (*at != '\n') continue;
    if (std::string_view(text.begin(), at).ends_with(config::kIdleComment)) {
      lines_marked_idle.insert(line);
    }
    ++line;
  }
}

void Input::ParsedFile::apply_override(Line line, Report& report) {
  const std::string_view word = sources.overrides[-line - 1];
  const std::size_t equals = word.find('=');
  std::string key;
  try {
    if (equals == std::string_view::npos) {
      throw BadText("has no `=`. Write KEY=VALUE, with no space around it.");
    }
    key = config::dotted_key(config::decode(word.substr(0, equals)));
    // Otherwise an unset shell variable would clear a whole section.
    if (config::trimmed(word.substr(equals + 1)).empty() && !config::is_within(key, "scan")) {
      throw BadText("has no value after the `=`. Give one.");
    }
    // A shell names a file by its bytes, so those must not be read as Latin-1.
    const bool names_file =
        word.find("path") != std::string_view::npos || word.find("table") != std::string_view::npos;
    const std::string typed(word.substr(equals + 1));
    const std::optional<Node> value = config::parse_yaml(
        names_file ? config::with_bytes_protected(typed) : typed, report, line, key);
    if (!value) return;
    Node node = *value;
    node.line = line;
    if (config::is_within(key, "scan")) {
      if (key == "scan") scan = {};
      const std::string axis = key == "scan" ? "" : key.substr(key.find('.') + 1);
      scan.add(axis, node, report);
      for (const std::string& section :
           axis == config::Scan::kCases ? scan.case_keys() : std::vector{axis}) {
        std::erase_if(pinned,
                      [&](const auto& pin) { return config::is_within(pin.first, section); });
      }
      return;
    }
    scan.drop(key);
    std::erase_if(pinned, [&](const auto& pin) { return config::is_within(pin.first, key); });
    if (scan.varies(key)) {
      pinned.emplace_back(key, node);
    } else {
      root.assign(key, node);
      put_lone_terms_in_lists(root);
    }
  } catch (const BadText& fault) {
    report.fault(line, key, fault.what());
  }
}

Draft Input::ParsedFile::read_with(const std::vector<config::Scan::Setting>& settings,
                                   Report& report) const {
  Node tree = root;
  const auto assign = [&](const std::string& key, const Node& value) {
    try {
      tree.assign(key, value);
      put_lone_terms_in_lists(tree);
    } catch (const BadText& fault) {
      report.fault(value.line, key, fault.what());
    }
  };
  // The map sorts a section before the keys inside it, so that those are not overwritten.
  std::map<std::string, const Node*> values;
  for (const auto& [key, value] : settings) {
    if (value != nullptr) values[key] = value;
  }
  for (const auto& [key, value] : values) assign(key, *value);
  for (const auto& [key, value] : pinned) assign(key, value);
  return config::read_draft(tree, folder, &custom, report);
}

void Input::ParsedFile::check_points(Report& report) const {
  Index weight = root.weight();
  for (const auto& axis : scan.axes()) {
    Index heaviest = 0;
    for (const Node& value : axis.values) heaviest = std::max(heaviest, value.weight());
    weight += heaviest;
  }
  Index points = scan.points();
  if (points > config::kMaxScanPoints || points * weight > config::kMaxScanValues) {
    report.fault(scan.axes().back().line, "scan",
                 fmt::format("has more than the limit of {} points. Split it.",
                             std::min(config::kMaxScanPoints, config::kMaxScanValues / weight)));
    points = 1;
  }
  std::set<std::pair<Line, std::string>> crossed;
  for (Index number = 0; number < points && !report.is_full(); ++number) {
    // No check depends on the seed, so each seed is read at one point only.
    const Index twin = scan.with_first_seed(number);
    if (twin != number && twin != 0) continue;

    Report found;
    Draft draft = read_with(scan.settings_at(number), found);
    const std::size_t of_single_keys = found.faults.size();
    if (twin == number) config::checked_settings(draft, found, memo);
    for (std::size_t i = 0; i < found.faults.size(); ++i) {
      auto& [line, key, message] = found.faults[i];
      if (i >= of_single_keys && !scan.axes().empty()) {
        if (!crossed.emplace(line, key).second) continue;
        std::vector<std::string> settings;
        for (const auto& [name, value] : scan.settings_at(number)) {
          if (value != nullptr)
            settings.push_back(name + " = " + config::shown(value->flow_text()));
        }
        message +=
            fmt::format(" (First at scan point {}: {}.)", number, config::comma_list(settings));
      }
      report.fault(line, key, message);
    }
  }
}

void Input::ParsedFile::warn_of_idle_keys(const std::vector<Entry>& entries, Report& report) const {
  std::vector<std::string> classical;
  bool is_disabled = false;
  for (const Entry& entry : entries) {
    if (entry.idle_because.empty() || entry.is_default ||
        lines_marked_idle.contains(report.line_of(entry.key))) {
      continue;
    }
    if (entry.idle_because == kClassicalRun || entry.idle_because == kFermionsDisabled) {
      is_disabled = entry.idle_because == kFermionsDisabled;
      classical.push_back(entry.key);
    } else {
      report.warn(entry.key, fmt::format("has no effect, since {}.", entry.idle_because));
    }
  }
  // A scan over the coupling includes 0 on purpose, for comparison.
  const std::string cause = is_disabled ? "fermions.enabled" : "fermions.coupling";
  if (!classical.empty() && !scan.varies(cause)) {
    report.warn(cause, fmt::format("is {}, so the run is classical and these have no effect: {}.",
                                   is_disabled ? "false" : "0", config::comma_list(classical)));
  }
}

UnwrittenRun Input::ParsedFile::make_point(Index number) const {
  if (const auto kept = first_seeds.find(number); kept != first_seeds.end()) return kept->second;
  Report report;
  Draft draft = read_with(scan.settings_at(number), report);
  RunInput run;
  run.settings = config::checked_settings(draft, report, memo);
  report.throw_faults(sources);

  std::vector<Entry> entries = config::entries_of(draft);
  note_table_checksum(run.settings.fermion_start, entries);
  warn_of_idle_keys(entries, report);
  if (!run.settings.gauge.groups.empty() && !run.settings.has_fermions()) {
    // The copy of this input may be given fermions later, and must not then fix their levels.
    std::erase_if(entries, [&](const Entry& entry) {
      return is_decided_by_gauge_fields(entry.key) && !report.lines.contains(entry.key);
    });
  }
  for (const auto& warning : report.warnings) run.warnings.push_back(warning.text(sources));
  for (const auto& note : report.notes) run.notes.push_back(note.text(sources));
  for (const auto& file : report.missing_files) run.missing_files.push_back(file.text(sources));
  run.origin = memo.origin;
  if (run.origin && !run.origin->fault.empty()) run.missing_files.push_back(run.origin->fault);
  if (recorded_origin && !run.origin) {
    run.warnings.push_back(fmt::format(
        "{} is the input of a run that began at t = {:g}, but this one begins at 0. To repeat that "
        "run, add --from {}",
        sources.file, recorded_origin->time, recorded_origin->checkpoint.string()));
  }
  for (const auto& [key, line] : report.lines) run.places[key] = sources.place(line);
  constexpr std::size_t kMostKept = 2000;
  UnwrittenRun point{std::move(run), std::move(entries)};
  // A point with tables is not kept, since they may be large.
  if (first_seeds.size() < kMostKept && memo.tables.empty()) first_seeds.emplace(number, point);
  return point;
}

Input::Input(const std::filesystem::path& file, const std::vector<std::string>& overrides,
             const CustomStartTypes& custom, StartFiles start_files,
             const std::optional<Origin>& origin) {
  const auto parsed = std::make_shared<ParsedFile>();
  parsed->sources = {file.string(), overrides};
  parsed->custom = custom;
  parsed->memo.start_files = start_files;
  parsed->memo.origin = origin;
  std::string bytes;
  try {
    bytes = config::read_bytes(file, config::kMaxInputBytes);
  } catch (const BadText& fault) {
    throw InputError(fmt::format("{} {}", file.string(), fault.what()));
  }
  parsed->folder = weakly_canonical(absolute(file).parent_path());
  Report report;
  parsed->parse(bytes, report);
  for (Line line = -1; line >= -std::ssize(overrides); --line) {
    parsed->apply_override(line, report);
  }
  parsed->scan.check_cases(report);
  parsed->check_points(report);
  report.throw_faults(parsed->sources);
  parsed_ = parsed;
}

std::string RunInput::prefix_for(const std::string& key) const {
  const auto place = places.find(key);
  return place == places.end() ? "" : place->second + ": ";
}

const std::optional<Origin>& Input::origin() const { return parsed_->memo.origin; }

bool Input::is_scan() const { return !parsed_->scan.axes().empty(); }

const std::vector<std::string>& Input::case_keys() const { return parsed_->scan.case_keys(); }

Index Input::points() const { return parsed_->scan.points(); }

RunInput Input::point(Index number) const {
  const ParsedFile& parsed = *parsed_;
  if (number < 0 || number >= points()) {
    throw InputError(fmt::format("{} has no point {}: its points are 0 to {}.", parsed.sources.file,
                                 number, points() - 1));
  }
  auto [run, entries] = parsed.make_point(parsed.scan.with_first_seed(number));
  const std::vector<config::Scan::Setting> settings = parsed.scan.settings_at(number);
  for (const auto& [key, value] : settings) {
    if (key != "seed" || value == nullptr) continue;
    run.settings.seed = config::Seed::read(*value);
    std::ranges::find(entries, key, &Entry::key)->value = config::Seed::write(run.settings.seed);
  }
  run.text = config::nested_text(entries);
  for (const auto& [key, value] : settings) {
    run.scan_values.emplace_back(
        key, value != nullptr ? value->flow_text() : value_in(run.text, key).value_or("null"));
  }
  if (origin()) run.text += origin()->comment();
  return std::move(run);
}

std::string Input::text() const {
  if (!is_scan()) return point(0).text;
  const ParsedFile& parsed = *parsed_;
  Report report;
  const Draft first = parsed.read_with(parsed.scan.common_settings(), report);
  std::vector<Entry> entries = config::entries_of(first);
  const bool has_gauge_fields =
      !first.settings.gauge.groups.empty() ||
      std::ranges::any_of(parsed.scan.settings_at(0), [](const config::Scan::Setting& setting) {
        return config::is_within(setting.key, kGaugeSection);
      });
  // Leave out the defaults that differ from point to point: those of a scanned `type`, and the two
  // that the gauge fields decide.
  std::erase_if(entries, [&](const Entry& entry) {
    if (report.lines.contains(entry.key)) return false;
    if (is_decided_by_gauge_fields(entry.key)) return has_gauge_fields;
    return parsed.scan.varies(config::joined(config::parent_of(entry.key), "type"));
  });
  // A key with no effect at the first point may have one at others, and then gets no comment.
  std::set<std::string> idle_at_last;
  const Draft last = parsed.read_with(parsed.scan.settings_at(points() - 1), report);
  for (const Entry& entry : config::entries_of(last)) {
    if (!entry.idle_because.empty()) idle_at_last.insert(entry.key);
  }
  for (Entry& entry : entries) {
    if (!idle_at_last.contains(entry.key)) entry.comment.clear();
  }
  std::string text = config::nested_text(entries) + "scan:\n";
  const auto add_axis = [&](const std::string& key, std::vector<Node> values) {
    Node list;
    list.kind = Node::Kind::kList;
    list.children = std::move(values);
    for (Node& value : list.children) make_paths_absolute(value, key, parsed.folder);
    text += fmt::format("  {}: {}\n", key, list.flow_text());
  };
  for (const auto& axis : parsed.scan.axes()) add_axis(axis.key, axis.values);
  for (const auto& [key, value] : parsed.pinned) add_axis(key, {value});
  return origin() ? text + origin()->comment() : text;
}

}  // namespace diracsea
