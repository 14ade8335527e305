#include "fermion/sector.hpp"

#include <algorithm>

#include "fermion/observables/observables.hpp"
#include "fermion/sea/counterterms.hpp"
#include "fermion/starts/start.hpp"

namespace diracsea {
namespace {

constexpr const char* kNoisePath = "sampling/initial_noise";
constexpr const char* kEnergyNoisePath = "sampling/initial_energy_noise";
constexpr const char* kLevelsPath = "fermions/time_levels";

/// Fourth order needs no matching, and would be spoilt by it.
double matched_step(const Stepping& stepping) { return stepping.order == 2 ? stepping.step : 0; }

SharedArray weights_array(const ProcessGrid& grid, Ensemble& ensemble) {
  SharedArray array;
  array.name = "state/weights";
  array.shape = {ensemble.plan().members};
  array.part = {{ensemble.local().begin}, {ensemble.local().count()}};
  array.is_copy = !grid.domain().is_root();
  return array.from(ensemble.weights).into(ensemble.weights);
}

/// Shaped [member][half][real component][lattice].
SharedArray members_array(const ProcessGrid& grid, Ensemble& ensemble) {
  const EnsemblePlan& plan = ensemble.plan();
  const Index reals = plan.form.reals();
  SharedArray array = lattice_array("state/members", grid);
  array.shape.insert(array.shape.begin(), {plan.members, 2, reals});
  array.part.origin.insert(array.part.origin.begin(), {ensemble.local().begin, 0, 0});
  array.part.extent.insert(array.part.extent.begin(), {ensemble.local().count(), 2, reals});
  array.is_copy = false;
  array.bytes_per_real = plan.bytes_per_real;
  const Index size = 2 * reals * grid.block().sites() * plan.bytes_per_real;
  array.give = [&ensemble, size](Range members, std::span<std::byte> buffer) {
    for (Index i = 0; i < members.count(); ++i) {
      ensemble.export_member(members.begin + i, buffer.subspan(i * size, size));
    }
  };
  array.take = [&ensemble, size](Range members, std::span<const std::byte> buffer) {
    for (Index i = 0; i < members.count(); ++i) {
      ensemble.import_member(members.begin + i, buffer.subspan(i * size, size));
    }
  };
  return array;
}

}  // namespace

FermionSector::FermionSector(const SectorContext& context, const FermionSetup& setup)
    : grid_(context.grid),
      clock_(context.clock),
      setup_(setup),
      scalars_(*context.find<ScalarSector>()),
      ensemble_(make_ensemble(grid_, setup.ensemble(), setup.model)),
      yukawa_(grid_, *ensemble_, scalars_.fields(), matched_step(clock_.stepping)) {
  scalars_.fields().set_z(
      wave_function_renormalisation(grid_.geometry(), setup.model, scalars_.potential().along(0)));
}

TimeLevels FermionSector::levels() const {
  const double rate = clock_.conformal_rate();
  return {matched_step(clock_.stepping) * rate, clock_.stepping.outer_stage() / 2 * rate};
}

MassLaw FermionSector::mass_law() const {
  const double a = clock_.scale_factor;
  return {a * model().mass, a * model().coupling, levels().step};
}

void FermionSector::take_mass(Half half) {
  yukawa_.give_masses(half, mass_law());
  yukawa_.forget_force();
}

void FermionSector::kick_spinors(double time_of_q, double time_of_p) {
  ensemble_->kick(time_of_q, time_of_p);
}

double FermionSector::push(Half half, double time) {
  return yukawa_.push(half, mass_law(), time) * clock_.a_to_the(-grid_.geometry().dims - 1);
}

ConstantMass FermionSector::mean_mass() const {
  std::array<double, 2> sums{};
  for (int c = 0; c < setup_.scalar.components(); ++c) {
    long double sum = 0;
    scalars_.fields().values().read(c, 0, [&](Index /*site*/, double phi) { sum += phi; });
    sums[c] = static_cast<double>(sum);
  }
  grid_.domain().sum(sums);
  return mass_law()(Complex(sums[0], sums[1]) / static_cast<double>(grid_.geometry().sites()));
}

ConstantMass FermionSector::starting_mass() const {
  return setup_.start.vacuum == Vacuum::kFree ? mass_law()(0) : mean_mass();
}

double FermionSector::largest_mass() const { return largest_mass(mass_law()); }

double FermionSector::largest_mass(const MassLaw& law) const {
  const RowArray<double>& phi = scalars_.fields().values();
  const bool is_complex = setup_.scalar.representation.is_complex();
  double square = 0;
  phi.shape().each_row([&](Index plane, Index row) {
    const double* real = phi.row(0, plane, row);
    const double* imag = is_complex ? phi.row(1, plane, row) : nullptr;
    for (Index x = 0; x < phi.shape().length(); ++x) {
      square = std::max(square, std::norm(law.plain({real[x], is_complex ? imag[x] : 0})));
    }
  });
  return std::sqrt(grid_.all().max(square));
}

void FermionSector::announce(const TimeLevels& levels, const MassLaw& law) const {
  ensemble_->set_levels(levels,
                        highest_fermion_level(grid_.geometry(), model(), largest_mass(law)));
}

std::string FermionSector::sample(const FermionStart& start) {
  std::string remark = sample_ensemble(*this, start, *ensemble_);
  ensemble_->members_changed();
  return remark;
}

std::string FermionSector::start(const LazyStress& /*so_far*/) {
  take_mass(Half::kQ);
  announce_levels();
  const FermionStart& start = setup_.start;
  const bool is_sampled = start.sampling != Sampling::kModes;
  const bool is_exact = start.vacuum == Vacuum::kExact;
  if (is_sampled && is_exact && setup_.expands) {
    // The exact vacuum's energy has no closed form. But its noise comes from the short waves, where
    // the same random numbers give the mean field's vacuum nearly the same.
    FermionStart stand_in = start;
    stand_in.vacuum = Vacuum::kMean;
    sample(stand_in);
    initial_noise_.energy = energy_noise(*this);
  }
  std::string remark = sample(start);
  if (is_sampled && !is_exact) initial_noise_.energy = energy_noise(*this);
  initial_noise_.by_group = charge_noise(*this);
  std::ranges::copy(occupation_noise(*this), std::back_inserter(initial_noise_.by_group));
  return remark;
}

std::vector<SharedArray> FermionSector::state() {
  return {weights_array(grid_, *ensemble_), members_array(grid_, *ensemble_)};
}

void FermionSector::save(NamedNumbers& numbers, const LazyStress& /*total*/) const {
  numbers[kNoisePath] = initial_noise_.by_group;
  numbers[kEnergyNoisePath] = {initial_noise_.energy};
  numbers[kLevelsPath] = {levels().step, levels().lag, mass_law().bare, mass_law().coupling};
}

void add_format_1_levels(const Stepping& stepping, const FermionModel& model,
                         NamedNumbers& numbers) {
  numbers[kLevelsPath] = {matched_step(stepping), stepping.outer_stage() / 2, model.mass,
                          model.coupling};
}

// Spinors that were stored for another step or mass are made plain here, in the field that they
// knew, and `restore` stores them our way.
void FermionSector::prepare(const Restoration& from) {
  step_to_match_.reset();
  if (!from.numbers.contains(kNoisePath)) return;  // a classical run's, so we start afresh
  TimeLevels theirs;
  MassLaw law;
  if (from.format == 1) {
    // Its p lags as far as its phi does, and nothing is matched. Spinors that have taken steps have
    // settled on that step's own levels, which lie nearer to matched ones than to plain ones.
    theirs = {0, clock_.pending_drift};
    law = {model().mass, model().coupling, 0};
    step_to_match_ = theirs.lag == 0 ? matched_step(clock_.stepping) : 0;
    if (from.is_branch) {
      const std::vector<double>& saved = from.numbers.at(kLevelsPath);
      law = {saved.at(2), saved.at(3), 0};
      if (theirs.lag != 0 && saved.at(0) != levels().step) {
        theirs.step = saved.at(0);
        step_to_match_ = levels().step;
      }
    }
  } else if (from.is_branch) {
    const std::vector<double>& saved = from.numbers.at(kLevelsPath);
    theirs = {saved.at(0), saved.at(1)};
    law = {saved.at(2), saved.at(3), theirs.step};
    if (theirs == levels() && law == mass_law()) return;
    step_to_match_ = levels().step;
  } else {
    return;
  }
  yukawa_.give_masses(Half::kQ, law);
  announce(theirs, law);
  ensemble_->make_plain();
}

void FermionSector::restore(const Restoration& from, const LazyStress& /*so_far*/) {
  initial_noise_.by_group = from.numbers.at(kNoisePath);
  if (from.format > 1) initial_noise_.energy = from.numbers.at(kEnergyNoisePath).at(0);
  take_mass(Half::kQ);
  if (step_to_match_) {
    announce({*step_to_match_, levels().lag}, mass_law());
    ensemble_->make_stored();
  }
  ensemble_->members_changed();
}

void FermionSector::measure_series(Record& row, Stress& stress) const {
  announce_levels();
  measure_fermion_series(*this, row, stress);
}

void FermionSector::add_snapshot(SnapshotFields& fields) const {
  announce_levels();
  add_fermion_densities(*this, fields);
}

}  // namespace diracsea
