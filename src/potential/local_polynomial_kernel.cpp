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

/// Horner's rule on the even and the odd coefficients apart, to keep the multipliers busy.
template <int kGroup>
HWY_INLINE void split_horner(const double* coefficients, Index terms, const Vector* x,
                             Vector* even) {
  Vector odd[kGroup];
  for (int v = 0; v < kGroup; ++v) {
    even[v] = hn::Set(kTag, coefficients[terms - 2]);
    odd[v] = hn::Set(kTag, coefficients[terms - 1]);
  }
  if (terms > 2) {
    Vector square[kGroup];
    for (int v = 0; v < kGroup; ++v) square[v] = x[v] * x[v];
    for (Index n = terms - 4; n >= 0; n -= 2) {
      for (int v = 0; v < kGroup; ++v) {
        even[v] = hn::MulAdd(even[v], square[v], hn::Set(kTag, coefficients[n]));
        odd[v] = hn::MulAdd(odd[v], square[v], hn::Set(kTag, coefficients[n + 1]));
      }
    }
  }
  for (int v = 0; v < kGroup; ++v) even[v] = hn::MulAdd(odd[v], x[v], even[v]);
}

template <int kComponents, bool kEven, bool kBounded, bool kSums>
struct PolynomialKernel {
  const double* ratio;
  Index terms;
  const double* energy;
  Index energy_terms;
  double at_zero;
  double reach2;
  double zoom;
  double scale;
  Vector sum = hn::Zero(kTag);
  bool left_any = false;

  static HWY_INLINE Vector norm(const KickSpan& span, Index site) {
    const Vector re = hn::LoadU(kTag, span.phi[0] + site);
    if constexpr (kComponents == 1) return re * re;
    const Vector im = hn::LoadU(kTag, span.phi[1] + site);
    return hn::MulAdd(re, re, im * im);
  }

  HWY_INLINE Vector variable(const KickSpan& span, Index site) const {
    Vector x = kEven || kComponents == 2 ? norm(span, site) : hn::LoadU(kTag, span.phi[0] + site);
    if constexpr (!kEven && kComponents == 2) x = hn::Sqrt(x);
    return kBounded ? x * hn::Set(kTag, zoom) : x;
  }

  HWY_INLINE Mask within_reach(const KickSpan& span, Index site) const {
    return norm(span, site) <= hn::Set(kTag, reach2);
  }

  /// phi / |phi|, even where |phi|^2 underflows, and 0 at 0.
  static HWY_INLINE void direction(const KickSpan& span, Index site, Vector* unit) {
    const Vector lift = hn::IfThenElse(norm(span, site) < hn::Set(kTag, 0x1p-900),
                                       hn::Set(kTag, 0x1p600), hn::Set(kTag, 1));
    const Vector re = hn::LoadU(kTag, span.phi[0] + site) * lift;
    const Vector im = hn::LoadU(kTag, span.phi[1] + site) * lift;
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

  template <int kGroup, bool kMasked>
  HWY_INLINE void sum_group(const KickSpan& span, Index site, const Vector* x) {
    Vector value[kGroup];
    split_horner<kGroup>(energy, energy_terms, x, value);
    Vector group = hn::Zero(kTag);
    for (int v = 0; v < kGroup; ++v) {
      group = group + (kMasked ? hn::IfThenElseZero(within_reach(span, site + v * kLanes), value[v])
                               : value[v]);
    }
    if constexpr (kGroup == 1) {  // the last vector is padded
      group = hn::IfThenElseZero(hn::FirstN(kTag, std::min(kLanes, span.count - site)), group);
    }
    sum = sum + group;
  }

  template <int kGroup, bool kMasked>
  HWY_INLINE void kick_group(const KickSpan& span, Index site) {
    if (terms > 2) prefetch<kGroup>(span, site + span.ahead);
    Vector x[kGroup];
    Vector factor[kGroup];
    for (int v = 0; v < kGroup; ++v) x[v] = variable(span, site + v * kLanes);
    if constexpr (kSums) sum_group<kGroup, kMasked>(span, site, x);
    split_horner<kGroup>(ratio, terms, x, factor);
    for (int v = 0; v < kGroup; ++v) apply<kMasked>(span, site + v * kLanes, factor[v]);
  }
};

/// Without bounds it rounds every product, so that the energy has the bits of plain arithmetic on
/// any processor.
template <int kComponents, bool kEven, bool kBounded>
struct PolynomialValueKernel {
  const double* energy;
  Index terms;
  double reach2;
  double zoom;
  bool left_any = false;

  static HWY_INLINE Vector product(Vector a, Vector b) { return hn::MulAdd(a, b, hn::Zero(kTag)); }

  template <int kGroup>
  HWY_INLINE void kick(const KickSpan& span, Index site, Index /*first_site*/) {
    Vector x[kGroup];
    Vector value[kGroup];
    for (int v = 0; v < kGroup; ++v) {
      const Vector re = hn::LoadU(kTag, span.phi[0] + site + v * kLanes);
      x[v] = kEven || kComponents == 2 ? product(re, re) : re;
      if constexpr (kComponents == 2) {
        const Vector im = hn::LoadU(kTag, span.phi[1] + site + v * kLanes);
        x[v] = kEven ? x[v] + product(im, im) : hn::Sqrt(x[v] + product(im, im));
      }
      if constexpr (kBounded) x[v] = x[v] * hn::Set(kTag, zoom);
      value[v] = hn::Set(kTag, energy[terms - 1]);
    }
    if constexpr (kBounded) split_horner<kGroup>(energy, terms, x, value);
    for (Index n = terms - 2; n >= 0 && !kBounded; --n) {
      for (int v = 0; v < kGroup; ++v)
        value[v] = product(value[v], x[v]) + hn::Set(kTag, energy[n]);
    }
    for (int v = 0; v < kGroup; ++v) {
      const Index first = site + v * kLanes;
      if constexpr (kBounded) {
        const Mask is_within = PolynomialKernel<kComponents, kEven, true, false>::norm(
                                   span, first) <= hn::Set(kTag, reach2);
        left_any |= !hn::AllTrue(kTag, is_within);
        value[v] = hn::IfThenElseZero(is_within, value[v]);
      }
      hn::StoreU(hn::LoadU(kTag, span.pi[0] + first) + value[v], kTag, span.pi[0] + first);
    }
  }
};

enum class PolynomialTask { kKick, kKickAndSum, kAddValues };

template <int kComponents, bool kEven, bool kBounded, bool kSums>
PolynomialPass sweep_forces(const PolynomialEnergy& polynomial, const KickSpan& span,
                            double scale) {
  PolynomialKernel<kComponents, kEven, kBounded, kSums> kernel{
      polynomial.ratio.data(),  std::ssize(polynomial.ratio),
      polynomial.energy.data(), std::ssize(polynomial.energy),
      polynomial.at_zero,       polynomial.reach2,
      polynomial.zoom,          scale};
  sweep<kComponents, 4>(span, kernel);
  return {kSums ? hn::GetLane(hn::SumOfLanes(kTag, kernel.sum)) : 0, kernel.left_any};
}

template <int kComponents, bool kEven, bool kBounded>
PolynomialPass choose_task(const PolynomialEnergy& polynomial, const KickSpan& span, double scale,
                           PolynomialTask task) {
  if (task == PolynomialTask::kKick)
    return sweep_forces<kComponents, kEven, kBounded, false>(polynomial, span, scale);
  if (task == PolynomialTask::kKickAndSum)
    return sweep_forces<kComponents, kEven, kBounded, true>(polynomial, span, scale);
  PolynomialValueKernel<kComponents, kEven, kBounded> kernel{
      polynomial.energy.data(), std::ssize(polynomial.energy), polynomial.reach2, polynomial.zoom};
  sweep<kComponents, 4, 1>(span, kernel);
  return {0, kernel.left_any};
}

template <int kComponents, bool kEven>
PolynomialPass choose_bounds(const PolynomialEnergy& polynomial, const KickSpan& span, double scale,
                             PolynomialTask task) {
  return std::isinf(polynomial.reach2)
             ? choose_task<kComponents, kEven, false>(polynomial, span, scale, task)
             : choose_task<kComponents, kEven, true>(polynomial, span, scale, task);
}

HWY_INLINE PolynomialPass choose_field(const PolynomialEnergy& polynomial, const KickSpan& span,
                                       double scale, PolynomialTask task) {
  if (span.phi[1] == nullptr) {
    return polynomial.is_even ? choose_bounds<1, true>(polynomial, span, scale, task)
                              : choose_bounds<1, false>(polynomial, span, scale, task);
  }
  return polynomial.is_even ? choose_bounds<2, true>(polynomial, span, scale, task)
                            : choose_bounds<2, false>(polynomial, span, scale, task);
}

PolynomialPass polynomial_kick(const PolynomialEnergy& polynomial, const KickSpan& span,
                               double scale, bool sums_energy) {
  return choose_field(polynomial, span, scale,
                      sums_energy ? PolynomialTask::kKickAndSum : PolynomialTask::kKick);
}

bool polynomial_values(const PolynomialEnergy& polynomial, const KickSpan& span, double* out) {
  return choose_field(polynomial, {span.phi, {out}, span.count}, 0, PolynomialTask::kAddValues)
      .left_any;
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea::local {

HWY_EXPORT(polynomial_kick);
HWY_EXPORT(polynomial_values);

PolynomialPass kick_by_polynomial(const PolynomialEnergy& polynomial, const KickSpan& span,
                                  double scale, bool sums_energy) {
  return HWY_DYNAMIC_DISPATCH(polynomial_kick)(polynomial, span, scale, sums_energy);
}

bool add_polynomial(const PolynomialEnergy& polynomial, const KickSpan& span, double* out) {
  return HWY_DYNAMIC_DISPATCH(polynomial_values)(polynomial, span, out);
}

}  // namespace diracsea::local
#endif
