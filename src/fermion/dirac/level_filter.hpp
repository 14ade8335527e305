#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "fermion/dirac/hamiltonian.hpp"

namespace diracsea {

/// Functions of the Hamiltonian in a mass that varies in space, as Chebyshev series. The exact
/// vacuum and the exact particle numbers are both made of them. Calls are collective over
/// `grid.domain()`.
class LevelFilter {
 public:
  using Function = std::function<double(double energy)>;
  using Series = std::vector<double>;

  /// Fewer levels than this count as none.
  static constexpr double kNoLevel = 1e-8;
  /// A step of width w takes about this many terms, times the top of the spectrum over w.
  static constexpr double kTermsPerWidth = 40;
  /// The same for a Fermi function, with the temperature in place of w.
  static constexpr double kTermsPerTemperature = 8;
  /// A series is computed with at most kMostTerms. It has converged if an eighth can be dropped.
  static constexpr Index kMostTerms = Index{1} << 24;
  static constexpr double kMostKeptTerms = 0.875 * kMostTerms;

  /// Whether the Fermi function is smooth enough by itself. A lower temperature is treated as zero.
  static bool resolves_temperature(double temperature, double resolution) {
    return 20 * temperature > resolution;
  }

  /// An empty `resolution` is chosen from the masses and the ensemble's size.
  LevelFilter(const ProcessGrid& grid, const Ensemble& ensemble, const std::array<Field, 2>& masses,
              std::optional<double> resolution, const LinkSource& links = {});

  /// The least and the greatest width in energy that is tried for a step; see `step_angle`.
  double resolution() const { return resolution_; }
  double widest_step() const;

  /// For a function that changes over no less than the energy `detail`.
  Series series(const Function& function, double detail) const;
  /// psi becomes function(H) psi; see Hamiltonian::apply_series for `odd`.
  void apply(const Series& series, SpinorView psi, Spinor* odd = nullptr) {
    hamiltonian_.apply_series(series, scale_, psi, odd);
  }
  /// Estimates the sum of window(E)^2 over all levels from random fields. For a sum N, the relative
  /// error is about 1 / sqrt(N probes).
  double levels_in(const Function& window, double detail, Index probes = 1);

 private:
  const ProcessGrid& grid_;
  DiracForm form_;
  Hamiltonian hamiltonian_;
  double scale_ = 1;  // no level lies above it
  double resolution_ = 0;
};

/// angle = (pi/4) erfc(3 excess / width), which falls smoothly from pi/2 to 0. Its sine selects the
/// levels with excess < 0, and its cosine the others, to 1e-8 wherever |excess| > width. The
/// squares of the two filters add up to 1.
double step_angle(double excess, double width);

}  // namespace diracsea
