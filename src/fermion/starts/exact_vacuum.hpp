#pragma once

#include <string>
#include <vector>

#include "fermion/dirac/hamiltonian.hpp"
#include "fermion/model.hpp"

namespace diracsea {

/// Fills the levels of the Hamiltonian in the true initial field, by Chebyshev series in H.
///
/// A sharp Fermi surface is smoothed over a width that no level lies in, where such a width is
/// within reach; otherwise over the start's `resolution`.
class ExactVacuum {
 public:
  /// Collective.
  ExactVacuum(const ProcessGrid& grid, const Ensemble& ensemble, const std::array<Field, 2>& masses,
              const FermionStart& start);

  /// psi becomes sqrt(f(H)) psi, with the Fermi function f.
  void keep_filled(Spinor& psi) { hamiltonian_.apply_series(filled_, scale_, psi); }
  /// psi becomes sqrt(1 - f(H)) psi.
  void keep_empty(Spinor& psi) { hamiltonian_.apply_series(empty_, scale_, psi); }

  /// The accuracy, for the log.
  const std::string& report() const { return report_; }

 private:
  /// Roughly how many levels a step of this width blurs.
  double blurred_levels(double width);
  double sharp_angle(double energy, double width) const;

  const ProcessGrid& grid_;
  DiracForm form_;
  Hamiltonian hamiltonian_;
  double fermi_level_;
  double scale_ = 1;
  std::vector<double> filled_;
  std::vector<double> empty_;
  std::string report_;
};

}  // namespace diracsea
