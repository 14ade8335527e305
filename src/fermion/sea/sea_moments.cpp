#include "fermion/sea/sea_moments.hpp"

#include <algorithm>
#include <cmath>

namespace diracsea {

void SeaMoments::Moments::add(const SeaMode& mode, double mass) {
  const double shifted = mass + mode.excess;
  const double omega2 = mode.momentum2 + shifted * shifted;
  const double omega = std::isnormal(omega2) ? std::sqrt(omega2) : std::abs(shifted);
  if (omega == 0) return;
  const double value = mode.weight * omega;
  const double slope = mode.weight * (shifted / omega);
  slope_scale += std::abs(slope);
  // Four independent chains of products are faster than one.
  const double ratio = omega2 / top2;
  std::array powers{1.0, ratio, ratio * ratio, ratio * ratio * ratio};
  const double stride = powers[2] * powers[2];
  for (int n = 0; n < kTerms; n += 4) {
    for (int i = 0; i < 4; ++i) {
      values[n + i] += value * powers[i];
      slopes[n + i] += slope * powers[i];
      powers[i] *= stride;
    }
  }
}

std::optional<Derivatives> SeaMoments::sum(std::span<const SeaMode> modes, double mass,
                                           SteppedEnergy stepped) {
  constexpr std::size_t kMostKnown = 8192;  // any of them can be found again, with the same bits
  if (modes.empty() || !std::isfinite(mass)) return std::nullopt;
  if (known_.size() > kMostKnown) known_.clear();
  Moments& moments = known_[{modes.front().corner, mass}];
  if (moments.top2 == 0) {
    for (const SeaMode& mode : modes) {
      const double shifted = mass + mode.excess;
      moments.top2 = std::max(moments.top2, mode.momentum2 + shifted * shifted);
    }
  }
  const double y2 = stepped.step * stepped.step / 4 * moments.top2;
  if (!std::isnormal(y2) || y2 > kLargestSquare) return std::nullopt;
  if (!moments.is_summed) {
    for (const SeaMode& mode : modes) moments.add(mode, mass);
    moments.is_summed = true;
  }

  Derivatives sum;
  double term = 1;  // of the series for 1 / sqrt(1 - y^2)
  for (int n = 0; n < kTerms && term > Derivatives::kRounding / 16; ++n) {
    const double factor =
        term / (stepped.kind == SteppedEnergy::Kind::kFrequency ? 1 + 2 * n : 1 - 2 * n);
    sum.value += factor * moments.values[n];
    sum.slope += (2 * n + 1) * factor * moments.slopes[n];
    term *= y2 * ((2 * n + 1.0) / (2 * n + 2));
  }
  sum.slope_error = moments.slope_scale / std::sqrt(1 - y2);
  return sum;
}

}  // namespace diracsea
