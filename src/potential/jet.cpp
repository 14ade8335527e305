#include "potential/jet.hpp"

namespace diracsea {
namespace {

/// A term of a derivative. Zero beats infinity, as in sqrt(max(x, 0)) for negative x.
double term(double a, double b) { return a == 0 || b == 0 ? 0 : a * b; }

double spread(double factor, double error) { return term(std::abs(factor), error); }

Jet rounded(Jet jet) {
  jet.value_error += Jet::kRounding * std::abs(jet.value);
  jet.slope_error += Jet::kRounding * std::abs(jet.slope);
  return jet;
}

}  // namespace

Jet operator-(const Jet& a) {
  return {-a.value, -a.slope, -a.curvature, a.value_error, a.slope_error};
}

Jet operator+(const Jet& a, const Jet& b) {
  return rounded({a.value + b.value, a.slope + b.slope, a.curvature + b.curvature,
                  a.value_error + b.value_error, a.slope_error + b.slope_error});
}

Jet operator-(const Jet& a, const Jet& b) { return a + -b; }

Jet operator*(const Jet& a, const Jet& b) {
  return rounded(
      {a.value * b.value, term(a.slope, b.value) + term(a.value, b.slope),
       term(a.curvature, b.value) + 2 * term(a.slope, b.slope) + term(a.value, b.curvature),
       spread(std::abs(a.value) + a.value_error, b.value_error) + spread(b.value, a.value_error),
       spread(a.slope, b.value_error) + spread(b.slope, a.value_error) +
           spread(a.value, b.slope_error) + spread(b.value, a.slope_error)});
}

Jet operator/(const Jet& a, const Jet& b) {
  const double inverse = 1 / b.value;
  Jet quotient = a * compose({inverse, -inverse * inverse, 2 * inverse * inverse * inverse}, b);
  quotient.value = a.value / b.value;
  return quotient;
}

Jet power(const Jet& base, const Jet& exponent) {
  const double x = base.value;
  const double n = exponent.value;
  const double value = std::pow(x, n);
  if (exponent.slope == 0 && exponent.curvature == 0) {
    const auto raised = [&](double y, double result) {
      return compose({result, term(n, std::pow(y, n - 1)), term(n * (n - 1), std::pow(y, n - 2))},
                     base);
    };
    Jet jet = raised(x, value);
    if (n > 2 && std::abs(x) < base.value_error) {  // as in (1 - cos(x))^3, which rounds to 0
      const Jet worst = raised(base.value_error, 0);
      jet.value_error = worst.value_error;
      jet.slope_error = worst.slope_error;
    }
    return jet;
  }
  return compose({value, value, value},
                 exponent * compose({std::log(x), 1 / x, -1 / (x * x)}, base));
}

Jet compose(const Jet& outer, const Jet& inner) {
  return rounded(
      {outer.value, term(outer.slope, inner.slope),
       term(outer.curvature, inner.slope * inner.slope) + term(outer.slope, inner.curvature),
       spread(outer.slope, inner.value_error) +
           spread(outer.curvature, inner.value_error * inner.value_error),
       spread(outer.slope, inner.slope_error) +
           spread(term(outer.curvature, inner.slope), inner.value_error)});
}

}  // namespace diracsea
