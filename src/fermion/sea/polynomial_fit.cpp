#include "fermion/sea/polynomial_fit.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

namespace diracsea {

PolynomialFit::PolynomialFit(int terms) {
  const auto angle = [&](int j) { return std::numbers::pi_v<long double> * (j + 0.5L) / terms; };
  for (int k = 0; k < terms; ++k) {
    nodes_.push_back(static_cast<double>(std::cos(angle(k))));
    for (int j = 0; j < terms; ++j) {
      transform_.push_back((k == 0 ? 1 : 2) * std::cos(k * angle(j)) / terms);
    }
  }
}

std::vector<double> PolynomialFit::through(std::span<const double> values, double centre,
                                           double radius) const {
  std::vector<long double> series;
  for (auto row = transform_.begin(); row != transform_.end(); row += std::ssize(values)) {
    series.push_back(std::inner_product(values.begin(), values.end(), row, 0.0L));
  }

  // Clenshaw's recurrence, on polynomials in x.
  std::vector<long double> last(series.size());
  std::vector<long double> next(series.size());
  for (auto k = series.size(); k-- > 0;) {
    const long double factor = (k == 0 ? 1.0L : 2.0L) / radius;
    for (std::size_t n = 0; n < series.size(); ++n) {
      next[n] = factor * ((n == 0 ? 0 : last[n - 1]) - centre * last[n]) - next[n];
    }
    next[0] += series[k];
    last.swap(next);
  }
  return {last.begin(), last.end()};
}

}  // namespace diracsea
