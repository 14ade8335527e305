#pragma once

#include <optional>
#include <string>

#include "evolve/settings.hpp"
#include "gauge/felt_strength.hpp"
#include "io/results.hpp"
#include "potential/joint_potential.hpp"
#include "sector/sector.hpp"

namespace diracsea {

/// What an absorbing layer has taken between the first row and this one, by one of its columns.
/// It is 0 without a layer.
double absorbed_by(const Settings& settings, const Results& results, const std::string& column,
                   Index row);

/// Warns of what a run's series shows, and names the likely cause. To tell causes apart it needs
/// the earlier rows and the columns of several sectors, which a sector's own `review_row` lacks.
/// docs/warnings.md lists the warnings. Only the constructor communicates.
class SeriesReview {
 public:
  SeriesReview(const Settings& settings, const JointPotential& potential, const ProcessGrid& grid);

  /// Judges the last row. Each call gets the same `results`, grown by one row or more.
  void review_last_row(const Results& results, Concerns& concerns);
  /// Judges the run as a whole. `energy_in_play` is the scale of the log's energy drift.
  void review_end(const Results& results, double energy_in_play, Concerns& concerns) const;

 private:
  struct Row;

  void note_noise_growth(const Row& row);
  void review_noise_check(const Row& row, Concerns& concerns) const;
  void review_friedmann(const Row& row, Concerns& concerns) const;
  void review_energy_error(const Row& row, Concerns& concerns) const;
  void review_cut_off(const Row& row, Concerns& concerns) const;
  void review_oscillon_threshold(const Row& row, Concerns& concerns) const;

  double vacuum_energy(const Row& row) const;
  /// What `energy_noise` is compared with: the scalars' energy above their vacuum. Where noise
  /// reaches the gauge fields, the most energy that they have had so far is added, and the most
  /// that the fields from outside will ever have.
  double energy_beside_noise(const Row& row) const;
  /// That last part, at the row's scale factor.
  double energy_from_outside(const Row& row) const;
  /// flavours / dx^(d+1). The energy density of the Dirac sea is of this order.
  double lattice_energy_scale() const;
  /// The relative rounding error of the spinors.
  double spinor_epsilon() const;
  bool is_sampled() const;

  const Settings& settings_;
  const JointPotential& potential_;
  std::optional<double> oscillon_threshold_;  // empty where the run does not look for oscillons
  bool noise_reaches_gauge_fields_;
  OutsidePeaks outside_;
  Index rows_seen_ = 0;
  double lowest_potential_ = 0;  // of the means of V so far, and 0
  Index halfway_row_ = 0;        // the last row in the first half of the time so far
  double gauge_peak_ = 0;        // the largest energy of the gauge fields so far, times a^(d+1)
  Index rows_in_peak_ = 0;
  double halfway_peak_ = 0;  // the largest comoving energy_noise up to that row
  bool noise_grew_exponentially_ = false;
};

}  // namespace diracsea
