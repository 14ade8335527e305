#include "config/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/limits.hpp"
#include "config/text.hpp"

namespace diracsea::config {

bool is_within(std::string_view key, std::string_view section) {
  return key.starts_with(section) && (key.size() == section.size() || key[section.size()] == '.');
}

std::string joined(std::string_view section, std::string_view name) {
  std::string key(section);
  if (!key.empty()) key += '.';
  return key.append(name);
}

std::string_view parent_of(std::string_view key) {
  const std::size_t dot = key.rfind('.');
  return key.substr(0, dot == std::string_view::npos ? 0 : dot);
}

std::string_view last_name(std::string_view key) { return key.substr(key.rfind('.') + 1); }

std::string Sources::place(Line line) const {
  if (line < 0) return fmt::format("--set {}", shown(overrides[-line - 1]));
  return line == 0 ? file : fmt::format("{}:{}", file, line);
}

std::string Remark::text(const Sources& sources) const {
  return fmt::format("{}: {}{}{}", sources.place(line), key, key.empty() ? "" : ": ", message);
}

Line Report::line_of(std::string_view key) const {
  for (; !key.empty(); key = parent_of(key)) {
    if (const auto found = lines.find(key); found != lines.end()) return found->second;
  }
  return 0;
}

void Report::fault(Line line, std::string_view key, std::string message) {
  if (is_full()) return;
  // The key may be the user's own text, of any length.
  constexpr std::size_t kLongestKey = 100;
  const bool is_tame = key.size() <= kLongestKey && std::all_of(key.begin(), key.end(), [](char c) {
                         return c >= ' ' && c <= '~';
                       });
  Remark remark{line, is_tame ? std::string(key) : shown(key), std::move(message)};
  if (std::find(faults.begin(), faults.end(), remark) == faults.end()) {
    faults.push_back(std::move(remark));
  }
}

void Report::fault(std::string_view key, std::string message) {
  fault(line_of(key), key, std::move(message));
}

void Report::fault(const InputError& error, std::string_view key) {
  const std::string_view reason = error.reason();
  const bool is_closed = reason.ends_with('.') || reason.find('\n') != std::string_view::npos;
  fault(error.key().empty() ? key : error.key(), fmt::format("{}{}", reason, is_closed ? "" : "."));
}

void Report::warn(std::string_view key, std::string message) {
  warnings.push_back({line_of(key), std::string(key), std::move(message)});
}

bool Report::is_sound(std::initializer_list<std::string_view> keys) const {
  const auto touches = [&](std::string_view faulty) {
    return std::any_of(keys.begin(), keys.end(), [&](std::string_view key) {
      return is_within(faulty, key) || is_within(key, faulty);
    });
  };
  return !is_full() && std::none_of(doubtful.begin(), doubtful.end(), touches) &&
         std::none_of(faults.begin(), faults.end(),
                      [&](const Remark& remark) { return touches(remark.key); });
}

bool Report::is_full() const { return faults.size() >= kMaxFaults; }

void Report::throw_faults(const Sources& sources) const {
  if (faults.empty()) return;
  if (faults.size() == 1) throw InputError(faults[0].text(sources));
  std::vector<Remark> sorted = faults;
  std::stable_sort(sorted.begin(), sorted.end(), [](const Remark& a, const Remark& b) {
    return std::pair(a.line <= 0, std::abs(a.line)) < std::pair(b.line <= 0, std::abs(b.line));
  });
  std::string message =
      fmt::format("the input has {}{} mistakes:", is_full() ? "at least " : "", faults.size());
  for (const Remark& remark : sorted) message += fmt::format("\n  {}", remark.text(sources));
  throw InputError(message);
}

}  // namespace diracsea::config
