#pragma once

#include <initializer_list>
#include <map>
#include <string>
#include <utility>

namespace diracsea {

namespace config {
struct Node;
}

/// The named numbers of a formula. In an input, each is a number or a formula of the others.
struct FormulaConstants {
  using Values = std::map<std::string, double>;

  FormulaConstants() = default;
  FormulaConstants(Values numbers) : values(std::move(numbers)) {}
  FormulaConstants(std::initializer_list<Values::value_type> numbers) : values(numbers) {}

  bool contains(const std::string& name) const { return values.contains(name); }

  Values values;  // of all constants
  /// Of those given as formulas. A stored input keeps them, so that they follow a later `--set`.
  std::map<std::string, std::string> formulas;
};

/// The type of every key named `constants`: key("constants", target, ConstantsType{}, help).
struct ConstantsType {
  /// Throws BadText for a faulty formula, an unknown name, or constants that depend on each other
  /// in a circle.
  static FormulaConstants read(const config::Node& node);
  static std::string write(const FormulaConstants& constants);
  static std::string kind() { return "{name: number or formula, ...}"; }
};

}  // namespace diracsea
