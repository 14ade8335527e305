#include "physics/scalar_field.hpp"

#include <algorithm>
#include <utility>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "physics/scalar_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

void drift_sites(double* phi, const double* pi, Index count, double time) {
  const hn::ScalableTag<double> tag;
  const auto factor = hn::Set(tag, time);
  for (Index x = 0; x < count; x += static_cast<Index>(hn::Lanes(tag))) {
    hn::Store(hn::MulAdd(factor, hn::Load(tag, pi + x), hn::Load(tag, phi + x)), tag, phi + x);
  }
}

template <int kDims>
struct AddLaplacian {
  double* pi;
  int component;
  Vector<double> factor;

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) const {
    const auto laplacian = hn::NegMulAdd(hn::Set(Taps::kTag, 2 * kDims), taps.centre(component),
                                         taps.template around<kDims>(component));
    taps.store(hn::MulAdd(factor, taps.without_padding(laplacian), taps.load(pi, component)), pi,
               component);
  }
};

template <int kDims>
void add_laplacian_in(const StencilRow<double>& phi, double* pi, int component, double factor) {
  AddLaplacian<kDims> update{pi, component, hn::Set(hn::ScalableTag<double>(), factor)};
  for_each_vector(phi, update);
}

void add_laplacian(int dims, const StencilRow<double>& phi, double* pi, int component,
                   double factor) {
  constexpr std::array kByDims{add_laplacian_in<1>, add_laplacian_in<2>, add_laplacian_in<3>};
  kByDims[dims - 1](phi, pi, component, factor);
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

void ScalarField::drift_row(const RowPart& part, double time) {
  const RowShape& shape = phi_.shape();
  for (int c = 0; c < shape.components; ++c) {
    const Index first = c * shape.pitch + part.begin;
    HWY_DYNAMIC_DISPATCH(drift_sites)
    (phi_.row(0, part.plane, part.row) + first, pi_.row(0, part.plane, part.row) + first,
     part.end - part.begin, time);
  }
}

void ScalarField::kick_row(const RowPart& part, double time) {
  const Geometry& geometry = grid_.geometry();
  StencilRow<double> phi{};
  phi_.stencil(0, part, phi);
  double* pi = pi_.row(0, part.plane, part.row);
  KickSpan span{.count = part.end - part.begin};
  for (int c = 0; c < phi_.shape().components; ++c) {
    HWY_DYNAMIC_DISPATCH(add_laplacian)
    (geometry.dims, phi, pi, c, time / (geometry.spacing * geometry.spacing));
    span.phi[c] = phi.centre + c * phi.pitch + part.begin;
    span.pi[c] = pi + c * phi.pitch + part.begin;
  }
  for (const LocalEnergy* energy : energies_) energy->kick(span, time / z_);
}

void ScalarField::drift(double time) {
  sweep_.whole([&](const RowPart& part) { drift_row(part, time); });
  phi_.pack(0);
  phi_.send();
}

void ScalarField::kick(double time) {
  phi_.receive();
  sweep_.whole([&](const RowPart& part) { kick_row(part, time); });
}

void ScalarField::drift_and_kick(double drift_time, double kick_time) {
  const auto lead = [&](const RowPart& part) { drift_row(part, drift_time); };
  const auto trail = [&](const RowPart& part) { kick_row(part, kick_time); };
  sweep_.shell(lead);
  phi_.pack(0);
  phi_.send();
  sweep_.interior(sweep_.interior_planes(), lead, trail);
  phi_.receive();
  sweep_.shell(trail);
}

}  // namespace diracsea
#endif
