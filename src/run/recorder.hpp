#pragma once

#include <optional>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/extensions.hpp"
#include "run/folder.hpp"

namespace diracsea {

/// Takes a run's series, spectra and snapshots, and keeps its results, which only the root holds.
/// Calls that take or save are collective, and throw NonFiniteData rather than record such a field.
class Recorder {
 public:
  /// Which outputs to take.
  struct Due {
    bool series = false;
    bool spectra = false;
    bool snapshot = false;

    bool any() const { return series || spectra || snapshot; }
  };

  Recorder(const System& system, const RunInput& input, const Extensions& extensions,
           const OutputFolder& folder, Results so_far);

  /// The outputs whose interval ends at this step.
  Due due_now() const;
  /// The outputs that the end of the run adds to those taken.
  Due due_at_end() const;
  void take(Due due);

  /// Writes results.h5 and the index of the snapshots.
  void save(bool finished);
  /// On the root: whether there is news, and the last save is long enough ago for its cost.
  bool wants_saving() const;

  const Results& results() const { return results_; }
  Index snapshots() const { return snapshots_; }
  /// On the root: the change of the total energy per volume since the first row.
  std::optional<double> energy_drift() const;

 private:
  void take_series(const ScalarState& now);
  void take_spectra(const ScalarState& now);
  void take_snapshot(ScalarState now);

  const System& system_;
  const RunInput& input_;
  const Extensions& extensions_;
  const OutputFolder& folder_;
  const Communicator& ranks_;
  Results results_;
  Index snapshots_;
  Index snapshots_indexed_ = 0;
  std::map<Index, double> snapshot_times_;  // by number, of those that the user has not removed
  bool has_mesh_ = false;
  bool has_news_ = false;
  double next_save_ = 0;  // in wall seconds
};

}  // namespace diracsea
