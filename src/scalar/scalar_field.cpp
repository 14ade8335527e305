#include "scalar/scalar_field.hpp"

#include <algorithm>
#include <utility>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/scalar_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// Covers the padding too, where pi is zero.
void drift_sites(double* phi, const double* pi, Index count, Index ahead, double time) {
  const hn::ScalableTag<double> tag;
  const auto factor = hn::Set(tag, time);
  for (Index x = 0; x < count; x += static_cast<Index>(hn::Lanes(tag))) {
    hwy::Prefetch(phi + x + ahead);
    hn::Store(hn::MulAdd(factor, hn::Load(tag, pi + x), hn::Load(tag, phi + x)), tag, phi + x);
  }
}

template <int kDims>
struct AddLaplacian {
  double* pi;
  Index ahead;
  Vector<double> factor;

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) const {
    const auto laplacian = hn::NegMulAdd(hn::Set(Taps::kTag, 2 * kDims), taps.centre(0),
                                         taps.template around<kDims>(0));
    taps.prefetch(pi + ahead);
    taps.store(hn::MulAdd(factor, taps.without_padding(laplacian), taps.load(pi)), pi);
  }
  HWY_INLINE void next_row(Index stride) { pi += stride; }
};

template <int kDims>
void add_laplacian_in(const Stencil<double>& phi, double* pi, Index ahead, double factor) {
  AddLaplacian<kDims> update{pi, ahead, hn::Set(hn::ScalableTag<double>(), factor)};
  for_each_vector<1>(phi, update);
}

void add_laplacian(int dims, const Stencil<double>& phi, double* pi, Index ahead, double factor) {
  constexpr std::array kByDims{add_laplacian_in<1>, add_laplacian_in<2>, add_laplacian_in<3>};
  kByDims[dims - 1](phi, pi, ahead, factor);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(drift_sites);
HWY_EXPORT(add_laplacian);

ScalarField::ScalarField(const ProcessGrid& grid, int components, double z,
                         std::vector<const LocalEnergy*> energies)
    : grid_(grid),
      z_(z),
      energies_(std::move(energies)),
      phi_(grid, components, 1, Boundary::kPeriodic),
      pi_(grid.block(), grid.geometry().dims, components),
      sweep_(grid, phi_.shape()) {}

void ScalarField::set(const ScalarState& state) {
  for (int c = 0; c < state.components; ++c) {
    phi_.fill(0, c, [&](Index site) { return state.phi[c][site]; });
    pi_.fill(0, c, [&](Index site) { return state.pi[c][site]; });
  }
}

ScalarState ScalarField::copy(double time) const {
  ScalarState state(phi_.shape().components, grid_.block().sites());
  for (int c = 0; c < state.components; ++c) {
    double* phi = state.phi[c].data();
    double* pi = state.pi[c].data();
    pi_.read(0, c, [=](Index site, double value) { pi[site] = value; });
    phi_.read(0, c, [=](Index site, double value) {
      phi[site] = time == 0 ? value : value + time * pi[site];
    });
  }
  return state;
}

bool ScalarField::is_finite() const {
  // The last kick has carried any fault of phi into pi.
  return std::ranges::all_of(pi_.values(), [](double value) { return std::isfinite(value); });
}

template <class Update>
void ScalarField::each_span(const Patch& patch, Update&& update) const {
  const RowShape& shape = phi_.shape();
  const Index first = shape.offset(patch.plane, patch.rows.begin) + patch.sites.begin;
  if (patch.sites.count() == shape.row_stride) {
    update(first, patch.rows.count() * shape.row_stride);
    return;
  }
  for (Index row = 0; row < patch.rows.count(); ++row)
    update(first + row * shape.row_stride, patch.sites.count());
}

void ScalarField::drift(const Patch& patch, double time) {
  const RowShape& shape = phi_.shape();
  each_span(patch, [&](Index first, Index count) {
    for (Index at = first; at < first + shape.components * shape.pitch; at += shape.pitch) {
      HWY_DYNAMIC_DISPATCH(drift_sites)
      (&phi_.values()[at], &pi_.values()[at], count, sweep_.ahead(), time);
    }
  });
}

void ScalarField::kick(const Patch& patch, double time) {
  const Geometry& geometry = grid_.geometry();
  const RowShape& shape = phi_.shape();
  const Stencil<double> stencil = phi_.stencil(0, patch);
  for (int c = 0; c < shape.components; ++c) {
    HWY_DYNAMIC_DISPATCH(add_laplacian)
    (geometry.dims, stencil.of_component(c),
     pi_.row(0, patch.plane, patch.rows.begin) + c * shape.pitch, sweep_.ahead() + sweep_.lag(),
     time / (geometry.spacing * geometry.spacing));
  }
  each_span(patch, [&](Index first, Index count) {
    KickSpan span{.count = count, .ahead = 2 * sweep_.ahead() + sweep_.lag()};
    for (int c = 0; c < shape.components; ++c) {
      span.phi[c] = &phi_.values()[first + c * shape.pitch];
      span.pi[c] = &pi_.values()[first + c * shape.pitch];
    }
    for (const LocalEnergy* energy : energies_) energy->kick(span, time / z_);
  });
}

void ScalarField::drift(double time) {
  for (const Patch& patch : sweep_.whole()) drift(patch, time);
  phi_.pack(0);
  phi_.send();
}

void ScalarField::kick(double time) {
  phi_.receive();
  for (const Patch& patch : sweep_.whole()) kick(patch, time);
}

void ScalarField::drift_and_kick(double drift_time, double kick_time) {
  for (const Patch& patch : sweep_.shell()) drift(patch, drift_time);
  phi_.pack(0);
  phi_.send();
  for (const Sweep::Move& move : sweep_.interior()) {
    move.leads ? drift(move.patch, drift_time) : kick(move.patch, kick_time);
  }
  phi_.receive();
  for (const Patch& patch : sweep_.shell()) kick(patch, kick_time);
}

}  // namespace diracsea
#endif
