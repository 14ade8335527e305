#include "fermion/stored_form.hpp"

#include <algorithm>
#include <cmath>

#include "fermion/sea/polynomial_fit.hpp"

namespace diracsea {

std::vector<double> s_power_series(double power, double reach, bool is_single) {
  constexpr double kNearTheLimit = 0.9;  // the step turns unstable at x = 1
  constexpr double kCoarsest = 1e-7;
  constexpr int kMostTerms = 14;
  // Round `reach` up coarsely, so that round-off between layouts does not change the series.
  reach = std::fmin(std::exp2(std::ceil(4 * std::log2(reach) + 0.3) / 4), kNearTheLimit);
  const double tolerance = is_single ? kCoarsest : std::clamp(std::pow(reach, 8), 1e-15, kCoarsest);
  // The fit's error peaks at the far end, next to the singularity.
  const auto exact = [&](double x) { return std::expm1(power * std::log1p(-x)) / x; };
  for (int terms = 1;; ++terms) {
    const PolynomialFit fit(terms);
    std::vector<double> values;
    for (const double node : fit.nodes()) values.push_back(exact(reach * (1 + node) / 2));
    std::vector<double> series = fit.through(values, reach / 2, reach / 2);
    const double error = reach * std::abs(horner(series, reach) - exact(reach));
    if (error <= tolerance || terms == kMostTerms) return series;
  }
}

}  // namespace diracsea
