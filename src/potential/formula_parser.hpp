#pragma once

#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "potential/formula_functions.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// A formula as the user typed it, with the names that it may use.
struct FormulaSource {
  std::string subject;  // for messages, as in "the potential"
  std::string text;
  std::vector<std::string> variables;
  std::map<std::string, double> constants{};
  /// Names that have a meaning elsewhere, each with the reason why it has none here.
  std::map<std::string, std::string> refused{};
};

/// One step of a formula in reverse Polish notation. `c ? a : b` reads
/// c kSkipIfZero a kSkip b kEndOfChoice.
struct FormulaStep {
  enum class Kind { kNumber, kVariable, kCall, kSkipIfZero, kSkip, kEndOfChoice, kNothing };

  Kind kind = Kind::kNothing;
  double number = 0;
  int variable = 0;
  FormulaFunction function{};
  std::string name{};  // of the function or operator that is called
  int count = 0;       // the arguments of a call, or the steps to skip
};

/// Reads a formula with muParser. Throws InputError with the place of the mistake.
std::vector<FormulaStep> parse_formula(const FormulaSource& formula);

/// Reads the model's `ExpressionPotential`. The variables are its fields, then the scale factor.
std::vector<FormulaStep> parse_potential(const ScalarModel& model);

/// Whether a formula could spell this name.
bool is_formula_name(std::string_view text);

/// What a name stands for in every potential, if anything: "a function", "a built-in constant" or
/// "the scale factor". No field can have such a name.
std::optional<std::string> builtin_meaning(const std::string& name);

}  // namespace diracsea
