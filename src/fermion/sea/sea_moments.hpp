#pragma once

#include <array>
#include <map>
#include <optional>
#include <span>

#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/stepped_energy.hpp"
#include "potential/derivatives.hpp"

namespace diracsea {

/// The sums over one sea for many steps h. An expanding run needs a table for each step, and all
/// tables need the sums at the same masses. So the modes are summed once for each mass, into the
/// moments of a series:
///
///     sum of w stepped(omega) = sum over n of c_n (h/2)^2n (sum of w omega^(2n+1))
///
/// Here c_n are the coefficients of asin(y) / y or of sqrt(1 - y^2), in powers of y^2.
class SeaMoments {
 public:
  /// The sum and its slope by the mass, to round-off. Nothing where the series converges too
  /// slowly. Its `slope_error` is the scale of the slope's terms. `modes` must be all those of
  /// their corner.
  std::optional<Derivatives> sum(std::span<const SeaMode> modes, double mass,
                                 SteppedEnergy stepped);

 private:
  static constexpr int kTerms = 48;
  static constexpr double kLargestSquare = 0.44;  // of y; its power kTerms is below round-off

  /// Each omega^2n is in units of its largest value.
  struct Moments {
    double top2 = 0;
    bool is_summed = false;
    std::array<double, kTerms> values{};
    std::array<double, kTerms> slopes{};
    double slope_scale = 0;  // the sum of the first slope's moduli

    void add(const SeaMode& mode, double mass);
  };

  std::map<std::pair<int, double>, Moments> known_;  // by corner and mass
};

}  // namespace diracsea
