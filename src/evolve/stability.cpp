#include "evolve/stability.hpp"

#include <algorithm>
#include <cmath>

#include "fermion/ensemble_plan.hpp"

namespace diracsea::config {
namespace {

/// Field values, or moduli for a complex field.
struct Reach {
  double low = 0;
  double high = 0;
};

/// What the terms of a start say about the field, without making it. Files and noise add nothing.
struct StartOutline {
  Complex mean;
  Complex velocity;
  double wave_squares = 0;
  double wave_sum = 0;
  double wave_velocities = 0;
  double dip = 0;
  bool has_defects = false;

  StartOutline(const std::vector<ScalarStart>& terms, double vev) {
    for (const ScalarStart& term : terms) {
      if (const auto* flat = std::get_if<HomogeneousStart>(&term)) {
        mean += flat->value.value_or(vev);
        velocity += flat->velocity;
      } else if (const auto* wave = std::get_if<WaveStart>(&term)) {
        wave_squares += std::norm(wave->value);
        wave_sum += std::abs(wave->value);
        wave_velocities += std::abs(wave->velocity);
      } else if (const auto* dips = std::get_if<OscillonStart>(&term)) {
        dip = std::max(dip, std::abs(dips->amplitude.value_or(vev)));
      } else if (std::holds_alternative<WallStart>(term) ||
                 std::holds_alternative<VortexStart>(term)) {
        has_defects = true;
      }
    }
  }
};

/// Where a field that leaves `from` with this kinetic energy turns round. One that runs away, or
/// out of the potential's range, counts as staying.
double turning_point(const Potential& potential, double from, double kinetic, double direction) {
  constexpr int kStrides = 80;
  constexpr int kBisections = 12;
  const double energy = potential.value(from) + kinetic;
  double inside = from;
  double stride = 1e-3 * direction * std::max({std::abs(from), std::abs(potential.vev()), 1e-2});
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

void widen_by_swing(Reach& reach, const Potential& potential, double from, double speed) {
  reach.low = std::min(reach.low, turning_point(potential, from, speed * speed / 2, -1));
  reach.high = std::max(reach.high, turning_point(potential, from, speed * speed / 2, 1));
}

double highest_scalar_frequency(const Geometry& geometry, const Potential& potential, double z,
                                Reach reach) {
  constexpr int kSamples = 16;
  double curvature = potential.curvature(reach.low);
  for (int i = 1; i <= kSamples; ++i) {
    curvature = std::fmax(
        curvature, potential.curvature(std::lerp(reach.low, reach.high, 1.0 * i / kSamples)));
  }
  double square = std::isnan(curvature) ? 0 : curvature / z;
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const double k = geometry.momentum(axis, geometry.size[axis] / 2);
    square += std::pow(2 * std::sin(k * geometry.spacing / 2) / geometry.spacing, 2);
  }
  return std::sqrt(std::max(square, 0.0));
}

double highest_level_within(const Settings& settings, Reach reach) {
  if (!settings.has_fermions()) return 0;
  const FermionModel& fermions = settings.fermions;
  const double mass =
      std::max(std::abs(fermions.mass_at(reach.low)), std::abs(fermions.mass_at(reach.high)));
  return highest_fermion_level(settings.geometry, fermions, mass);
}

}  // namespace

StepLimits step_limits(const Settings& settings, const Potential& potential, double z) {
  const double vev = std::abs(potential.vev());
  const StartOutline start(settings.scalar_start, potential.vev());
  // A complex field is followed along the line through its mean.
  const Complex along = start.mean.imag() == 0 ? 1 : std::abs(start.mean) / start.mean;
  const double mean = (start.mean * along).real();
  const double speed = mean == 0 ? std::abs(start.velocity) : (start.velocity * along).real();

  const double spread = std::max(std::sqrt(start.wave_squares), start.has_defects ? vev : 0);
  Reach sure{mean - spread, mean + spread};
  if (!start.has_defects && (speed != 0 || potential.derivative(mean) != 0.0)) {
    widen_by_swing(sure, potential, mean, speed);
  }
  const double most = start.wave_sum + start.dip + (start.has_defects ? vev : 0);
  Reach possible{std::min(sure.low, mean - most), std::max(sure.high, mean + most)};
  for (const double from : {mean - most, mean + most}) {
    widen_by_swing(possible, potential, from, std::abs(start.velocity) + start.wave_velocities);
  }

  const auto scalar = [&](Reach reach) {
    return highest_scalar_frequency(settings.geometry, potential, z, reach);
  };
  const auto limit = [&](double frequency) {
    return stability_limit(frequency, settings.stepping.order);
  };
  // Near their own limit, the fermions' step errors drive the scalar, and the two run away
  // together. The lowest such step that we have seen is 0.63 of the limit.
  const double margin = settings.fermions.back_reaction ? 2 : 1;
  const double level = highest_level_within(settings, sure);
  const double sure_limit = limit(std::max(scalar(sure), level));
  const double safe_limit =
      limit(std::max(scalar(possible), margin * highest_level_within(settings, possible)));
  return {sure_limit, std::min(sure_limit, safe_limit),
          scalar(sure) >= level ? "the scalar's fastest mode" : "the fermions' highest level"};
}

}  // namespace diracsea::config
