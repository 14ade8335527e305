// Real numbers at several sites at once, with the usual operators. Highway reads this file once for
// each instruction set, so its guard toggles.
#if defined(DIRACSEA_REAL_VECTOR_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_REAL_VECTOR_INL
#undef DIRACSEA_REAL_VECTOR_INL
#else
#define DIRACSEA_REAL_VECTOR_INL
#endif

#include <cstdint>

#include "lattice/vector_target.hpp"
// The list of targets must come first.
#include <hwy/highway.h>

#include "lattice/geometry.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

/// One float or double for each of `kLanes` consecutive sites of a row. A plain number converts to
/// it. `a * b + c` and `c - a * b` are always one fused multiply-add, where the processor has that.
/// Like a double, it has no value until it is given one.
template <class T>
struct RealVector {
  using Number = T;
  using Tag = hn::ScalableTag<T>;
  using Raw = hn::Vec<Tag>;
  using Mask = hn::Mask<Tag>;
  static constexpr auto kLanes = static_cast<Index>(hn::MaxLanes(Tag()));

  /// a * b, kept as its factors until we know whether it is added to something.
  struct Product {
    Raw a;
    Raw b;
  };

#if HWY_ARCH_ARM
  // NEON's vectors have a constructor, which GCC cannot call from one that it has generated itself.
  RealVector() {}
#else
  RealVector() = default;
#endif
  HWY_INLINE RealVector(Raw lanes) : raw(lanes) {}
  HWY_INLINE RealVector(T number) : raw(hn::Set(Tag(), number)) {}
  HWY_INLINE RealVector(Product p) : raw(hn::Mul(p.a, p.b)) {}

  /// `first` must start a vector.
  static HWY_INLINE RealVector load(const T* first) { return hn::Load(Tag(), first); }
  static HWY_INLINE RealVector load_unaligned(const T* first) { return hn::LoadU(Tag(), first); }
  HWY_INLINE void store(T* first) const { hn::Store(raw, Tag(), first); }

  // GCC gives a friend the instruction set of its file only if it is marked HWY_ATTR.
#define DIRACSEA_FRIEND friend HWY_ATTR HWY_INLINE
  using V = RealVector;
  DIRACSEA_FRIEND Product operator*(V a, V b) { return {a.raw, b.raw}; }
  DIRACSEA_FRIEND V operator/(V a, V b) { return hn::Div(a.raw, b.raw); }
  DIRACSEA_FRIEND V operator+(V a, V b) { return hn::Add(a.raw, b.raw); }
  DIRACSEA_FRIEND V operator+(V c, Product p) { return hn::MulAdd(p.a, p.b, c.raw); }
  DIRACSEA_FRIEND V operator+(Product p, V c) { return c + p; }
  DIRACSEA_FRIEND V operator+(Product p, Product q) { return V(p) + q; }
  DIRACSEA_FRIEND V operator-(V a) { return hn::Neg(a.raw); }
  DIRACSEA_FRIEND V operator-(V a, V b) { return hn::Sub(a.raw, b.raw); }
  DIRACSEA_FRIEND V operator-(V c, Product p) { return hn::NegMulAdd(p.a, p.b, c.raw); }
  DIRACSEA_FRIEND V operator-(Product p, V c) { return hn::MulSub(p.a, p.b, c.raw); }
  DIRACSEA_FRIEND V operator-(Product p, Product q) { return V(p) - q; }
  DIRACSEA_FRIEND Mask operator<(V a, V b) { return hn::Lt(a.raw, b.raw); }

  DIRACSEA_FRIEND V sqrt(V a) { return hn::Sqrt(a.raw); }
  DIRACSEA_FRIEND V abs(V a) { return hn::Abs(a.raw); }
  DIRACSEA_FRIEND V round(V a) { return hn::Round(a.raw); }
  DIRACSEA_FRIEND V max(V a, V b) { return hn::Max(a.raw, b.raw); }
  /// condition ? a : b, site by site.
  DIRACSEA_FRIEND V where(Mask condition, V a, V b) {
    return hn::IfThenElse(condition, a.raw, b.raw);
  }
  DIRACSEA_FRIEND T sum_of_lanes(V a) { return hn::GetLane(hn::SumOfLanes(Tag(), a.raw)); }
  DIRACSEA_FRIEND T max_of_lanes(V a) { return hn::GetLane(hn::MaxOfLanes(Tag(), a.raw)); }
#undef DIRACSEA_FRIEND

  HWY_INLINE void operator+=(V a) { *this = *this + a; }
  HWY_INLINE void operator+=(Product p) { *this = *this + p; }
  HWY_INLINE void operator-=(V a) { *this = *this - a; }
  HWY_INLINE void operator-=(Product p) { *this = *this - p; }

  Raw raw;
};

using Real = RealVector<double>;

#if HWY_TARGET <= HWY_AVX3
/// The lanes of `low` from `kFirst` on, followed by those of `high`. With AVX-512 an unaligned load
/// always crosses two cache lines, and this is faster. Highway 1.0 has no such operation.
template <int kFirst, class T>
HWY_INLINE RealVector<T> shifted_lanes(RealVector<T> low, RealVector<T> high) {
  constexpr hn::ScalableTag<std::uint32_t> kWords{};
  const __m512i joined =
      _mm512_maskz_alignr_epi32(0xFFFF, hn::BitCast(kWords, high.raw).raw,
                                hn::BitCast(kWords, low.raw).raw, kFirst * sizeof(T) / 4);
  return hn::BitCast(hn::ScalableTag<T>(), hn::Vec<hn::ScalableTag<std::uint32_t>>{joined});
}
#endif

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
