#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <utility>
#include <vector>

#include "fermion/charged/link_coupling.hpp"
#include "fermion/initial_noise.hpp"
#include "fermion/yukawa.hpp"
#include "scalar/sector.hpp"

namespace diracsea {

/// All of the input that bears on the fermions.
struct FermionSetup {
  Geometry geometry;
  Stepping stepping;
  ScalarModel scalar;
  FermionModel model;
  FermionStart start;
  OutputSettings output;
  std::uint64_t seed = 1;
  bool expands = false;

  EnsemblePlan ensemble() const {
    EnsemblePlan plan = plan_ensemble(geometry, scalar.representation.is_complex(), model, start);
    plan.needs_bilinears = model.coupling != 0 || expands;
    return plan;
  }
};

/// The fermions. In an expanding universe the rescaled spinors obey the Dirac equation of flat
/// space, in conformal time and with the mass aM.
class FermionSector final : public Sector {
 public:
  FermionSector(const SectorContext& context, const FermionSetup& setup);

  // What the integrator calls.
  /// Takes from the classical fields the background in which `source` will kick the other half.
  void update_background(Half source);
  /// The times are conformal; see Ensemble::kick.
  void kick_spinors(double time_of_q, double time_of_p);
  /// Kicks the classical fields' momenta with the force of `source`, for a cosmic `time`. Returns
  /// that half's rho - d p, summed over this block.
  double back_react(Half source, double time);
  /// How the spinors are stored between steps.
  StoredForm stored_form() const;

  // For starts and observables.
  const ProcessGrid& grid() const { return grid_; }
  const Clock& clock() const { return clock_; }
  const FermionSetup& setup() const { return setup_; }
  const FermionModel& model() const { return setup_.model; }
  const ScalarSector& scalars() const { return scalars_; }
  Ensemble& ensemble() { return *ensemble_; }
  const Ensemble& ensemble() const { return *ensemble_; }
  Yukawa& yukawa() { return yukawa_; }
  const Yukawa& yukawa() const { return yukawa_; }
  /// Null unless the fermions feel a gauge field.
  LinkCoupling* link_coupling() const { return gauge_.get(); }
  /// Their links at the present time. Collective.
  LinkSource links() const { return gauge_ ? gauge_->links() : LinkSource(); }
  const InitialNoise& initial_noise() const { return initial_noise_; }
  MassLaw mass_law() const { return yukawa_.mass_law(step_scale()); }
  /// The mean of phi over the lattice, and the mass that this constant field gives. Collective.
  Complex mean_phi() const;
  ConstantMass mean_mass() const { return layer_mass_ ? layer_mass_() : mass_law()(mean_phi()); }
  /// With an absorbing layer, `vacuum: mean` and `particles: mean` take the layer's mass instead.
  void replace_mean_mass(std::function<ConstantMass()> mass) { layer_mass_ = std::move(mass); }
  /// The constant mass whose levels a start at this moment would fill. Collective.
  ConstantMass starting_mass() const;
  /// The largest comoving |M| on the lattice, before it is matched to the step. Collective.
  double largest_mass() const;
  /// Tells the ensemble how its members are stored now; observers call it first. Collective.
  void prepare_to_observe() const { tell_ensemble(stored_form(), mass_law()); }

  /// Makes room for the members as a checkpoint with these fields holds them: packed or not.
  void store_as_in(const std::set<std::string>& fields);

  std::string start(const LazyStress& so_far) override;
  std::vector<SharedArray> state() override;
  void save(NamedNumbers& numbers, const LazyStress& total) const override;
  void prepare(const Restoration& from) override;
  void restore(const Restoration& from, const LazyStress& so_far) override;
  void measure_series(Record& row, Stress& stress) const override;
  void add_snapshot(SnapshotFields& fields) const override;

 private:
  StepScale step_scale() const { return {clock_.scale_factor, stored_form().step}; }
  /// Tells the ensemble that its members are stored in this form, and in this law's masses.
  void tell_ensemble(const StoredForm& stored, const MassLaw& law) const;
  double largest_mass(const MassLaw& law) const;
  std::string sample(const FermionStart& start);
  void couple_to(GaugeSector& gauge);

  const ProcessGrid& grid_;
  const Clock& clock_;
  FermionSetup setup_;
  ScalarSector& scalars_;
  std::unique_ptr<Ensemble> ensemble_;
  Yukawa yukawa_;
  std::unique_ptr<LinkCoupling> gauge_;
  std::vector<Coupling*> couplings_{&yukawa_};
  InitialNoise initial_noise_;
  std::function<ConstantMass()> layer_mass_;
  /// Set between `prepare` and `restore` if the spinors are in the physical form. It is the step
  /// that they must then be matched to.
  std::optional<double> step_to_match_;
};

/// The stored fields of an ensemble in a checkpoint, shaped [member or packed pair][half][real
/// component][lattice].
SharedArray members_array(const ProcessGrid& grid, Ensemble& ensemble);

/// Adds to a checkpoint's numbers what a branch needs of the first run's input.
void add_first_run_fermions(const Stepping& stepping, const FermionModel& model, Index format,
                            NamedNumbers& numbers);

/// What a start, or a count in the mean background, allocates on the busiest rank.
double fermion_work_bytes(const Geometry& geometry, const Layout& layout, const EnsemblePlan& plan);

/// Nothing for a classical run.
std::optional<SectorPlan> plan_fermions(const FermionSetup& setup);

}  // namespace diracsea
