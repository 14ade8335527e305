#pragma once

#include <optional>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/extensions.hpp"
#include "run/folder/folder.hpp"
#include "run/log/progress.hpp"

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
  /// Adds to `concerns` what the sectors make of a new row of the series.
  void take(Due due, Concerns& concerns);

  /// Writes results.h5 and the index of the snapshots.
  void save(bool finished);
  /// On the root: whether there is news, and the last save is long enough ago for its cost.
  bool wants_saving() const;

  const Results& results() const { return results_; }
  Index snapshots() const { return snapshots_; }
  /// On the root: the change of the total energy since the first row, relative to the energy that
  /// is in play. Nothing where it is not conserved. With Friedmann's expansion, his constraint's
  /// drift.
  std::optional<Drift> drift() const;

 private:
  void take_series(Concerns& concerns);
  void take_spectra();
  void take_snapshot();
  void note_energies(Index first_row);
  /// Keeps the index to the fields that every snapshot has.
  void note_snapshot_fields(std::vector<std::string> names);

  const System& system_;
  const RunInput& input_;
  const Extensions& extensions_;
  const OutputFolder& folder_;
  const Communicator& ranks_;
  Results results_;
  Index snapshots_;
  Index snapshots_indexed_ = 0;
  std::map<Index, double> snapshot_times_;  // by number, of those that the user has not removed
  std::optional<std::vector<std::string>> snapshot_fields_;
  bool has_mesh_ = false;
  bool has_news_ = false;
  double energy_in_play_ = 0;  // the most so far
  double next_save_ = 0;       // in wall seconds
};

}  // namespace diracsea
