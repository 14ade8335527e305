// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_PAIRED_DRIFT_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_PAIRED_DRIFT_INL
#undef DIRACSEA_PAIRED_DRIFT_INL
#else
#define DIRACSEA_PAIRED_DRIFT_INL
#endif

#include "lattice/stencil-inl.hpp"
#include "scalar/scalar_field.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// A kick that takes the drift of the patch ahead along, vector by vector, so that memory is read
/// all the time. The drift prefetches the fields, and leaves their momenta to the kick.
template <int kCount, bool kSums, class Kick>
struct PairedDrift {
  static constexpr hn::ScalableTag<double> kTag{};

  DriftAhead drift;
  Kick kick;
  Vector<double> squares = hn::Zero(kTag);  // of the momenta, if `kSums`

  template <class Taps>
  HWY_INLINE void operator()(const Taps& taps) {
    taps.prefetch(drift.values + drift.ahead);
#pragma GCC unroll 8
    for (int c = 0; c < kCount; ++c) {
      const auto momentum = taps.load(drift.momenta, c);
      taps.store(hn::MulAdd(hn::Set(kTag, drift.factor), momentum, taps.load(drift.values, c)),
                 drift.values, c);
      if constexpr (kSums) squares = hn::MulAdd(momentum, momentum, squares);
    }
    kick(taps);
  }

  HWY_INLINE void next_row(Index stride) {
    drift.values += stride;
    drift.momenta += stride;
    kick.next_row(stride);
  }
};

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
