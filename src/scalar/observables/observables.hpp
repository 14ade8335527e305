#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/record.hpp"
#include "scalar/observables/regions.hpp"
#include "scalar/observables/row_observable.hpp"

namespace diracsea {

/// An oscillon is a connected region whose energy density lies above the threshold.
struct OscillonSearch {
  std::optional<double> threshold;  // see `oscillon_threshold`
  bool catalogue = false;
  bool count = true;
};

struct ScalarSeries {
  double phi_kinetic = 0;  // the parts that Z renormalises, per physical volume
  double phi_gradient = 0;
  std::vector<Oscillon> oscillons;  // on the root alone, and only if the catalogue was asked for
};

/// The outputs of all scalars, which docs/outputs.md lists. All calls but the constructor are
/// collective over `grid.domain()`, and every rank gets the whole record.
class ScalarObservables {
 public:
  ScalarObservables(const ProcessGrid& grid, std::vector<NamedField> fields,
                    const JointPotential& potential, const OscillonSearch& search);

  /// Fills `record.values`, in one pass and two reductions.
  ScalarSeries series(const ScalarView& view, Record& record);
  /// Fills `record.axes` and `record.spectra`.
  void spectra(const ScalarView& view, Record& record) const;
  /// The fields, their velocities and their energy density on this rank's block.
  std::map<std::string, Field> snapshot(const ScalarView& view);
  static std::vector<std::string> snapshot_names(const std::vector<NamedField>& fields);
  /// The kinetic plus the gradient energy density of phi on this rank's block.
  Field phi_derivative_energy(const ScalarView& view);

  double oscillon_threshold() const { return threshold_; }
  /// For passes of the caller's own.
  ScalarRows& rows() { return rows_; }

  /// On the busiest rank: what it always holds, and what spectra and snapshots need for a while.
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
