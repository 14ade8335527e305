#include "lattice/row_array.hpp"
#include "lattice/vector_target.hpp"
#include "potential/local_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potential/local_polynomial_kernel.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers follow the one above.
#include <hwy/cache_control.h>

#include "potential/local_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

template <int kComponents, bool kEven, bool kBounded>
struct PolynomialKernel {
  const double* ratio;
  Index terms;
  double at_zero;
  double reach2;
  double scale;
  bool left_any = false;

  static HWY_INLINE Vector norm(const KickSpan& span, Index site) {
    const Vector re = hn::LoadU(kTag, span.phi[0] + site);
    if constexpr (kComponents == 1) return re * re;
    const Vector im = hn::LoadU(kTag, span.phi[1] + site);
    return hn::MulAdd(re, re, im * im);
  }

  static HWY_INLINE Vector variable(const KickSpan& span, Index site) {
    if constexpr (kEven) return norm(span, site);
    return kComponents == 1 ? hn::LoadU(kTag, span.phi[0] + site) : hn::Sqrt(norm(span, site));
  }

  HWY_INLINE Mask within_reach(const KickSpan& span, Index site) const {
    return norm(span, site) <= hn::Set(kTag, reach2);
  }

  /// phi / |phi|, even where |phi|^2 underflows, and 0 at 0.
  static HWY_INLINE void direction(const KickSpan& span, Index site, Vector* unit) {
    const Vector zoom = hn::IfThenElse(norm(span, site) < hn::Set(kTag, 0x1p-900),
                                       hn::Set(kTag, 0x1p600), hn::Set(kTag, 1));
    const Vector re = hn::LoadU(kTag, span.phi[0] + site) * zoom;
    const Vector im = hn::LoadU(kTag, span.phi[1] + site) * zoom;
    const Vector inverse =
        hn::Set(kTag, 1) / hn::Max(hn::Sqrt(hn::MulAdd(re, re, im * im)), hn::Set(kTag, 0x1p-600));
    unit[0] = re * inverse;
    unit[1] = im * inverse;
  }

  template <bool kMasked>
  HWY_INLINE void apply(const KickSpan& span, Index site, Vector factor) const {
    Vector unit[2] = {hn::Set(kTag, 1), hn::Zero(kTag)};
    if (!kEven && kComponents == 2 && at_zero != 0) direction(span, site, unit);
    for (int c = 0; c < kComponents; ++c) {
      const Vector phi = hn::LoadU(kTag, span.phi[c] + site);
      const Vector old = hn::LoadU(kTag, span.pi[c] + site);
      Vector pi = hn::NegMulAdd(phi * hn::Set(kTag, scale), factor, old);
      if constexpr (!kEven) pi = hn::NegMulAdd(hn::Set(kTag, scale * at_zero), unit[c], pi);
      if constexpr (kMasked) pi = hn::IfThenElse(within_reach(span, site), pi, old);
      hn::StoreU(pi, kTag, span.pi[c] + site);
    }
  }

  template <int kGroup>
  HWY_INLINE void kick(const KickSpan& span, Index site, Index /*first_site*/) {
    if constexpr (kBounded) {
      Mask all = within_reach(span, site);
      for (int v = 1; v < kGroup; ++v) all = hn::And(all, within_reach(span, site + v * kLanes));
      if (HWY_UNLIKELY(!hn::AllTrue(kTag, all))) {
        left_any = true;
        Mask any = all;
        for (int v = 0; v < kGroup; ++v) any = hn::Or(any, within_reach(span, site + v * kLanes));
        if (!hn::AllFalse(kTag, any)) kick_group<kGroup, true>(span, site);
        return;
      }
    }
    kick_group<kGroup, false>(span, site);
  }

  /// Memory would lie idle during a long polynomial, so the next passes' sites are fetched here.
  template <int kGroup>
  static HWY_INLINE void prefetch(const KickSpan& span, Index first) {
    for (int c = 0; c < kComponents; ++c) {
      for (Index i = 0; i < kGroup * kLanes; i += kCacheLine / sizeof(double)) {
        hwy::Prefetch(span.phi[c] + first + i);
        hwy::Prefetch(span.pi[c] + first + i);
      }
    }
  }

  /// Horner's rule on the even and the odd coefficients apart, to keep the multipliers busy.
  template <int kGroup, bool kMasked>
  HWY_INLINE void kick_group(const KickSpan& span, Index site) const {
    Vector even[kGroup];
    Vector odd[kGroup];
    for (int v = 0; v < kGroup; ++v) {
      even[v] = hn::Set(kTag, ratio[terms - 2]);
      odd[v] = hn::Set(kTag, ratio[terms - 1]);
    }
    if (terms > 2) {
      prefetch<kGroup>(span, site + span.ahead);
      Vector square[kGroup];
      for (int v = 0; v < kGroup; ++v) {
        const Vector x = variable(span, site + v * kLanes);
        square[v] = x * x;
      }
      for (Index n = terms - 4; n >= 0; n -= 2) {
        for (int v = 0; v < kGroup; ++v) {
          even[v] = hn::MulAdd(even[v], square[v], hn::Set(kTag, ratio[n]));
          odd[v] = hn::MulAdd(odd[v], square[v], hn::Set(kTag, ratio[n + 1]));
        }
      }
    }
    for (int v = 0; v < kGroup; ++v) {
      even[v] = hn::MulAdd(odd[v], variable(span, site + v * kLanes), even[v]);
    }
    for (int v = 0; v < kGroup; ++v) apply<kMasked>(span, site + v * kLanes, even[v]);
  }
};

template <int kComponents, bool kEven, bool kBounded>
bool sweep_polynomial(const PolynomialForce& force, const KickSpan& span, double scale) {
  PolynomialKernel<kComponents, kEven, kBounded> kernel{force.ratio.data(), std::ssize(force.ratio),
                                                        force.at_zero, force.reach2, scale};
  sweep<kComponents, 4>(span, kernel);
  return kernel.left_any;
}

template <int kComponents, bool kEven>
bool choose_bounds(const PolynomialForce& force, const KickSpan& span, double scale) {
  return std::isinf(force.reach2) ? sweep_polynomial<kComponents, kEven, false>(force, span, scale)
                                  : sweep_polynomial<kComponents, kEven, true>(force, span, scale);
}

bool polynomial_kick(const PolynomialForce& force, const KickSpan& span, double scale) {
  if (span.phi[1] == nullptr) {
    return force.is_even ? choose_bounds<1, true>(force, span, scale)
                         : choose_bounds<1, false>(force, span, scale);
  }
  return force.is_even ? choose_bounds<2, true>(force, span, scale)
                       : choose_bounds<2, false>(force, span, scale);
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea::local {

HWY_EXPORT(polynomial_kick);

bool kick_by_polynomial(const PolynomialForce& force, const KickSpan& span, double scale) {
  return HWY_DYNAMIC_DISPATCH(polynomial_kick)(force, span, scale);
}

}  // namespace diracsea::local
#endif
