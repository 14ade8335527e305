#include "gauge/observables/covariant_winding.hpp"

#include <cmath>
#include <numbers>

namespace diracsea {
namespace {

constexpr double kWholeTurn = 2 * std::numbers::pi;

double winding_of(const ChargedCell& cell, int i, int j) {
  const std::array corners{0, 1 << i, (1 << i) + (1 << j), 1 << j};
  const std::array angles{cell.angles[i][i], cell.angles[i][j], -cell.angles[j][i],
                          -cell.angles[j][j]};
  // A core that lies exactly on a site is counted once if that site has any one phase.
  std::array<Complex, 4> phi;
  int zeros = 0;
  for (int n = 0; n < 4; ++n) {
    zeros += cell.corners[corners[n]] == 0.0 ? 1 : 0;
    phi[n] = cell.corners[corners[n]] == 0.0 ? 1 : cell.corners[corners[n]];
  }
  if (zeros > 1) return 0;

  double sum = -std::remainder(angles[0] + angles[1] + angles[2] + angles[3], kWholeTurn);
  double half_turns = 0;
  int reversals = 0;
  for (int n = 0; n < 4; ++n) {
    const double turn = std::arg(std::conj(phi[n]) * std::polar(1.0, angles[n]) * phi[(n + 1) % 4]);
    // Where phi just changes sign, round-off must not choose between pi and -pi. One such link has
    // a core on it, and counts as +pi along its axis. Two lie across a wall, and cancel.
    if (std::abs(turn) > kWholeTurn / 2 - 1e-9) {
      half_turns += n < 2 ? 0.5 : -0.5;
      ++reversals;
    } else {
      sum += turn;
    }
  }
  return std::abs(std::round(sum / kWholeTurn + (reversals % 2 == 1 ? half_turns : 0)));
}

/// D_j phi in lattice units: the sum over the cell's three links along j, carried to x.
Complex slope_along(const ChargedCell& cell, int j) {
  Complex sum;
  for (int i = 0; i < 3; ++i) {
    const int from = i == j ? 0 : 1 << i;
    const Complex slope =
        std::polar(1.0, cell.angles[i][j]) * cell.corners[from + (1 << j)] - cell.corners[from];
    sum += i == j ? slope : std::polar(1.0, cell.angles[i][i]) * slope;
  }
  return sum;
}

}  // namespace

// The string's tangent is Im(conj(D phi) x D phi).
double string_length_in(const ChargedCell& cell) {
  if (cell.dims == 2) return winding_of(cell, 0, 1);
  const Point counts{winding_of(cell, 1, 2), winding_of(cell, 2, 0), winding_of(cell, 0, 1)};
  const double count = counts[0] + counts[1] + counts[2];
  if (count == 0) return 0;
  const std::array slopes{slope_along(cell, 0), slope_along(cell, 1), slope_along(cell, 2)};
  double weighted = 0;
  double square = 0;
  for (int k = 0; k < 3; ++k) {
    const double tangent = (std::conj(slopes[(k + 1) % 3]) * slopes[(k + 2) % 3]).imag();
    weighted += counts[k] * std::abs(tangent);
    square += tangent * tangent;
  }
  return square > 0 ? weighted / std::sqrt(square) : count;
}

}  // namespace diracsea
