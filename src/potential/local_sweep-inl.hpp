// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_LOCAL_SWEEP_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_LOCAL_SWEEP_INL
#undef DIRACSEA_LOCAL_SWEEP_INL
#else
#define DIRACSEA_LOCAL_SWEEP_INL
#endif

#include <algorithm>

#include "lattice/vector_target.hpp"
#include "potential/potential.hpp"

// Keep this after the choice of targets.
#include <hwy/highway.h>

// In a kernel no product may feed a plain sum: the compiler could fuse the two in one copy of the
// loop and not in another.

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;
using Mask = hn::Mask<Tag>;
constexpr Tag kTag;
constexpr Index kLanes = hn::MaxLanes(kTag);

/// Runs `kernel` on groups of vectors, then on single ones, then on a padded copy of the rest.
/// The kernel gets the arrays, the place in them, and the site of `span` that this stands for.
/// A kernel that adds values has one output, in the place of pi[0].
template <int kComponents, int kGroup, int kOutputs = kComponents, class Kernel>
HWY_INLINE void sweep(KickSpan span, Kernel& kernel) {
  Index site = 0;
  if constexpr (kGroup > 1) {
    for (; site + kGroup * kLanes <= span.count; site += kGroup * kLanes) {
      kernel.template kick<kGroup>(span, site, site);
    }
  }
  for (; site + kLanes <= span.count; site += kLanes) kernel.template kick<1>(span, site, site);
  if (site == span.count) return;

  double phi[2][kLanes];
  double pi[2][kLanes];
  const Index rest = span.count - site;
  for (int c = 0; c < kComponents; ++c) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      phi[c][lane] = span.phi[c][site + std::min(lane, rest - 1)];
      if (c < kOutputs) pi[c][lane] = span.pi[c][site + std::min(lane, rest - 1)];
    }
  }
  kernel.template kick<1>({{phi[0], phi[1]}, {pi[0], pi[1]}, rest}, 0, site);
  for (int c = 0; c < kOutputs; ++c) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (lane < rest) span.pi[c][site + lane] = pi[c][lane];
    }
  }
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
