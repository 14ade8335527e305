#include "potential/tape/function_rules.hpp"

#include <cmath>
#include <numbers>

namespace diracsea {
namespace {

using Op = TapeOperation;
using Rule = ValueAndPartials;

constexpr double kHighestMultipliedPower = 1024;

Symbol exp_of(Symbol x) { return call(Op::kExp, x); }
Symbol expm1_of(Symbol x) { return second_result(Op::kExp, x); }
Symbol sin_of(Symbol x) { return call(Op::kSin, x); }
Symbol cos_of(Symbol x) { return second_result(Op::kSin, x); }
Symbol sinh_of(Symbol x) { return 0.5 * (expm1_of(x) - expm1_of(-x)); }
Symbol cosh_of(Symbol x) { return 0.5 * (exp_of(x) + exp_of(-x)); }
Symbol root_of(Symbol x) { return call(Op::kSqrt, x); }
Symbol log1p_of(Symbol x) { return call(Op::kLog1p, x); }
Symbol is_less(Symbol a, Symbol b) { return call(Op::kLess, a, b); }
Symbol is_zero(Symbol x) { return call(Op::kEqual, x, x.constant(0)); }
Symbol choose(Symbol test, Symbol yes, Symbol no) { return call(Op::kChoose, test, yes, no); }
/// sqrt(1 - x^2), accurate near 1.
Symbol other_leg(Symbol x) { return root_of((1 - x) * (1 + x)); }

Symbol whole_power(Symbol x, int n) {
  if (n <= 1) return n == 0 ? x.constant(1) : x;
  const Symbol rest = whole_power(x, n % 2 == 0 ? n / 2 : n - 1);
  return x.with(x.graph->multiply_as_written(rest.node, n % 2 == 0 ? rest.node : x.node));
}

/// x^n for a number n. Whole and half-whole powers take only products and a square root.
Symbol fixed_power(Symbol x, double n) {
  if (!(std::abs(n) <= kHighestMultipliedPower) || 2 * n != std::floor(2 * n)) {
    return call(Op::kPower, x, x.constant(n));
  }
  if (n < 0) return 1 / fixed_power(x, -n);
  const Symbol whole = whole_power(x, static_cast<int>(n));
  return n == std::floor(n) ? whole : whole * root_of(x);
}

Rule power_rule(Symbol x, Symbol y) {
  const std::optional<double> n = y.graph->number_of(y.node);
  if (!n) {
    const Symbol value = call(Op::kPower, x, y);
    return {value, {y * call(Op::kPower, x, -1 + y), call(Op::kChain, value, call(Op::kLog, x))}};
  }
  // x^(n - 1) gives both the value, x^(n - 1) x, and the slope, n x^(n - 1).
  const bool is_whole = *n == std::floor(*n);
  if (*n > 1) {
    const Symbol lower = fixed_power(x, *n - 1);
    return {is_whole && *n > 2 ? fixed_power(x, *n) : lower * x, {*n * lower}};
  }
  const Symbol value = fixed_power(x, *n);
  return {value, {*n == 1 ? x.constant(1) : *n * (value / x)}};
}

/// atan2(y, x): the angle of the nearest axis, plus the arc tangent of a ratio of size 1 at most.
Rule polar_angle_rule(Symbol y, Symbol x) {
  using std::numbers::pi;
  const Symbol zero = x.constant(0);
  const Symbol is_steep = is_less(call(Op::kAbs, x), call(Op::kAbs, y));
  const Symbol ratio = choose(is_steep, -(x / y), choose(is_zero(y), zero, y / x));
  const Symbol side = 1 - 2 * is_less(y, zero);
  const Symbol axis = side * choose(is_steep, x.constant(pi / 2), pi * is_less(x, zero));
  const Symbol inverse = 1 / (x * x + y * y);
  return {axis + call(Op::kAtan, ratio), {x * inverse, -y * inverse}};
}

Rule choice_rule(Symbol test, Symbol yes, Symbol no) {
  const Symbol is_off = is_zero(test);
  return {choose(test, yes, no), {1 - is_off, is_off}};
}

Rule logarithm_rule(Symbol x, double unit) { return {unit * call(Op::kLog, x), {unit / x}}; }

// clang-format off
const std::map<std::string, Rule (*)(Symbol)>& unary_rules() {
  using std::numbers::inv_sqrtpi, std::numbers::log10e, std::numbers::log2e;
  static const std::map<std::string, Rule (*)(Symbol)> rules{
      {"-", [](Symbol x) { return Rule{-x, {x.constant(-1)}}; }},
      {"sin", [](Symbol x) { return Rule{sin_of(x), {cos_of(x)}}; }},
      {"cos", [](Symbol x) { return Rule{cos_of(x), {-sin_of(x)}}; }},
      {"tan", [](Symbol x) {
         const Symbol t = sin_of(x) / cos_of(x);
         return Rule{t, {1 + t * t}};
       }},
      {"asin", [](Symbol x) { return Rule{call(Op::kAtan, x / other_leg(x)), {1 / other_leg(x)}}; }},
      {"acos", [](Symbol x) {
         return Rule{2 * call(Op::kAtan, root_of((1 - x) / (1 + x))), {-1 / other_leg(x)}};
       }},
      {"atan", [](Symbol x) { return Rule{call(Op::kAtan, x), {1 / (1 + x * x)}}; }},
      {"sinh", [](Symbol x) { return Rule{sinh_of(x), {cosh_of(x)}}; }},
      {"cosh", [](Symbol x) { return Rule{cosh_of(x), {sinh_of(x)}}; }},
      {"tanh", [](Symbol x) { return Rule{call(Op::kTanh, x), {second_result(Op::kTanh, x)}}; }},
      {"asinh", [](Symbol x) {
         const Symbol root = root_of(1 + x * x);
         return Rule{call(Op::kSign, x) * log1p_of(call(Op::kAbs, x) + x * x / (1 + root)), {1 / root}};
       }},
      {"acosh", [](Symbol x) {
         const Symbol root = root_of(-1 + x) * root_of(1 + x);
         return Rule{log1p_of((-1 + x) + root), {1 / root}};
       }},
      {"atanh", [](Symbol x) {
         return Rule{0.5 * (log1p_of(x) - log1p_of(-x)), {1 / ((1 - x) * (1 + x))}};
       }},
      {"exp", [](Symbol x) { return Rule{exp_of(x), {exp_of(x)}}; }},
      {"ln", [](Symbol x) { return logarithm_rule(x, 1); }},
      {"log", [](Symbol x) { return logarithm_rule(x, 1); }},
      {"log2", [](Symbol x) { return logarithm_rule(x, log2e); }},
      {"log10", [](Symbol x) { return logarithm_rule(x, log10e); }},
      {"sqrt", [](Symbol x) { return Rule{root_of(x), {0.5 / root_of(x)}}; }},
      {"erf", [](Symbol x) { return Rule{call(Op::kErf, x), {2 * inv_sqrtpi * exp_of(-x * x)}}; }},
      {"abs", [](Symbol x) { return Rule{call(Op::kAbs, x), {call(Op::kSign, x)}}; }},
      {"sign", [](Symbol x) { return Rule{call(Op::kSign, x)}; }},
      {"rint", [](Symbol x) { return Rule{call(Op::kFloor, 0.5 + x)}; }},
      {"exp-1", [](Symbol x) { return Rule{expm1_of(x), {exp_of(x)}}; }},
      {"cos-1", [](Symbol x) {
         const Symbol half = sin_of(0.5 * x);
         return Rule{-2 * half * half, {-2 * half * cos_of(0.5 * x)}};
       }},
      {"cosh-1", [](Symbol x) {
         const Symbol half = sinh_of(0.5 * x);
         return Rule{2 * half * half, {2 * half * cosh_of(0.5 * x)}};
       }},
      {"sqrt(1+)-1", [](Symbol x) { return Rule{x / (1 + root_of(1 + x)), {0.5 / root_of(1 + x)}}; }},
      {"log(1+)", [](Symbol x) { return Rule{log1p_of(x), {1 / (1 + x)}}; }}};
  return rules;
}

const std::map<std::string, Rule (*)(Symbol, Symbol)>& binary_rules() {
  static const std::map<std::string, Rule (*)(Symbol, Symbol)> rules{
      {"+", [](Symbol a, Symbol b) { return Rule{a + b, {a.constant(1), a.constant(1)}}; }},
      {"-", [](Symbol a, Symbol b) { return Rule{a - b, {a.constant(1), a.constant(-1)}}; }},
      {"*", [](Symbol a, Symbol b) { return Rule{a * b, {b, a}}; }},
      {"/", [](Symbol a, Symbol b) { return Rule{a / b, {1 / b, -(a / b) * (1 / b)}}; }},
      {"^", power_rule},
      {"atan2", polar_angle_rule},
      {"min", [](Symbol a, Symbol b) { return choice_rule(1 - is_less(b, a), a, b); }},
      {"max", [](Symbol a, Symbol b) { return choice_rule(1 - is_less(a, b), a, b); }},
      {"<", [](Symbol a, Symbol b) { return Rule{is_less(a, b)}; }},
      {">", [](Symbol a, Symbol b) { return Rule{is_less(b, a)}; }},
      {"<=", [](Symbol a, Symbol b) { return Rule{call(Op::kLessOrEqual, a, b)}; }},
      {">=", [](Symbol a, Symbol b) { return Rule{call(Op::kLessOrEqual, b, a)}; }},
      {"==", [](Symbol a, Symbol b) { return Rule{call(Op::kEqual, a, b)}; }},
      {"!=", [](Symbol a, Symbol b) { return Rule{1 - call(Op::kEqual, a, b)}; }},
      {"&&", [](Symbol a, Symbol b) { return Rule{(1 - is_zero(a)) * (1 - is_zero(b))}; }},
      {"||", [](Symbol a, Symbol b) { return Rule{1 - is_zero(a) * is_zero(b)}; }}};
  return rules;
}
// clang-format on

}  // namespace

ValueAndPartials apply_rule(const std::string& name, std::span<const Symbol> arguments) {
  if (arguments.size() == 1) return unary_rules().at(name)(arguments[0]);
  if (arguments.size() == 2) return binary_rules().at(name)(arguments[0], arguments[1]);
  Rule choice = choice_rule(arguments[0], arguments[1], arguments[2]);
  choice.partials.insert(choice.partials.begin(), choice.value.constant(0));
  return choice;
}

}  // namespace diracsea
