#pragma once

#include <optional>

#include "fermion/coupling.hpp"
#include "fermion/sea/dirac_sea.hpp"
#include "lattice/uniform_axes.hpp"
#include "scalar/scalar_field.hpp"

namespace diracsea {

/// The terms of the observables that do not come from the members: the counterterm, and the
/// identity in C = c + sum of w psi psi^+. They are given along one row, per comoving volume.
struct SeaRow {
  Index first_site;  // in a Field
  const Field& energy;
  ConstRowOf condensate;
  double mass_term;  // summed along the row
};

/// The Yukawa coupling: phi gives the fermions the mass M = m - g phi, and they exert a force on
/// phi. A real phi feels the real part of that force. It is averaged along the uniform axes, and
/// nothing else here communicates. See "Time stepping" in docs/equations.md.
class Yukawa final : public Coupling {
 public:
  /// `first_step` is the conformal step at a = 1 that the vacuum is matched to.
  Yukawa(const ProcessGrid& grid, Ensemble& ensemble, ScalarField& scalars, int phi_components,
         double first_step);

  MassLaw mass_law(const StepScale& now) const;

  void update_background(Half source, const StepScale& now) override;
  /// momentum += time g J / Z, where J is the part of the Yukawa source that one half gives:
  ///
  ///     J = -N (sum of w half^+ beta half) / dx^d + (d delta V / dM) / 2
  ///
  /// Returns this block's sum of Re(conj(M) J).
  double back_react(Half source, const StepScale& now, double time) override;

  /// From now on `twin` feels the same force as phi, plus an estimate of its sampling noise.
  void add_twin(ScalarField& twin);

  /// Sets the mass in which `source` kicks the other half.
  void set_masses(Half source, const MassLaw& law);
  /// The real and imaginary parts of the matched mass at each site, for starts and observables.
  std::array<Field, 2> masses(const MassLaw& law) const;

  /// The members give the vacuum condensate at step h. So the condensate's term here subtracts
  /// that, and adds the value for h -> 0.
  void for_each_sea_row(const MassLaw& law, const std::function<void(const SeaRow&)>& visit) const;
  /// The part of the identity's energy density that is nonlinear in M, at each site. It alternates
  /// in sign, so it matters to a map and not to a mean. Empty where the identity has no energy.
  Field nonlinear_identity_energy(const MassLaw& law) const;

  /// This block's sum of the counterterm of the conserved energy.
  double counterterm_sum(const MassLaw& law) const;

  /// The factor that turns the members' sum of w psi^+ O psi into N <O> per comoving volume.
  double expectation_factor() const { return factor_; }

 private:
  /// With a complex mass, a real phi has a row of zeros as its imaginary part.
  ConstRowOf phi_row(Index plane, Index row) const;
  /// Puts the row's matched masses into `row_.phi`.
  void find_masses(const MassLaw& law, Index plane, Index row) const;
  /// Adds `scale` times the identity's and delta V's parts of J to `row_.pi`.
  void add_sea_source(const MassLaw& law, Index plane, Index row, double scale) const;
  /// Fills one row of `force_`, and returns its sum of Re(conj(M) J).
  double find_force(Half source, const MassLaw& law, Index plane, Index row);
  /// The identity's part of N <psi^+ beta psi> at a row's first site; its sign alternates along the
  /// row. It is zero unless the members have one component and hold only the filled levels.
  double identity_at(Index plane, Index row) const;

  const ProcessGrid& grid_;
  Ensemble& ensemble_;
  ScalarField& scalars_;
  const RowShape& shape_;
  int components_;      // of the mass
  int phi_components_;  // those of phi that enter the mass
  double factor_;
  DiracSea sea_;
  mutable ScalarState row_;  // work space: a row of masses as `phi`, and of sources as `pi`
  Field zeros_;              // one row

  // The force of q ends one step and begins the next, so it is kept until phi moves.
  RowArray<double> force_;
  std::optional<Half> force_of_;
  double mass_term_ = 0;
  UniformAxes uniform_{grid_};

  ScalarField* twin_ = nullptr;
  std::optional<RowArray<double>> noise_force_;
};

}  // namespace diracsea
