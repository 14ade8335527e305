#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "gauge/sector.hpp"

namespace diracsea {

/// How far a twin is from the run, as sums over this rank's block.
struct TwinDistance {
  double moduli = 0;  // of (|twin| - |phi|)^2, if phi itself is gauged
  double energy = 0;  // of the physical energy density of the difference
};

/// The gauge fields that the noise check's twin feels, where a scalar is gauged. It feels the run's
/// SU(2) links, and does not act on them. If a scalar is charged it has a U(1) field of its own,
/// since the noise in the force on a phase and that in the current then largely cancel.
///
/// Between leapfrogs that field holds its momenta less the run's. So it shares each change that the
/// fermions' current or a solution of Gauss's law makes to those. Calls are collective.
class GaugeTwin {
 public:
  /// Couples `twin`, which is a copy of `scalars`, to the gauge fields.
  GaugeTwin(const SectorContext& context, ScalarField& scalars, ScalarField& twin);

  /// Whether such scalars give the twin its own U(1) field.
  static bool needs_u1(const std::vector<GaugedScalar>& scalars);
  /// That field, or null.
  GaugeField* u1() const { return u1_.get(); }

  /// Copies the run's links.
  void start();
  /// Call it before any of the run's fields is kicked.
  void prepare_leapfrog() { add_momenta_of_run(1); }
  /// Moves the twin's fields. Call it after the run's have been kicked.
  void leapfrog(const Leapfrog& move);
  /// The fermions' force on a charged phi is in the run's gauge, and the twin would drift out of
  /// that. This gauge transformation gives its phi the run's phase again. It does nothing unless
  /// phi has a vacuum value, since the phase of a field near zero is itself noise.
  void follow_gauge();

  std::vector<SharedArray> state();

  /// Of U(1) and the gauged scalars, whose difference counts as a free wave of this mass.
  TwinDistance distance(double mass) const;

 private:
  void add_momenta_of_run(double factor);
  double energy_of_u1_difference() const;

  const ProcessGrid& grid_;
  const Clock& clock_;
  const GaugeSector& run_;
  ScalarField& scalars_;
  ScalarField& twin_;
  std::unique_ptr<GaugeField> u1_;
  GaugedScalars gauged_twin_;
  std::optional<RowArray<double>> unused_su2_momenta_;
  std::optional<HaloArray<double>> angles_;  // for `follow_gauge`, where it acts
};

}  // namespace diracsea
