#include "fermion/initial_noise.hpp"

#include <cmath>

#include "fermion/dirac/free_dirac.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/sector.hpp"
#include "fermion/starts/start.hpp"

namespace diracsea {
namespace {

constexpr const char* kNoisePath = "sampling/initial_noise";
constexpr const char* kEnergyNoisePath = "sampling/initial_energy_noise";
constexpr const char* kSampledMassPath = "sampling/initial_mass";

/// The energy per comoving volume of a `band_imbalance` in the levels of the mass `filled`, just
/// after a sudden change to the mass `now`, as a matched `step` conserves it.
double energy_of_imbalance(const FermionSector& fermions, const Field& imbalance,
                           ConstantMass filled, ConstantMass now, double step) {
  const ProcessGrid& grid = fermions.grid();
  const FreeDirac before(grid, fermions.model(), filled);
  const FreeDirac after(grid, fermions.model(), now);
  double sum = 0;
  for_each_site(grid.block(), [&](Index site, const Coord& k) {
    sum += imbalance[site] * energy_after_quench(before.mode(k), after.mode(k), step);
  });
  return fermions.yukawa().expectation_factor() * grid.domain().sum(sum) /
         static_cast<double>(grid.geometry().sites());
}

}  // namespace

double energy_noise_by_level(const FermionSector& fermions, ConstantMass mass) {
  return energy_of_imbalance(fermions, band_imbalance(fermions, mass), mass, mass,
                             fermions.mass_law().step);
}

bool InitialNoise::is_in(const NamedNumbers& numbers) { return numbers.contains(kNoisePath); }

InitialNoise InitialNoise::read(const NamedNumbers& numbers) {
  InitialNoise noise;
  noise.by_group = numbers.at(kNoisePath);
  if (numbers.contains(kEnergyNoisePath)) noise.energy = numbers.at(kEnergyNoisePath).at(0);
  if (numbers.contains(kSampledMassPath)) {
    const std::vector<double>& mass = numbers.at(kSampledMassPath);
    noise.sampled_mass = ConstantMass{{mass.at(0), mass.at(1)}, {mass.at(2), mass.at(3)}};
  }
  return noise;
}

void InitialNoise::save(NamedNumbers& numbers) const {
  numbers[kNoisePath] = by_group;
  numbers[kEnergyNoisePath] = {energy};
  if (!sampled_mass) return;
  const auto& [unmatched, matched] = *sampled_mass;
  numbers[kSampledMassPath] = {unmatched.real(), unmatched.imag(), matched.real(), matched.imag()};
}

// The charge and the energy are proportional to the flavours; the occupation numbers are not. The
// energy also depends on the mass and the step. Its noise is that of the sample's weight in each
// level, which the evolution keeps wherever it is adiabatic. The seed gives those weights again.
void InitialNoise::adapt_to_branch(const FermionSector& fermions, double first_flavours,
                                   const MassLaw& first_law) {
  const EnsemblePlan& plan = fermions.ensemble().plan();
  if (plan.sampling == Sampling::kModes) return;
  const double ratio = fermions.model().flavours / first_flavours;
  const Index groups = EnsembleSums(plan, 1).groups();
  for (Index group = 0; group < groups; ++group) by_group.at(group) *= ratio;
  energy *= ratio;

  const MassLaw law = fermions.mass_law();
  const bool is_measured = energy != 0;
  if (is_measured ? law == first_law : !fermions.setup().expands) return;
  const Complex phi = fermions.mean_phi();
  const ConstantMass first = first_law(phi);
  const Field imbalance = band_imbalance(fermions, sampled_mass.value_or(first));
  if (is_measured) energy -= energy_of_imbalance(fermions, imbalance, first, first, first_law.step);
  energy += energy_of_imbalance(fermions, imbalance, first, law(phi), law.step);
}

}  // namespace diracsea
