#pragma once

#include <cstdint>
#include <memory>
#include <optional>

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
    return plan_ensemble(geometry, scalar.representation.is_complex(), model, start);
  }
};

/// How far the sampled start lay from the exact one, which observables take out.
struct InitialNoise {
  std::vector<double> by_group;  // the charge, then the occupation numbers where they need it
  double energy = 0;             // comoving; it does not gravitate
};

/// The fermions. With expansion they are the flat lattice's, at the mass aM, in conformal time.
class FermionSector final : public Sector {
 public:
  FermionSector(const SectorContext& context, const FermionSetup& setup);

  // The integrator's moves.
  /// Takes from phi the mass in which a half kicks the other.
  void take_mass(Half half);
  /// The times are conformal; see Ensemble::kick.
  void kick_spinors(double time_of_q, double time_of_p);
  /// One half pushes phi for a cosmic `time`. Returns its rho - d p, summed over this block.
  double push(Half half, double time);
  /// How the spinors are stored between steps.
  TimeLevels levels() const;

  // For starts and observables.
  const ProcessGrid& grid() const { return grid_; }
  const Clock& clock() const { return clock_; }
  const FermionSetup& setup() const { return setup_; }
  const FermionModel& model() const { return setup_.model; }
  const ScalarSector& scalars() const { return scalars_; }
  const Ensemble& ensemble() const { return *ensemble_; }
  Yukawa& yukawa() { return yukawa_; }
  const Yukawa& yukawa() const { return yukawa_; }
  const InitialNoise& initial_noise() const { return initial_noise_; }
  MassLaw mass_law() const;
  /// The mass of the constant field mean(phi), and that whose levels a start fills. Collective.
  ConstantMass mean_mass() const;
  ConstantMass starting_mass() const;
  /// The largest comoving |M| on the lattice, before it is matched to the step. Collective.
  double largest_mass() const;
  /// Tells the ensemble how its members are stored now; observers call it first. Collective.
  void announce_levels() const { announce(levels(), mass_law()); }

  std::string start(const LazyStress& so_far) override;
  std::vector<SharedArray> state() override;
  void save(NamedNumbers& numbers, const LazyStress& total) const override;
  void prepare(const Restoration& from) override;
  void restore(const Restoration& from, const LazyStress& so_far) override;
  void measure_series(Record& row, Stress& stress) const override;
  void add_snapshot(SnapshotFields& fields) const override;

 private:
  /// Tells the ensemble how its members are stored, before it changes their form.
  void announce(const TimeLevels& levels, const MassLaw& law) const;
  double largest_mass(const MassLaw& law) const;
  std::string sample(const FermionStart& start);

  const ProcessGrid& grid_;
  const Clock& clock_;
  FermionSetup setup_;
  ScalarSector& scalars_;
  std::unique_ptr<Ensemble> ensemble_;
  Yukawa yukawa_;
  InitialNoise initial_noise_;
  /// Set while a checkpoint's spinors are plain: the step that they must still be matched to.
  std::optional<double> step_to_match_;
};

/// Adds what a branch must know of its first run, and format 1 did not store.
void add_format_1_levels(const Stepping& stepping, const FermionModel& model,
                         NamedNumbers& numbers);

/// Nothing for a classical run.
std::optional<SectorPlan> plan_fermions(const FermionSetup& setup);

}  // namespace diracsea
