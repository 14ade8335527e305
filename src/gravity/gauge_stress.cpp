#include "gravity/gauge_stress.hpp"

#include "gravity/waves_field.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gravity/gauge_stress.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// pi_ij += factor (v_i.v_j - delta_ij v^2 / 3)
template <class V>
HWY_INLINE void add_traceless(LocalView<Real>& pi, const Sites& x, double factor, const V (&v)[3]) {
  using enum WaveField::Component;
  const Real third = 1.0 / 3 * (norm2(v[0]) + norm2(v[1]) + norm2(v[2]));
  pi.set(x, kXX, pi(x, kXX) + factor * (norm2(v[0]) - third));
  pi.set(x, kYY, pi(x, kYY) + factor * (norm2(v[1]) - third));
  pi.set(x, kXY, pi(x, kXY) + factor * dot(v[0], v[1]));
  pi.set(x, kXZ, pi(x, kXZ) + factor * dot(v[0], v[2]));
  pi.set(x, kYZ, pi(x, kYZ) + factor * dot(v[1], v[2]));
}

template <class Colours>
void add_vector_stress_of(const RowArray<double>& vectors, const Patch& patch, double factor,
                          RowArray<double>& momenta) {
  const LocalView<Colours> field(vectors, patch);
  LocalView<Real> pi(momenta, patch);
  for_each_vector<3>(momenta.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    const Colours v[3] = {field(x, 0), field(x, 1), field(x, 2)};
    add_traceless(pi, x, factor, v);
  });
}

void add_vector_stress(Group group, const RowArray<double>& vectors, const Patch& patch,
                       double factor, RowArray<double>& momenta) {
  (group == Group::kU1 ? add_vector_stress_of<Real>
                       : add_vector_stress_of<Triplet<Real>>)(vectors, patch, factor, momenta);
}

/// In lattice units.
template <class Kind>
HWY_NOINLINE void add_scalar_stress_of(const ScalarField& scalars, const GaugedScalar& scalar,
                                       const LinkArrays& arrays, const Patch& patch, double factor,
                                       RowArray<double>& momenta) {
  using Value = typename Kind::Value;
  const typename Kind::Links links(arrays, scalar.charge, patch);
  const StencilView<Value> phi(scalars.values(), patch, scalar.first, PartsAre::kFields);
  LocalView<Real> pi(momenta, patch);
  for_each_vector<3>(momenta.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    Value slopes[3];
#pragma GCC unroll 3
    for (int j = 0; j < 3; ++j) slopes[j] = links.from_above(x, j, phi(x + j)) - phi(x);
    add_traceless(pi, x, factor, slopes);
  });
}

void add_scalar_stress(const ScalarField& scalars, const GaugedScalar& scalar,
                       const LinkArrays& links, const Patch& patch, double factor,
                       RowArray<double>& momenta) {
  with_kind(scalar, [&](auto kind) DIRACSEA_INLINE {
    add_scalar_stress_of<decltype(kind)>(scalars, scalar, links, patch, factor, momenta);
  });
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

// a E = electric_unit Pi
void add_electric_stress(const GaugeSector& gauge, const Patch& patch, double factor,
                         RowArray<double>& momenta) {
  for (const auto& field : gauge.fields()) {
    const double unit = field->electric_unit();
    DIRACSEA_KERNEL(add_vector_stress)
    (field->group(), field->momenta(), patch, -factor * field->z() * field->weight() * unit * unit,
     momenta);
  }
}

// a B = the comoving B over a
void add_gradient_stress(const GaugeSector& gauge, const ScalarField& scalars, double scale_factor,
                         const Patch& patch, double factor, RowArray<double>& momenta) {
  for (const auto& field : gauge.fields()) {
    DIRACSEA_KERNEL(add_vector_stress)
    (field->group(), field->magnetic_in_kick(), patch,
     -factor * field->z() * field->weight() / (scale_factor * scale_factor), momenta);
  }
  const double dx = gauge.fields().front()->grid().geometry().spacing;
  for (const GaugedScalar& scalar : gauge.gauged_scalars().all()) {
    DIRACSEA_KERNEL(add_scalar_stress)
    (scalars, scalar, gauge.gauged_scalars().links_in_kick(), patch,
     factor * scalars.z_of(scalar.first) / (dx * dx), momenta);
  }
}

}  // namespace diracsea
#endif
