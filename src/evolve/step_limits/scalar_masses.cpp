#include "evolve/step_limits/scalar_masses.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace diracsea {
namespace {

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

}  // namespace

bool ScalarMasses::is_singular(std::size_t field, std::span<const double> values,
                               double scale_factor) const {
  return std::isinf(potential_.curvature(static_cast<int>(field), values, scale_factor)) &&
         std::isfinite(potential_.value(values, scale_factor));
}

FieldBounds ScalarMasses::within(std::span<const FieldRange> ranges, double scale_factor) const {
  FieldBounds bounds{.scale_factor = scale_factor, .phi = {ranges[0].low, ranges[0].high}};
  std::vector<double> point;
  for (const FieldRange& range : ranges) {
    point.push_back(range.furthest_from_zero());
    bounds.largest_moduli.push_back(std::abs(point.back()));
  }
  // Each sample evaluates the whole potential, so a model of many fields gets fewer for each.
  const int intervals = std::clamp(64 / static_cast<int>(ranges.size()), 2, 16);
  double mass2 = std::numeric_limits<double>::quiet_NaN();
  for (std::size_t f = 0; f < ranges.size(); ++f) {
    const auto [low, high] = ranges[f];
    for (int i = 0; i <= (low == high ? 0 : intervals); ++i) {
      const double value = std::lerp(low, high, 1.0 * i / intervals);
      // Round-off must not decide how near to a singularity at zero a sample falls.
      point[f] = std::abs(value) < 1e-3 * (high - low) ? 0 : value;
      const double found = potential_.curvature(static_cast<int>(f), point, scale_factor);
      if (std::isinf(found) && is_singular(f, point, scale_factor)) continue;
      mass2 = std::fmax(mass2, found / z_of(f));
    }
    point[f] = ranges[f].furthest_from_zero();
  }
  bounds.scalar_mass2 = std::isnan(mass2) ? 0 : mass2;
  return bounds;
}

// Of the mass matrix M_fg = V_fg / sqrt(Z_f Z_g), by power iteration. M is never stored: M v is a
// finite difference of the forces along v. Too few iterations give too little, never too much.
// Returns NaN where the forces are not smooth.
double ScalarMasses::largest_eigenvalue(std::span<const double> values, double scale_factor) const {
  constexpr int kIterations = 30;
  const std::size_t count = values.size();
  double distance = 1e-60;
  for (const double value : values) distance = std::max(distance, 1e-8 * std::abs(value));
  const std::vector<double> slopes = potential_.slopes(values, scale_factor);
  const auto times_matrix = [&](std::vector<double> v, double length) {
    for (std::size_t f = 0; f < count; ++f) v[f] = values[f] + length * v[f] / std::sqrt(z_of(f));
    v = potential_.slopes(v, scale_factor);
    for (std::size_t f = 0; f < count; ++f) v[f] = (v[f] - slopes[f]) / length / std::sqrt(z_of(f));
    return v;
  };
  // The unit eigenvector whose eigenvalue of M + shift has the largest modulus.
  const auto dominant_vector = [&](double shift) {
    std::vector<double> v(count);
    for (std::size_t f = 0; f < count; ++f) v[f] = 1 / (static_cast<double>(f) + 1.5);
    for (int i = 0; i < kIterations; ++i) {
      const std::vector<double> product = times_matrix(v, distance);
      for (std::size_t f = 0; f < count; ++f) v[f] = product[f] + shift * v[f];
      const double norm = std::sqrt(dot(v, v));
      for (double& entry : v) entry /= norm;
    }
    return v;
  };
  // The first pass finds the largest |eigenvalue|. Shifted by that, none is negative.
  const std::vector<double> first = times_matrix(dominant_vector(0), distance);
  const std::vector<double> v = dominant_vector(std::sqrt(dot(first, first)));
  const double near = dot(v, times_matrix(v, distance));
  const double far = dot(v, times_matrix(v, 100 * distance));
  return std::abs(near - far) < 0.01 * std::abs(near) ? near
                                                      : std::numeric_limits<double>::quiet_NaN();
}

FieldBounds ScalarMasses::at(std::span<const double> values, double scale_factor) const {
  std::vector<FieldRange> points;
  for (const double value : values) points.push_back({value, value});
  FieldBounds bounds = within(points, scale_factor);
  if (values.size() > 1) {
    bounds.scalar_mass2 = std::fmax(bounds.scalar_mass2, largest_eigenvalue(values, scale_factor));
  }
  return bounds;
}

}  // namespace diracsea
