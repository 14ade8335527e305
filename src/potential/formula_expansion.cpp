#include "potential/formula_expansion.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>

namespace diracsea {
namespace {

constexpr int kHighestExpandedPower = 31;
constexpr std::size_t kMostExpandedTerms = 256;

int highest_power(const PolynomialTerms& terms) {
  int highest = 0;
  for (const auto& term : terms) highest = std::max(highest, std::ranges::max(term.first));
  return highest;
}

bool is_too_long(const PolynomialTerms& terms) {
  return terms.size() > kMostExpandedTerms || highest_power(terms) > kHighestExpandedPower;
}

PolynomialTerms expanded_sum(PolynomialTerms a, const PolynomialTerms& b, double sign) {
  for (const auto& [powers, coefficient] : b) a[powers] += sign * coefficient;
  return a;
}

PolynomialTerms expanded_product(const PolynomialTerms& a, const PolynomialTerms& b) {
  PolynomialTerms product;
  for (const auto& [left, first] : a) {
    for (const auto& [right, second] : b) {
      std::vector<int> powers(left.size());
      std::ranges::transform(left, right, powers.begin(), std::plus<>());
      // A coefficient that underflows would drop its term unseen.
      const bool is_lost = first != 0 && second != 0 && !std::isnormal(first * second);
      product[powers] += is_lost ? std::numeric_limits<double>::quiet_NaN() : first * second;
    }
  }
  return product;
}

std::optional<PolynomialTerms> expanded_call(const FormulaStep& step,
                                             std::span<const PolynomialTerms> arguments,
                                             const std::vector<int>& no_powers) {
  if (std::ranges::all_of(arguments, [](const auto& terms) { return highest_power(terms) == 0; })) {
    std::vector<Derivatives> numbers;
    for (const PolynomialTerms& terms : arguments) numbers.push_back({terms.at(no_powers)});
    return PolynomialTerms{{no_powers, step.function(numbers).value}};
  }
  const PolynomialTerms& first = arguments.front();
  const PolynomialTerms& last = arguments.back();
  if (step.name == "+") return expanded_sum(first, last, 1);
  if (step.name == "-") return expanded_sum(step.count == 1 ? PolynomialTerms() : first, last, -1);
  if (step.name == "*") return expanded_product(first, last);
  if (highest_power(last) > 0) return std::nullopt;

  const double number = last.at(no_powers);
  if (step.name == "/") {
    PolynomialTerms quotient = first;
    for (auto& term : quotient) term.second /= number;
    return quotient;
  }
  const bool is_whole =
      number >= 0 && number <= kHighestExpandedPower && number == std::floor(number);
  if (step.name != "^" || !is_whole) return std::nullopt;
  PolynomialTerms result{{no_powers, 1}};
  for (int n = 0; n < static_cast<int>(number) && !is_too_long(result); ++n) {
    result = expanded_product(result, first);
  }
  return result;
}

}  // namespace

std::optional<PolynomialTerms> expand_formula(const std::vector<FormulaStep>& steps,
                                              int variables) {
  const std::vector<int> no_powers(variables);
  std::vector<PolynomialTerms> stack;
  for (const FormulaStep& step : steps) {
    if (step.kind == FormulaStep::Kind::kNumber) {
      stack.push_back({{no_powers, step.number}});
    } else if (step.kind == FormulaStep::Kind::kVariable) {
      std::vector<int> powers = no_powers;
      powers[step.variable] = 1;
      stack.push_back({{powers, 1}});
    } else if (step.kind == FormulaStep::Kind::kCall) {
      auto result = expanded_call(step, std::span(stack).last(step.count), no_powers);
      if (!result || is_too_long(*result)) return std::nullopt;
      stack.resize(stack.size() - step.count);
      stack.push_back(std::move(*result));
    } else if (step.kind != FormulaStep::Kind::kNothing) {
      return std::nullopt;
    }
  }
  const auto is_lost = [](const auto& term) { return std::isnan(term.second); };
  if (std::ranges::any_of(stack.back(), is_lost)) return std::nullopt;
  return stack.back();
}

}  // namespace diracsea
