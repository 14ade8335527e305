#pragma once

#include <optional>

#include "evolve/sectors.hpp"

namespace diracsea {

class GaugeSector;
class ScalarField;

struct DampingModel {
  double rate = 0;
  std::optional<double> until;  // empty: to the end
};

/// Friction that cools a start. On the run's clock, the equation of every momentum of the scalars
/// and of the gauge fields gains
///
///     d(momentum)/dtau = -rate * momentum.
///
/// Both sides of Gauss's law are linear in the momenta, so one rate for all keeps the law exactly.
class Damping final : public Sector {
 public:
  Damping(const SectorContext& context, const DampingModel& model);

  /// Damps for half a step. The integrator calls it before and after each step, and not within it,
  /// since a fourth-order step has a stage that goes backwards.
  void damp_half_step();

 private:
  const Clock& clock_;
  DampingModel model_;
  ScalarField& scalars_;
  GaugeSector* gauge_;  // null if there is no gauge field
};

/// Whether the friction acts at any time of this run. A branch may begin after it has stopped.
bool is_damped(const Settings& settings);

/// The input's section `damping`, and its sector.
SectorKind damping_kind();

}  // namespace diracsea
