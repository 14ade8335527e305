#include "potential/central_polynomial.hpp"

#include <algorithm>

#include "potential/polynomial_fit.hpp"

namespace diracsea {
namespace {

// Enough for a cosine to near its next minima. More terms would slow down every site.
constexpr int kEvenCentralTerms = 12;
constexpr int kGeneralCentralTerms = 18;
// The ends of the survey lie where a formula's parts may leave the range of a double. No choice of
// units brings a real energy or force near these.
constexpr double kNearUnderflow = 1e-200;
constexpr double kNearOverflow = 1e200;

bool is_even_potential(const PotentialSurvey& survey) {
  const auto& side = survey.sides.front();
  for (std::size_t i = 0; i < side.size(); i += PotentialSurvey::kPointsPerOctave / 2) {
    const Derivatives& exact = side[i].exact;
    if (exact.is_finite() && survey.curve(-side[i].phi).slope != -exact.slope) return false;
  }
  return true;
}

class CentralFitter {
 public:
  CentralFitter(const PotentialSurvey& survey, double tolerance)
      : survey_(survey),
        tolerance_(tolerance),
        origin_(survey.curve(0)),
        is_even_(is_even_potential(survey)),
        fit_(is_even_ ? kEvenCentralTerms : kGeneralCentralTerms) {}

  /// The polynomial that reaches to point `last` of the survey, if it is good enough.
  std::optional<CentralPolynomial> up_to(int last) const {
    const double reach = survey_.sides.front()[last].phi;
    const double unit = std::ldexp(1, std::ilogb(reach));
    const CentralPolynomial centre{interpolate(reach, unit), reach, unit};
    if (!matches(centre, last, PotentialSurvey::kPointsPerOctave) || !matches(centre, last, 1)) {
      return std::nullopt;
    }
    return centre;
  }

  bool matches(const CentralPolynomial& polynomial, int last, int stride) const {
    const std::vector<double>& energy = polynomial.coefficients;
    std::vector<double> force;
    for (std::size_t n = 1; n < energy.size(); ++n)
      force.push_back(static_cast<double>(n) * energy[n] / polynomial.unit);
    for (const auto& side : survey_.sides) {
      double largest = 0;
      for (int i = last % stride; i <= last; i += stride) {
        const auto& [phi, exact] = side[i];
        if (std::abs(phi) > polynomial.reach) break;
        const double x = phi / polynomial.unit;
        // Less its round-off, which is all that sin(phi) / phi gives near 0.
        largest = std::max(largest, std::abs(exact.slope) - 8 * exact.slope_error);
        const double allowed = tolerance_ * largest + kNearUnderflow;
        const bool fits =
            exact.is_finite() &&
            std::abs(horner(force, x) - exact.slope) <= allowed + 8 * exact.slope_error &&
            std::abs(horner(energy, x) - exact.value) <=
                allowed * std::abs(phi) + kNearUnderflow +
                    8 * (exact.value_error + origin_.value_error);
        if (!fits) return false;
      }
    }
    return true;
  }

 private:
  /// The power of phi with which the force starts to change.
  int leading_power(double small) const {
    const double growth = (survey_.curve(2 * small).slope - origin_.slope) /
                          (survey_.curve(small).slope - origin_.slope);
    return growth > 2 && growth < 1e6 ? static_cast<int>(std::lround(std::log2(growth))) : 1;
  }

  /// Takes the leading power out, which keeps the force's relative accuracy as phi goes to 0.
  std::vector<double> interpolate(double reach, double unit) const {
    const int leading = leading_power(reach / 1024);
    const double end = reach / unit;
    const double high = is_even_ ? end * end : end;
    const double centre = is_even_ || survey_.sides.size() == 1 ? high / 2 : 0;
    std::vector<double> samples;
    double largest = 0;
    for (const double node : fit_.nodes()) {
      const double x = centre + (high - centre) * node;
      const double u = is_even_ ? std::sqrt(x) : x;
      samples.push_back(unit * (survey_.curve(unit * u).slope - origin_.slope) /
                        std::pow(u, leading));
      largest = std::max(largest, std::abs(samples.back()));
    }
    std::vector<double> energy{origin_.value, unit * origin_.slope};
    energy.resize(leading + 1);
    for (const double coefficient : fit_.through(samples, centre, high - centre, 4e-15 * largest)) {
      energy.push_back(coefficient / static_cast<double>(energy.size()));
      if (is_even_) energy.push_back(0);
    }
    return energy;
  }

  const PotentialSurvey& survey_;
  double tolerance_;
  Derivatives origin_;
  bool is_even_;
  PolynomialFit fit_;
};

}  // namespace

CentralPolynomial fit_central_polynomial(const PotentialSurvey& survey, double tolerance) {
  const CentralFitter fitter(survey, tolerance);
  const int points = static_cast<int>(survey.sides.front().size());
  for (int last = points - 1; last > 0; last -= PotentialSurvey::kPointsPerOctave) {
    auto best = fitter.up_to(last);
    if (!best) continue;
    for (int step = PotentialSurvey::kPointsPerOctave / 2; step >= 4; step /= 2) {
      if (auto wider = last + step < points ? fitter.up_to(last + step) : std::nullopt) {
        best = std::move(wider);
        last += step;
      }
    }
    return *best;
  }
  return {};
}

bool polynomial_matches(const PotentialSurvey& survey, const std::vector<double>& coefficients,
                        double tolerance) {
  const int last = static_cast<int>(survey.sides.front().size()) - 1;
  CentralPolynomial polynomial{coefficients, 0};
  for (const auto& point : survey.sides.front()) {
    const bool is_huge = std::pow(point.phi, coefficients.size()) > kNearOverflow ||
                         std::abs(horner(coefficients, point.phi)) > kNearOverflow;
    if (is_huge) break;
    polynomial.reach = point.phi;
  }
  return polynomial.reach > 0 && CentralFitter(survey, tolerance).matches(polynomial, last, 1);
}

}  // namespace diracsea
