#include "potential/formula_expansion.hpp"

#include <algorithm>

namespace diracsea {
namespace {

using Expansion = std::vector<double>;

constexpr std::size_t kMostExpandedTerms = 32;

Expansion expanded_sum(Expansion a, const Expansion& b, double sign) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t n = 0; n < b.size(); ++n) a[n] += sign * b[n];
  return a;
}

Expansion expanded_product(const Expansion& a, const Expansion& b) {
  Expansion product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

std::optional<Expansion> expanded_call(const FormulaStep& step, std::span<const Expansion> terms) {
  if (std::ranges::all_of(terms, [](const Expansion& term) { return term.size() == 1; })) {
    std::vector<Derivatives> numbers;
    for (const Expansion& term : terms) numbers.push_back({term[0]});
    return Expansion{step.function(numbers).value};
  }
  const Expansion& first = terms.front();
  const Expansion& last = terms.back();
  if (step.symbol == '+') return expanded_sum(first, last, 1);
  if (step.symbol == '-') return expanded_sum(terms.size() == 1 ? Expansion() : first, last, -1);
  if (step.symbol == '*') return expanded_product(first, last);
  if (last.size() > 1) return std::nullopt;

  const double number = last[0];
  if (step.symbol == '/') {
    Expansion quotient = first;
    for (double& coefficient : quotient) coefficient /= number;
    return quotient;
  }
  const bool is_whole = number >= 0 && number < kMostExpandedTerms && number == std::floor(number);
  if (step.symbol != '^' || !is_whole) return std::nullopt;
  Expansion result{1};
  for (int n = 0; n < static_cast<int>(number); ++n) result = expanded_product(result, first);
  return result;
}

}  // namespace

std::optional<std::vector<double>> expand_formula(const std::vector<FormulaStep>& steps) {
  std::vector<Expansion> stack;
  for (const FormulaStep& step : steps) {
    if (step.kind == FormulaStep::Kind::kNumber) {
      stack.push_back({step.number});
    } else if (step.kind == FormulaStep::Kind::kField) {
      stack.push_back({0, 1});
    } else if (step.kind == FormulaStep::Kind::kCall) {
      auto result = expanded_call(step, std::span(stack).last(step.count));
      if (!result || result->size() > kMostExpandedTerms) return std::nullopt;
      stack.resize(stack.size() - step.count);
      stack.push_back(std::move(*result));
    } else if (step.kind != FormulaStep::Kind::kNothing) {
      return std::nullopt;
    }
  }
  return stack.back();
}

}  // namespace diracsea
