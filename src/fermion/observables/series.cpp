#include <cmath>
#include <limits>
#include <numeric>

#include "fermion/charged/coulomb_frame.hpp"
#include "fermion/dirac/energy_flip.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/observables/observables.hpp"

namespace diracsea {
namespace {

enum SeriesSum : Index { kEnergy, kScalar, kPseudoscalar, kMassTerm, kCharge, kSeriesSums };

/// To convert a member to its physical form costs several steps, so the time doubler is measured
/// in every 17th member. An odd stride takes in both kinds of gaussian member, U and V.
constexpr Index kDoublerStride = 17;

/// Turns the members' sum over all sites into a mean per comoving volume.
double per_volume(const FermionSector& fermions) {
  return fermions.yukawa().expectation_factor() /
         static_cast<double>(fermions.grid().geometry().sites());
}

/// Means per comoving volume.
EnsembleSums series_sums(const FermionSector& fermions) {
  const ProcessGrid& grid = fermions.grid();
  const Ensemble& ensemble = fermions.ensemble();
  const EnsemblePlan& plan = ensemble.plan();
  const double factor = per_volume(fermions);
  EnsembleSums sums(plan, kSeriesSums);
  Index member = ensemble.local().begin;
  for (const MemberSums& own : ensemble.sums()) {
    const double weight = factor * ensemble.weights[member - ensemble.local().begin];
    sums.add(member, kEnergy, weight * own.energy);
    sums.add(member, kScalar, weight * own.scalar);
    sums.add(member, kPseudoscalar, weight * own.pseudoscalar);
    sums.add(member, kMassTerm, weight * own.mass_term);
    sums.add(member, kCharge, weight * own.norm);
    ++member;
  }
  const auto sites = static_cast<double>(grid.geometry().sites());
  if (grid.ensemble().is_root()) {
    std::array<double, kCharge> sea{};
    fermions.yukawa().for_each_sea_row(fermions.mass_law(), [&](const SeaRow& row) {
      sea[kEnergy] += std::reduce(row.energy.begin(), row.energy.end());
      for (int c = 0; c < plan.form.mass_components(); ++c) {
        sea[kScalar + c] += std::reduce(row.condensate[c], row.condensate[c] + row.energy.size());
      }
      sea[kMassTerm] += row.mass_term;
    });
    for (Index sum = 0; sum < kCharge; ++sum) sums.add_constant(sum, sea[sum] / sites);
  }
  sums.reduce(grid);
  if (!plan.form.staggered) {  // the staggered form holds only states without charge
    sums.add_constant(kCharge, factor * plan.identity_weight * sites * plan.form.components());
  }
  return sums;
}

/// The exact start's mean, per comoving volume, of a quantity whose value in a level is
/// `in_level(k, its mode, its band)`.
template <class InLevel>
double exact_mean(const FermionSector& fermions, const InLevel& in_level) {
  const ProcessGrid& grid = fermions.grid();
  const FreeDirac free(grid, fermions.model(), fermions.starting_mass(),
                       CoulombFrame(fermions).shift());
  double sum = 0;
  for_each_site(grid.block(), [&](Index /*site*/, const Coord& k) {
    const FreeMode mode = free.mode(k);
    for (const int band : {-1, 1}) {
      const double value = in_level(k, mode, band);
      for (const int helicity : {-1, 1}) {
        sum += value * (0.5 - filling(fermions.setup().start, mode, band, helicity));
      }
    }
  });
  return per_volume(fermions) * fermions.ensemble().plan().form.components() / 4 *
         grid.domain().sum(sum);
}

/// The rms size of the full operator's time doubler, relative to the field's. A packed pair
/// has a member in its place.
double time_doubler(const FermionSector& fermions) {
  const Ensemble& ensemble = fermions.ensemble();
  if (ensemble.is_packed()) return std::numeric_limits<double>::quiet_NaN();
  const auto norm_of = [](const Spinor& psi) {
    double norm = 0;
    for (const ComplexField& component : psi) {
      for (const Complex value : component) norm += FreeDirac::square(value);
    }
    return norm;
  };
  std::array<double, 2> norms{};
  const auto add = [&](Index member, const Spinor& psi, const Spinor& doubler) {
    const double weight = std::abs(ensemble.weights[member - ensemble.local().begin]);
    norms[0] += weight * norm_of(psi);
    norms[1] += weight * norm_of(doubler);
  };
  ensemble.visit(add, true, kDoublerStride);
  fermions.grid().all().sum(norms);
  return norms[0] > 0 ? std::sqrt(norms[1] / norms[0]) : 0;
}

}  // namespace

// The exact start is translation invariant, so its energy depends only on the mean of the mass.
double energy_noise(const FermionSector& fermions) {
  const ProcessGrid& grid = fermions.grid();
  const MassLaw law = fermions.mass_law();
  const std::array<Field, 2> masses = fermions.yukawa().masses(law);
  std::array<double, 3> means{std::reduce(masses[0].begin(), masses[0].end()),
                              std::reduce(masses[1].begin(), masses[1].end()),
                              fermions.yukawa().counterterm_sum(law)};
  grid.domain().sum(means);
  for (double& mean : means) mean /= static_cast<double>(grid.geometry().sites());

  const Complex mean(means[0], means[1]);
  const FreeDirac now(grid, fermions.model(), {mean, mean});
  const double exact = exact_mean(fermions, [&](const Coord& k, const FreeMode& mode, int band) {
    return band * energy_after_quench(mode, now.mode(k), law.step);
  });
  return series_sums(fermions).value(kEnergy) - exact - means[2];
}

std::vector<double> charge_noise(const FermionSector& fermions) {
  const EnsemblePlan& plan = fermions.ensemble().plan();
  const FermionStart& start = fermions.setup().start;
  // The exact vacuum's true charge is known only where a symmetry makes it zero.
  const bool is_known = start.vacuum != Vacuum::kExact ||
                        (start.chemical_potential == 0 &&
                         has_symmetric_spectrum(plan.form, fermions.grid().geometry()));
  if (plan.form.staggered || plan.sampling == Sampling::kModes || !is_known) {
    return std::vector<double>(EnsembleSums(plan, 1).groups());
  }
  EnsembleSums sums = series_sums(fermions);
  sums.add_constant(kCharge,
                    -exact_mean(fermions, [](const Coord&, const FreeMode&, int) { return 1.0; }));
  const auto noise = sums.samples({kCharge, kCharge + 1});
  return {noise.begin(), noise.end()};
}

void measure_fermion_series(const FermionSector& fermions, Record& record, Stress& stress) {
  const DiracForm& form = fermions.ensemble().plan().form;
  const double a = fermions.clock().scale_factor;
  const double dilution = fermions.clock().a_to_the(-form.dims);
  EnsembleSums sums = series_sums(fermions);
  sums.subtract(kCharge, std::span(fermions.initial_noise().by_group).first(sums.groups()));
  for (Index sum = 0; sum < kSeriesSums; ++sum) {
    sums.scale(sum, sum == kEnergy || sum == kMassTerm ? dilution / a : dilution);
  }
  const ScalarSector& scalars = fermions.scalars();
  sums.add_constant(kEnergy, (scalars.fields().z_of(0) - 1) * scalars.phi_derivative_energy());
  if (const LinkCoupling* coupling = fermions.link_coupling()) {
    for (const GaugeField* field : coupling->fields()) {  // they have written their energies
      const std::string name = "energy_" + name_of(field->group());
      sums.add_constant(kEnergy, (field->z() - 1) * (record.values.at(name + "_electric") +
                                                     record.values.at(name + "_magnetic")));
    }
  }

  sums.write(record, "energy_fermion", kEnergy);
  sums.write(record, "condensate", kScalar);
  if (form.complex_mass) sums.write(record, "pseudoscalar_condensate", kPseudoscalar);
  sums.write(record, "fermion_charge", kCharge);
  if (!form.staggered) record.values["time_doubler"] = time_doubler(fermions);

  stress.energy += sums.value(kEnergy);
  if (!fermions.model().back_reaction) return;
  stress.gravitating += sums.value(kEnergy) - fermions.initial_noise().energy * dilution / a;
  stress.trace += sums.value(kMassTerm);
}

}  // namespace diracsea
