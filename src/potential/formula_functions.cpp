#include "potential/formula_functions.hpp"

#include <numbers>
#include <numeric>

namespace diracsea {
namespace {

double sign_of(double x) { return x == 0 || std::isnan(x) ? x : std::copysign(1, x); }

Derivatives logarithm(double value, double x, double unit) {
  return {value, unit / x, -unit / (x * x)};
}

/// A function whose slope is sign / sqrt(square), where square has the slope 2 * half_slope.
Derivatives arc(double value, double sign, double square, double half_slope) {
  const double slope = sign / std::sqrt(square);
  return {value, slope, -slope * half_slope / square};
}

Derivatives tangent(double x) {
  const double t = std::tan(x);
  return {t, 1 + t * t, 2 * t * (1 + t * t)};
}

Derivatives hyperbolic_tangent(double x) {
  const double t = std::tanh(x);
  const double sech = 1 / std::cosh(x);  // 1 - t^2 would cancel on a plateau
  return {t, sech * sech, -2 * t * sech * sech};
}

Derivatives arc_tangent(double x) {
  const double slope = 1 / (1 + x * x);
  return {std::atan(x), slope, -2 * x * slope * slope};
}

Derivatives area_tangent(double x) {
  const double slope = 1 / (1 - x * x);
  return {std::atanh(x), slope, 2 * x * slope * slope};
}

Derivatives exponential(double x) {
  const double value = std::exp(x);
  return {value, value, value};
}

Derivatives square_root(double x) {
  const double root = std::sqrt(x);
  return {root, 0.5 / root, -0.25 / (root * x)};
}

Derivatives error_function(double x) {
  const double slope = 2 * std::numbers::inv_sqrtpi * std::exp(-x * x);
  return {std::erf(x), slope, -2 * x * slope};
}

Derivatives polar_angle(const Derivatives& y, const Derivatives& x) {
  const bool steep = std::abs(y.value) > std::abs(x.value);
  const Derivatives ratio = steep ? -x / y : y / x;
  Derivatives outer = arc_tangent(ratio.value);
  outer.value = std::atan2(y.value + 0.0, x.value + 0.0);  // a zero's sign must not count
  return compose(outer, ratio);
}

Derivatives total(std::span<const Derivatives> terms) {
  return std::accumulate(terms.begin(), terms.end(), Derivatives{});
}

Derivatives average(std::span<const Derivatives> terms) {
  return total(terms) / Derivatives{static_cast<double>(terms.size())};
}

template <int kSign>
Derivatives extreme(std::span<const Derivatives> terms) {
  Derivatives best = terms.front();
  for (const Derivatives& other : terms) {
    if (std::isnan(other.value) || kSign * other.value > kSign * best.value) best = other;
  }
  return best;
}

}  // namespace

Derivatives FormulaFunction::operator()(std::span<const Derivatives> arguments) const {
  if (unary != nullptr) return compose(unary(arguments[0].value), arguments[0]);
  return binary != nullptr ? binary(arguments[0], arguments[1]) : variadic(arguments);
}

const std::map<std::string, FormulaFunction>& formula_functions() {
  using std::numbers::log10e, std::numbers::log2e;
  // clang-format off
  static const std::map<std::string, FormulaFunction> functions{
      {"sin", {[](double x) { return Derivatives{std::sin(x), std::cos(x), -std::sin(x)}; }}},
      {"cos", {[](double x) { return Derivatives{std::cos(x), -std::sin(x), -std::cos(x)}; }}},
      {"tan", {tangent}},
      {"asin", {[](double x) { return arc(std::asin(x), 1, 1 - x * x, -x); }}},
      {"acos", {[](double x) { return arc(std::acos(x), -1, 1 - x * x, -x); }}},
      {"atan", {arc_tangent}},
      {"sinh", {[](double x) { return Derivatives{std::sinh(x), std::cosh(x), std::sinh(x)}; }}},
      {"cosh", {[](double x) { return Derivatives{std::cosh(x), std::sinh(x), std::cosh(x)}; }}},
      {"tanh", {hyperbolic_tangent}},
      {"asinh", {[](double x) { return arc(std::asinh(x), 1, x * x + 1, x); }}},
      {"acosh", {[](double x) { return arc(std::acosh(x), 1, x * x - 1, x); }}},
      {"atanh", {area_tangent}},
      {"exp", {exponential}},
      {"ln", {[](double x) { return logarithm(std::log(x), x, 1); }}},
      {"log", {[](double x) { return logarithm(std::log(x), x, 1); }}},
      {"log2", {[](double x) { return logarithm(std::log2(x), x, log2e); }}},
      {"log10", {[](double x) { return logarithm(std::log10(x), x, log10e); }}},
      {"sqrt", {square_root}},
      {"erf", {error_function}},
      {"abs", {[](double x) { return Derivatives{std::abs(x), sign_of(x)}; }}},
      {"sign", {[](double x) { return Derivatives{sign_of(x)}; }}},
      {"rint", {[](double x) { return Derivatives{std::floor(x + 0.5)}; }}},
      {"pow", {.binary = power}},
      {"atan2", {.binary = polar_angle}},
      {"sum", {.variadic = total}},
      {"avg", {.variadic = average}},
      {"min", {.variadic = extreme<-1>}},
      {"max", {.variadic = extreme<1>}}};
  // clang-format on
  return functions;
}

}  // namespace diracsea
