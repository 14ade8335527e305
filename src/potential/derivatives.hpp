#pragma once

#include <cmath>
#include <functional>
#include <limits>

namespace diracsea {

/// A function at one point, with its first two derivatives. The errors are bounds on rounding,
/// by which a true slope or a poor fit can be told from noise.
struct Derivatives {
  static constexpr double kRounding = std::numeric_limits<double>::epsilon() / 2;

  double value = 0;
  double slope = 0;
  double curvature = 0;
  double value_error = 0;
  double slope_error = 0;

  static Derivatives variable(double x) { return {x, 1, 0, kRounding * std::abs(x), 0}; }
  bool is_finite() const { return std::isfinite(value) && std::isfinite(slope); }
};

/// An energy density along the real line.
using Curve = std::function<Derivatives(double)>;

Derivatives operator-(const Derivatives& a);
Derivatives operator+(const Derivatives& a, const Derivatives& b);
Derivatives operator-(const Derivatives& a, const Derivatives& b);
Derivatives operator*(const Derivatives& a, const Derivatives& b);
Derivatives operator/(const Derivatives& a, const Derivatives& b);
Derivatives power(const Derivatives& base, const Derivatives& exponent);

/// The chain rule. `outer` holds a function and its derivatives at `inner.value`.
Derivatives compose(const Derivatives& outer, const Derivatives& inner);

}  // namespace diracsea
