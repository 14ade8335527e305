#pragma once

#include <string>

#include "fermion/dirac/level_filter.hpp"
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
              const FermionStart& start, const LinkSource& links = {});

  /// psi becomes sqrt(f(H)) psi, with the Fermi function f.
  void keep_filled(SpinorView psi) { filter_.apply(filled_, psi); }
  /// psi becomes sqrt(1 - f(H)) psi.
  void keep_empty(SpinorView psi) { filter_.apply(empty_, psi); }

  /// The accuracy, for the log.
  const std::string& report() const { return report_; }

 private:
  LevelFilter filter_;
  LevelFilter::Series filled_;
  LevelFilter::Series empty_;
  std::string report_;
};

}  // namespace diracsea
