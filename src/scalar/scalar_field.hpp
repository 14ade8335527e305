#pragma once

#include <vector>

#include "lattice/halo.hpp"
#include "potential/potential.hpp"

namespace diracsea {

/// The scalar in the time loop, with the two halves of its leapfrog. Those are collective.
class ScalarField {
 public:
  /// The field obeys z (d^2/dt^2 - Laplacian) phi = -(the derivatives of `energies`).
  ScalarField(const ProcessGrid& grid, int components, double z,
              std::vector<const LocalEnergy*> energies);

  void set(const ScalarState& state);
  /// A copy whose field has drifted on for `time`.
  ScalarState copy(double time) const;
  bool is_finite() const;

  /// phi += time pi. Starts the halo exchange that `kick` finishes.
  void drift(double time);
  /// pi += time (the field's own acceleration).
  void kick(double time);
  /// The same two, bit for bit, in one pass over memory.
  void drift_and_kick(double drift_time, double kick_time);

  const RowArray<double>& phi() const { return phi_; }
  RowArray<double>& pi() { return pi_; }

 private:
  /// Calls `update(offset, count)` for each unbroken run of the patch's sites.
  template <class Update>
  void each_span(const Patch& patch, Update&& update) const;
  void drift(const Patch& patch, double time);
  void kick(const Patch& patch, double time);

  const ProcessGrid& grid_;
  double z_;
  std::vector<const LocalEnergy*> energies_;
  HaloArray<double> phi_;
  RowArray<double> pi_;
  Sweep sweep_;
};

}  // namespace diracsea
