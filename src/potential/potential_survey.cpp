#include "potential/potential_survey.hpp"

#include <algorithm>
#include <numeric>

namespace diracsea {
namespace {

using SurveyPoint = PotentialSurvey::Point;

/// A periodic potential has thousands of valleys. This many of the nearest, and of the lowest,
/// count.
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

bool is_level(const Derivatives& exact) { return std::abs(exact.slope) <= 4 * exact.slope_error; }

bool is_clearly_lower(const Derivatives& a, const Derivatives& b) {
  return a.value + 4 * (a.value_error + b.value_error) < b.value;
}

std::vector<Valley> valleys_of(const std::vector<SurveyPoint>& side) {
  std::vector<Valley> valleys;
  const SurveyPoint* falling = nullptr;
  for (const SurveyPoint& point : side) {
    if (!point.exact.is_finite()) {
      falling = nullptr;
    } else if (is_level(point.exact)) {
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
bool rises_from_origin(const PotentialSurvey& survey) {
  bool rises = false;
  for (const auto& side : survey.sides) {
    const auto first = std::ranges::find_if_not(side, is_level, &SurveyPoint::exact);
    if (first == side.end() || !first->exact.is_finite()) continue;
    if (outward_slope(*first) < 0) return false;
    rises = true;
  }
  return rises;
}

}  // namespace

PotentialSurvey::PotentialSurvey(Curve potential, bool is_complex)
    : curve(std::move(potential)), sides(is_complex ? 1 : 2) {
  constexpr int kLast = kOctaves * kPointsPerOctave;
  double sign = 1;
  for (auto& side : sides) {
    side.reserve(2 * kLast + 1);
    for (int i = -kLast; i <= kLast; ++i) {
      const double phi = sign * std::exp2(static_cast<double>(i) / kPointsPerOctave);
      side.push_back({phi, curve(phi)});
    }
    sign = -1;
  }
}

bool PotentialSurvey::is_defined_anywhere() const {
  return std::ranges::any_of(sides, [](const auto& side) {
    return std::ranges::any_of(side, &Derivatives::is_finite, &Point::exact);
  });
}

std::optional<double> PotentialSurvey::minimum() const {
  std::vector<Point> minima;
  if (rises_from_origin(*this)) minima.push_back({0, curve(0)});
  for (const auto& side : sides) {
    for (const Valley& valley : valleys_of(side)) minima.push_back(bottom_of(valley, curve));
  }
  std::erase_if(minima, [](const Point& point) { return !std::isfinite(point.exact.value); });
  if (minima.empty()) return std::nullopt;

  // Rounding must not put the negative one of a pair first.
  std::ranges::sort(
      minima, {}, [](const Point& point) { return std::max(point.phi, -point.phi * (1 + 1e-9)); });
  Point lowest = minima.front();
  for (const Point& point : minima) {
    if (is_clearly_lower(point.exact, lowest.exact)) lowest = point;
  }
  for (const auto& side : sides) {
    for (const Point& point : side) {
      if (is_clearly_lower(point.exact, lowest.exact)) return minima.front().phi;
    }
  }
  return lowest.phi;
}

}  // namespace diracsea
