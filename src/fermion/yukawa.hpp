#pragma once

#include <optional>

#include "fermion/ensemble.hpp"
#include "fermion/sea/dirac_sea.hpp"
#include "scalar/scalar_field.hpp"

namespace diracsea {

/// What the sea adds to the members' sums along one row, per comoving volume.
struct SeaRow {
  Index first_site;  // in a Field
  const Field& energy;
  ConstRowOf condensate;
  double mass_term;  // summed along the row
};

/// The coupling of phi and the ensemble, one row at a time: the mass that phi gives, and the
/// fermions' push on phi. Nothing here communicates. See "Time stepping" in
/// docs/equations.md.
class Yukawa {
 public:
  Yukawa(const ProcessGrid& grid, Ensemble& ensemble, ScalarField& scalars, double first_step);

  /// From now on `twin` takes every push too, with the sampling noise of half the samples on top.
  void add_twin(ScalarField& twin);

  void give_masses(Half half, const MassLaw& law);
  /// The same masses, for starts and observables.
  std::array<Field, 2> masses(const MassLaw& law) const;

  /// Call it when the spinors or phi have moved.
  void forget_force() { force_of_.reset(); }
  /// momentum += time g J / Z, where J is one half's part of the source:
  ///
  ///     J = -N (sum of w half^+ beta half) / dx^d + (d delta V / dM) / 2
  ///
  /// Returns this block's sum of Re(conj(M) J).
  double push(Half half, const MassLaw& law, double time);

  /// The terms of the energy, the condensate and the mass term that hold no member. The members'
  /// squares include the step's reading of the sea, which the condensate's term trades for the
  /// true.
  void for_each_sea_row(const MassLaw& law, const std::function<void(const SeaRow&)>& visit) const;

  /// This block's sum of delta V, as the energy reads it.
  double counterterm_sum(const MassLaw& law) const;

  /// What turns the members' sum of w psi^+ O psi into N <O> per comoving volume.
  double expectation_factor() const { return factor_; }

 private:
  ConstRowOf phi_row(Index plane, Index row) const;
  /// Puts the row's matched masses into `row_.phi`.
  void find_masses(const MassLaw& law, Index plane, Index row) const;
  /// Adds `scale` times the identity's and delta V's parts of J to `row_.pi`.
  void add_sea_source(const MassLaw& law, Index plane, Index row, double scale) const;
  double find_force(Half half, const MassLaw& law, Index plane, Index row);
  /// The identity's weight in psi^+ beta psi at a row's first site, which alternates along the row.
  /// It is zero unless the fields have one component and hold one band.
  double identity_at(Index plane, Index row) const;

  const ProcessGrid& grid_;
  Ensemble& ensemble_;
  ScalarField& scalars_;
  const RowShape& shape_;
  int components_;
  double factor_;
  DiracSea sea_;
  mutable ScalarState row_;  // masses and sources

  // Q's push closes one step and opens the next, so the force is kept.
  RowArray<double> force_;
  std::optional<Half> force_of_;
  double mass_term_ = 0;

  ScalarField* twin_ = nullptr;
  std::optional<RowArray<double>> noise_force_;
};

}  // namespace diracsea
