#include "fermion/ensemble_plan.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "fermion/dirac/energy_flip.hpp"

namespace diracsea {
namespace {

int even_extents(const Geometry& geometry) {
  return static_cast<int>(std::count_if(geometry.size.begin(), geometry.size.end(),
                                        [](Index extent) { return extent % 2 == 0; }));
}

bool staggered_is_exact(const Geometry& geometry, const FermionModel& model,
                        const FermionStart& start) {
  const bool symmetric = start.chemical_potential == 0 && start.particles == start.antiparticles &&
                         (start.polarisation == 0 || start.is_vacuum());
  return !model.is_wilson() && !model.is_gauged() && even_extents(geometry) == geometry.dims &&
         symmetric;
}

/// Whether the mean background has no level at zero energy, whatever the fields are.
bool is_sure_to_have_gap(const Geometry& geometry, const FermionModel& model) {
  if (!model.is_charged()) {
    return model.boundary == Boundary::kAntiperiodic && even_extents(geometry) > 0;
  }
  // The mean of A can shift a momentum to zero, so only a mass helps.
  constexpr double kLeastMass = 1e-9;  // in lattice units
  const double real = model.is_wilson() ? model.mass.real() : std::abs(model.mass.real());
  return model.coupling == 0 &&
         std::max(real, std::abs(model.mass.imag())) * geometry.spacing > kLeastMass;
}

void refuse_impossible_starts(const DiracForm& form, const FermionStart& start) {
  if (start.polarisation != 0 && form.spins() != 4) {
    throw InputError("fermions.initial.polarisation",
                     "needs four-component spinors (3+1, or 2+1 with a complex "
                     "scalar or mass): two-component ones have a single spin state. Leave it out.");
  }
  if (start.vacuum == Vacuum::kExact && (start.has_table() || start.polarisation != 0)) {
    throw InputError(
        "fermions.initial.vacuum",
        "the levels of the exact vacuum have no momentum or helicity, so "
        "they take no table and no polarisation. Use `vacuum: mean`, or a temperature.");
  }
  if (start.sampling == Sampling::kInterlaced && !start.is_vacuum()) {
    throw InputError("fermions.ensemble.sampling",
                     "`interlaced` is for vacuum starts. Use `gaussian` with a "
                     "temperature, a chemical potential or a table.");
  }
}

/// C = 1/2 - (filled levels) = (empty levels) / 2 - (filled levels) / 2. The first form needs the
/// two kinds to add up to the identity at all times. A layer spoils that, since its damping is not
/// unitary, and the norm that the filled levels lose would count as charge. The empty levels lose
/// norm too, so that in the second form the losses cancel.
void add_empty_levels(EnsemblePlan& plan) {
  plan.members *= 2;
  plan.identity_weight = 0;
  plan.complete = true;
}

}  // namespace

EnsemblePlan plan_ensemble(const Geometry& geometry, bool complex_scalar, const FermionModel& model,
                           const FermionStart& start) {
  EnsemblePlan plan;
  plan.form = {
      geometry.dims,
      model.has_complex_mass(complex_scalar),
      model.dirac_operator == OperatorChoice::kAuto && staggered_is_exact(geometry, model, start),
      model.is_wilson(),
      model.phi_charge != 0 ? 2 : static_cast<int>(model.is_charged()),
      model.doublet};
  refuse_impossible_starts(plan.form, start);
  plan.sampling = start.sampling;
  plan.bytes_per_real = model.precision == Precision::kDouble ? 8 : 4;

  // Along uniform axes, one member of `modes` holds a level for each momentum.
  const Index levels = geometry.slab(plan.form.period()).sites() * plan.form.components();
  const bool exact = start.vacuum == Vacuum::kExact;
  const bool gapped = is_sure_to_have_gap(geometry, model);
  if (start.sampling == Sampling::kModes) {
    const bool lower_band_only = start.is_vacuum() && gapped && !exact;
    plan.members = lower_band_only ? levels / 2 : levels;
    plan.identity_weight = lower_band_only || exact || geometry.has_uniform_axes() ? 0.5 : 0;
  } else if (start.sampling == Sampling::kInterlaced) {
    plan.members = 2 * start.pairs * plan.form.copies();
    plan.identity_weight = 0.5;
  } else {
    plan.members = 2 * start.pairs * plan.form.copies();
    plan.complete = exact || (start.temperature == 0 && !start.has_table() &&
                              (start.polarisation == 0 || start.is_vacuum()));
    plan.conjugates_noise = model.is_gauged() && model.coupling == 0;
    if (plan.conjugates_noise && model.doublet && start.pairs % 2 == 0) plan.members_in_sample = 4;
    plan.checks_noise = start.noise_check && model.back_reaction && plan.samples() > 1;
    plan.packs_pairs = energy_flip(plan.form, geometry).has_value();
  }
  plan.is_damped = start.is_damped;
  if (plan.is_damped && plan.identity_weight != 0) add_empty_levels(plan);
  return plan;
}

double highest_fermion_level(const Geometry& geometry, const FermionModel& model,
                             double largest_mass) {
  const double dx = geometry.spacing;
  if (!model.is_wilson()) return std::sqrt(geometry.dims / (dx * dx) + largest_mass * largest_mass);
  // The top of the band has equal momenta on all axes; c is their cosine.
  const double r = model.wilson_r;
  const double d = geometry.dims;
  const auto level = [&](double c) {
    return std::hypot(std::sqrt(d * (1 - c * c)) / dx, largest_mass + r * d * (1 - c) / dx);
  };
  const double turning = r * r * d < 1 ? r * (dx * largest_mass + r * d) / (r * r * d - 1) : -1;
  return level(std::max(turning, -1.0));
}

double stability_limit(double frequency, int order) {
  constexpr double kLeapfrog = 2;
  constexpr double kTripleJump = 1.573;
  return (order == 4 ? kTripleJump : kLeapfrog) / frequency;
}

}  // namespace diracsea
