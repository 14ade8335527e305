#include "gravity/waves_field.hpp"

#include <span>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gravity/waves_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/stencil-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

constexpr int kTensor = WaveField::kComponents;

/// Covers the padding too, where the momenta are zero.
void drift_waves(double* values, const double* momenta, Index count, Index ahead, double factor) {
  const hn::ScalableTag<double> tag;
  for (Index x = 0; x < count; x += static_cast<Index>(hn::Lanes(tag))) {
    hwy::Prefetch(values + x + ahead);
    hn::Store(
        hn::MulAdd(hn::Set(tag, factor), hn::Load(tag, momenta + x), hn::Load(tag, values + x)),
        tag, values + x);
  }
}

/// In lattice units.
struct KickWaves {
  static constexpr hn::ScalableTag<double> kTag{};

  double* momenta;
  std::span<WaveSource> sources;
  Index ahead;
  Index source_ahead;
  Vector<double> factor;

  template <bool kAtEnd, bool kPrefetches>
  HWY_INLINE void operator()(const Neighbours<double, kTensor, kAtEnd, kPrefetches>& sites) const {
    std::array<Vector<double>, kTensor> stress;
    stress.fill(hn::Zero(kTag));
    auto zz = hn::Zero(kTag);
    for (const WaveSource& source : sources) {
      const Stencil<double>& phi = source.stencil;
      const double* next_plane = phi.planes[1] + sites.x;
      const double* next_row = phi.row_count == 1 ? phi.rows[1] : phi.centre + phi.row_stride;
      hwy::Prefetch(next_plane + source_ahead);
      auto next_site = hn::LoadU(kTag, phi.centre + sites.x + 1);
      if constexpr (kAtEnd) {
        next_site =
            hn::IfThenElse(sites.end->is_before_last, next_site, hn::Set(kTag, *phi.ends[1]));
      }
      const auto here = hn::Load(kTag, phi.centre + sites.x);
      const auto x = hn::Sub(hn::Load(kTag, next_plane), here);
      const auto y = hn::Sub(hn::Load(kTag, next_row + sites.x), here);
      const auto z = hn::Sub(next_site, here);
      const auto weight = hn::Set(kTag, source.weight);
      const auto weighted_x = hn::Mul(weight, x);
      const auto weighted_y = hn::Mul(weight, y);
      stress[WaveField::kXX] = hn::MulAdd(weighted_x, x, stress[WaveField::kXX]);
      stress[WaveField::kYY] = hn::MulAdd(weighted_y, y, stress[WaveField::kYY]);
      stress[WaveField::kXY] = hn::MulAdd(weighted_x, y, stress[WaveField::kXY]);
      stress[WaveField::kXZ] = hn::MulAdd(weighted_x, z, stress[WaveField::kXZ]);
      stress[WaveField::kYZ] = hn::MulAdd(weighted_y, z, stress[WaveField::kYZ]);
      zz = hn::MulAdd(hn::Mul(weight, z), z, zz);
    }
    const auto trace = hn::Add(hn::Add(stress[WaveField::kXX], stress[WaveField::kYY]), zz);
    for (const int c : {WaveField::kXX, WaveField::kYY}) {
      stress[c] = hn::NegMulAdd(hn::Set(kTag, 1.0 / 3), trace, stress[c]);
    }
    sites.prefetch(momenta + ahead);
#pragma GCC unroll 5
    for (int c = 0; c < kTensor; ++c) {
      const auto force = hn::Add(hn::NegMulAdd(hn::Set(kTag, 6), sites.centre(c), stress[c]),
                                 sites.template around<3>(c));
      sites.store(hn::MulAdd(factor, sites.without_padding(force), sites.load(momenta, c)), momenta,
                  c);
    }
  }

  HWY_INLINE void next_row(Index stride) {
    momenta += stride;
    for (WaveSource& source : sources) {
      Stencil<double>& phi = source.stencil;
      phi.centre += phi.row_stride;
      phi.planes[1] += phi.row_stride;
      phi.ends[1] += phi.end_stride;
      --phi.row_count;
    }
  }
};

void kick_waves(const Stencil<double>& values, double* momenta, std::span<WaveSource> sources,
                Index ahead, Index source_ahead, double factor) {
  KickWaves update{momenta, sources, ahead, source_ahead, hn::Set(KickWaves::kTag, factor)};
  for_each_vector<kTensor>(values, update);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(drift_waves);
HWY_EXPORT(kick_waves);

WaveField::WaveField(const ProcessGrid& grid, const ScalarField& scalars, double planck_mass)
    : scalars_(scalars),
      spacing_(grid.geometry().spacing),
      planck_mass_(planck_mass),
      values_(grid, kComponents, 1, Boundary::kPeriodic),
      momenta_(grid.block(), grid.geometry().dims, kComponents),
      sweep_(grid, values_.shape()),
      sources_(scalars.values().members()) {}

double WaveField::bytes(const Geometry& geometry, const Layout& layout) {
  const RowShape shape(layout.block(geometry, 0), geometry.dims, kComponents, sizeof(double));
  return HaloArray<double>::bytes(geometry, layout, kComponents, 1) +
         static_cast<double>(shape.member_stride) * sizeof(double);
}

void WaveField::drift(const Patch& patch, double factor) {
  const RowShape& shape = values_.shape();
  const auto drift_run = [&](Index first, Index count) {
    HWY_DYNAMIC_DISPATCH(drift_waves)
    (&values_.values()[first], &momenta_.values()[first], count, sweep_.ahead(), factor);
  };
  const Index first = shape.offset(patch.plane, patch.rows.begin) + patch.sites.begin;
  if (patch.sites.count() == shape.length()) {
    drift_run(first, patch.rows.count() * shape.row_stride);
    return;
  }
  for (Index row = 0; row < patch.rows.count(); ++row) {
    for (int c = 0; c < kComponents; ++c) {
      drift_run(first + row * shape.row_stride + c * shape.pitch, patch.sites.count());
    }
  }
}

void WaveField::kick(const Patch& patch, double factor) {
  for (Index c = 0; c < std::ssize(sources_); ++c) {
    sources_[c] = {scalars_.values().stencil(c, patch),
                   2 * scalars_.z_of(c) / (planck_mass_ * planck_mass_)};
  }
  HWY_DYNAMIC_DISPATCH(kick_waves)
  (values_.stencil(0, patch), momenta_.row(0, patch.plane, patch.rows.begin), sources_,
   sweep_.ahead() + sweep_.lag(), scalars_.values().shape().plane_stride, factor);
}

void WaveField::drift(double factor) {
  for (const Patch& patch : sweep_.whole()) drift(patch, factor);
}

void WaveField::leapfrog(const Leapfrog& move) {
  const double factor = move.gradient_kick / (spacing_ * spacing_);
  for (const Patch& patch : sweep_.shell()) drift(patch, move.drift.factor);
  values_.pack(0);
  values_.send();
  for (const Sweep::Move& next : sweep_.interior()) {
    next.leads ? drift(next.patch, move.drift.factor) : kick(next.patch, factor);
  }
  values_.receive();
  for (const Patch& patch : sweep_.shell()) kick(patch, factor);
}

}  // namespace diracsea
#endif
