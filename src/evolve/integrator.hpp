#pragma once

#include <vector>

#include "sector/sector.hpp"

namespace diracsea {

class Absorber;
class Background;
class Damping;
class FermionSector;
enum class Half;

/// The one time step of all sectors, built from flows that are each exact. The step is symmetric,
/// so three of them compose to fourth order. See "Time stepping" in docs/equations.md.
class Integrator {
 public:
  explicit Integrator(const SectorContext& context);

  /// Takes one step. Collective.
  void advance();
  /// Fermions need the fields at the present time, so a run with them defers no drift between
  /// steps. A checkpoint of a classical run, or of format 1, has a deferred drift: this applies it.
  void settle_for_fermions() {
    if (fermions_ != nullptr) finish_drift();
  }

 private:
  /// `lag` is the conformal time by which p lags behind q. Returns it for the end of the stage.
  double stage_with_fermions(double h, double lag);
  void back_react(Half source, double time);
  void classical_flow(double time);
  void leapfrog(double h);
  void finish_drift();

  Clock& clock_;
  int dims_;
  int substeps_;
  FermionSector* fermions_;  // null in a classical run
  Absorber* absorber_;       // null without a layer
  Background* background_;   // null in flat space
  Damping* damping_;         // null without friction
  std::vector<ClassicalSector*> classical_;
};

}  // namespace diracsea
