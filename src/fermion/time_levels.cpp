#include "fermion/time_levels.hpp"

#include <algorithm>
#include <cmath>

#include "potential/polynomial_fit.hpp"

namespace diracsea {

std::vector<double> squeeze_series(double power, double reach, bool is_single) {
  constexpr double kNearTheLimit = 0.9;  // of stability, where the function ends
  constexpr double kCoarsest = 1e-7;
  constexpr double kMostTerms = 14;
  // A coarse grid, so that round-off between layouts does not change the series.
  reach = std::fmin(std::exp2(std::ceil(4 * std::log2(reach) + 0.3) / 4), kNearTheLimit);
  const double tolerance = is_single ? kCoarsest : std::clamp(std::pow(reach, 8), 1e-15, kCoarsest);
  const double gain_per_term = std::pow(1 + std::sqrt(1 - reach), 2) / reach;
  const double terms = std::ceil(-std::log(tolerance) / std::log(gain_per_term)) - 1;

  const PolynomialFit fit(static_cast<int>(std::clamp(terms, 1.0, kMostTerms)));
  std::vector<double> values;
  for (const double node : fit.nodes()) {
    const double x = reach * (1 + node) / 2;
    values.push_back(std::expm1(power * std::log1p(-x)) / x);
  }
  return fit.through(values, reach / 2, reach / 2);
}

}  // namespace diracsea
