#pragma once

#include <vector>

#include "potential/joint_potential.hpp"

namespace diracsea {

/// V = sum of c_n r^n, where r is a real field or the modulus of any other, arranged for vectors:
///     V = energy(x)        dV/dphi = linear phi/r + phi ratio(x)
/// `energy` and `ratio` are polynomials in x = r^2 if V is even, and in x = r otherwise.
struct Polynomial {
  explicit Polynomial(std::vector<double> coefficients);

  bool is_even = true;
  double linear = 0;
  std::vector<double> energy;  // an even number of coefficients, from the constant up
  std::vector<double> ratio;   // likewise
};

/// pi -= scale dV/dphi for the span's first field, which has 1, 2 or 4 `components`. Returns the
/// sum of V if `sums_energy`.
double kick_by_polynomial(const Polynomial& polynomial, int components, const FieldsSpan& span,
                          double scale, bool sums_energy);
/// out[site] += V
void add_polynomial(const Polynomial& polynomial, int components, const FieldsSpan& span,
                    double* out);

}  // namespace diracsea
