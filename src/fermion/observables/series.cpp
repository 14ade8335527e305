#include <numeric>

#include "fermion/dirac/free_dirac.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/observables/initial_noise.hpp"
#include "fermion/observables/observables.hpp"

namespace diracsea {
namespace {

enum SeriesSum : Index { kEnergy, kScalar, kPseudoscalar, kCharge, kNorm, kDoubler, kSeriesSums };

/// What turns the members' sum of w psi^+ O psi into N <O> per volume.
double expectation_factor(const System& system) {
  const Geometry& geometry = system.grid().geometry();
  const Ensemble& ensemble = *system.ensemble();
  return -ensemble.model().multiplicity(geometry.dims) * ensemble.plan().form.copies() /
         geometry.volume();
}

/// The terms of the energy that hold no member, summed over this rank's block.
double memberless_energy(const System& system, const ScalarState& now) {
  const ProcessGrid& grid = system.grid();
  const Ensemble& ensemble = *system.ensemble();
  Field counterterm(grid.block().sites());
  system.counterterm()->add_values(now, counterterm);
  const double energy = std::reduce(counterterm.begin(), counterterm.end()) /
                        static_cast<double>(grid.geometry().sites());
  if (ensemble.plan().form.reals() > 1 || ensemble.plan().identity_weight == 0) return energy;
  double trace = 0;  // of H, which vanishes for every other form
  for_each_site(grid.block(), [&](Index site, const Coord& x) {
    trace += staggered_sign(x) * ensemble.model().mass_at(now.phi[0][site]).real();
  });
  return energy + expectation_factor(system) * ensemble.plan().identity_weight * trace;
}

EnsembleSums series_sums(const System& system, const ScalarState& now) {
  const Ensemble& ensemble = *system.ensemble();
  const EnsemblePlan& plan = ensemble.plan();
  const double factor = expectation_factor(system);
  EnsembleSums sums(plan, kSeriesSums);
  Index member = ensemble.local().begin;
  for (const MemberSums& own : ensemble.sums(now.phi)) {
    const double weight = ensemble.weights[member - ensemble.local().begin];
    sums.add(member, kEnergy, factor * weight * own.energy);
    sums.add(member, kScalar, factor * weight * own.scalar);
    sums.add(member, kPseudoscalar, factor * weight * own.pseudoscalar);
    sums.add(member, kCharge, factor * weight * own.norm);
    sums.add(member, kNorm, std::abs(weight) * (own.norm + own.doubler));
    sums.add(member, kDoubler, std::abs(weight) * own.doubler);
    ++member;
  }
  if (system.grid().ensemble().is_root())
    sums.add_constant(kEnergy, memberless_energy(system, now));
  sums.reduce(system.grid());
  if (!plan.form.staggered) {  // the staggered form holds only states without charge
    const auto levels =
        static_cast<double>(system.grid().geometry().sites() * plan.form.components());
    sums.add_constant(kCharge, factor * plan.identity_weight * levels);
  }
  return sums;
}

/// The charge per volume that the start stands for.
double exact_charge(const System& system, const FermionStart& start) {
  const ProcessGrid& grid = system.grid();
  const Ensemble& ensemble = *system.ensemble();
  const FreeDirac free(grid, ensemble.model(), starting_field(grid, system.scalar(), start));
  double weights = 0;
  for_each_site(grid.block(), [&](Index /*site*/, const Coord& k) {
    for (const int helicity : {-1, 1}) {
      for (const int band : {-1, 1}) weights += 0.5 - filling(start, free.mode(k), band, helicity);
    }
  });
  return expectation_factor(system) * ensemble.plan().form.components() / 4 *
         grid.domain().sum(weights);
}

}  // namespace

std::vector<double> charge_noise(const System& system, const FermionStart& start) {
  const EnsemblePlan& plan = system.ensemble()->plan();
  const bool unknown = start.vacuum == Vacuum::kExact &&
                       (start.chemical_potential != 0 || !plan.form.conjugates_charge());
  if (plan.form.staggered || plan.sampling == Sampling::kModes || unknown) {
    return std::vector<double>(EnsembleSums(plan, 1).groups());
  }
  EnsembleSums sums = series_sums(system, system.scalar());
  sums.add_constant(kCharge, -exact_charge(system, start));
  const auto noise = sums.samples({kCharge, kCharge + 1});
  return {noise.begin(), noise.end()};
}

void measure_fermion_series(const System& system, const ScalarState& now, double derivative_energy,
                            Record& record) {
  const Ensemble& ensemble = *system.ensemble();
  EnsembleSums sums = series_sums(system, now);
  sums.add_constant(kEnergy, (system.z() - 1) * derivative_energy);
  sums.subtract(kCharge, std::span(ensemble.initial_noise).first(sums.groups()));
  sums.write(record, "energy_fermion", kEnergy);
  sums.write(record, "condensate", kScalar);
  if (now.components == 2) sums.write(record, "pseudoscalar_condensate", kPseudoscalar);
  sums.write(record, "fermion_charge", kCharge);
  if (!ensemble.plan().form.staggered) {
    const double norm = sums.value(kNorm);
    record.values["time_doubler"] = norm > 0 ? std::sqrt(sums.value(kDoubler) / norm) : 0;
  }
}

}  // namespace diracsea
