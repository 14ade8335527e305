#pragma once

#include <optional>

#include "evolve/system.hpp"
#include "input/input.hpp"
#include "io/results.hpp"
#include "run/extensions.hpp"
#include "run/folder/folder.hpp"
#include "run/log/progress.hpp"
#include "run/series_review.hpp"

namespace diracsea {

/// Measures a run's series, spectra and snapshots. The results are kept on rank 0 alone. `take` and
/// `save` are collective, and `take` throws NonFiniteData rather than record a field that is not
/// finite.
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
  /// The outputs that are switched on, but were not due at the last step of the run.
  Due due_at_end() const;
  /// Takes the outputs. If a new row of the series gives a sector cause to warn, that goes into
  /// `concerns`.
  void take(Due due, Concerns& concerns);
  /// Collective. Adds the warnings that need the whole run. A run without a series measures one row
  /// for them, which is not recorded.
  void review_end(Concerns& concerns);

  /// Writes results.h5 and the index of the snapshots.
  void save(bool finished);
  /// On the root: whether there are unsaved results, and enough time has passed since the last
  /// save.
  bool wants_saving() const;

  const Results& results() const { return results_; }
  Index snapshots() const { return snapshots_; }
  /// On the root: (E - E at the first row) / (the largest `energy_in_play` so far), for the total
  /// energy E. Under Friedmann's equation, the violation of the constraint instead. Empty for any
  /// other run that does not conserve its energy.
  std::optional<Drift> drift() const;

 private:
  void take_series(Concerns& concerns);
  void take_spectra(Concerns& concerns);
  void take_snapshot();
  void note_energies(Index first_row);
  /// The XDMF index lists only the fields that every snapshot has. This drops the others.
  void note_snapshot_fields(std::vector<std::string> names);

  const System& system_;
  const RunInput& input_;
  const Extensions& extensions_;
  const OutputFolder& folder_;
  const Communicator& ranks_;
  Results results_;
  SeriesReview review_;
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
