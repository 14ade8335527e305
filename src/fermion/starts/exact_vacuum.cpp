#include "fermion/starts/exact_vacuum.hpp"

#include <fmt/format.h>

namespace diracsea {

ExactVacuum::ExactVacuum(const ProcessGrid& grid, const Ensemble& ensemble,
                         const std::array<Field, 2>& masses, const FermionStart& start)
    : filter_(grid, ensemble, masses, start.resolution) {
  const double fermi_level = start.chemical_potential;
  const double resolution = filter_.resolution();
  const auto blurred_levels = [&](double width) {
    return filter_.levels_in(
        [&](double energy) { return std::sin(2 * step_angle(energy - fermi_level, width)); },
        width);
  };

  // The filters are the sine and cosine of an angle, so they are smooth and add up to 1.
  LevelFilter::Function angle;
  double detail = start.temperature;
  if (20 * start.temperature > resolution) {
    angle = [&](double energy) {
      return std::atan(std::exp((fermi_level - energy) / (2 * start.temperature)));
    };
    report_ = "every level is filled to 1e-8";
  } else {
    detail = start.temperature == 0 ? filter_.widest_step() : resolution;
    double blurred = blurred_levels(detail);
    while (blurred > LevelFilter::kNoLevel && detail > resolution) {
      blurred = blurred_levels(detail /= 2);
    }
    angle = [&](double energy) { return step_angle(energy - fermi_level, detail); };
    const double multiplicity =
        ensemble.plan().form.copies() * ensemble.model().multiplicity(grid.geometry().dims);
    report_ =
        blurred > LevelFilter::kNoLevel
            ? fmt::format(
                  "about {:.2g} levels within {:.3g} of the Fermi level are partly filled, and "
                  "all others are right to 1e-8",
                  blurred * multiplicity, detail)
            : fmt::format("no level lies within {:.3g} of the Fermi level", detail / 2);
  }
  filled_ = filter_.series([&](double energy) { return std::sin(angle(energy)); }, detail);
  empty_ = filter_.series([&](double energy) { return std::cos(angle(energy)); }, detail);
  report_ = fmt::format("exact vacuum by {} Chebyshev terms: {}", filled_.size(), report_);
}

}  // namespace diracsea
