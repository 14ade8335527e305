#pragma once

#include <map>
#include <memory>
#include <optional>

#include "fermion/model.hpp"
#include "fermion/sea/local_energy.hpp"
#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/stepped_energy.hpp"
#include "potential/potential.hpp"

namespace diracsea {

class SeaMoments;

/// Sums over the Dirac sea of a constant mass, for a conformal step h. They are tabulated as
/// functions of the matched mass. Nothing communicates.
///
/// In an expanding universe h may change with the scale factor. Tables are then made for steps that
/// are evenly spaced in h^2, the nodes, and a sum is interpolated between two of them.
class DiracSea {
 public:
  /// `first_step` gets a table of its own.
  DiracSea(const Geometry& geometry, const FermionModel& model, bool complex_mass,
           double first_step);

  /// span.pi += scale * (the derivative of delta V by the mass in span.phi)
  void add_slope(double step, const KickSpan& span, double scale) const;
  /// out += minus the sea's conserved energy, for the masses in `masses.phi`.
  void add_energy(double step, const ScalarState& masses, Field& out) const;

  /// If the members are the lower band alone, the state is C = 1/2 - sum of psi psi^+. The step
  /// multiplies that 1/2 by a mean over the levels of a power of s = sqrt(1 - h^2 omega^2 / 4).
  struct IdentityWeight {
    double in_energy = 1;             // the mean of s, at M = 0
    std::array<double, 3> in_source;  // the mean of 1/s, as a series in the squared mass
  };
  const IdentityWeight& identity_weight(double step) const;

 private:
  /// Calls `use(table, weight)` for the one or two tables that stand for a step.
  template <class Use>
  void interpolate(double step, SteppedEnergy::Kind kind, const Use& use) const;
  const LocalEnergy& table(Index node, SteppedEnergy::Kind kind) const;

  Geometry geometry_;
  FermionModel model_;
  bool complex_mass_;
  double first_step_;
  double first_node_;
  SeaModes modes_;
  std::shared_ptr<SeaMoments> moments_;
  mutable std::map<std::pair<Index, SteppedEnergy::Kind>, std::shared_ptr<const LocalEnergy>>
      tables_;
  mutable std::optional<double> identity_step_;
  mutable IdentityWeight identity_{};
};

}  // namespace diracsea
