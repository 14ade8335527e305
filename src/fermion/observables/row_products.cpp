#include "fermion/observables/row_products.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/observables/row_products.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

void sum_products_along(std::span<const RowProduct> products, const double* left,
                        const double* right, Index length, double* sums) {
  for (Index x = 0; x < length; x += Real::kLanes) {
    Real sum = 0;
    for (const RowProduct& product : products) {
      sum += Real(product.factor * Real::load(left + product.left_offset + x)) *
             Real::load(right + product.right_offset + x);
    }
    sum.store(sums + x);
  }
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

void sum_row_products(std::span<const RowProduct> products, const double* left, const double* right,
                      Index length, double* sums) {
  DIRACSEA_KERNEL(sum_products_along)(products, left, right, length, sums);
}

}  // namespace diracsea
#endif
