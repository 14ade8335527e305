#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "fermion/dirac/hamiltonian.hpp"

namespace diracsea {

/// Functions of the Hamiltonian in an uneven mass, as Chebyshev series. The exact vacuum and the
/// exact particle numbers are both made of them. Calls are collective over `grid.domain()`.
class LevelFilter {
 public:
  using Function = std::function<double(double energy)>;
  using Series = std::vector<double>;

  /// Fewer levels than this count as none.
  static constexpr double kNoLevel = 1e-8;
  /// A step of width w takes about this many terms, times the top of the spectrum over w.
  static constexpr double kTermsPerWidth = 40;

  /// An empty `resolution` is chosen from the masses and the ensemble's size.
  LevelFilter(const ProcessGrid& grid, const Ensemble& ensemble, const std::array<Field, 2>& masses,
              std::optional<double> resolution);

  /// The narrowest step that may be made, and the widest that is worth a try.
  double resolution() const { return resolution_; }
  double widest_step() const;

  /// For a function that changes over no less than the energy `detail`.
  Series series(const Function& function, double detail) const;
  /// psi becomes function(H) psi; see Hamiltonian::apply_series for `odd`.
  void apply(const Series& series, SpinorView psi, Spinor* odd = nullptr) {
    hamiltonian_.apply_series(series, scale_, psi, odd);
  }
  /// Roughly the sum of window(E)^2 over all levels, from one random field.
  double levels_in(const Function& window, double detail);

 private:
  const ProcessGrid& grid_;
  DiracForm form_;
  Hamiltonian hamiltonian_;
  double scale_ = 1;  // no level lies above it
  double resolution_ = 0;
};

/// A smooth step from pi/2 to 0 at `excess` = 0. The filters for the levels below and above are its
/// sine and cosine, so their squares add up to 1, and are sharp to 1e-8 beyond `width`.
double step_angle(double excess, double width);

}  // namespace diracsea
