#include <fmt/format.h>

#include <numeric>

#include "base/error.hpp"
#include "fermion/sea/counterterms.hpp"
#include "fermion/sea/sea_modes.hpp"

namespace diracsea {
namespace {

/// The sum of p^2 / omega^5. Infinite where a mode has no energy.
double self_energy_sum(const SeaModes& sea, double mass) {
  double sum = 0;
  sea.for_each([&](const SeaMode& mode) {
    const double shifted = mass + sea.corner_mass(mode.corner) + mode.excess;
    const double omega2 = mode.momentum2 + shifted * shifted;
    if (mode.momentum2 > 0) {
      sum += mode.weight * mode.momentum2 / (omega2 * omega2 * std::sqrt(omega2));
    } else if (shifted == 0) {
      sum = std::numeric_limits<double>::infinity();
    }
  });
  return sum;
}

double rounded_down_to_four_digits(double x) {
  const double unit = std::pow(10.0, std::floor(std::log10(x)) - 3);
  return std::floor(x / unit) * unit;
}

}  // namespace

double renormalisation_mass(const FermionModel& fermions, const Potential& potential) {
  if (fermions.renormalisation_mass) return *fermions.renormalisation_mass;
  const double mass = std::abs(fermions.mass_at(potential.vev()));
  const bool cancels = mass <= 1e-12 * std::abs(fermions.mass);
  return cancels ? potential.mass() : mass;
}

double wave_function_renormalisation(const Geometry& geometry, const FermionModel& fermions,
                                     const Potential& potential) {
  if (geometry.dims < 3 || !fermions.back_reaction || fermions.coupling == 0) return 1;
  const SeaModes sea(geometry, fermions);
  const auto z_at = [&](double strength) {
    FermionModel trial = fermions;
    trial.coupling = std::copysign(strength, fermions.coupling);
    return 1 - fermions.multiplicity(3) * fermions.colours() * strength * strength / 2 /
                   geometry.volume() * self_energy_sum(sea, renormalisation_mass(trial, potential));
  };
  double fails = std::abs(fermions.coupling);
  const double z = z_at(fails);
  if (z > 0) return z;

  const double mass = renormalisation_mass(fermions, potential);
  if (std::isinf(self_energy_sum(sea, mass))) {
    throw InputError(fmt::format(
        "the wave-function renormalisation Z is infinite: this lattice has a fermion mode of zero "
        "energy at the renormalisation mass {:g}; give fermions.renormalisation_mass a positive "
        "value",
        mass));
  }
  // The automatic mass moves with the coupling, so the pole has no closed form.
  double works = 0;
  for (int halving = 0; halving < 1100 && fails - works > 1e-5 * works; ++halving) {
    const double middle = std::midpoint(works, fails);
    (z_at(middle) > 0 ? works : fails) = middle;
  }
  throw InputError(
      "fermions.coupling",
      fmt::format("{:g} is past the Landau pole (Z = {:.3g} at the renormalisation mass "
                  "{:.4g}); the largest coupling that works on this lattice is {:.4g}",
                  fermions.coupling, z, mass,
                  std::copysign(rounded_down_to_four_digits(works), fermions.coupling)));
}

}  // namespace diracsea
