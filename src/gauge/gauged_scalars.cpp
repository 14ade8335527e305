#include "gauge/gauged_scalars.hpp"

#include <utility>

#include "gauge/observables/coulomb_gauge.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/gauged_scalars.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// One group's momenta, and the factor of a scalar's current in their kick.
struct CurrentKick {
  RowArray<double>* momenta;
  double factor;
};

/// pi += factor D^2 phi, and each group's Pi_j -= its factor times Im(phi^+ G D_j phi), in lattice
/// units. Returns the sum of |D phi|^2.
template <class Kind>
HWY_NOINLINE double kick_scalar_of(ScalarField& scalars, const GaugedScalar& scalar,
                                   const LinkArrays& arrays, const Patch& patch, double factor,
                                   CurrentKick u1, CurrentKick su2) {
  using Value = typename Kind::Value;
  using Links = typename Kind::Links;
  const Links links(arrays, scalar.charge, patch);
  const StencilView<Value> phi(scalars.values(), patch, scalar.first, PartsAre::kFields);
  LocalView<Value> pi(scalars.momenta(), patch, scalar.first, PartsAre::kFields);
  [[maybe_unused]] auto e_u1 = view_if<Links::kFeelsU1, LocalView<Real>>(u1.momenta, patch);
  [[maybe_unused]] auto e_su2 =
      view_if<Links::kFeelsSu2, LocalView<Triplet<Real>>>(su2.momenta, patch);
  Real gradients = 0;
  for_each_vector(scalars.values().shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    links.prefetch(arrays, x);
    if constexpr (Links::kFeelsU1) prefetch_rows(e_u1, *u1.momenta, x, x.dims);
    if constexpr (Links::kFeelsSu2) prefetch_rows(e_su2, *su2.momenta, x, x.dims);
    const Value here = phi(x);
    Value laplacian = zero<Value>();
#pragma GCC unroll 3
    for (int j = 0; j < x.dims; ++j) {
      const Value slope = links.from_above(x, j, phi(x + j)) - here;
      laplacian += slope + (links.from_below(x, j, phi(x - j)) - here);
      gradients += x.without_padding(norm2(slope));
      if constexpr (Links::kFeelsU1) {
        e_u1.set(x, j, e_u1(x, j) - u1.factor * inner(here, slope).im());
      }
      if constexpr (Links::kFeelsSu2) {
        e_su2.set(x, j, e_su2(x, j) - su2.factor * im_sigma(here, slope));
      }
    }
    pi.set(x, pi(x) + factor * laplacian);
  });
  return sum_of_lanes(gradients);
}

double kick_scalar(ScalarField& scalars, const GaugedScalar& scalar, const LinkArrays& links,
                   const Patch& patch, double factor, RowArray<double>* u1, double u1_factor,
                   RowArray<double>* su2, double su2_factor) {
  return with_kind(scalar, [&](auto kind) DIRACSEA_INLINE {
    return kick_scalar_of<decltype(kind)>(scalars, scalar, links, patch, factor, {u1, u1_factor},
                                          {su2, su2_factor});
  });
}

/// energy += weight times the sum of |D phi|^2 over the links on both sides of each site.
template <class Kind>
HWY_NOINLINE double add_gradients_of(const GaugedScalar& scalar, const LinkArrays& arrays,
                                     const WindowRow& row, double weight, double* energy) {
  using Value = typename Kind::Value;
  const Patch patch{row.plane, {row.row, row.row + 1}, {0, row.length}};
  const typename Kind::Links links(arrays, scalar.charge, patch);
  const auto phi = [&](Index at) DIRACSEA_INLINE {
    Value value;
#pragma GCC unroll 4
    for (int n = 0; n < Value::kParts; ++n) {
      value.parts[n] = Real::load_unaligned(row.component(scalar.first + n) + at);
    }
    return value;
  };
  const RowShape& shape = (arrays.u1 != nullptr ? arrays.u1 : arrays.su2)->shape();
  Real sum = 0;
  for_each_vector(shape, patch, [&](const Sites& x) DIRACSEA_INLINE {
    links.prefetch(arrays, x);
    const Value here = phi(x.along);
    Real squares = 0;
#pragma GCC unroll 3
    for (int j = 0; j < x.dims; ++j) {
      squares += norm2(links.from_above(x, j, phi(x.along + row.above[j])) - here);
      squares += norm2(links.from_below(x, j, phi(x.along + row.below[j])) - here);
    }
    squares = x.without_padding(squares);
    (Real::load(energy + x.along) + weight * squares).store(energy + x.along);
    sum += squares;
  });
  return weight * sum_of_lanes(sum);
}

double add_gradients(const GaugedScalar& scalar, const LinkArrays& links, const WindowRow& row,
                     double weight, double* energy) {
  return with_kind(scalar, [&](auto kind) DIRACSEA_INLINE {
    return add_gradients_of<decltype(kind)>(scalar, links, row, weight, energy);
  });
}

/// density -= factor Im(phi^+ pi), or Im(phi^+ sigma^a pi). Returns the sum of |phi|^2 |pi|^2.
template <class Value, class Colours>
double add_charge_of(const ScalarField& scalars, int first, const Patch& patch, double factor,
                     RowArray<double>& density) {
  const LocalView<Value> phi(scalars.values(), patch, first, PartsAre::kFields);
  const LocalView<Value> pi(scalars.momenta(), patch, first, PartsAre::kFields);
  LocalView<Colours> rho(density, patch);
  Real sizes = 0;
  for_each_vector<3>(density.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    if constexpr (HasParts<Colours>) {
      rho.set(x, rho(x) - factor * im_sigma(phi(x), pi(x)));
    } else {
      rho.set(x, rho(x) - factor * inner(phi(x), pi(x)).im());
    }
    sizes += norm2(phi(x)) * norm2(pi(x));
  });
  return sum_of_lanes(sizes);
}

double add_charge(Group group, const ScalarField& scalars, const GaugedScalar& scalar,
                  const Patch& patch, double factor, RowArray<double>& density) {
  const auto kernel = group == Group::kSu2 ? add_charge_of<Doublet<Real>, Triplet<Real>>
                      : scalar.is_doublet  ? add_charge_of<Doublet<Real>, Real>
                                           : add_charge_of<ComplexNumber<Real>, Real>;
  return kernel(scalars, scalar.first, patch, factor, density);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace {

/// e Q, or g / 2. It is 0 for a scalar that does not feel the field.
double generator_of(const GaugedScalar& scalar, const GaugeField* field) {
  if (field == nullptr) return 0;
  if (field->group() == Group::kU1) return field->model().coupling * scalar.charge;
  return scalar.is_coloured ? field->model().coupling / 2 : 0;
}

}  // namespace

std::vector<GaugedScalar> gauged_scalars_of(const ScalarModel& model, const GaugeModel& gauge) {
  std::vector<GaugedScalar> gauged;
  int first = 0;
  for (const NamedField& field : model.fields()) {
    const Representation& kind = field.representation;
    const bool is_charged = kind.is_complex() && gauge.find(Group::kU1) != nullptr;
    const GaugedScalar scalar{first, is_charged ? kind.charge : 0, kind.is_doublet(),
                              kind.is_doublet() && gauge.find(Group::kSu2) != nullptr};
    if (scalar.charge != 0 || scalar.is_coloured) gauged.push_back(scalar);
    first += field.components();
  }
  return gauged;
}

GaugedScalars::GaugedScalars(ScalarField& scalars, std::vector<GaugedScalar> gauged, GaugeField* u1,
                             GaugeField* su2)
    : scalars_(scalars),
      gauged_(std::move(gauged)),
      u1_(u1),
      su2_(su2),
      su2_momenta_(su2 != nullptr ? &su2->momenta() : nullptr) {}

const GaugedScalar* GaugedScalars::containing(int component) const {
  for (const GaugedScalar& scalar : gauged_) {
    const int end = scalar.first + (scalar.is_doublet ? 4 : 2);
    if (component >= scalar.first && component < end) return &scalar;
  }
  return nullptr;
}

bool GaugedScalars::is_coloured(int component) const {
  const GaugedScalar* scalar = containing(component);
  return scalar != nullptr && scalar->is_coloured;
}

double GaugedScalars::u1_angle() const {
  return u1_ != nullptr ? u1_->model().coupling * u1_->grid().geometry().spacing : 0;
}

LinkArrays GaugedScalars::links_now() const {
  return {u1_ != nullptr ? &u1_->felt_now() : nullptr,
          su2_ != nullptr ? &su2_->felt_now() : nullptr, u1_angle()};
}

LinkArrays GaugedScalars::links_in_kick() const {
  return {u1_ != nullptr ? &u1_->felt_in_kick() : nullptr,
          su2_ != nullptr ? &su2_->felt_in_kick() : nullptr, u1_angle()};
}

// Both the Laplacian and the current come with a^(d-2), which is in `gradient_kick`.
double GaugedScalars::kick(const Patch& patch, const Leapfrog& move) {
  const double dx = (u1_ != nullptr ? u1_ : su2_)->grid().geometry().spacing;
  RowArray<double>* const u1_momenta = u1_ != nullptr ? &u1_->momenta() : nullptr;
  double gradients = 0;
  for (const GaugedScalar& scalar : gauged_) {
    const double z = scalars_.z_of(scalar.first);
    const double current = z * move.gradient_kick / dx;
    gradients += z / (dx * dx) *
                 DIRACSEA_KERNEL(kick_scalar)(scalars_, scalar, links_in_kick(), patch,
                                              move.gradient_kick / (dx * dx), u1_momenta,
                                              current * generator_of(scalar, u1_), su2_momenta_,
                                              current * generator_of(scalar, su2_));
  }
  return gradients;
}

double GaugedScalars::add_gradient_energy(int first, const WindowRow& row, double weight,
                                          double* energy) const {
  return DIRACSEA_KERNEL(add_gradients)(*containing(first), shown_, row, weight, energy);
}

// A drift changes phi by a real multiple of pi, which leaves the charge as it is. So the stored
// fields serve.
double GaugedScalars::add_charges(Group group, RowArray<double>& density) const {
  const GaugeField* field = group == Group::kU1 ? u1_ : su2_;
  double sizes = 0;
  for (const GaugedScalar& scalar : gauged_) {
    const double factor = scalars_.z_of(scalar.first) * generator_of(scalar, field);
    if (factor == 0) continue;
    for (const Patch& patch : field->patches()) {
      sizes += factor * factor *
               DIRACSEA_KERNEL(add_charge)(group, scalars_, scalar, patch, factor, density);
    }
  }
  return sizes;
}

Field GaugedScalars::coulomb_angles(int first) const {
  return angles_to_coulomb_gauge(*u1_, containing(first)->charge);
}

}  // namespace diracsea
#endif
