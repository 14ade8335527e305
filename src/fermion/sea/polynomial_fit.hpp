#pragma once

#include <span>
#include <vector>

namespace diracsea {

/// The sum of coefficients[n] x^n.
inline double horner(std::span<const double> coefficients, double x) {
  double sum = 0;
  for (auto n = coefficients.size(); n-- > 0;) sum = sum * x + coefficients[n];
  return sum;
}

/// Interpolation through the Chebyshev nodes of [-1, 1].
class PolynomialFit {
 public:
  explicit PolynomialFit(int terms);

  const std::vector<double>& nodes() const { return nodes_; }

  /// The coefficients in x of the polynomial that takes `values` where x = centre + radius * node.
  std::vector<double> through(std::span<const double> values, double centre, double radius) const;

 private:
  std::vector<double> nodes_;
  std::vector<long double> transform_;  // [Chebyshev coefficient][node]
};

}  // namespace diracsea
