#include "fermion/mass.hpp"

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "fermion/mass.cpp"
#include <hwy/foreach_target.h>
// Keep this after the choice of targets.
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;
constexpr hn::ScalableTag<double> kTag;
using V = hn::Vec<decltype(kTag)>;
constexpr auto kLanes = static_cast<Index>(hn::MaxLanes(kTag));

// With x = (h |M| / 2)^2, the matched mass is M f(x), where f = sin(sqrt x) / sqrt x. Its Taylor
// series is exact to round-off up to h |M| = pi, where the step has long been unstable.
constexpr int kTerms = 11;
constexpr std::array<double, kTerms> kSinc = [] {
  std::array<double, kTerms> series{1};
  for (int n = 1; n < kTerms; ++n) series[n] = -series[n - 1] / (2 * n * (2 * n + 1));
  return series;
}();

/// The sum over n >= kFirst of (kOne + kPerPower n) kSinc[n] x^(n - kFirst).
template <int kOne, int kPerPower, int kFirst = 0>
HWY_INLINE V sinc_series(V x) {
  V sum = hn::Zero(kTag);
#pragma GCC unroll 16
  for (int n = kTerms - 1; n >= kFirst; --n) {
    sum = hn::MulAdd(sum, x, hn::Set(kTag, (kOne + kPerPower * n) * kSinc[n]));
  }
  return sum;
}

struct MassLanes {
  V real;
  V imag;
  V x;
};

template <bool kComplex>
HWY_INLINE MassLanes mass_at(const MassLaw& law, const ConstRowOf& phi, Index site) {
  const V coupling = hn::Set(kTag, law.coupling);
  const V real =
      hn::NegMulAdd(coupling, hn::LoadU(kTag, phi[0] + site), hn::Set(kTag, law.bare.real()));
  V imag = hn::Zero(kTag);
  V square = hn::Mul(real, real);
  if constexpr (kComplex) {
    imag = hn::NegMulAdd(coupling, hn::LoadU(kTag, phi[1] + site), hn::Set(kTag, law.bare.imag()));
    square = hn::MulAdd(imag, imag, square);
  }
  return {real, imag, hn::Mul(hn::Set(kTag, law.step * law.step / 4), square)};
}

template <bool kComplex>
void masses_of(const MassLaw law, const ConstRowOf phi, Index count, const RowOf masses) {
  for (Index site = 0; site < count; site += kLanes) {
    const MassLanes mass = mass_at<kComplex>(law, phi, site);
    const V f = sinc_series<1, 0>(mass.x);
    hn::StoreU(hn::Mul(f, mass.real), kTag, masses[0] + site);
    if constexpr (kComplex) hn::StoreU(hn::Mul(f, mass.imag), kTag, masses[1] + site);
  }
}

// With the source S, J = f S + (h^2 / 2) f' M Re(conj(M) S), which is cos(h M / 2) S for a real
// mass.
template <bool kComplex>
double force_of(const MassLaw law, const ConstRowOf phi, const ConstRowOf source, Index count,
                double scale, const RowOf force) {
  V trace = hn::Zero(kTag);
  for (Index site = 0; site < count; site += kLanes) {
    const MassLanes mass = mass_at<kComplex>(law, phi, site);
    V real = hn::LoadU(kTag, source[0] + site);
    if constexpr (kComplex) {
      V imag = hn::LoadU(kTag, source[1] + site);
      const V f = sinc_series<1, 0>(mass.x);
      const V along =
          hn::Mul(hn::Mul(hn::Set(kTag, law.step * law.step / 2), sinc_series<0, 1, 1>(mass.x)),
                  hn::MulAdd(mass.real, real, hn::Mul(mass.imag, imag)));
      real = hn::MulAdd(along, mass.real, hn::Mul(f, real));
      imag = hn::MulAdd(along, mass.imag, hn::Mul(f, imag));
      trace = hn::MulAdd(mass.imag, imag, trace);
      hn::StoreU(hn::Mul(hn::Set(kTag, scale), imag), kTag, force[1] + site);
    } else {
      real = hn::Mul(sinc_series<1, 2>(mass.x), real);
    }
    trace = hn::MulAdd(mass.real, real, trace);
    hn::StoreU(hn::Mul(hn::Set(kTag, scale), real), kTag, force[0] + site);
  }
  return hn::GetLane(hn::SumOfLanes(kTag, trace));
}

void mass_row(const MassLaw& law, ConstRowOf phi, Index count, RowOf masses) {
  (phi[1] != nullptr ? masses_of<true> : masses_of<false>)(law, phi, count, masses);
}

double force_row(const MassLaw& law, ConstRowOf phi, ConstRowOf source, Index count, double scale,
                 RowOf force) {
  return (phi[1] != nullptr ? force_of<true> : force_of<false>)(law, phi, source, count, scale,
                                                                force);
}

void scaled_row(const double* values, Index count, double factor, double* sum) {
  for (Index site = 0; site < count; site += kLanes) {
    hn::StoreU(hn::MulAdd(hn::Set(kTag, factor), hn::LoadU(kTag, values + site),
                          hn::LoadU(kTag, sum + site)),
               kTag, sum + site);
  }
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(mass_row);
HWY_EXPORT(force_row);
HWY_EXPORT(scaled_row);

void matched_masses(const MassLaw& law, ConstRowOf phi, Index count, RowOf masses) {
  HWY_DYNAMIC_DISPATCH(mass_row)(law, phi, count, masses);
}

double force_from_source(const MassLaw& law, ConstRowOf phi, ConstRowOf source, Index count,
                         double scale, RowOf force) {
  return HWY_DYNAMIC_DISPATCH(force_row)(law, phi, source, count, scale, force);
}

void add_scaled_row(const double* values, Index count, double factor, double* sum) {
  HWY_DYNAMIC_DISPATCH(scaled_row)(values, count, factor, sum);
}

ConstantMass MassLaw::operator()(Complex phi) const {
  const Complex mass = unmatched(phi);
  const double angle = step * std::abs(mass) / 2;
  return {mass, angle == 0 ? mass : mass * (std::sin(angle) / angle)};
}

}  // namespace diracsea
#endif
