#include "gravity/waves_field.hpp"

#include <vector>

#include "gravity/gauge_stress.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gravity/waves_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

constexpr int kTensor = WaveField::kComponents;

void drift_waves(RowArray<double>& values, const RowArray<double>& momenta, const Patch& patch,
                 Index ahead, double factor) {
  LocalView<Real> u(values, patch);
  const LocalView<Real> pi(momenta, patch);
  for_each_vector<3>(values.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    u.prefetch(x, ahead, kTensor);
#pragma GCC unroll 5
    for (int c = 0; c < kTensor; ++c) u.set(x, c, u(x, c) + factor * pi(x, c));
  });
}

/// One real component of a scalar.
struct WaveSource {
  StencilView<Real> phi;
  double weight;  // 2 Z / M_P^2
};

/// pi_ij += factor (Laplacian(u_ij) + the traceless part of the sum of weight D_i phi D_j phi), in
/// lattice units.
void kick_waves(const HaloArray<double>& values, RowArray<double>& momenta,
                const ScalarField& scalars, double planck_mass, const Patch& patch, Index ahead,
                double factor) {
  using enum WaveField::Component;
  std::vector<WaveSource> sources;
  sources.reserve(scalars.values().members());
  for (Index c = 0; c < scalars.values().members(); ++c) {
    if (scalars.is_gauged(c)) continue;
    sources.push_back(
        {{scalars.values(), patch, c}, 2 * scalars.z_of(c) / (planck_mass * planck_mass)});
  }
  const Index two_planes = 2 * scalars.values().shape().plane_stride;
  const StencilView<Real> u(values, patch);
  LocalView<Real> pi(momenta, patch);
  for_each_vector<3>(values.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    Real stress[kTensor] = {0, 0, 0, 0, 0};
    Real stress_zz = 0;
    for (const auto& [phi, weight] : sources) {
      phi.prefetch(x, two_planes);
      const Real d[3] = {phi(x + 0) - phi(x), phi(x + 1) - phi(x), phi(x + 2) - phi(x)};
      stress[kXX] += weight * d[0] * d[0];
      stress[kYY] += weight * d[1] * d[1];
      stress[kXY] += weight * d[0] * d[1];
      stress[kXZ] += weight * d[0] * d[2];
      stress[kYZ] += weight * d[1] * d[2];
      stress_zz += weight * d[2] * d[2];
    }
    const Real stress_trace = stress[kXX] + stress[kYY] + stress_zz;
    stress[kXX] -= 1.0 / 3 * stress_trace;
    stress[kYY] -= 1.0 / 3 * stress_trace;
    pi.prefetch(x, ahead, kTensor);
#pragma GCC unroll 5
    for (int c = 0; c < kTensor; ++c) {
      pi.set(x, c, pi(x, c) + factor * (stress[c] - 6 * u(x, c) + u.sum_of_neighbours(x, c)));
    }
  });
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

WaveField::WaveField(const ProcessGrid& grid, const ScalarField& scalars, const GaugeSector* gauge,
                     double planck_mass)
    : scalars_(scalars),
      gauge_(gauge),
      spacing_(grid.geometry().spacing),
      planck_mass_(planck_mass),
      values_(grid, kComponents, 1, Boundary::kPeriodic),
      momenta_(grid.block(), grid.geometry().dims, kComponents),
      sweep_(grid, values_.shape()) {}

double WaveField::bytes(const Geometry& geometry, const Layout& layout) {
  const RowShape shape(layout.block(geometry, 0), geometry.dims, kComponents, sizeof(double));
  return HaloArray<double>::bytes(geometry, layout, kComponents, 1) +
         static_cast<double>(shape.member_stride) * sizeof(double);
}

void WaveField::drift(const Patch& patch, double factor) {
  DIRACSEA_KERNEL(drift_waves)(values_, momenta_, patch, sweep_.ahead(), factor);
}

void WaveField::kick(const Patch& patch, double factor) {
  const Index ahead = sweep_.ahead() + sweep_.lag();
  DIRACSEA_KERNEL(kick_waves)(values_, momenta_, scalars_, planck_mass_, patch, ahead, factor);
}

void WaveField::drift(double factor) {
  for (const Patch& patch : sweep_.whole()) drift(patch, factor);
}

void WaveField::prepare_kick(const Leapfrog& move) {
  if (gauge_ == nullptr) return;
  const double of_stress = 2 * move.gradient_kick / (planck_mass_ * planck_mass_);
  for (const Patch& patch : sweep_.whole()) {
    drift(patch, move.drift.factor);
    add_electric_stress(*gauge_, patch, of_stress / 2, momenta_);
  }
  values_.pack(0);
  values_.send();
}

void WaveField::leapfrog(const Leapfrog& move) {
  const double factor = move.gradient_kick / (spacing_ * spacing_);
  if (gauge_ != nullptr) {
    const double of_stress = 2 * move.gradient_kick / (planck_mass_ * planck_mass_);
    values_.receive();
    for (const Patch& patch : sweep_.whole()) {
      kick(patch, factor);
      add_electric_stress(*gauge_, patch, of_stress / 2, momenta_);
      add_gradient_stress(*gauge_, scalars_, move.scale_factor, patch, of_stress, momenta_);
    }
    return;
  }
  for (const Patch& patch : sweep_.boundary()) drift(patch, move.drift.factor);
  values_.pack(0);
  values_.send();
  for (const Sweep::Move& next : sweep_.interior()) {
    next.leads ? drift(next.patch, move.drift.factor) : kick(next.patch, factor);
  }
  values_.receive();
  for (const Patch& patch : sweep_.boundary()) kick(patch, factor);
}

}  // namespace diracsea
#endif
