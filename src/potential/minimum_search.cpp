#include "potential/minimum_search.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

namespace diracsea {
namespace {

struct SurveyPoint {
  double phi = 0;
  Derivatives exact;
};

/// Outwards from 0: the positive side, and for a real field the negative one.
using SurveySides = std::vector<std::vector<SurveyPoint>>;

/// A periodic potential has thousands of valleys. We search this many of the nearest to 0, and as
/// many of the lowest.
constexpr std::size_t kValleysSearched = 32;

/// The potential falls outwards at one point and rises at the next.
struct Valley {
  const SurveyPoint* inner;
  const SurveyPoint* outer;

  double height() const { return std::min(inner->exact.value, outer->exact.value); }
};

double outward_slope(const SurveyPoint& point) {
  return point.phi < 0 ? -point.exact.slope : point.exact.slope;
}

bool is_flat(const Derivatives& exact) { return std::abs(exact.slope) <= 4 * exact.slope_error; }

bool is_clearly_lower(const Derivatives& a, const Derivatives& b) {
  return a.value + 4 * (a.value_error + b.value_error) < b.value;
}

std::vector<Valley> valleys_of(const std::vector<SurveyPoint>& side) {
  std::vector<Valley> valleys;
  const SurveyPoint* falling = nullptr;
  for (const SurveyPoint& point : side) {
    if (!point.exact.is_finite()) {
      falling = nullptr;
    } else if (is_flat(point.exact)) {
      continue;
    } else if (outward_slope(point) < 0) {
      falling = &point;
    } else if (falling != nullptr) {
      valleys.push_back({falling, &point});
      falling = nullptr;
    }
  }
  if (valleys.size() > 2 * kValleysSearched) {
    std::ranges::stable_sort(valleys.begin() + kValleysSearched, valleys.end(), {},
                             &Valley::height);
    valleys.resize(2 * kValleysSearched);
  }
  return valleys;
}

SurveyPoint bottom_of(const Valley& valley, const Curve& curve) {
  SurveyPoint inner = *valley.inner;
  SurveyPoint outer = *valley.outer;
  while (true) {
    const double phi = std::midpoint(inner.phi, outer.phi);
    if (phi == inner.phi || phi == outer.phi) break;
    const SurveyPoint middle{phi, curve(phi)};
    (outward_slope(middle) < 0 ? inner : outer) = middle;
  }
  return std::abs(outer.exact.slope) <= std::abs(inner.exact.slope) ? outer : inner;
}

/// Whether the potential rises from 0 on some side and falls on none.
bool rises_from_origin(const SurveySides& sides) {
  bool rises = false;
  for (const auto& side : sides) {
    const auto first = std::ranges::find_if_not(side, is_flat, &SurveyPoint::exact);
    if (first == side.end() || !first->exact.is_finite()) continue;
    if (outward_slope(*first) < 0) return false;
    rises = true;
  }
  return rises;
}

SurveySides survey_of(const Curve& curve, Representation representation) {
  constexpr int kPointsPerOctave = 64;
  constexpr int kLast = kSearchedOctaves * kPointsPerOctave;
  SurveySides sides(representation.is_complex() ? 1 : 2);
  double sign = 1;
  for (auto& side : sides) {
    side.reserve(2 * kLast + 1);
    for (int i = -kLast; i <= kLast; ++i) {
      const double phi = sign * std::exp2(static_cast<double>(i) / kPointsPerOctave);
      side.push_back({phi, curve(phi)});
    }
    sign = -1;
  }
  return sides;
}

}  // namespace

std::optional<double> lowest_minimum(const Curve& potential, Representation representation) {
  const SurveySides sides = survey_of(potential, representation);
  std::vector<SurveyPoint> minima;
  if (rises_from_origin(sides)) minima.push_back({0, potential(0)});
  for (const auto& side : sides) {
    for (const Valley& valley : valleys_of(side)) minima.push_back(bottom_of(valley, potential));
  }
  std::erase_if(minima, [](const SurveyPoint& point) { return !std::isfinite(point.exact.value); });
  if (minima.empty()) return std::nullopt;

  // Rounding must not put the negative one of a pair first.
  std::ranges::sort(minima, {}, [](const SurveyPoint& point) {
    return std::max(point.phi, -point.phi * (1 + 1e-9));
  });
  SurveyPoint lowest = minima.front();
  for (const SurveyPoint& point : minima) {
    if (is_clearly_lower(point.exact, lowest.exact)) lowest = point;
  }
  for (const auto& side : sides) {
    for (const SurveyPoint& point : side) {
      if (is_clearly_lower(point.exact, lowest.exact)) return minima.front().phi;
    }
  }
  return lowest.phi;
}

}  // namespace diracsea
