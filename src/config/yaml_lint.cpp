#include "config/yaml_lint.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "config/limits.hpp"

namespace diracsea::config {
namespace {

/// Whether the inside of a list, such as `0,125, 0,25`, has commas both in and between numbers.
bool has_decimal_commas(std::string_view list) {
  if (list.find_first_not_of("0123456789,+- ") != std::string_view::npos) return false;
  int groups = 0;
  int pairs = 0;
  bool has_fraction = false;
  for (list = trimmed(list); !list.empty(); ++groups) {
    const std::size_t end = std::min(list.find(", "), list.size());
    const std::string_view group = trimmed(list.substr(0, end));
    list.remove_prefix(std::min(end + 2, list.size()));
    if (std::count(group.begin(), group.end(), ',') != 1 ||
        !is_digits(group.substr(group.find(',') + 1))) {
      continue;
    }
    ++pairs;
    has_fraction = has_fraction ||
                   (!group.ends_with('0') && (group.starts_with("0,") || group.starts_with("-0,")));
  }
  return groups > 1 && (has_fraction || pairs == groups);
}

bool is_one_of(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

/// `quote` is the one that is open, or 0, both before the row and after it.
std::string without_quotes_and_comment(std::string_view row, char& quote) {
  std::string code;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const char c = row[i];
    const char before = i == 0 ? ' ' : row[i - 1];
    if (quote != 0) {
      if (quote == '"' ? c == '\\' : row.substr(i, 2) == "''") {
        ++i;
      } else if (c == quote) {
        quote = 0;
      }
    } else if (c == '#' && is_one_of(before, " \t")) {
      break;
    } else {
      if (is_one_of(c, "\"'") && is_one_of(before, " \t[{,:")) quote = c;
      code += c;
    }
  }
  return code;
}

}  // namespace

BadText too_deep(Line line) {
  return BadText(fmt::format("is nested deeper than the limit of {} levels.", kMaxNesting), line);
}

BadText too_many_values(Line line) {
  return BadText(
      fmt::format("holds more than the limit of {} values, with its aliases expanded.", kMaxValues),
      line);
}

YamlLint lint_yaml(std::string_view text) {
  constexpr std::size_t kDeepest = 1000;  // the parser refuses from kMaxNesting, once it gets there
  YamlLint lint;
  std::vector<Line> brackets;  // the open ones
  Index separators = 0;
  Line line = 0;
  char quote = 0;
  const auto note_slip = [&](const std::string& message) {
    if (lint.slips.size() < kMaxFaults) lint.slips.emplace_back(message, line);
  };
  for (std::string_view rest = text; !rest.empty();) {
    ++line;
    std::string_view row = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(std::min(row.size() + 1, rest.size()));
    const std::string_view indent = row.substr(0, row.find_first_not_of(" \t"));
    row.remove_prefix(indent.size());
    for (const char c : indent) lint.text += c == '\t' ? "  " : " ";
    lint.text.append(row) += '\n';
    const bool is_continued = quote != 0 || !brackets.empty();
    const std::string code = without_quotes_and_comment(row, quote);
    if (quote != 0 && lint.open_quote == 0) lint.open_quote = line;
    if (!is_continued && !code.empty() && indent.find('\t') != std::string_view::npos) {
      lint.has_tabs = true;
      note_slip("the line is indented with a tab. Indent with spaces.");
    }
    for (std::size_t i = 0; i < code.size(); ++i) {
      const char c = code[i];
      if (c == '[' || c == '{') brackets.push_back(line);
      if ((c == ']' || c == '}') && !brackets.empty()) brackets.pop_back();
      if (brackets.size() > kDeepest) throw too_deep(line);
      const bool is_separator =
          is_one_of(c, "[{,:") ||
          (is_one_of(c, "-?") && (i + 1 == code.size() || code[i + 1] == ' '));
      if (is_separator && ++separators > 2 * kMaxValues) throw too_many_values(line);
      if (c != '[') continue;
      const std::string list = code.substr(i + 1, code.find_first_of("[]", i + 1) - i - 1);
      if (!has_decimal_commas(list)) continue;
      note_slip(fmt::format(
          "{} seems to have decimal commas. Write decimal points, and a space after each comma.",
          shown(list)));
    }
  }
  if (!brackets.empty()) lint.open_bracket = brackets.front();
  // yaml-cpp notices a quote that never closes only if no line end comes last.
  if (quote != 0) lint.text.erase(lint.text.find_last_not_of(" \t\n") + 1);
  return lint;
}

BadText YamlLint::explain(const std::string& error, Line line) const {
  if (open_quote != 0 && open_quote <= line) {
    return BadText("a quote opens here and is not closed. Add the closing quote.", open_quote);
  }
  if (open_bracket != 0 && open_bracket <= line) {
    return BadText("a bracket opens here and never closes. Add its `]` or `}`.", open_bracket);
  }
  const char* fix =
      "Check the indent, the brackets and the space after each colon, here and on the line above.";
  if (error.find("anchor") != std::string::npos) {
    fix = "Define `&name` above `*name`, or put the value in quotes.";
  }
  if (error.find("escape") != std::string::npos) {
    fix = "Put text with backslashes in single quotes.";
  }
  if (text.find("```") != std::string::npos) fix = "Remove the ``` lines, which are Markdown.";
  return BadText(fmt::format("is not valid YAML ({}). {}", shown(error), fix),
                 std::min(line, static_cast<Line>(std::ranges::count(text, '\n'))));
}

}  // namespace diracsea::config
