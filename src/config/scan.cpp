#include "config/scan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "config/limits.hpp"
#include "config/values.hpp"

namespace diracsea::config {
namespace {

/// NumPy's `start` and `stop` count too, so that the message about them names the right keys.
bool is_range(const Node& node) {
  constexpr std::array kNames{"from", "to", "start", "stop"};
  return std::any_of(kNames.begin(), kNames.end(),
                     [&](const char* name) { return node.find(name) != nullptr; });
}

double range_part(const Node& range, std::string_view name) {
  const Node* part = range.find(name);
  if (part == nullptr && name == "step") return 1;
  if (part == nullptr) {
    throw BadText(fmt::format("`{}` is missing. Write {{from: A, to: B}}.", name));
  }
  try {
    return kNumber.read(*part);
  } catch (const BadText& fault) {
    throw BadText(fmt::format("`{}` {}", name, fault.what()), fault.line);
  }
}

std::vector<Node> range_values(const Node& range, Index most) {
  for (const Node& entry : range.children) {
    const std::string name = folded(entry.key);
    if (name == "from" || name == "to" || name == "step") continue;
    throw BadText(
        is_digits(name)
            ? "has a decimal comma. Write a decimal point."
            : fmt::format("unknown key {}. A range has `from`, `to` and `step`.", shown(entry.key)),
        entry.line);
  }
  const double from = range_part(range, "from");
  const double to = range_part(range, "to");
  const double step = range_part(range, "step");
  const double strides = step == 0 ? -1 : (to - from) / step;
  if (strides < 0)
    throw BadText(
        fmt::format("a step of {} does not lead from {} to {}. Mend `step`.", step, from, to));
  if (range.find("step") == nullptr && strides > 0 && strides < 1) {
    throw BadText("the default step of 1 passes `to` at once. Add `step`.");
  }
  const double count = std::floor(strides + 1e-9) + 1;
  if (count > static_cast<double>(most)) {
    throw BadText(fmt::format("the scan has more than the limit of {} points. Take a larger step.",
                              kMaxScanPoints));
  }
  constexpr double kLargestExactCount = 0x1p53;
  const bool is_whole = from == std::floor(from) && step == std::floor(step);
  const double largest = std::max({std::abs(from), std::abs(to), std::abs(step)});
  if (std::abs(step) < (is_whole && largest < kLargestExactCount ? 0 : 1e-12 * largest)) {
    throw BadText("the step is lost in the rounding of `from` and `to`. List the values.");
  }
  // Rounding gives the numbers that a person would type: 0.3, not 0.30000000000000004.
  const int decimals = std::max(13 - static_cast<int>(std::floor(std::log10(largest))), 0);
  std::vector<Node> values(static_cast<std::size_t>(count));
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double value = from + static_cast<double>(i) * step;
    values[i].kind = Node::Kind::kScalar;
    values[i].line = range.line;
    values[i].text = number_text(
        i == 0 ? from : parse_number(fmt::format("{:.{}f}", value, decimals)).value_or(to));
  }
  return values;
}

constexpr std::size_t kMostScannedKeys = 100;

/// The items of `scan.cases`, with their keys in the standard spelling.
std::vector<Node> read_cases(const Node& list) {
  if (!list.is_list() || list.children.empty()) {
    throw expected("a list of cases, such as [{seed: 1, time.step: 0.1}, {seed: 2}]", list);
  }
  std::vector<Node> cases = list.children;
  std::set<std::string> all_keys;
  for (Node& one : cases) {
    if (!one.is_map()) {
      throw expected("each case as a map of dotted keys, such as {seed: 1, time.step: 0.1}", one);
    }
    std::set<std::string> keys;
    for (Node& entry : one.children) {
      entry.key = dotted_key(entry.key);
      if (is_within(entry.key, "scan") || is_within(entry.key, Scan::kCases)) {
        throw BadText("a case cannot hold a scan. List the other keys beside `cases`.", entry.line);
      }
      if (!keys.insert(entry.key).second) {
        throw BadText(fmt::format("one case sets {} twice. Keep one of the two.", shown(entry.key)),
                      entry.line);
      }
    }
    all_keys.merge(keys);
  }
  if (all_keys.empty()) throw BadText("no case sets a key. Give some, or remove `cases`.");
  if (all_keys.size() > kMostScannedKeys) {
    throw BadText(fmt::format("is past the limit of {} scanned keys.", kMostScannedKeys));
  }
  return cases;
}

const Node* value_in_case(const Node& one, const std::string& key) {
  const auto found = std::ranges::find(one.children, key, &Node::key);
  return found == one.children.end() ? nullptr : &*found;
}

}  // namespace

void Scan::add(const std::string& key, const Node& node, Report& report) {
  try {
    const bool is_cases = key == kCases;
    if (!is_cases && is_within(key, kCases)) {
      throw BadText("the cases can only be given as a whole: `scan.cases=[{...}, {...}]`.");
    }
    if (node.is_map() && !is_cases && (key.empty() || !is_range(node))) {
      for (const Node& entry : node.children) {
        add(dotted_key(joined(key, entry.key)), entry, report);
      }
      return;
    }
    if (node.is_empty() && (key.empty() || node.line < 0)) {
      if (!key.empty()) drop(key);
      return;
    }
    if (key.empty()) throw expected("a map of dotted keys, such as `seed: [1, 2]`", node);
    if (is_within(key, "scan")) throw BadText("a scan cannot vary itself. Remove this key.");
    if (!is_cases && node.children.empty() && !node.is_scalar()) {
      throw expected("a list of values, or {from: A, to: B}", node);
    }

    auto axis =
        std::find_if(axes_.begin(), axes_.end(), [&](const Axis& a) { return a.key == key; });
    if (axis != axes_.end() && node.line > 0) throw BadText("duplicate key. Keep one of the two.");
    if (axes_.size() == kMostScannedKeys) {
      throw BadText(fmt::format("is past the limit of {} scanned keys.", kMostScannedKeys));
    }
    const Index others = axis == axes_.end() ? points() : 1;
    std::vector<Node> values = is_cases         ? read_cases(node)
                               : node.is_map()  ? range_values(node, kMaxScanPoints / others)
                               : node.is_list() ? node.children
                                                : std::vector{node};
    if (axis == axes_.end()) axis = axes_.emplace(axis);
    *axis = {key, node.line, std::move(values)};
    list_case_keys();
  } catch (const BadText& fault) {
    report.fault(fault.line != 0 ? fault.line : node.line, key.empty() ? "scan" : "scan." + key,
                 fault.what());
  }
}

void Scan::drop(std::string_view section) {
  const auto is_dropped = [&](const auto& entry) { return is_within(entry.key, section); };
  for (Axis& axis : axes_) {
    if (axis.key != kCases) continue;
    for (Node& one : axis.values) std::erase_if(one.children, is_dropped);
  }
  std::erase_if(axes_, is_dropped);
  list_case_keys();
  if (!case_keys_.empty()) return;
  std::erase_if(axes_, [](const Axis& axis) { return axis.key == kCases; });
}

void Scan::check_cases(Report& report) const {
  for (const std::string& key : case_keys_) {
    const auto axis = std::ranges::find(axes_, key, &Axis::key);
    if (axis == axes_.end()) continue;
    report.fault(axis->line, "scan." + key,
                 "is also set by scan.cases. Scan it in one of the two places only.");
  }
}

const std::vector<Node>& Scan::cases() const {
  static const std::vector<Node> none;
  const auto axis = std::ranges::find(axes_, kCases, &Axis::key);
  return axis == axes_.end() ? none : axis->values;
}

void Scan::list_case_keys() {
  case_keys_.clear();
  for (const Node& one : cases()) {
    for (const Node& entry : one.children) {
      if (std::ranges::count(case_keys_, entry.key) == 0) case_keys_.push_back(entry.key);
    }
  }
}

bool Scan::varies(std::string_view key) const {
  return std::ranges::any_of(settings_at(0),
                             [&](const Setting& setting) { return is_within(key, setting.key); });
}

Index Scan::points() const {
  Index points = 1;
  for (const Axis& axis : axes_) {
    points = std::min(points * std::ssize(axis.values), kMaxScanPoints + 1);
  }
  return points;
}

Index Scan::with_first_seed(Index point) const {
  Index stride = 1;
  for (auto axis = axes_.rbegin(); axis != axes_.rend() && stride <= point; ++axis) {
    const auto count = std::ssize(axis->values);
    if (axis->key == "seed") return point - point / stride % count * stride;
    stride *= count;
  }
  return point;
}

std::vector<Scan::Setting> Scan::settings_at(Index point) const {
  std::vector<const Node*> values(axes_.size());
  for (auto i = std::ssize(axes_) - 1; i >= 0; --i) {
    const auto count = std::ssize(axes_[i].values);
    values[i] = &axes_[i].values[point % count];
    point /= count;
  }
  std::vector<Setting> settings;
  for (std::size_t i = 0; i < axes_.size(); ++i) {
    if (axes_[i].key != kCases) {
      settings.push_back({axes_[i].key, values[i]});
      continue;
    }
    for (const std::string& key : case_keys_) {
      settings.push_back({key, value_in_case(*values[i], key)});
    }
  }
  return settings;
}

std::vector<Scan::Setting> Scan::common_settings() const {
  std::vector<Setting> settings = settings_at(0);
  for (Setting& setting : settings) {
    if (std::ranges::count(case_keys_, setting.key) == 0) continue;
    const bool every_case_replaces_it = std::ranges::all_of(cases(), [&](const Node& one) {
      if (setting.value == nullptr) setting.value = value_in_case(one, setting.key);
      return std::ranges::any_of(
          one.children, [&](const Node& entry) { return is_within(setting.key, entry.key); });
    });
    if (!every_case_replaces_it) setting.value = nullptr;
  }
  return settings;
}

}  // namespace diracsea::config
