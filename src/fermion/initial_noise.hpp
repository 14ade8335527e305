#pragma once

#include <optional>
#include <vector>

#include "fermion/mass.hpp"
#include "io/checkpoint.hpp"

namespace diracsea {

class FermionSector;

/// The sampled start less the exact one. The evolution conserves much of this sampling noise, so
/// the observables subtract it.
struct InitialNoise {
  /// For each group of samples: the charge, and then the occupation numbers if they need it.
  std::vector<double> by_group;
  /// Per comoving volume. It is left out of Friedmann's equation. Zero where it was not measured.
  double energy = 0;
  /// The constant mass whose levels were sampled. Older checkpoints do not hold it.
  std::optional<ConstantMass> sampled_mass;

  /// Whether the checkpoint's run had fermions.
  static bool is_in(const NamedNumbers& numbers);
  static InitialNoise read(const NamedNumbers& numbers);
  void save(NamedNumbers& numbers) const;

  /// Converts the first run's noise to that of the same sample in a branch, whose flavours, mass,
  /// coupling and step may differ. Collective.
  void adapt_to_branch(const FermionSector& fermions, double first_flavours,
                       const MassLaw& first_law);
};

/// The energy per comoving volume by which the sample of the run's start differs from the exact
/// one, in the levels of a constant mass without links. Collective.
double energy_noise_by_level(const FermionSector& fermions, ConstantMass mass);

}  // namespace diracsea
