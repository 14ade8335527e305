#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lattice/row_window.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/gauge_coupling.hpp"
#include "scalar/observables/row_kernel.hpp"

namespace diracsea {

/// All scalars at one time, read in place from the arrays of the time loop. The arrays hold one
/// field for each real component, in the order of `ScalarModel::fields`.
struct ScalarView {
  const RowArray<double>& phi;
  const RowArray<double>& pi;
  double drift = 0;           // a deferred drift: the true fields are phi + drift * pi
  double velocity_scale = 1;  // d(phi) / dt = velocity_scale * pi, with t the cosmic time
  double scale_factor = 1;
  const GaugeCoupling* gauge = nullptr;  // null if no scalar feels a gauge field

  bool is_gauged(int component) const { return gauge != nullptr && gauge->acts_on(component); }
  DriftedFields fields() const { return {phi, pi, drift}; }
};

/// What an observable sees of one row of sites.
struct ScalarRow {
  const ScalarView& view;
  const WindowRow& fields;
  const double* energy;  // the energy density of all scalars, padded to whole SIMD vectors

  /// The index of the row's first site in a Field.
  Index first_site() const { return view.phi.shape().site(fields.plane, fields.row); }
  double velocity(int component, Index x) const {
    return view.velocity_scale * view.pi.row(component, fields.plane, fields.row)[x];
  }
};

/// Goes through the scalars one row of sites at a time, computes the row's energy density, and
/// hands both to a visitor. So a measurement needs no lattice-sized copy of the fields or of the
/// density.
class ScalarRows {
 public:
  using Visit = std::function<void(const ScalarRow&)>;

  /// What `ScalarRow::energy` holds: the whole energy density of all scalars, or only the kinetic
  /// and gradient terms of the first scalar, phi.
  enum class Density { kTotal, kDerivativesOfPhi };

  ScalarRows(const ProcessGrid& grid, std::vector<NamedField> fields,
             const JointPotential& potential);

  const ProcessGrid& grid() const { return grid_; }
  const std::vector<NamedField>& fields() const { return fields_; }
  const JointPotential& potential() const { return potential_; }

  /// Calls `visit` for each row of the block, in storage order. All ranks of `grid.domain()` must
  /// call it. Its communication is over before the first visit, so a visitor that throws blocks no
  /// rank.
  void sweep(const ScalarView& view, const Visit& visit, Density density = Density::kTotal);

  /// Each component's sums over the block in the last sweep. The potential is added to the density
  /// first, so `energy_before` of component 0 is the sum of the potential energy density.
  std::span<const ComponentSums> sums() const { return sums_; }
  /// The value about which each component's moments were summed: its value at the block's first
  /// site. Moments about zero would lose the digits of a small variance beside a large mean.
  std::span<const double> origins() const { return origins_; }

 private:
  const ProcessGrid& grid_;
  std::vector<NamedField> fields_;
  const JointPotential& potential_;
  std::vector<int> partners_;  // pairs Re with Im of a complex field; a real field with itself
  RowWindow window_;
  Index energy_length_;
  AlignedBytes energy_;
  std::vector<ComponentSums> sums_;
  std::vector<double> origins_;
};

}  // namespace diracsea
