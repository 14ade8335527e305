#include "fermion/starts/exact_vacuum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace diracsea {
namespace {

/// Tells how many physical levels lie within `width` of the Fermi level.
std::string describe_partly_filled(LevelFilter& filter, const Geometry& geometry,
                                   const Ensemble& ensemble, double fermi_level, double width) {
  // 1 up to 0.8 of the width, and 0 from the width on, both to a few per cent.
  const double reach = 0.9 * width;
  const double edge = width / 3;
  const auto window = [&](double energy) {
    return std::sin(step_angle(energy - fermi_level - reach, edge)) *
           std::cos(step_angle(energy - fermi_level + reach, edge));
  };
  // Each random field costs as much as the start of three members, so many levels get only one.
  constexpr double kLevelsToSee = 200;
  const double most_probes =
      std::clamp(static_cast<double>(ensemble.plan().members) / 8, 4.0, 16.0);
  double levels = filter.levels_in(window, edge);
  if (levels < kLevelsToSee) {
    const double probes = std::min(std::ceil(kLevelsToSee / std::max(levels, 1.0)), most_probes);
    levels = filter.levels_in(window, edge, static_cast<Index>(probes));
  }
  levels *= ensemble.plan().form.copies() * ensemble.model().multiplicity(geometry.dims);
  return fmt::format(
      "about {:.{}f} levels within {:.3g} of the Fermi level are partly filled, and all others are "
      "right to 1e-8",
      levels, levels < 10 ? 1 : 0, width);
}

}  // namespace

ExactVacuum::ExactVacuum(const ProcessGrid& grid, const Ensemble& ensemble,
                         const std::array<Field, 2>& masses, const FermionStart& start,
                         const LinkSource& links)
    : filter_(grid, ensemble, masses, start.resolution, links) {
  const double fermi_level = start.chemical_potential;
  const double resolution = filter_.resolution();
  // The sum of 4 f (1 - f) over the levels, for a step of this width.
  const auto partly_filled = [&](double width) {
    return filter_.levels_in(
        [&](double energy) { return std::sin(2 * step_angle(energy - fermi_level, width)); },
        width);
  };

  // sqrt(f) and sqrt(1 - f) are the sine and cosine of one angle, so both are smooth.
  LevelFilter::Function angle;
  double detail = start.temperature;
  if (LevelFilter::resolves_temperature(start.temperature, resolution)) {
    angle = [&](double energy) {
      return std::atan(std::exp((fermi_level - energy) / (2 * start.temperature)));
    };
    report_ = "every level is filled to 1e-8";
  } else {
    detail = start.temperature == 0 ? filter_.widest_step() : resolution;
    double in_step = partly_filled(detail);
    while (in_step > LevelFilter::kNoLevel && detail > resolution) {
      in_step = partly_filled(detail /= 2);
    }
    angle = [&](double energy) { return step_angle(energy - fermi_level, detail); };
    report_ = in_step > LevelFilter::kNoLevel
                  ? describe_partly_filled(filter_, grid.geometry(), ensemble, fermi_level, detail)
                  : fmt::format("no level lies within {:.3g} of the Fermi level", detail / 2);
  }
  filled_ = filter_.series([&](double energy) { return std::sin(angle(energy)); }, detail);
  empty_ = filter_.series([&](double energy) { return std::cos(angle(energy)); }, detail);
  report_ = fmt::format("exact vacuum by {} Chebyshev terms: {}", filled_.size(), report_);
}

}  // namespace diracsea
