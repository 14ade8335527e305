#pragma once

#include <vector>

#include "gauge/gauge_field.hpp"
#include "gauge/links.hpp"
#include "scalar/gauge_coupling.hpp"
#include "scalar/scalar_field.hpp"

namespace diracsea {

/// Those scalars of `model` that feel a group of `gauge`.
std::vector<GaugedScalar> gauged_scalars_of(const ScalarModel& model, const GaugeModel& gauge);

/// The interaction of the scalars with the gauge fields. With the generators G = e Q, and
/// g sigma^a / 2 for a doublet,
///
///     D_j phi = (L_j(x) phi(x + j) - phi(x)) / dx
///     J_j = Z Im(phi^+ G D_j phi),      rho = -Z Im(phi^+ G pi)
class GaugedScalars final : public GaugeCoupling {
 public:
  /// A field is null if the run lacks its group.
  GaugedScalars(ScalarField& scalars, std::vector<GaugedScalar> gauged, GaugeField* u1,
                GaugeField* su2);

  /// From now on their SU(2) current kicks this array, and leaves that field alone.
  void divert_su2_current(RowArray<double>& momenta) { su2_momenta_ = &momenta; }

  const std::vector<GaugedScalar>& all() const { return gauged_; }
  /// The links at the present time (collective), and at the time of the present kick.
  LinkArrays links_now() const;
  LinkArrays links_in_kick() const;

  /// Adds the comoving charge density under `group` to `density`, which has a component for each
  /// colour. Returns the sum over the block of (Z G |phi| |pi|)^2, the size of its terms.
  double add_charges(Group group, RowArray<double>& density) const;

  bool acts_on(int component) const override { return containing(component) != nullptr; }
  bool is_coloured(int component) const override;
  double kick(const Patch& patch, const Leapfrog& move) override;
  void prepare_rows() const override { shown_ = links_now(); }
  double add_gradient_energy(int first, const WindowRow& row, double weight,
                             double* energy) const override;
  void find_central_differences(int first, const WindowRow& row, double* out) const override;
  double string_length(int first, const WindowRow& row) const override;
  Field coulomb_angles(int first) const override;

 private:
  const GaugedScalar* containing(int component) const;
  double u1_angle() const;

  ScalarField& scalars_;
  std::vector<GaugedScalar> gauged_;
  GaugeField* u1_;
  GaugeField* su2_;
  RowArray<double>* su2_momenta_;
  mutable LinkArrays shown_;  // to the observables
};

}  // namespace diracsea
