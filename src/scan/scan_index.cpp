#include "scan/scan_index.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "base/error.hpp"
#include "config/tree.hpp"
#include "input/changes.hpp"
#include "io/csv.hpp"
#include "run/folder/review.hpp"

namespace diracsea {
namespace {

constexpr Index kNoRow = -1;

OutputFolder folder_of_row(const Command& command, Index number) {
  return {command.folder / OutputFolder::point_name(number), command.input};
}

/// The value that a key had in a run before it was scanned.
std::optional<std::string> fixed_value(const std::string& text, const std::string& key) {
  try {
    return value_in(text, key);
  } catch (const InputError&) {
    return std::nullopt;  // the folder's input.yaml is gone, or is the user's own
  }
}

}  // namespace

ScanIndex::ScanIndex(const Input& input)
    : origin_(input.origin()), case_keys_(input.case_keys()), numbers_(input.points(), kNoRow) {
  for (const auto& entry : input.point(0).scan_values) keys_.push_back(entry.first);
  append_new_points(input);
}

ScanIndex::ScanIndex(const Command& command, const Extensions& extensions, const Input& input)
    : origin_(input.origin()), case_keys_(input.case_keys()), numbers_(input.points(), kNoRow) {
  const OutputFolder folder(command.folder, command.input);
  if ((command.existing != Existing::kOverwrite || command.point) && folder.holds_scan()) {
    read(folder.scan_index());
  }
  add_keys(command, input);
  match_rows(command, extensions, input);
  // Drop the last rows if the input no longer lists them and they were never run. A job with
  // --point keeps them, since other tasks of its array may be about to run them.
  while (!command.point && !rows_.empty() && !rows_.back().point &&
         !is_present(folder_of_row(command, size() - 1).path())) {
    rows_.pop_back();
  }
  append_new_points(input);
}

void ScanIndex::read(const std::filesystem::path& file) {
  const std::vector<Cells> lines = csv_rows(read_text(file));
  if (lines.size() < 2) return;  // it was cut short, perhaps in the middle of a key
  for (Index line = 0; line < std::ssize(lines); ++line) {
    const Cells& cells = lines[line];
    if (cells.size() < 2 || cells.size() != lines.front().size() ||
        cells.front() != (line == 0 ? "point" : std::to_string(line - 1))) {
      throw RunError(fmt::format(
          "line {} of {} is not as it was written, so the points cannot be told apart. Mend it, or "
          "remove the file if the scan never gained values.",
          line + 1, file.string()));
    }
    if (line == 0) {
      keys_.assign(cells.begin() + 2, cells.end());
    } else {
      rows_.push_back({{cells.begin() + 2, cells.end()}, std::nullopt});
    }
  }
}

void ScanIndex::add_keys(const Command& command, const Input& input) {
  auto gained = input.point(0).scan_values;
  std::erase_if(gained,
                [&](const auto& entry) { return std::ranges::count(keys_, entry.first) > 0; });
  if (gained.empty()) return;
  for (const auto& entry : gained) keys_.push_back(entry.first);
  for (Index number = 0; number < size(); ++number) {
    std::optional<std::string> text = stored_input(folder_of_row(command, number));
    if (!text) text = read_text(OutputFolder(command.folder, command.input).input_copy());
    for (const auto& [key, first_value] : gained) {
      rows_[number].cells.push_back(fixed_value(*text, key).value_or(first_value));
    }
  }
}

ScanIndex::Cells ScanIndex::cells_of(const RunInput& run) const {
  const std::map<std::string, std::string> scanned(run.scan_values.begin(), run.scan_values.end());
  Cells cells;
  for (const std::string& key : keys_) {
    cells.push_back(scanned.contains(key) ? scanned.at(key)
                                          : value_in(run.text, key).value_or("null"));
  }
  return cells;
}

// Finds the input's point for each row of the index. The values are first compared as text. Rows
// that remain are compared by the whole input that they give, which matches 0.50 with 0.5. Repeated
// points are matched to repeated rows in order.
void ScanIndex::match_rows(const Command& command, const Extensions& extensions,
                           const Input& input) {
  const auto match = [&](const auto& sign_of_point, const auto& sign_of_row) {
    if (unlisted().empty()) return;
    std::multimap<std::string, Index> free_points;
    for (Index point = 0; point < input.points(); ++point) {
      if (numbers_[point] == kNoRow) free_points.emplace(sign_of_point(input.point(point)), point);
    }
    for (const Index number : unlisted()) {
      if (free_points.empty()) return;
      const auto [found, end] = free_points.equal_range(sign_of_row(number));
      if (found == end) continue;
      rows_[number] = {cells_of(input.point(found->second)), found->second};
      numbers_[found->second] = number;
      free_points.erase(found);
    }
  };
  match([&](const RunInput& run) { return csv_line(cells_of(run)); },
        [&](Index number) { return csv_line(rows_[number].cells); });
  match([](const RunInput& run) { return run.text; },
        [&](Index number) {
          try {
            return input_at(number, command, extensions).text;
          } catch (const InputError&) {
            return std::string();
          }
        });
}

void ScanIndex::append_new_points(const Input& input) {
  for (Index point = 0; point < input.points(); ++point) {
    if (numbers_[point] != kNoRow) continue;
    numbers_[point] = size();
    rows_.push_back({cells_of(input.point(point)), point});
  }
}

Index ScanIndex::point_at(Index number) const {
  if (number >= size()) {
    throw InputError(
        fmt::format("--point {}: the scan has the points 0 to {}", number, size() - 1));
  }
  if (const std::optional<Index> point = rows_[number].point) return *point;
  throw InputError(
      fmt::format("--point {}: the input does not list the values that it has in "
                  "index.csv, which are {}",
                  number, fmt::join(rows_[number].cells, ", ")));
}

std::vector<Index> ScanIndex::unlisted() const {
  std::vector<Index> numbers;
  for (Index number = 0; number < size(); ++number) {
    if (!rows_[number].point) numbers.push_back(number);
  }
  return numbers;
}

RunInput ScanIndex::input_at(Index number, const Command& command,
                             const Extensions& extensions) const {
  std::map<std::string, std::string> values;  // sections go in before the keys inside them
  for (std::size_t i = 0; i < keys_.size(); ++i) values[keys_[i]] = rows_[number].cells[i];
  std::vector<std::string> overrides = command.overrides;
  overrides.emplace_back("scan.cases=");  // the row holds all that its case has set
  for (const auto& [key, value] : values) {
    if (value == "null" && std::ranges::count(case_keys_, key) > 0) continue;  // not in this case
    overrides.push_back(fmt::format("{}={}", key, value));
    // A `--set` inside a scanned section holds at every point.
    for (const std::string& word : command.overrides) {
      const std::string inner = config::dotted_key(word.substr(0, word.find('=')));
      if (inner != key && config::is_within(inner, key)) overrides.push_back(word);
    }
  }
  return Input(command.input, overrides, extensions.start_types(), StartFiles::kMayBeGone, origin_)
      .point(0);
}

std::string ScanIndex::text() const {
  const auto line = [](Cells cells, const Cells& values) {
    cells.insert(cells.end(), values.begin(), values.end());
    return csv_line(cells);
  };
  std::string text = line({"point", "directory"}, keys_);
  for (Index number = 0; number < size(); ++number) {
    text += line({std::to_string(number), OutputFolder::point_name(number)}, rows_[number].cells);
  }
  return text;
}

std::vector<std::string> repeated_points(const Input& input) {
  std::unordered_multimap<std::size_t, Index> seen;  // by the hash of the text
  std::vector<std::string> example;
  Index repeats = 0;
  for (Index point = 0; point < input.points(); ++point) {
    const RunInput run = input.point(point);
    const std::size_t hash = std::hash<std::string>()(run.text);
    const auto [first, end] = seen.equal_range(hash);
    if (std::none_of(first, end, [&](const auto& entry) {
          return input.point(entry.second).text == run.text;
        })) {
      seen.emplace(hash, point);
    } else if (repeats++ == 0) {
      for (const auto& [key, value] : run.scan_values)
        example.push_back(fmt::format("{} = {}", key, value));
    }
  }
  if (repeats == 0) return {};
  return {fmt::format(
      "scan: a value is repeated, so {} of the points only repeat another run, first at {}. A mean "
      "would count them twice and understate its error.",
      repeats, fmt::join(example, ", "))};
}

std::string number_ranges(const std::vector<Index>& numbers) {
  std::vector<std::string> ranges;
  for (std::size_t first = 0, last = 0; first < numbers.size(); first = ++last) {
    while (last + 1 < numbers.size() && numbers[last + 1] == numbers[last] + 1) ++last;
    ranges.push_back(first == last ? std::to_string(numbers[first])
                                   : fmt::format("{}-{}", numbers[first], numbers[last]));
  }
  return fmt::format("{}", fmt::join(ranges, ","));
}

}  // namespace diracsea
