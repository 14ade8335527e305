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

}  // namespace

BadText too_deep(Line line) {
  return BadText(fmt::format("is nested deeper than the limit of {} levels.", kMaxNesting), line);
}

BadText too_many_values(Line line) {
  return BadText(
      fmt::format("holds more than the limit of {} values, with its aliases expanded.", kMaxValues),
      line);
}

YamlLint::YamlLint(std::string_view text) {
  for (; !text.empty(); ++line_) {
    const std::size_t end = std::min(text.find('\n'), text.size());
    read_line(text.substr(0, end));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  if (quote_ != 0) throw unclosed_quote();
}

BadText YamlLint::explain(const std::string& error, Line line) const {
  if (long_quote_line_ != 0 && long_quote_line_ <= line) return unclosed_quote();
  if (!brackets_.empty() && brackets_.front() <= line) {
    return BadText("a bracket opens here and never closes. Add its `]` or `}`.", brackets_.front());
  }
  const char* fix =
      "Check the indent, the brackets and the space after each colon, here and on the line above.";
  if (error.find("anchor") != std::string::npos) {
    fix = "Define `&name` above `*name`, or put the value in quotes.";
  }
  if (error.find("escape") != std::string::npos) {
    fix = "Put text with backslashes in single quotes.";
  }
  return BadText(fmt::format("is not valid YAML ({}). {}", shown(error), fix),
                 std::min(line, line_ - 1));
}

BadText YamlLint::unclosed_quote() const {
  return BadText("a quote opens here and is not closed. Add the closing quote.", long_quote_line_);
}

void YamlLint::note_slip(const std::string& message) {
  if (slips_.size() < kMaxFaults) slips_.emplace_back(message, line_);
}

void YamlLint::read_line(std::string_view row) {
  const std::size_t indent = std::min(row.find_first_not_of(" \t"), row.size());
  const bool in_block = brackets_.empty() && quote_ == 0;
  for (const char c : row.substr(0, indent)) mended_ += c == '\t' ? "  " : " ";
  if (in_block && row.find('\t') < indent && indent < row.size() && row[indent] != '#') {
    has_tabs_ = true;
    note_slip("the line is indented with a tab. Indent with spaces.");
  }
  row.remove_prefix(indent);
  mended_.append(row) += '\n';
  if (in_block) at_value_ = true;
  for (std::size_t i = 0; i < row.size(); ++i) {
    const char next = i + 1 < row.size() ? row[i + 1] : ' ';
    if (quote_ != 0) {
      if (quote_ == '"' ? row[i] == '\\' : row[i] == '\'' && next == '\'') {
        ++i;
      } else if (row[i] == quote_) {
        quote_ = 0;
      }
    } else if (row[i] == '#' && (i == 0 || row[i - 1] == ' ' || row[i - 1] == '\t')) {
      break;
    } else if (at_value_ && (row[i] == '&' || row[i] == '!')) {
      i = std::min(row.find_first_of(" \t,[]{}", i), row.size()) - 1;
    } else {
      if (row[i] == '[' && at_value_) {
        const std::string_view list = row.substr(i + 1, row.find_first_of("[]", i + 1) - i - 1);
        if (has_decimal_commas(list)) {
          note_slip(
              fmt::format("{} seems to have decimal commas. Write decimal points, and a space "
                          "after each comma.",
                          shown(list)));
        }
      }
      read_unquoted(row[i], next);
    }
  }
  if (quote_ != 0 && long_quote_line_ == 0) long_quote_line_ = line_;
}

void YamlLint::read_unquoted(char c, char next) {
  if (c == ' ' || c == '\t') return;
  const bool in_flow = !brackets_.empty();
  const bool spaced = next == ' ' || next == '\t';
  const bool opens = (c == '[' || c == '{') && (at_value_ || in_flow);
  if (opens) brackets_.push_back(line_);
  if (brackets_.size() > kMaxNesting) throw too_deep(line_);
  if ((c == ']' || c == '}') && in_flow) brackets_.pop_back();
  if ((c == '"' || c == '\'') && at_value_) quote_ = c;
  at_value_ = opens || (c == ',' && in_flow) || (c == ':' && (spaced || in_flow)) ||
              ((c == '-' || c == '?') && spaced && at_value_);
  const bool is_token = at_value_ || c == '[' || c == '{' || c == ',';
  if (is_token && ++tokens_ > 2 * kMaxValues) throw too_many_values(line_);
}

}  // namespace diracsea::config
