#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

#include "fermion/sea/local_energy.hpp"

// The vector loops behind the counterterm's tables. A site gets the same bits wherever it lies in a
// span.

namespace diracsea::local {

/// |z|. The slow std::abs is needed only where |z|^2 leaves the range of a double.
inline double modulus_of(Complex z) {
  const double square = std::norm(z);
  return std::isnormal(square) ? std::sqrt(square) : std::abs(z);
}

/// A table's argument: M + offset, or |M|^2 + offset if squared. A complex M needs the square.
/// The spans of these kernels hold the fermions' mass M in place of phi.
struct TableArgument {
  double offset = 0;
  bool is_squared = false;
};

/// A force in polynomial pieces, one for each cell of the argument. The argument's sign, exponent
/// and first `bits` binary digits are the key of its cell. The remaining digits give the
/// polynomial's variable: the distance from the middle of the cell, in units of 2^exponent.
struct CellForce {
  /// The number of coefficients in a cell.
  static constexpr int terms_for(bool is_squared) { return is_squared ? 6 : 8; }

  TableArgument argument;
  int bits = 0;
  std::vector<std::uint16_t> slots;  // by key
  std::vector<double> slopes;        // [slot][term]; NaN for a cell that has no polynomial
  std::vector<double> energies;      // [slot][terms + 2], of which the last is 0; NaN likewise

  int terms() const { return terms_for(argument.is_squared); }
  int shift() const { return std::numeric_limits<double>::digits - 1 - bits; }
  double half_cell() const { return 0.5 / (1 << bits); }
  std::uint64_t key_of(double x) const { return std::bit_cast<std::uint64_t>(x) >> shift(); }
};

struct MissedSite {
  Index site = 0;
  double argument = 0;
};

/// Kicks the sites whose cells have a polynomial, and appends the others to `missed`.
void kick_by_cells(const CellForce& force, const KickSpan& span, double scale,
                   std::vector<MissedSite>& missed);

/// The same for out[site] += energy.
void add_by_cells(const CellForce& force, const KickSpan& span, double* out,
                  std::vector<MissedSite>& missed);

inline constexpr int kPatchTerms = 12;
/// The coefficients of a polynomial in two variables: [power of x][power of y].
using PatchPolynomial = std::array<std::array<double, kPatchTerms>, kPatchTerms>;

struct PatchPoint {
  const PatchPolynomial* patch = nullptr;
  double x = 0;
  double y = 0;
};

struct PatchValue {
  double value = 0;
  double along_x = 0;
  double along_y = 0;
};

/// Each point's polynomial and its two derivatives.
void evaluate_patches(std::span<const PatchPoint> points, PatchValue* values);

}  // namespace diracsea::local
