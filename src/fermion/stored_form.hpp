#pragma once

#include <vector>

namespace diracsea {

/// How the stored halves q and p of a member relate to the physical ones at the time t:
///
///     q = s(H)^(-1/2) (physical q)
///     p, after a kick of length `lag`, = s(H)^(1/2) (physical p)
///
/// with s(H) = sqrt(1 - step^2 H^2 / 4). With these factors a step changes only the phase of an
/// eigenmode of H; without them its modulus would oscillate. See "Matching the vacuum to the step"
/// in docs/equations.md. Both times are conformal.
///
///     time       t - lag       t       t + lag          lag = step / 2
///     q, phi                   o
///     p             o--------->:-------->:
///                 stored    physical  after the next pass
///
/// The conserved energy pairs the first p with the last: q.Hq + p(t - lag).H p(t + lag).
struct StoredForm {
  double step = 0;  // 0 where nothing is matched, as at fourth order
  double lag = 0;

  bool operator==(const StoredForm&) const = default;
};

/// The coefficients c1, c2, ... of (1 - x)^power = 1 + c1 x + c2 x^2 + ..., fitted for x from 0 to
/// `reach`. The error of the fit is far below that of the time step.
std::vector<double> s_power_series(double power, double reach, bool is_single);

}  // namespace diracsea
