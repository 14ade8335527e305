#include "potential/constants.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <vector>

#include "base/error.hpp"
#include "config/values.hpp"
#include "potential/point_formula.hpp"

namespace diracsea {
namespace {

/// Whether this is meant as a number, if a faulty one such as `1,5` or `.nan`.
bool is_meant_as_number(const config::Node& entry) {
  const std::string& text = entry.text;
  return !entry.is_scalar() || config::parse_number(text) ||
         text.find_first_not_of("0123456789.,", text.starts_with('-') ? 1 : 0) ==
             std::string::npos ||
         text.find('#') != std::string::npos || entry.is_word(".nan") || entry.is_word(".inf") ||
         entry.is_word("-.inf");
}

/// The names in a formula, except those of the functions that it calls.
std::vector<std::string> names_used_by(const std::string& formula) {
  std::vector<std::string> names;
  std::string word;
  for (const char c : formula + ' ') {
    if (std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.') {
      word += c;
      continue;
    }
    if (is_formula_name(word) && c != '(') names.push_back(word);
    word.clear();
  }
  return names;
}

/// Gives each formula its value, after the constants that it uses.
class ConstantsSolver {
 public:
  ConstantsSolver(FormulaConstants& constants, const config::Node& node)
      : constants_(constants), node_(node) {}

  void solve(const std::string& name) {
    constexpr std::size_t kDeepest = 1000;
    if (constants_.contains(name)) return;
    if (const auto first = std::ranges::find(waiting_, name); first != waiting_.end()) {
      refuse(name, fmt::format("depends on itself: {:.300} -> {}. Give one of these as a number.",
                               fmt::format("{}", fmt::join(first, waiting_.end(), " -> ")), name));
    }
    if (waiting_.size() == kDeepest) {
      refuse(name,
             fmt::format("is reached through a chain of constants longer than the limit of {}.",
                         kDeepest));
    }
    waiting_.push_back(name);
    FormulaSource source{"this constant", constants_.formulas.at(name), {}};
    for (const std::string& other : names_used_by(source.text)) {
      if (constants_.formulas.contains(other)) solve(other);
      if (constants_.contains(other)) {
        source.constants[other] = constants_.values.at(other);
      } else if (other == "scale_factor" || !builtin_meaning(other)) {
        refuse(name, fmt::format("must be a number or a formula of the other constants, but {} is "
                                 "none of them.",
                                 config::shown(other)));
      }
    }
    constants_.values[name] = value_of(name, source);
    waiting_.pop_back();
  }

 private:
  double value_of(const std::string& name, const FormulaSource& source) const {
    double value = 0;
    try {
      value = PointFormula(parse_formula(source)).value({});
    } catch (const InputError& error) {
      refuse(name, fmt::format("is faulty: {}", error.what()));
    }
    if (!std::isfinite(value)) {
      refuse(name, fmt::format("must be finite, but {} is not.", config::shown(source.text)));
    }
    return value;
  }

  [[noreturn]] void refuse(const std::string& name, const std::string& reason) const {
    const auto entry = std::ranges::find(node_.children, name, &config::Node::key);
    throw config::BadText(fmt::format("{} {}", config::shown(name), reason),
                          entry != node_.children.end() ? entry->line : node_.line);
  }

  FormulaConstants& constants_;
  const config::Node& node_;
  std::vector<std::string> waiting_;  // each needs the next
};

}  // namespace

FormulaConstants ConstantsType::read(const config::Node& node) {
  using namespace config;
  if (!node.is_map() && !node.is_empty()) throw expected("a map such as {f: 1, m: 0.5}", node);
  FormulaConstants constants;
  for (const Node& entry : node.children) {
    if (entry.is_empty() && is_digits(entry.key)) {
      throw BadText("has a decimal comma. Write a decimal point.", entry.line);
    }
    if (entry.is_empty() && entry.key.find(')') != std::string::npos) {
      throw BadText("has a formula with a comma. Put it in quotes.", entry.line);
    }
    const std::string name(trimmed(entry.key));
    try {
      if (is_meant_as_number(entry)) {
        constants.values[name] = kNumber.read(entry);
      } else {
        constants.formulas[name] = FormulaString{"the other constants"}.read(entry);
      }
    } catch (const BadText& fault) {
      throw BadText(fmt::format("{} {}", shown(entry.key), fault.what()), entry.line);
    }
  }
  ConstantsSolver solver(constants, node);
  for (const auto& entry : constants.formulas) solver.solve(entry.first);
  return constants;
}

std::string ConstantsType::write(const FormulaConstants& constants) {
  using namespace config;
  std::vector<std::string> entries;
  for (const auto& [name, number] : constants.values) {
    const auto formula = constants.formulas.find(name);
    entries.push_back(
        string_text(name) + ": " +
        (formula != constants.formulas.end() ? string_text(formula->second) : number_text(number)));
  }
  return fmt::format("{{{}}}", comma_list(entries));
}

}  // namespace diracsea
