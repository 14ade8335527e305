#include "config/writer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/text.hpp"

namespace diracsea::config {

std::vector<Entry> entries_of(const Keys& keys, const Keys& defaults) {
  std::vector<Entry> entries;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    Entry entry{keys[i].name, keys[i].write(), "", keys[i].idle_because};
    entry.is_default = entry.value == defaults[i].write();
    if (!entry.idle_because.empty() && !entry.is_default) entry.comment = kIdleComment;
    entries.push_back(std::move(entry));
  }
  return entries;
}

std::string nested_text(const std::vector<Entry>& entries) {
  constexpr std::size_t kCommentColumn = 30;
  std::string text;
  std::vector<std::string_view> open;
  for (const Entry& entry : entries) {
    std::vector<std::string_view> names = split(entry.key, '.');
    const std::string_view name = names.back();
    names.pop_back();
    const auto shared = std::mismatch(names.begin(), names.end(), open.begin(), open.end()).first;
    const auto add_line = [&](std::string line) {
      if (entry.commented_at) line.insert(2 * *entry.commented_at, "# ");
      text += line + '\n';
    };
    std::string line(2 * names.size(), ' ');
    for (auto section = shared; section != names.end(); ++section) {
      const std::size_t indent = 2 * (section - names.begin());
      if (is_digits(*section)) {
        line[indent] = '-';
      } else {
        add_line(fmt::format("{:{}}{}:", "", indent, *section));
      }
    }
    line += fmt::format("{}: {}", name, entry.value);
    if (!entry.comment.empty()) {
      line = fmt::format("{:{}}  {}", line, kCommentColumn, entry.comment);
    }
    add_line(line);
    open = names;
  }
  return text;
}

}  // namespace diracsea::config
