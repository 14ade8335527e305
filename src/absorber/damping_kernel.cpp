#include "absorber/damping_kernel.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "absorber/damping_kernel.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

template <class T>
HWY_INLINE void damp_rows(ComponentRows<T> psi, ComponentRows<const T> copy, const Decay<T>& decay,
                          Patch patch) {
  using V = RealVector<T>;
  const T* const of_sites = decay.along[RowShape::kSites].data();
  const T* const of_rows = decay.along[RowShape::kRows].data();
  const T of_plane = decay.along[RowShape::kPlanes][patch.plane];
  const Index stride = psi.shape.row_stride;
  const Index copy_stride = copy.shape.row_stride;
  T* values = psi.first + psi.shape.offset(patch.plane, patch.rows.begin);
  const T* copies = copy.first + copy.shape.offset(patch.plane, patch.rows.begin);
  for (Index row = patch.rows.begin; row < patch.rows.end; ++row) {
    const V of_row = of_plane * of_rows[row];
    for (Index x = patch.sites.begin; x < patch.sites.end; x += V::kLanes) {
      const V lost = V(1) - of_row * V::load_unaligned(of_sites + x);
      const V value = V::load(values + x);
      (value - lost * (value - V::load(copies + x))).store(values + x);
    }
    values += stride;
    copies += copy_stride;
  }
}

void damp_single_rows(ComponentRows<float> psi, ComponentRows<const float> copy,
                      const Decay<float>& decay, const Patch& patch) {
  damp_rows(psi, copy, decay, patch);
}

void damp_double_rows(ComponentRows<double> psi, ComponentRows<const double> copy,
                      const Decay<double>& decay, const Patch& patch) {
  damp_rows(psi, copy, decay, patch);
}

double damp_momentum_rows(ComponentRows<double> phi, ComponentRows<double> pi,
                          double deferred_drift, const Decay<double>& decay, const Patch& patch) {
  const auto [plane, rows, sites] = patch;
  const double* const of_sites = decay.along[RowShape::kSites].data();
  Real lost_squares = 0;
  for (Index row = rows.begin; row < rows.end; ++row) {
    const Real of_row = decay.along[RowShape::kPlanes][plane] * decay.along[RowShape::kRows][row];
    double* const values = phi.first + phi.shape.offset(plane, row);
    double* const momenta = pi.first + pi.shape.offset(plane, row);
    for (Index x = sites.begin; x < sites.end; x += Real::kLanes) {
      const Real before = Real::load(momenta + x);
      const Real kept = of_row * Real::load_unaligned(of_sites + x);
      const Real lost = (Real(1) - kept) * before;
      const Real after = before - lost;
      after.store(momenta + x);
      if (deferred_drift != 0) (Real::load(values + x) + deferred_drift * lost).store(values + x);
      lost_squares += lost * (before + after);
    }
  }
  return sum_of_lanes(lost_squares);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

void damp_towards(ComponentRows<float> psi, ComponentRows<const float> copy,
                  const Decay<float>& decay, const Patch& patch) {
  DIRACSEA_KERNEL(damp_single_rows)(psi, copy, decay, patch);
}

void damp_towards(ComponentRows<double> psi, ComponentRows<const double> copy,
                  const Decay<double>& decay, const Patch& patch) {
  DIRACSEA_KERNEL(damp_double_rows)(psi, copy, decay, patch);
}

double damp_momentum(ComponentRows<double> phi, ComponentRows<double> pi, double deferred_drift,
                     const Decay<double>& decay, const Patch& patch) {
  return DIRACSEA_KERNEL(damp_momentum_rows)(phi, pi, deferred_drift, decay, patch);
}

}  // namespace diracsea
#endif
