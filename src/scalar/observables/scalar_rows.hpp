#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lattice/row_window.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/observables/row_kernel.hpp"

namespace diracsea {

/// All scalars at one time, in the arrays of the time loop. The members are the real components, in
/// the order of `ScalarModel::fields`.
struct ScalarView {
  const RowArray<double>& phi;
  const RowArray<double>& pi;
  double drift = 0;           // the fields are phi + drift * pi
  double velocity_scale = 1;  // their velocities, per cosmic time, are this times pi
  double scale_factor = 1;

  DriftedFields fields() const { return {phi, pi, drift}; }
};

/// What an observable sees of one row of sites.
struct ScalarRow {
  const ScalarView& view;
  const WindowRow& fields;
  const double* energy;  // the density of all scalars, in whole vectors

  /// The row's first site in a Field.
  Index first_site() const { return view.phi.shape().site(fields.plane, fields.row); }
  double velocity(int component, Index x) const {
    return view.velocity_scale * view.pi.row(component, fields.plane, fields.row)[x];
  }
};

/// Passes over the scalars a row at a time, so that no copy of them and no whole density is stored.
class ScalarRows {
 public:
  using Visit = std::function<void(const ScalarRow&)>;

  /// What the rows' `energy` holds.
  enum class Density { kTotal, kDerivativesOfPhi };

  ScalarRows(const ProcessGrid& grid, std::vector<NamedField> fields,
             const JointPotential& potential);

  const ProcessGrid& grid() const { return grid_; }
  const std::vector<NamedField>& fields() const { return fields_; }
  const JointPotential& potential() const { return potential_; }

  /// Visits the block's rows in C order. Collective over `grid.domain()`, but it has finished
  /// communicating before the first visit.
  void sweep(const ScalarView& view, const Visit& visit, Density density = Density::kTotal);

  /// Each component's sums over the block in the last sweep. The first one's `energy_before` is
  /// that of the potential.
  std::span<const ComponentSums> sums() const { return sums_; }
  /// Of each component's moments: its first value in the block, so a large mean cancels no digits.
  std::span<const double> origins() const { return origins_; }

 private:
  const ProcessGrid& grid_;
  std::vector<NamedField> fields_;
  const JointPotential& potential_;
  std::vector<int> partners_;  // of each component: the other one of its field, or else itself
  RowWindow window_;
  Index energy_length_;
  AlignedBytes energy_;
  std::vector<ComponentSums> sums_;
  std::vector<double> origins_;
};

}  // namespace diracsea
