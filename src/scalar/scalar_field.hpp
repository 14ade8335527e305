#pragma once

#include <span>
#include <vector>

#include "lattice/halo.hpp"
#include "lattice/sweep.hpp"
#include "potential/joint_potential.hpp"
#include "scalar/gauge_coupling.hpp"
#include "sector/sector.hpp"

namespace diracsea {

/// Sums over this rank's sites during one leapfrog. The first three are weighted by each field's Z.
struct LeapfrogSums {
  double momenta_before = 0;  // of momentum^2, on either side of the kick
  double momenta_after = 0;
  double gradients = 0;  // of |comoving gradient|^2
  double potential = 0;
};

/// The drift of one patch and the kick of another, for a loop that does both. In lattice units.
struct FusedLeapfrog {
  HaloArray<double>& values;
  RowArray<double>& momenta;
  const Patch& leading;  // drifts
  double drift;
  const Patch& trailing;  // is kicked
  double gradient_kick;
  Index ahead;  // how far ahead to prefetch
};

/// All scalars in the time loop, as one array with a field for each real component. The momenta
/// are a^d times the velocities. `leapfrog` is collective.
class ScalarField {
 public:
  ScalarField(const ProcessGrid& grid, const ScalarModel& model, const JointPotential& potential);

  /// phi obeys z (d^2phi/dt^2 - Laplacian(phi)) = -dV/dphi in flat space. The extra scalars have z
  /// = 1.
  void set_z(double z) { z_ = z; }
  double z_of(Index component) const { return component < phi_components_ ? z_ : 1; }

  /// From now on `gauge` supplies the Laplacian of the fields on which it acts.
  void couple_to(GaugeCoupling& gauge) { gauge_ = &gauge; }
  /// Null if no scalar feels a gauge field.
  const GaugeCoupling* gauge() const { return gauge_; }
  bool is_gauged(Index component) const {
    return gauge_ != nullptr && gauge_->acts_on(static_cast<int>(component));
  }

  /// The drift and the kick in one pass over memory. It leaves the fields' halos up to date.
  LeapfrogSums leapfrog(const Leapfrog& move, bool takes_sums = false);
  /// field += factor * momentum
  void drift(double factor);

  bool is_finite() const;

  /// All memory of the fields and of the momenta.
  std::vector<std::span<double>> arrays() { return {values_.values(), momenta_.values()}; }
  HaloArray<double>& values() { return values_; }
  const HaloArray<double>& values() const { return values_; }
  RowArray<double>& momenta() { return momenta_; }
  const RowArray<double>& momenta() const { return momenta_; }

 private:
  /// Calls `update(offset, count)` for each unbroken run of the patch's sites.
  template <class Update>
  void each_span(const Patch& patch, Update&& update) const;
  /// These two add to `sums` unless it is null.
  void drift(const Patch& patch, double factor, LeapfrogSums* sums);
  void kick(const Patch& patch, const Leapfrog& move, LeapfrogSums* sums);
  /// Drifts `leading` and kicks `patch` in one loop. It needs a `fused_form_`.
  void fused_kick(const Patch& patch, const Leapfrog& move, LeapfrogSums& sums,
                  const Patch& leading);

  const ProcessGrid& grid_;
  const JointPotential& potential_;
  const QuarticForm* fused_form_;
  GaugeCoupling* gauge_ = nullptr;
  int phi_components_;
  double z_ = 1;
  HaloArray<double> values_;
  RowArray<double> momenta_;
  Sweep sweep_;
};

}  // namespace diracsea
