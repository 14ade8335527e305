#pragma once

#include "lattice/halo.hpp"
#include "scalar/scalar_field.hpp"

namespace diracsea {

class GaugeSector;

/// The tensor u_ij whose transverse traceless part is the waves, and its momentum a^3 du/dt:
///
///     d^2u/dt^2 + 3 H du/dt - Laplacian(u) / a^2
///         = 2 / (M_P a)^2 times the sum over scalars of Z Re(conj(D_i phi) D_j phi)
///
/// D is the forward difference, and gravity/gauge_stress.hpp has the gauge fields' terms. The
/// projection removes the trace, so u is kept without one.
class WaveField {
 public:
  /// u_zz is -u_xx - u_yy.
  enum Component { kXX, kYY, kXY, kXZ, kYZ, kComponents };

  /// `gauge` is null if the run has no gauge field.
  WaveField(const ProcessGrid& grid, const ScalarField& scalars, const GaugeSector* gauge,
            double planck_mass);

  /// Without gauge fields, `leapfrog` drifts and kicks in one pass over memory. With them, the kick
  /// takes the mean of E_i E_j before and after E's own kick. So `prepare_kick` drifts and adds the
  /// first half of that, and `leapfrog` does the rest. The scalars and the gauge fields must have
  /// had their kicks before `leapfrog`. Both are collective.
  void prepare_kick(const Leapfrog& move);
  void leapfrog(const Leapfrog& move);
  /// u += factor * momentum
  void drift(double factor);

  RowArray<double>& values() { return values_; }
  RowArray<double>& momenta() { return momenta_; }
  const RowArray<double>& momenta() const { return momenta_; }

  static double bytes(const Geometry& geometry, const Layout& layout);

 private:
  void drift(const Patch& patch, double factor);
  void kick(const Patch& patch, double factor);

  const ScalarField& scalars_;
  const GaugeSector* gauge_;
  double spacing_;
  double planck_mass_;
  HaloArray<double> values_;
  RowArray<double> momenta_;
  Sweep sweep_;
};

}  // namespace diracsea
