#include "fermion/sector.hpp"

#include <algorithm>

#include "fermion/charged/polarisation.hpp"
#include "fermion/observables/observables.hpp"
#include "fermion/sea/counterterms.hpp"
#include "fermion/starts/start.hpp"

namespace diracsea {
namespace {

constexpr const char* kMembersPath = "state/members";
constexpr const char* kPackedPairsPath = "state/packed_pairs";
constexpr const char* kStoredFormPath = "fermions/time_levels";
constexpr const char* kFirstFlavoursPath = "fermions/first_flavours";  // never in a file

/// How the members are stored and in which mass, as a checkpoint holds it.
std::vector<double> stored_form_numbers(const StoredForm& stored, const MassLaw& law) {
  std::vector<double> numbers{stored.step, stored.lag, law.bare.real(), law.coupling};
  if (law.bare.imag() != 0) numbers.push_back(law.bare.imag());
  return numbers;
}

MassLaw saved_mass_law(const NamedNumbers& numbers) {
  const std::vector<double>& saved = numbers.at(kStoredFormPath);
  return {{saved.at(2), saved.size() > 4 ? saved[4] : 0}, saved.at(3), saved.at(0)};
}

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

}  // namespace

SharedArray members_array(const ProcessGrid& grid, Ensemble& ensemble) {
  const EnsemblePlan& plan = ensemble.plan();
  const Index reals = plan.form.reals();
  SharedArray array = lattice_array(ensemble.is_packed() ? kPackedPairsPath : kMembersPath, grid);
  const Index fields = plan.members / ensemble.members_in_field();
  array.shape.insert(array.shape.begin(), {fields, 2, reals});
  array.part.origin.insert(array.part.origin.begin(), {ensemble.local_fields().begin, 0, 0});
  array.part.extent.insert(array.part.extent.begin(), {ensemble.local_fields().count(), 2, reals});
  array.is_copy = false;
  array.bytes_per_real = plan.bytes_per_real;
  const Index size = 2 * reals * grid.block().sites() * plan.bytes_per_real;
  array.give = [&ensemble, size](Range part, std::span<std::byte> buffer) {
    for (Index i = 0; i < part.count(); ++i) {
      ensemble.export_field(part.begin + i, buffer.subspan(i * size, size));
    }
  };
  array.take = [&ensemble, size](Range part, std::span<const std::byte> buffer) {
    for (Index i = 0; i < part.count(); ++i) {
      ensemble.import_field(part.begin + i, buffer.subspan(i * size, size));
    }
  };
  return array;
}

FermionSector::FermionSector(const SectorContext& context, const FermionSetup& setup)
    : grid_(context.grid),
      clock_(context.clock),
      setup_(setup),
      scalars_(*context.find<ScalarSector>()),
      ensemble_(make_ensemble(grid_, setup.ensemble(), setup.model)),
      yukawa_(grid_, *ensemble_, scalars_.fields(), setup.scalar.components(),
              matched_step(clock_.stepping)) {
  scalars_.fields().set_z(
      wave_function_renormalisation(grid_.geometry(), setup.model, scalars_.potential().along(0)));
  if (setup.model.is_gauged()) couple_to(*context.find<GaugeSector>());
}

void FermionSector::couple_to(GaugeSector& gauge) {
  gauge_ = std::make_unique<LinkCoupling>(grid_, *ensemble_, gauge);
  couplings_.push_back(gauge_.get());
  for (const auto& field : gauge.fields()) {
    field->set_z(gauge_renormalisation(grid_.geometry(), model(), field->model(),
                                       scalars_.potential().along(0)));
  }
  if (!model().back_reaction) return;
  gauge.add_charge_source([this](Group group, RowArray<double>& density) {
    prepare_to_observe();
    return gauge_->add_charges(group, density);
  });
}

StoredForm FermionSector::stored_form() const {
  const double rate = clock_.conformal_rate();
  return {matched_step(clock_.stepping) * rate, clock_.stepping.outer_stage() / 2 * rate};
}

void FermionSector::update_background(Half source) {
  for (Coupling* const coupling : couplings_) coupling->update_background(source, step_scale());
}

void FermionSector::kick_spinors(double time_of_q, double time_of_p) {
  ensemble_->kick(time_of_q, time_of_p);
}

double FermionSector::back_react(Half source, double time) {
  double trace = 0;
  for (Coupling* const coupling : couplings_) {
    trace += coupling->back_react(source, step_scale(), time);
  }
  return trace * clock_.a_to_the(-grid_.geometry().dims - 1);
}

Complex FermionSector::mean_phi() const {
  std::array<double, 2> sums{};
  for (int c = 0; c < std::min(setup_.scalar.components(), 2); ++c) {
    long double sum = 0;
    scalars_.fields().values().read(c, 0, [&](Index /*site*/, double phi) { sum += phi; });
    sums[c] = static_cast<double>(sum);
  }
  grid_.domain().sum(sums);
  return Complex(sums[0], sums[1]) / static_cast<double>(grid_.geometry().sites());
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
      square = std::max(square, std::norm(law.unmatched({real[x], is_complex ? imag[x] : 0})));
    }
  });
  return std::sqrt(grid_.all().max(square));
}

void FermionSector::tell_ensemble(const StoredForm& stored, const MassLaw& law) const {
  ensemble_->set_stored_form(stored,
                             highest_fermion_level(grid_.geometry(), model(), largest_mass(law)));
}

std::string FermionSector::sample(const FermionStart& start) {
  std::string remark = sample_ensemble(*this, start, *ensemble_);
  ensemble_->members_changed();
  return remark;
}

std::string FermionSector::start(const LazyStress& /*so_far*/) {
  update_background(Half::kQ);
  prepare_to_observe();
  const FermionStart& start = setup_.start;
  const bool is_sampled = start.sampling != Sampling::kModes;
  const bool is_exact = start.vacuum == Vacuum::kExact;
  // The noise in the sample's energy can be measured only in the levels of a constant field. Where
  // the true levels differ, it is estimated from the same random numbers in those of the mean
  // field. That costs a second draw, and only an expanding universe needs it.
  if (is_sampled && gauge_) {
    if (setup_.expands) initial_noise_.energy = energy_noise_by_level(*this, starting_mass());
  } else if (is_sampled && is_exact && setup_.expands) {
    sample(in_constant_mass(start));
    initial_noise_.energy = energy_noise(*this);
  }
  std::string remark = sample(start);
  if (is_sampled && !is_exact && !gauge_) initial_noise_.energy = energy_noise(*this);
  if (is_sampled) initial_noise_.sampled_mass = starting_mass();
  initial_noise_.by_group = charge_noise(*this);
  std::ranges::copy(occupation_noise(*this), std::back_inserter(initial_noise_.by_group));
  return remark;
}

void FermionSector::store_as_in(const std::set<std::string>& fields) {
  ensemble_->set_packed(ensemble_->plan().packs_pairs && !fields.contains(kMembersPath));
}

std::vector<SharedArray> FermionSector::state() {
  return {weights_array(grid_, *ensemble_), members_array(grid_, *ensemble_)};
}

void FermionSector::save(NamedNumbers& numbers, const LazyStress& /*total*/) const {
  initial_noise_.save(numbers);
  numbers[kStoredFormPath] = stored_form_numbers(stored_form(), mass_law());
}

void add_first_run_fermions(const Stepping& stepping, const FermionModel& model, Index format,
                            NamedNumbers& numbers) {
  numbers[kFirstFlavoursPath] = {model.flavours};
  if (format > 1) return;
  numbers[kStoredFormPath] = stored_form_numbers(
      {matched_step(stepping), stepping.outer_stage() / 2}, {model.mass, model.coupling});
}

// The stored form depends on the step and the mass. If the checkpoint's differ from ours, the
// spinors are converted to the physical form here, with its step and mass, and `restore` converts
// them to our stored form.
void FermionSector::prepare(const Restoration& from) {
  step_to_match_.reset();
  if (!InitialNoise::is_in(from.numbers)) return;  // a classical run's, so we start afresh
  StoredForm theirs;
  MassLaw law;
  if (from.format == 1) {
    // In format 1, p lags as far as phi does, and the start was not matched to the step. But after
    // some steps the spinors are closer to the matched form than to the physical one.
    theirs = {0, clock_.pending_drift};
    law = {model().mass, model().coupling, 0};
    step_to_match_ = theirs.lag == 0 ? matched_step(clock_.stepping) : 0;
    if (from.is_branch) {
      const std::vector<double>& saved = from.numbers.at(kStoredFormPath);
      law = {saved.at(2), saved.at(3), 0};
      if (theirs.lag != 0 && saved.at(0) != stored_form().step) {
        theirs.step = saved.at(0);
        step_to_match_ = stored_form().step;
      }
    }
  } else if (from.is_branch) {
    const std::vector<double>& saved = from.numbers.at(kStoredFormPath);
    theirs = {saved.at(0), saved.at(1)};
    law = saved_mass_law(from.numbers);
    if (theirs == stored_form() && law == mass_law()) return;
    step_to_match_ = stored_form().step;
  } else {
    return;
  }
  yukawa_.set_masses(Half::kQ, law);
  if (gauge_) gauge_->update_background(Half::kQ, step_scale());
  tell_ensemble(theirs, law);
  ensemble_->make_physical();
}

void FermionSector::restore(const Restoration& from, const LazyStress& /*so_far*/) {
  initial_noise_ = InitialNoise::read(from.numbers);
  if (from.is_branch) {
    initial_noise_.adapt_to_branch(*this, from.numbers.at(kFirstFlavoursPath).at(0),
                                   saved_mass_law(from.numbers));
  }
  update_background(Half::kQ);
  if (step_to_match_) {
    tell_ensemble({*step_to_match_, stored_form().lag}, mass_law());
    ensemble_->make_stored();
  }
  ensemble_->members_changed();
}

void FermionSector::measure_series(Record& row, Stress& stress) const {
  prepare_to_observe();
  measure_fermion_series(*this, row, stress);
}

void FermionSector::add_snapshot(SnapshotFields& fields) const {
  prepare_to_observe();
  add_fermion_densities(*this, fields);
}

}  // namespace diracsea
