#include "scalar/observables/threshold.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "potential/vacua.hpp"

namespace diracsea {

double oscillon_threshold(const Potential& potential, std::optional<double> given) {
  if (given) return *given;
  const double vev = potential.vev();
  const double vacuum = potential.value(vev);
  const std::optional<double> amplitude = anharmonic_distance(potential);
  if (!amplitude) return vacuum < 0 ? 0 : std::numeric_limits<double>::infinity();
  // Take the lower of V(vev - amplitude) and V(vev + amplitude). There V may already have passed a
  // maximum, or be undefined, so keep at least a quarter of the harmonic value, (m amplitude)^2 /
  // 2.
  const double harmonic = std::pow(potential.mass() * *amplitude, 2) / 2;
  const double lower_side =
      std::fmin(potential.value(vev - *amplitude), potential.value(vev + *amplitude));
  const double height = std::fmax(lower_side - vacuum, harmonic / 4);
  return -vacuum > height / 10 ? 0 : vacuum + height;
}

void check_oscillon_threshold(const Potential& potential, std::optional<double> given,
                              bool has_catalogue, config::Report& report) {
  const std::string key = "output.oscillon_threshold";
  if (!report.is_sound({key}) || !(given || has_catalogue)) return;
  const double automatic = oscillon_threshold(potential, std::nullopt);
  const double vacuum = potential.value(potential.vev());
  if (!given) {
    if (std::isfinite(automatic)) return;
    report.warn(key, fmt::format("`auto` finds no oscillons, since this potential has no amplitude "
                                 "at which it stops being harmonic. Give a number above the "
                                 "vacuum's energy density, {:.6g}.",
                                 vacuum));
    return;
  }
  const double round_off = std::isfinite(automatic) ? 1e-9 * (automatic - vacuum) : 0;
  if (!potential.has_minimum() || *given > vacuum + round_off) return;
  report.warn(key,
              fmt::format("{} is not above the vacuum's energy density, {:.6g}, so the whole "
                          "box will count as one oscillon. Raise it, or use `auto`{}.",
                          *given, vacuum,
                          std::isfinite(automatic) ? fmt::format(" ({:.3g})", automatic) : ""));
}

}  // namespace diracsea
