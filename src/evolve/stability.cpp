#include "evolve/stability.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "evolve/scalar_starts.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {
namespace {

/// Field values. A complex field is followed along the line through its mean.
struct Reach {
  double low = 0;
  double high = 0;
};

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

/// The highest frequency of the scalars, from the potential's curvature over their reach.
class ScalarFrequency {
 public:
  ScalarFrequency(const Settings& settings, const JointPotential& potential, double z)
      : geometry_(settings.geometry),
        fields_(settings.scalar.fields()),
        potential_(potential),
        z_(z) {}

  /// Moves one field over `reach`, while the others keep their `values`.
  void sweep(int field, Reach reach, std::vector<double> values) {
    constexpr int kSamples = 16;
    for (int i = 0; i <= kSamples; ++i) {
      const double phi = std::lerp(reach.low, reach.high, 1.0 * i / kSamples);
      // Round-off must not decide how near to a singularity at zero a sample falls.
      values[field] = std::abs(phi) < 1e-3 * (reach.high - reach.low) ? 0 : phi;
      for (std::size_t f = 0; f < values.size(); ++f) {
        if (fields_[f].is_complex) values[f] = std::abs(values[f]);
      }
      const double curvature = potential_.curvature(field, values, 1);
      if (std::isinf(curvature) && std::isfinite(potential_.along(field).value(values[field]))) {
        singularity_ = fmt::format("{} = {:g}", fields_[field].name, values[field]);
      } else {
        mass_squared_ = std::fmax(mass_squared_, curvature / (field == 0 ? z_ : 1));
      }
    }
  }

  double highest() const {
    double square = std::isnan(mass_squared_) ? 0 : mass_squared_;
    for (int axis = 0; axis < geometry_.dims; ++axis) {
      const double k = geometry_.momentum(axis, geometry_.size[axis] / 2);
      square += std::pow(2 * std::sin(k * geometry_.spacing / 2) / geometry_.spacing, 2);
    }
    return std::sqrt(std::max(square, 0.0));
  }

  /// Where the potential is finite but its curvature is not, which `highest` leaves out.
  const std::string& singularity() const { return singularity_; }

 private:
  Geometry geometry_;
  std::vector<NamedField> fields_;
  const JointPotential& potential_;
  double z_;
  double mass_squared_ = std::numeric_limits<double>::quiet_NaN();
  std::string singularity_;
};

double highest_level_within(const Settings& settings, Reach reach) {
  if (!settings.has_fermions()) return 0;
  const FermionModel& fermions = settings.fermions;
  const double mass =
      std::max(std::abs(fermions.mass_at(reach.low)), std::abs(fermions.mass_at(reach.high)));
  return highest_fermion_level(settings.geometry, fermions, mass);
}

struct StepLimits {
  double sure = 0;         // above this it is unstable
  double safe = 0;         // below this it is stable, also if all terms of the start add up
  std::string_view cause;  // of `sure`
  std::string singularity;
};

StepLimits step_limits(const Settings& settings, const JointPotential& potential, double z,
                       const config::Report& report) {
  std::vector<FieldReach> reach;
  for (const StartOutline& start : outline_starts(settings, potential, report)) {
    reach.push_back(reach_of(start, potential.along(static_cast<int>(reach.size())), settings));
  }
  std::vector<double> means;
  std::vector<double> extremes;
  for (const auto& [mean, sure, possible] : reach) {
    means.push_back(mean);
    extremes.push_back(-possible.low > possible.high ? possible.low : possible.high);
  }
  ScalarFrequency sure(settings, potential, z);
  ScalarFrequency possible(settings, potential, z);
  for (int field = 0; field < std::ssize(reach); ++field) {
    sure.sweep(field, reach[field].sure, means);
    possible.sweep(field, reach[field].possible, extremes);
  }

  const auto limit = [&](double frequency) {
    return stability_limit(frequency, settings.stepping.order);
  };
  // Near their own limit, the fermions' step errors drive the scalar, and the two run away
  // together. The lowest such step that we have seen is 0.63 of the limit.
  const double margin = settings.fermions.back_reaction ? 2 : 1;
  const double level = highest_level_within(settings, reach[0].sure);
  const double sure_limit = limit(std::max(sure.highest(), level));
  const double safe_limit = limit(
      std::max(possible.highest(), margin * highest_level_within(settings, reach[0].possible)));
  return {sure_limit, safe_limit > 0 ? std::min(sure_limit, safe_limit) : sure_limit,
          sure.highest() >= level ? "the scalar's fastest mode" : "the fermions' highest level",
          sure.singularity()};
}

/// Two digits, with a margin.
std::string step_below(double limit) {
  const double unit = std::pow(10, std::floor(std::log10(0.99 * limit)) - 1);
  return fmt::format("{:.2g}", std::floor(0.99 * limit / unit) * unit);
}

}  // namespace

void check_step(const Settings& settings, const JointPotential& potential, double z,
                config::Report& report) {
  if (!report.is_sound({"time.step", "time.order"})) return;
  const double step = settings.stepping.step;
  const StepLimits limits = step_limits(settings, potential, z, report);
  if (!limits.singularity.empty()) {
    report.warn("scalar.potential",
                fmt::format("has a singular curvature at {}, which the field reaches. No step "
                            "resolves it, so compare with a run at half the step.",
                            limits.singularity));
  }
  if (!(limits.sure > 0)) {
    report.fault("time.step", fmt::format("no step is stable, since {} overflows at the start's "
                                          "field. Check the start and the parameters.",
                                          limits.cause));
  } else if (step > limits.sure) {
    report.fault(
        "time.step",
        fmt::format(
            "{} is unstable for {}, whose limit is {:.3g}. The largest step that works is {}.",
            step, limits.cause, limits.sure, step_below(limits.safe)));
  } else if (step > limits.safe) {
    report.warn("time.step", fmt::format("{} may turn unstable as the field moves; {} is safe.",
                                         step, step_below(limits.safe)));
  }
}

}  // namespace diracsea
