#pragma once

#include <array>

#include "fermion/model.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// A matrix with one entry in each row, which is a power of i. All Dirac matrices are of this kind.
struct DiracMatrix {
  static constexpr int kLargest = 8;  // four spins in two colours

  int size = 1;
  std::array<int, kLargest> column{};
  std::array<int, kLargest> power{};

  constexpr DiracMatrix times_i(int times) const {
    DiracMatrix product = *this;
    for (int& entry : product.power) entry = (entry + times) % 4;
    return product;
  }

  Complex entry(int row) const {
    constexpr std::array<Complex, 4> kPowers{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}};
    return kPowers[power[row]];
  }

  // The same matrix acting on real components: all real parts, then all imaginary parts.
  constexpr int real_column(int row) const {
    return column[row % size] + size * ((row / size + power[row % size]) % 2);
  }
  constexpr bool real_is_negative(int row) const {
    const int entry = power[row % size];
    return entry == 2 || entry == (row < size ? 1 : 3);
  }
};

constexpr DiracMatrix kronecker(const DiracMatrix& outer, const DiracMatrix& inner) {
  DiracMatrix product{outer.size * inner.size};
  for (int row = 0; row < product.size; ++row) {
    product.column[row] =
        outer.column[row / inner.size] * inner.size + inner.column[row % inner.size];
    product.power[row] = (outer.power[row / inner.size] + inner.power[row % inner.size]) % 4;
  }
  return product;
}

constexpr DiracMatrix operator*(const DiracMatrix& left, const DiracMatrix& right) {
  DiracMatrix product{left.size};
  for (int row = 0; row < left.size; ++row) {
    product.column[row] = right.column[left.column[row]];
    product.power[row] = (left.power[row] + right.power[left.column[row]]) % 4;
  }
  return product;
}

constexpr DiracMatrix unit_matrix(int size) { return {size, {0, 1, 2, 3, 4, 5, 6, 7}}; }

/// A matrix of spins, for a field that has them in so many colours.
constexpr DiracMatrix in_each_colour(const DiracMatrix& matrix, int colours) {
  return kronecker(unit_matrix(colours), matrix);
}

inline constexpr DiracMatrix kOne{1, {0}, {0}};
inline constexpr DiracMatrix kUnit{2, {0, 1}, {0, 0}};
inline constexpr std::array<DiracMatrix, 3> kPauli{
    {{2, {1, 0}, {0, 0}}, {2, {1, 0}, {3, 1}}, {2, {0, 1}, {0, 2}}}};

/// H = -i alpha.grad + beta (Re M - r dx Laplacian / 2) + beta5 Im M.
struct DiracBasis {
  std::array<DiracMatrix, 3> alpha;
  DiracMatrix beta;
  DiracMatrix beta5;
};

/// The Majorana basis for two components, the chiral one for four. The staggered form has signs
/// that depend on the site in place of alpha.
constexpr DiracBasis dirac_basis(int dims, bool complex_mass, bool staggered) {
  const auto& [x, y, z] = kPauli;
  if (staggered) return {{}, complex_mass ? z : kOne, x};
  if (spinor_components(dims, complex_mass) == 2) return {{x.times_i(2), z}, y, z};
  const DiracMatrix minus_z = z.times_i(2);
  return {{kronecker(minus_z, x), kronecker(minus_z, y), kronecker(minus_z, z)},
          kronecker(x, kUnit),
          kronecker(y, kUnit)};
}

/// For four spins, and in 1+1.
constexpr DiracMatrix gamma5_of(const DiracBasis& basis) {
  return (basis.beta * basis.beta5).times_i(1);
}

}  // namespace diracsea
