#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "evolve/integrator.hpp"
#include "evolve/settings.hpp"
#include "scalar/sector.hpp"
#include "sector/sector_plan.hpp"

namespace diracsea {

/// The sectors of one run, and their integrator. All calls but the getters are collective.
class System {
 public:
  /// Allocates everything, with all fields zero.
  System(const ProcessGrid& grid, const Stepping& stepping, const std::vector<SectorPlan>& plans);
  System(const System&) = delete;
  System& operator=(const System&) = delete;

  /// Starts the other sectors, once `scalars()` have their first values, and then solves the
  /// constraints. Returns lines for the log.
  std::vector<std::string> start();
  /// Takes one step.
  void advance() { integrator_->advance(); }

  void write_checkpoint(const std::filesystem::path& path, const std::string& input,
                        const Results& results);
  /// Takes the state of a checkpoint of this run, and returns its results. Throws DamagedFile, and
  /// then leaves the state in no defined condition.
  Results resume(const std::filesystem::path& path);
  /// The same for a checkpoint of another run, whose settings were `theirs`. Our steps count from
  /// its time. A sector that the checkpoint lacks starts as in a new run, and one that this run
  /// lacks is ignored. Returns lines for the log.
  std::vector<std::string> branch(const std::filesystem::path& path, const Settings& theirs);

  Record series() const;
  Record spectra() const;
  SnapshotFields snapshot() const;
  /// See Sector for these five.
  std::vector<std::span<double>> replicated_arrays();
  void review_row(const Record& row, Concerns& concerns) const;
  void note_step() const;
  void review_state(Concerns& concerns) const;
  bool is_finite() const;

  const ProcessGrid& grid() const { return context_.grid; }
  const Clock& clock() const { return clock_; }
  Index steps() const { return clock_.steps; }
  double time() const { return clock_.time(); }
  ScalarSector& scalars() { return *find<ScalarSector>(); }
  const ScalarSector& scalars() const { return *find<ScalarSector>(); }
  /// Null where the run has none.
  template <class Kind>
  Kind* find() const {
    return context_.find<Kind>();
  }

 private:
  void solve_constraints(bool is_branch, std::vector<std::string>& remarks);
  /// Measures the series of the sectors before `end`, or of all for a null one.
  Stress measure(Record& row, const Sector* end = nullptr) const;
  LazyStress stress_before(const Sector* end) const;
  /// `theirs` is null for a checkpoint of this run.
  Results restore(const std::filesystem::path& path, const Settings* theirs,
                  std::vector<std::string>& remarks);

  Clock clock_;
  SectorContext context_;
  std::optional<Integrator> integrator_;
};

}  // namespace diracsea
