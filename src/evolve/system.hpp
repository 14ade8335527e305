#pragma once

#include <memory>
#include <optional>

#include "fermion/ensemble.hpp"
#include "fermion/model.hpp"
#include "lattice/process_grid.hpp"
#include "potential/potential.hpp"
#include "sector/stepping.hpp"

namespace diracsea {

class ScalarField;

/// What makes a run more than classical.
struct FermionSector {
  FermionModel model;
  EnsemblePlan plan;
};

/// The coupled scalar and fermions, and their integrator. All calls but the getters are collective.
///
/// Between steps the fields rest where the last kick left them, and the half step that they still
/// owe merges with the next one's first. Observers get copies with that debt paid, so measuring
/// cannot change the trajectory.
class System {
 public:
  /// Allocates everything, with all fields zero.
  System(const ProcessGrid& grid, const ScalarModel& scalar,
         const std::optional<FermionSector>& fermions, const Stepping& stepping);
  ~System();
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  /// Takes one step.
  void advance();

  Index steps() const { return steps_; }
  double time() const { return static_cast<double>(steps_) * stepping_.step; }

  /// The scalar at `time()`.
  ScalarState scalar() const;
  /// The scalar exactly as it is stored, for checkpoints. At step 0 it equals `scalar()`.
  ScalarState stored_scalar() const;
  /// Sets the stored scalar and the number of steps taken: 0 for a start.
  void restore(const ScalarState& stored, Index steps);
  /// Whether this rank's scalar is finite. Does not communicate.
  bool is_finite() const;

  const ProcessGrid& grid() const { return grid_; }
  const Potential& potential() const { return *potential_; }
  /// Null in a classical run.
  Ensemble* ensemble() { return ensemble_.get(); }
  const Ensemble* ensemble() const { return ensemble_.get(); }
  const LocalEnergy* counterterm() const { return counterterm_.get(); }
  /// The Z of the scalar's equation: 1 without back-reaction.
  double z() const { return z_; }

 private:
  /// One step of second order and length `step`.
  void leapfrog(double step);

  const ProcessGrid& grid_;
  Stepping stepping_;
  Index steps_ = 0;
  double owed_ = 0;
  double z_ = 1;
  std::shared_ptr<const Potential> potential_;
  std::shared_ptr<const LocalEnergy> counterterm_;
  std::unique_ptr<ScalarField> scalar_;
  std::unique_ptr<Ensemble> ensemble_;
};

/// The peak bytes that a rank holds for a System: its fields and halos, and the work space of the
/// fermions' start and observables. `plan` is null for a classical run.
double system_bytes(const Geometry& geometry, const Layout& layout, const ScalarModel& scalar,
                    const EnsemblePlan* plan);

}  // namespace diracsea
