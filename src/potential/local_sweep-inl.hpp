// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_LOCAL_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_LOCAL_SWEEP_INL
#undef DIRACSEA_LOCAL_SWEEP_INL
#else
#define DIRACSEA_LOCAL_SWEEP_INL
#endif

#include <algorithm>

#include "lattice/geometry.hpp"
#include "lattice/vector_target.hpp"

// Keep this after the choice of targets.
#include <hwy/highway.h>

// A site must get the same bits wherever it lies in a span. So kernels write a * b + c as MulAdd:
// left to itself, the compiler might fuse the two in one copy of a loop and not in another.

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
constexpr Tag kTag;
constexpr Index kLanes = hn::MaxLanes(kTag);

/// Calls kernel.apply<n>(arrays, place in them, site of `span`) on groups of n = kGroup vectors,
/// then on single vectors, then on a padded copy of the sites that remain.
/// A kernel that adds up energies has one output, which takes the place of pi[0].
template <int kComponents, int kGroup, int kOutputs = kComponents, class Span, class Kernel>
HWY_INLINE void sweep(Span span, Kernel& kernel) {
  Index site = 0;
  if constexpr (kGroup > 1) {
    for (; site + kGroup * kLanes <= span.count; site += kGroup * kLanes) {
      kernel.template apply<kGroup>(span, site, site);
    }
  }
  for (; site + kLanes <= span.count; site += kLanes) kernel.template apply<1>(span, site, site);
  if (site == span.count) return;

  double phi[kComponents][kLanes];
  double pi[kComponents][kLanes];
  const Index rest = span.count - site;
  Span padded{.count = rest};
  for (int c = 0; c < kComponents; ++c) {
    padded.phi[c] = phi[c];
    padded.pi[c] = pi[c];
    for (Index lane = 0; lane < kLanes; ++lane) {
      phi[c][lane] = span.phi[c][site + std::min(lane, rest - 1)];
      if (c < kOutputs) pi[c][lane] = span.pi[c][site + std::min(lane, rest - 1)];
    }
  }
  kernel.template apply<1>(padded, 0, site);
  for (int c = 0; c < kOutputs; ++c) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (lane < rest) span.pi[c][site + lane] = pi[c][lane];
    }
  }
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
