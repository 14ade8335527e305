#pragma once

#include <vector>

namespace diracsea {

/// How the stored halves q and p of a spinor stand to its plain ones at the same moment:
///
///     q = s(H)^(-1/2) (plain q)        p, once kicked on by `lag`, = s(H)^(1/2) (plain p)
///
/// with s(H) = sqrt(1 - step^2 H^2 / 4). A level then turns under the step without a wobble. See
/// "Matching the vacuum to the step" in docs/equations.md. Both times are conformal.
///
///     time       t - lag       t       t + lag          lag = step / 2
///     q, phi                   o
///     p             o--------->:-------->:
///                 stored     plain    after the next pass
///
/// The conserved energy pairs the first p with the last: q.Hq + p(t - lag).H p(t + lag).
struct TimeLevels {
  double step = 0;  // 0 where nothing is matched, as at fourth order
  double lag = 0;

  bool operator==(const TimeLevels&) const = default;
};

/// The coefficients of a polynomial in x, from the first power up, that with a constant term of 1
/// stands for (1 - x)^power from 0 to `reach`. Its error lies far below the step's own.
std::vector<double> squeeze_series(double power, double reach, bool is_single);

}  // namespace diracsea
