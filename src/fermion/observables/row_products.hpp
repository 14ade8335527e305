#pragma once

#include <span>

#include "lattice/geometry.hpp"

namespace diracsea {

/// factor left[x + left_offset] right[x + right_offset]. The offsets are whole vectors.
struct RowProduct {
  Index left_offset;
  Index right_offset;
  double factor;
};

/// Sets sums[x] to the sum of the products, for `length` sites x. All three rows start a vector,
/// and are padded to whole vectors.
void sum_row_products(std::span<const RowProduct> products, const double* left, const double* right,
                      Index length, double* sums);

}  // namespace diracsea
