#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "lattice/shells.hpp"
#include "scalar/observables/regions.hpp"
#include "scalar/observables/row_observable.hpp"

namespace diracsea {

/// An oscillon is a connected region whose energy density lies above the threshold.
struct OscillonSearch {
  std::optional<double> threshold;  // see `oscillon_threshold`
  bool catalogue = false;
  bool count = true;
  double min_energy = 0;  // regions with less are neither counted nor listed
};

/// What a measurement of the series returns besides the columns that it writes to the Record.
struct ScalarSeries {
  /// The mean kinetic and gradient energy densities of the first scalar, phi, alone. The fermions'
  /// wave-function counterterm Z multiplies these two.
  double phi_kinetic = 0;
  double phi_gradient = 0;
  std::vector<Oscillon> oscillons;  // on the root alone, and only if the catalogue was asked for
};

/// Adds `scalar_k` and `scalar_modes`, the bins of the spectra of all classical fields.
void add_momentum_axes(const MomentumShells& shells, Record& record);

/// Measures the scalars' series, spectra and snapshots, which docs/outputs.md lists. All ranks of
/// `grid.domain()` must make each measurement together, and every one gets the whole record.
class ScalarObservables {
 public:
  ScalarObservables(const ProcessGrid& grid, std::vector<NamedField> fields,
                    const JointPotential& potential, const OscillonSearch& search);

  /// Fills `record.values`, with one pass over the fields and two sums over ranks.
  ScalarSeries series(const ScalarView& view, Record& record);
  /// Fills `record.axes` and `record.spectra`.
  void spectra(const ScalarView& view, Record& record) const;
  /// The fields, their velocities and their energy density on this rank's block.
  std::map<std::string, Field> snapshot(const ScalarView& view);
  static std::vector<std::string> snapshot_names(const std::vector<NamedField>& fields);
  /// The kinetic plus the gradient energy density of phi on this rank's block.
  Field phi_derivative_energy(const ScalarView& view);

  double oscillon_threshold() const { return threshold_; }
  /// Lets the caller make a pass of its own over the fields and their energy density.
  ScalarRows& rows() { return rows_; }

  /// Memory on the rank with the largest block: what is held throughout the run, and what is needed
  /// in addition while spectra or a snapshot are taken.
  static double held_bytes(const Geometry& geometry, const Layout& layout, int components);
  static double spectra_bytes(const Geometry& geometry, const Layout& layout);
  static double snapshot_bytes(const Geometry& geometry, const Layout& layout, int components);

 private:
  ScalarRows rows_;
  OscillonSearch search_;
  double threshold_;
  Regions regions_;
  std::vector<std::unique_ptr<RowObservable>> row_observables_;
};

}  // namespace diracsea
