#pragma once

#include <vector>

#include "lattice/ghosted_field.hpp"
#include "measure/site_rows.hpp"
#include "physics/potential.hpp"

namespace diracsea {

/// The scalar's energy density, one row at a time, so that no whole field of it need be stored.
class EnergyRows {
 public:
  /// Collective over `grid.domain()`.
  EnergyRows(const ProcessGrid& grid, const Potential& potential, const ScalarState& state);

  void evaluate(const SiteRow& row);
  const Field& total() const { return total_; }
  /// Kinetic plus gradient.
  const Field& derivative() const { return derivative_; }
  const GhostedField& phi(int component) const { return phi_[component]; }

 private:
  const Geometry& geometry_;
  const Potential& potential_;
  const ScalarState& state_;
  std::vector<GhostedField> phi_;
  ScalarState row_state_;
  Field total_;
  Field derivative_;
};

}  // namespace diracsea
