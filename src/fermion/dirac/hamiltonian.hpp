#pragma once

#include <span>
#include <vector>

#include "fermion/dirac/dirac_operator.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// The Dirac Hamiltonian of a fixed mass, for starts and observables. Its calls are
/// collective over `grid.domain()`.
class Hamiltonian {
 public:
  /// `masses` holds the real and imaginary parts of M at each site.
  Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble, const std::array<Field, 2>& masses,
              const LinkSource& links = {});
  /// A constant background, in which the momentum p has the kinetic momentum p - shift.
  Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble, Complex constant_mass,
              const Point& shift = {});

  /// psi becomes H psi.
  void apply(SpinorView psi) { apply(psi, false, psi); }
  /// result = H psi, or with `add`, result += H psi.
  void apply(ConstSpinorView psi, bool add, SpinorView result);
  /// psi becomes the sum of coefficients[k] T_k(H / scale) psi, with Chebyshev's T_k. Given
  /// `odd`, the terms of odd k go there instead.
  void apply_series(std::span<const double> coefficients, double scale, SpinorView psi,
                    Spinor* odd = nullptr);

 private:
  Hamiltonian(const ProcessGrid& grid, const Ensemble& ensemble, bool is_uniform);

  /// The staggered H is real, so it takes a field's real and imaginary parts one after the other.
  int parts() const { return form_.staggered ? 2 : 1; }
  void load(ConstSpinorView psi, int part, RowArray<double>& rows) const;
  /// Writes the `rows` of a patch into psi. If `has_odd_power`, they hold an odd power of G where
  /// psi needs that of H, so the full operator multiplies them by i.
  void store(const Patch& patch, const double* rows, bool has_odd_power, bool add, int part,
             SpinorView psi) const;
  /// target += time G source
  void kick(double time, HaloArray<double>& source, RowArray<double>& target) const;

  const ProcessGrid& grid_;
  DiracForm form_;
  Boundary boundary_;
  DiracOperator<double> operator_;
  DiracBackground<double> background_;
  HaloArray<double> even_;
  Sweep sweep_;
  AlignedBytes patch_;  // H psi on one patch
};

}  // namespace diracsea
