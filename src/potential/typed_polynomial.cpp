#include "potential/typed_polynomial.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>

namespace diracsea {
namespace {

constexpr int kHighestPower = 31;

struct TypedTerm {
  double coefficient = 1;
  TermPowers powers{};
};

using TypedSum = std::vector<TypedTerm>;

bool is_number(const TypedSum& sum) { return sum.size() == 1 && sum[0].powers.empty(); }

/// The coefficient 1/f^12 of (phi/f)^12 leaves the range of a double in some units.
bool is_within_range(const TypedTerm& term) {
  const double size = std::abs(term.coefficient);
  return size > 1e-150 && size < 1e150 &&
         std::ranges::all_of(term.powers, [](auto power) { return power.second <= kHighestPower; });
}

std::optional<TypedTerm> combined_term(const std::string& name, TypedTerm a, const TypedTerm& b) {
  const bool is_zero = a.coefficient == 0 || (name == "*" && b.coefficient == 0);
  const double n = b.coefficient;
  if (name == "*") {
    a.coefficient *= b.coefficient;
    for (const auto& [variable, power] : b.powers) a.powers[variable] += power;
  } else if (name == "/" && b.powers.empty()) {
    a.coefficient /= b.coefficient;
  } else if (name == "^" && b.powers.empty() && n >= 1 && n <= kHighestPower &&
             n == std::floor(n)) {
    const double base = a.coefficient;
    for (int factor = 1; factor < static_cast<int>(n); ++factor) a.coefficient *= base;
    for (auto& entry : a.powers) entry.second *= static_cast<int>(n);
  } else {
    return std::nullopt;
  }
  if (is_zero && a.coefficient == 0) return TypedTerm{0};
  return is_within_range(a) ? std::optional(a) : std::nullopt;
}

std::optional<TypedSum> combined_sum(const FormulaStep& call, std::span<TypedSum> arguments) {
  if (std::ranges::all_of(arguments, is_number)) {
    std::vector<Derivatives> numbers;
    for (const TypedSum& sum : arguments) numbers.push_back({sum[0].coefficient});
    return TypedSum{{call.function(numbers).value}};
  }
  TypedSum& first = arguments.front();
  TypedSum& last = arguments.back();
  if (call.name == "-") {
    for (TypedTerm& term : last) term.coefficient = -term.coefficient;
  }
  if (call.name == "+" || call.name == "-") {
    if (call.count == 2) first.insert(first.end(), last.begin(), last.end());
    return std::move(first);
  }
  if (call.count != 2 || first.size() > 1 || last.size() > 1) return std::nullopt;
  const auto term = combined_term(call.name, first[0], last[0]);
  return term ? std::optional(TypedSum{*term}) : std::nullopt;
}

}  // namespace

std::optional<std::map<TermPowers, double>> typed_polynomial(
    const std::vector<FormulaStep>& steps) {
  std::vector<TypedSum> stack;
  for (const FormulaStep& step : steps) {
    if (step.kind == FormulaStep::Kind::kNumber) {
      stack.push_back({TypedTerm{step.number}});
    } else if (step.kind == FormulaStep::Kind::kVariable) {
      stack.push_back({TypedTerm{1, {{step.variable, 1}}}});
    } else if (step.kind == FormulaStep::Kind::kCall) {
      auto result = combined_sum(step, std::span(stack).last(step.count));
      if (!result) return std::nullopt;
      stack.resize(stack.size() - step.count);
      stack.push_back(std::move(*result));
    } else if (step.kind != FormulaStep::Kind::kNothing) {
      return std::nullopt;
    }
  }
  std::map<TermPowers, double> terms;
  for (const auto& [coefficient, powers] : stack.back()) {
    if (coefficient == 0) continue;
    if (!std::isfinite(coefficient) || !terms.emplace(powers, coefficient).second) {
      return std::nullopt;
    }
  }
  return terms;
}

}  // namespace diracsea
