#include "config/values.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <cmath>
#include <cstdlib>

namespace diracsea::config {
namespace {

/// A hint at the likely mistake in a text that should be a number.
std::string number_advice(const std::string& text) {
  std::string pointed = text;
  std::replace(pointed.begin(), pointed.end(), ',', '.');
  if (pointed != text && parse_number(pointed)) {
    const bool could_group = text.size() - text.rfind(',') == 4 && !text.starts_with('0');
    return fmt::format(" Write a decimal point, not a comma: {}.{}", shown(pointed),
                       could_group ? " Thousands take no separator." : "");
  }
  const std::string word = folded(text);
  if (word.ends_with("nan") || word.ends_with("inf") || word.ends_with("infinity")) {
    return " Give a finite number.";
  }
  if (text.find('#') != std::string::npos) return " Put a space before the `#` of a comment.";
  if (text.find_first_of("/*^") != std::string::npos) return " Write the result as a decimal.";
  return "";
}

double number_in(const Node& node, const std::function<std::string()>& kind) {
  if (const auto number = node.is_scalar() ? parse_number(node.text) : std::nullopt) return *number;
  throw BadText(expected(fmt::format("a {}", kind()), node).what() + number_advice(node.text),
                node.line);
}

}  // namespace

BadText expected(const std::string& wanted, const Node& given) {
  if (given.is_empty()) {
    return BadText(fmt::format("has no value. Give {}, or leave the key out.", wanted), given.line);
  }
  const std::string text = given.is_scalar() ? given.text : given.flow_text();
  return BadText(fmt::format("must be {}, not {}.", wanted, shown(text)), given.line);
}

std::string comma_list(const std::vector<std::string>& items, std::string_view separator) {
  return fmt::format("{}", fmt::join(items, separator));
}

std::size_t read_choice(const Node& given, const std::vector<std::string>& names) {
  const auto number = parse_number(given.text);
  const std::string word = number ? number_text(*number) : folded(given.text);
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (folded(names[i]) == word) return i;
  }
  std::string message = expected(fmt::format("one of {}", fmt::join(names, " | ")), given).what();
  if (const auto near = nearest(word, names)) message += fmt::format(" Did you mean `{}`?", *near);
  throw BadText(message, given.line);
}

double Number::read(const Node& node) const {
  const double value = number_in(node, [&] { return kind(); });
  if (value < low || value > high || (open_low && value == low) || (open_high && value == high)) {
    throw expected(fmt::format("a {}", kind()), node);
  }
  return value;
}

std::string Number::kind() const {
  std::string text = "number";
  if (low > -kEndless) text += fmt::format(" {} {}", open_low ? ">" : ">=", low);
  if (high < kEndless) text += fmt::format(" and {} {}", open_high ? "<" : "<=", high);
  return text;
}

Index Whole::read(const Node& node) const {
  const double value = number_in(node, [&] { return kind(); });
  if (value > static_cast<double>(high) || (low < 0 && value < static_cast<double>(low))) {
    throw BadText(
        fmt::format("{} is past the limit of {}.", shown(node.text), value > 0 ? high : low),
        node.line);
  }
  if (value != std::floor(value) || value < static_cast<double>(low)) {
    throw expected(fmt::format("a {}", kind()), node);
  }
  return static_cast<Index>(value);
}

std::string Whole::kind() const {
  if (low < 0) return "whole number";
  if (high < 10) return fmt::format("whole number from {} to {}", low, high);
  return fmt::format("whole number >= {}", low);
}

std::uint64_t Seed::read(const Node& node) {
  const std::string_view digits = trimmed(node.text);
  std::uint64_t seed = 0;
  if (!is_digits(digits)) return Whole{0, Index{1} << 53}.read(node);
  if (std::from_chars(digits.data(), digits.data() + digits.size(), seed).ec != std::errc()) {
    throw expected("a whole number below 2^64", node);
  }
  return seed;
}

bool Flag::read(const Node& node) {
  if (node.is_word("yes") || node.is_word("on") || node.is_word(".true.")) return true;
  if (node.is_word("no") || node.is_word("off") || node.is_word(".false.")) return false;
  return read_choice(node, {"true", "false"}) == 0;
}

std::string FormulaString::read(const Node& node) const {
  if (trimmed(node.text).empty()) throw expected(fmt::format("a formula in {}", variables), node);
  std::string formula = with_plain_minus(trimmed(node.text));
  std::replace(formula.begin(), formula.end(), '\n', ' ');
  return formula;
}

std::filesystem::path Path::read(const Node& node) const {
  constexpr std::size_t kLongestPath = 4096;
  if (node.text.empty() || node.text.size() > kLongestPath ||
      node.text.find('\0') != std::string::npos) {
    throw expected("a file's path", node);
  }
  if (node.is_word("none")) return {};
  const char* home = std::getenv("HOME");
  const bool from_home = node.text.starts_with("~/") && home != nullptr;
  // `..` is kept: after a symbolic link, removing it would change the file that is meant.
  std::filesystem::path path;
  for (const auto& part : folder / (from_home ? home + node.text.substr(1) : node.text)) {
    if (part != ".") path /= part;
  }
  return path;
}

std::string Path::write(const std::filesystem::path& value) {
  return value.empty() ? "none" : string_text(value.string());
}

void require_one_per_axis(const Node& node, std::size_t count, int dims) {
  if (dims == 0 ? count <= 3 : count == static_cast<std::size_t>(dims)) return;
  throw expected(dims == 0 ? "a list with one number for each axis"
                           : fmt::format("a list of {}, one for each axis of lattice.size", dims),
                 node);
}

}  // namespace diracsea::config
