#include "evolve/field_reach.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

#include "evolve/scalar_starts.hpp"

namespace diracsea {
namespace {

struct FieldReach {
  double mean = 0;
  Reach sure;
  Reach possible;  // if all terms of the start add up
};

/// Where a field that leaves `from` at this speed turns round. One that runs away, or out of the
/// potential's range, counts as staying.
double turning_point(const Potential& potential, double from, double speed, double direction,
                     double spacing) {
  constexpr int kStrides = 80;
  constexpr int kBisections = 12;
  const double energy = potential.value(from) + speed * speed / 2;
  // A field at zero takes its scale from how far it gets while light crosses a site.
  const double pull = std::abs(potential.derivative(from)) * spacing;
  const double scale = std::max({std::abs(from), std::abs(potential.vev()),
                                 (std::abs(speed) + (from == 0 ? pull : 0)) * spacing});
  double inside = from;
  double stride = 1e-3 * direction * scale;
  for (int i = 0; i < kStrides && potential.value(inside + stride) <= energy; ++i) {
    inside += stride;
    stride *= 1.25;
  }
  if (!(potential.value(inside + stride) > energy)) return from;
  for (int i = 0; i < kBisections; ++i) {
    stride /= 2;
    if (potential.value(inside + stride) <= energy) inside += stride;
  }
  return inside;
}

FieldReach reach_of(const StartOutline& start, const Potential& potential,
                    const Settings& settings) {
  const auto widen_by_swing = [&](Reach& reach, double from, double speed) {
    const double spacing = settings.geometry.spacing;
    reach.low = std::min(reach.low, turning_point(potential, from, speed, -1, spacing));
    reach.high = std::max(reach.high, turning_point(potential, from, speed, 1, spacing));
  };
  const bool is_turned = start.mean.imag() != 0;
  const Complex along = is_turned ? std::abs(start.mean) / start.mean : 1;
  const double mean = (start.mean * along).real();
  const double speed = mean == 0 ? std::abs(start.velocity) : (start.velocity * along).real();
  const double vacua = start.has_defects ? std::abs(potential.vev()) : 0;

  const double spread = std::max(std::sqrt(start.spread_squared), vacua);
  const Reach at_first{mean - std::max(spread, is_turned ? 0 : start.below),
                       mean + std::max(spread, is_turned ? 0 : start.above)};
  Reach swung = at_first;
  if (!start.has_defects && (speed != 0 || potential.derivative(mean) != 0.0)) {
    widen_by_swing(swung, mean, speed);
  }
  const double most = start.most + start.deepest_dip + vacua;
  Reach possible{std::min(swung.low, mean - most), std::max(swung.high, mean + most)};
  for (const double from : {mean - most, mean + most}) {
    widen_by_swing(possible, from, std::abs(start.velocity) + start.most_velocity);
  }
  // Expansion and other fields take energy from the swing.
  const bool swings_freely = !settings.gravity.expands() && settings.scalar.extras.empty();
  return {mean, swings_freely ? swung : at_first, possible};
}

double largest_modulus(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

ScalarMasses::ScalarMasses(const ScalarModel& model, const JointPotential& potential, double z)
    : fields_(model.fields()), potential_(potential), z_(z) {}

double ScalarMasses::curvature(std::size_t field, std::vector<double> values,
                               double scale_factor) const {
  for (std::size_t f = 0; f < values.size(); ++f) {
    if (fields_[f].representation.is_complex()) values[f] = std::abs(values[f]);
  }
  return potential_.curvature(static_cast<int>(field), values, scale_factor);
}

FieldBounds ScalarMasses::within(std::span<const Reach> reach, std::span<const double> values,
                                 double scale_factor, std::string* singularity) const {
  constexpr int kSamples = 16;
  double mass2 = std::numeric_limits<double>::quiet_NaN();
  for (std::size_t f = 0; f < fields_.size(); ++f) {
    std::vector<double> point(values.begin(), values.end());
    const auto [low, high] = reach[f];
    for (int i = 0; i <= (low == high ? 0 : kSamples); ++i) {
      const double value = std::lerp(low, high, 1.0 * i / kSamples);
      // Round-off must not decide how near to a singularity at zero a sample falls.
      point[f] = std::abs(value) < 1e-3 * (high - low) ? 0 : value;
      const double found = curvature(f, point, scale_factor);
      if (!std::isinf(found) ||
          !std::isfinite(potential_.along(static_cast<int>(f)).value(point[f]))) {
        mass2 = std::fmax(mass2, found / z_of(f));
      } else if (singularity != nullptr) {
        *singularity = fmt::format("{} = {:g}", fields_[f].name, point[f]);
      }
    }
  }
  return {scale_factor, std::isnan(mass2) ? 0 : mass2, {reach[0].low, reach[0].high}};
}

// The largest eigenvalue of the matrix of second derivatives, by powers of it. A shift makes all
// eigenvalues positive first. Too few powers give too little, never too much.
double ScalarMasses::heaviest_mixture(std::span<const double> values, double scale_factor) const {
  constexpr int kPowers = 30;
  const std::size_t count = fields_.size();
  const double nudge = std::max(1e-6 * largest_modulus(values), 1e-60);
  const std::vector<double> here = potential_.slopes(values, scale_factor);
  std::vector<std::vector<double>> matrix;
  double shift = 0;
  for (std::size_t f = 0; f < count; ++f) {
    std::vector<double> point(values.begin(), values.end());
    point[f] += nudge;
    std::vector<double>& row = matrix.emplace_back(potential_.slopes(point, scale_factor));
    double sum = 0;
    for (std::size_t g = 0; g < count; ++g) {
      row[g] = f == g ? curvature(f, {values.begin(), values.end()}, scale_factor)
                      : (row[g] - here[g]) / nudge;
      row[g] /= std::sqrt(z_of(f) * z_of(g));
      sum += std::abs(row[g]);
    }
    shift = std::max(shift, sum);
  }
  std::vector<double> vector(count);
  for (std::size_t f = 0; f < count; ++f) vector[f] = 1 / (static_cast<double>(f) + 1.5);
  std::vector<double> product(count);
  double eigenvalue = 0;
  for (int power = 0; power < kPowers; ++power) {
    for (std::size_t f = 0; f < count; ++f) {
      product[f] = std::inner_product(vector.begin(), vector.end(), matrix[f].begin(), 0.0);
    }
    eigenvalue = std::inner_product(vector.begin(), vector.end(), product.begin(), 0.0) /
                 std::inner_product(vector.begin(), vector.end(), vector.begin(), 0.0);
    for (std::size_t f = 0; f < count; ++f) vector[f] += product[f] / shift;
  }
  return eigenvalue;
}

FieldBounds ScalarMasses::at(std::span<const double> values, double scale_factor) const {
  std::vector<Reach> points;
  for (const double value : values) points.push_back({value, value});
  FieldBounds bounds = within(points, values, scale_factor);
  if (fields_.size() == 1) return bounds;
  const double mixed = heaviest_mixture(values, scale_factor);
  if (std::isfinite(mixed)) bounds.scalar_mass2 = std::max(bounds.scalar_mass2, mixed);
  return bounds;
}

StartBounds bounds_of_start(const Settings& settings, const ScalarMasses& masses,
                            const config::Report& report) {
  std::vector<Reach> sure;
  std::vector<Reach> possible;
  std::vector<double> means;
  std::vector<double> extremes;
  for (const StartOutline& start : outline_starts(settings, masses.potential(), report)) {
    const FieldReach reach =
        reach_of(start, masses.potential().along(static_cast<int>(sure.size())), settings);
    sure.push_back(reach.sure);
    possible.push_back(reach.possible);
    means.push_back(reach.mean);
    extremes.push_back(reach.possible.furthest());
  }
  StartBounds bounds;
  bounds.sure = masses.within(sure, means, 1, &bounds.singularity);
  bounds.possible = masses.within(possible, extremes, 1);
  double& mass2 = bounds.sure.scalar_mass2;
  mass2 = std::max(mass2, masses.at(means, 1).scalar_mass2);
  bounds.possible.scalar_mass2 = std::max(bounds.possible.scalar_mass2, mass2);
  return bounds;
}

}  // namespace diracsea
