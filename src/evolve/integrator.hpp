#pragma once

#include <vector>

#include "sector/sector.hpp"

namespace diracsea {

class Background;
class FermionSector;
class ScalarField;
enum class Half;

/// The one time step of all sectors, built from flows that are each exact. The step is symmetric,
/// so three of them compose to fourth order. See "Time stepping" in docs/equations.md.
class Integrator {
 public:
  explicit Integrator(const SectorContext& context);

  /// Takes one step. Collective.
  void advance();
  /// The fermions see phi itself, so with them no drift is pending between steps. A checkpoint of a
  /// classical run or of format 1 has one, which this takes.
  void settle_for_fermions() {
    if (fermions_ != nullptr) finish_drift();
  }

 private:
  /// `lag` is the conformal time by which p lags behind q. Returns it for the end of the stage.
  double stage_with_fermions(double h, double lag);
  void fermions_push(Half half, double time);
  void scalar_flow(double time);
  void leapfrog(double h);
  void finish_drift();

  Clock& clock_;
  int dims_;
  int substeps_;
  ScalarField& scalars_;
  FermionSector* fermions_;  // null in a classical run
  Background* background_;   // null in flat space
  std::vector<Follower*> followers_;
};

}  // namespace diracsea
