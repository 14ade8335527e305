#pragma once

#include <map>
#include <memory>
#include <optional>

#include "fermion/model.hpp"
#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/stepped_energy.hpp"
#include "potential/potential.hpp"

namespace diracsea {

class SeaMoments;

/// The sums over the Dirac sea of a constant mass, as a step of conformal length h sees it. Here
/// the tables take the matched mass in place of phi. Nothing communicates.
///
/// Where h changes with the scale factor, it lies between two of the steps that have tables. Those
/// are evenly spaced in h^2, and the sums are blended.
class DiracSea {
 public:
  /// `first_step` gets a table of its own.
  DiracSea(const Geometry& geometry, const FermionModel& model, bool complex_mass,
           double first_step);

  /// span.pi += scale * (the derivative of delta V by the mass in span.phi)
  void add_slope(double step, const KickSpan& span, double scale) const;
  /// out += minus the sea's conserved energy, for the masses in `masses.phi`.
  void add_energy(double step, const ScalarState& masses, Field& out) const;

  /// An ensemble that holds the lower band alone leaves half the identity out. With s(omega) =
  /// sqrt(1 - h^2 omega^2 / 4), the step weighs that by a mean over the levels.
  struct IdentityWeight {
    double in_energy = 1;             // the mean of s
    std::array<double, 3> in_source;  // the mean of 1/s, as a series in the squared mass
  };
  const IdentityWeight& identity_weight(double step) const;

 private:
  /// Calls `use(table, weight)` for the one or two tables that stand for a step.
  template <class Use>
  void blend(double step, SteppedEnergy::Kind kind, const Use& use) const;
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
