#include "potential/derivatives.hpp"

namespace diracsea {
namespace {

/// a b, with 0 * infinity = 0: sqrt(max(x, 0)) has the slope 0 at a negative x.
double term(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

double spread(double factor, double error) { return term(std::abs(factor), error); }

Derivatives rounded(Derivatives exact) {
  exact.value_error += Derivatives::kRounding * std::abs(exact.value);
  exact.slope_error += Derivatives::kRounding * std::abs(exact.slope);
  return exact;
}

}  // namespace

Derivatives operator-(const Derivatives& a) {
  return {-a.value, -a.slope, -a.curvature, a.value_error, a.slope_error};
}

Derivatives operator+(const Derivatives& a, const Derivatives& b) {
  return rounded({a.value + b.value, a.slope + b.slope, a.curvature + b.curvature,
                  a.value_error + b.value_error, a.slope_error + b.slope_error});
}

Derivatives operator-(const Derivatives& a, const Derivatives& b) { return a + -b; }

Derivatives operator*(const Derivatives& a, const Derivatives& b) {
  return rounded(
      {a.value * b.value, term(a.slope, b.value) + term(a.value, b.slope),
       term(a.curvature, b.value) + 2 * term(a.slope, b.slope) + term(a.value, b.curvature),
       spread(std::abs(a.value) + a.value_error, b.value_error) + spread(b.value, a.value_error),
       spread(a.slope, b.value_error) + spread(b.slope, a.value_error) +
           spread(a.value, b.slope_error) + spread(b.value, a.slope_error)});
}

Derivatives operator/(const Derivatives& a, const Derivatives& b) {
  const double inverse = 1 / b.value;
  Derivatives quotient =
      a * compose({inverse, -inverse * inverse, 2 * inverse * inverse * inverse}, b);
  quotient.value = a.value / b.value;
  return quotient;
}

Derivatives power(const Derivatives& base, const Derivatives& exponent) {
  const double x = base.value;
  const double n = exponent.value;
  const bool is_fixed = exponent.slope == 0 && exponent.curvature == 0;
  if (is_fixed && n == 2) return compose({x * x, 2 * x, 2}, base);  // far faster than std::pow
  const double value = std::pow(x, n);
  if (is_fixed) {
    const auto raised = [&](double y, double result) {
      return compose({result, term(n, std::pow(y, n - 1)), term(n * (n - 1), std::pow(y, n - 2))},
                     base);
    };
    Derivatives exact = raised(x, value);
    if (n > 2 && std::abs(x) < base.value_error) {  // as in (1 - cos(x))^3, which rounds to 0
      const Derivatives worst = raised(base.value_error, 0);
      exact.value_error = worst.value_error;
      exact.slope_error = worst.slope_error;
    }
    return exact;
  }
  return compose({value, value, value},
                 exponent * compose({std::log(x), 1 / x, -1 / (x * x)}, base));
}

Derivatives compose(const Derivatives& outer, const Derivatives& inner) {
  return rounded(
      {outer.value, term(outer.slope, inner.slope),
       term(outer.curvature, inner.slope * inner.slope) + term(outer.slope, inner.curvature),
       spread(outer.slope, inner.value_error) +
           spread(outer.curvature, inner.value_error * inner.value_error),
       spread(outer.slope, inner.slope_error) +
           spread(term(outer.curvature, inner.slope), inner.value_error)});
}

}  // namespace diracsea
