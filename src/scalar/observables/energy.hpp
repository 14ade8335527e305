#pragma once

#include <vector>

#include "lattice/ghosted_field.hpp"
#include "lattice/site_rows.hpp"
#include "potential/potential.hpp"
#include "scalar/observables/row_kernel.hpp"

namespace diracsea {

/// The scalar's energy density, one row at a time, so that no whole field of it need be stored.
class EnergyRows {
 public:
  /// Collective over `grid.domain()`.
  EnergyRows(const ProcessGrid& grid, const Potential& potential, const ScalarState& state);

  /// Sets `density` to the row's kinetic plus gradient energy density, and returns each component's
  /// sums. The moments are about its first value in the block, so a large mean cancels no digits.
  std::array<RowSums, 2> begin_row(const SiteRow& row);
  /// Completes `density`.
  void add_potential() { potential_.add_values(row_state_, density_); }

  const Field& density() const { return density_; }
  const GhostedField& phi(int component) const { return phi_[component]; }

 private:
  const Geometry& geometry_;
  const Potential& potential_;
  const ScalarState& state_;
  std::vector<GhostedField> phi_;
  ScalarState row_state_;
  Field density_;
};

}  // namespace diracsea
