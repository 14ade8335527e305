// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_TAPE_INSTRUCTIONS_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_TAPE_INSTRUCTIONS_INL
#undef DIRACSEA_TAPE_INSTRUCTIONS_INL
#else
#define DIRACSEA_TAPE_INSTRUCTIONS_INL
#endif

#include <hwy/cache_control.h>

#include <utility>

#include "lattice/row_array.hpp"
#include "potential/tape/operation.hpp"
#include "potential/tape/vector_math-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

/// The arrays and numbers of one instruction. A result may overwrite an argument.
struct Operands {
  const double* a;
  const double* b;
  const double* c;
  double* first;
  double* second;
  double k;
  double l;
  Index count;  // of sites; a multiple of the vector's length
  /// The fields to prefetch, `ahead` sites on.
  const double* const* phi = nullptr;
  double* const* pi = nullptr;
  int prefetched = 0;  // how many components
  Index ahead = 0;
};

/// 1 where the comparison of a and b holds, 0 where it does not, and NaN where a or b is NaN.
HWY_INLINE Vector truth(Mask holds, Vector a, Vector b) {
  return hn::IfThenElse(hn::Or(hn::IsNaN(a), hn::IsNaN(b)), all(kNotANumber),
                        hn::IfThenElseZero(holds, all(1)));
}

template <TapeOperation kOperation>
HWY_INLINE Vector function_of_one(Vector x) {
  using enum TapeOperation;
  if constexpr (kOperation == kInverse) return all(1) / x;
  if constexpr (kOperation == kInverseOrZero)
    return hn::IfThenZeroElse(x < all(0x1p-1000), all(1) / x);
  if constexpr (kOperation == kSqrt) return hn::Sqrt(x);
  if constexpr (kOperation == kLog) return log_of(x);
  if constexpr (kOperation == kLog1p) return log1p_of(x);
  if constexpr (kOperation == kAtan) return hn::Atan(kTag, x);
  if constexpr (kOperation == kErf) return erf_of(x);
  if constexpr (kOperation == kAbs) return hn::Abs(x);
  if constexpr (kOperation == kFloor) return hn::Floor(x);
  return hn::IfThenElse(hn::Abs(x) > hn::Zero(kTag), hn::CopySign(all(1), x), x);
}

template <TapeOperation kOperation>
HWY_INLINE Vector function_of_two(Vector a, Vector b) {
  using enum TapeOperation;
  if constexpr (kOperation == kDivide) return a / b;
  if constexpr (kOperation == kPower) return power_of(a, b);
  if constexpr (kOperation == kModulus) return modulus_of(a, b);
  if constexpr (kOperation == kLess) return truth(a < b, a, b);
  if constexpr (kOperation == kLessOrEqual) return truth(a <= b, a, b);
  if constexpr (kOperation == kEqual) return truth(a == b, a, b);
  return hn::IfThenZeroElse(hn::Or(a == hn::Zero(kTag), b == hn::Zero(kTag)), a * b);
}

template <TapeOperation kOperation>
HWY_INLINE Vector result_at(const Operands& x, Index i) {
  using enum TapeOperation;
  if constexpr (kOperation == kFill) return all(x.k);
  const Vector a = hn::LoadU(kTag, x.a + i);
  if constexpr (kOperation == kAffine) return hn::MulAdd(all(x.k), a, all(x.l));
  if constexpr (is_function_of_one(kOperation)) {
    return function_of_one<kOperation>(hn::MulAdd(all(x.k), a, hn::Zero(kTag)));
  }
  const Vector b = hn::LoadU(kTag, x.b + i);
  if constexpr (kOperation == kLinear) return hn::MulAdd(all(x.k), a, all(x.l) * b);
  if constexpr (kOperation == kProduct) return all(x.k) * a * b;
  if constexpr (kOperation == kProductAffine) return hn::MulAdd(all(x.k) * a, b, all(x.l));
  if constexpr (kOperation == kProductSum) {
    return hn::MulAdd(all(x.k) * a, b, all(x.l) * hn::LoadU(kTag, x.c + i));
  }
  if constexpr (kOperation == kChoose) {
    return hn::IfThenElse(a == hn::Zero(kTag), hn::LoadU(kTag, x.c + i),
                          hn::IfThenElse(hn::IsNaN(a), a, b));
  }
  return function_of_two<kOperation>(a, b);
}

template <TapeOperation kOperation>
HWY_INLINE void run_at(const Operands& x, Index i) {
  using enum TapeOperation;
  if constexpr (kOperation >= kExp && kOperation <= kTanh) {
    const Vector argument = hn::MulAdd(all(x.k), hn::LoadU(kTag, x.a + i), hn::Zero(kTag));
    Vector first;
    Vector second;
    if constexpr (kOperation == kExp) exp_and_expm1(argument, first, second);
    if constexpr (kOperation == kSin) sin_and_cos(argument, first, second);
    if constexpr (kOperation == kTanh) reduce_for_tanh(argument, first, second);
    hn::StoreU(first, kTag, x.first + i);
    hn::StoreU(second, kTag, x.second + i);
  } else {
    hn::StoreU(result_at<kOperation>(x, i), kTag, x.first + i);
  }
}

HWY_INLINE void prefetch_fields(const Operands& x, const double* const* components, Index i) {
  if (kLanes * sizeof(double) < kCacheLine && i % (kCacheLine / sizeof(double)) != 0) return;
  for (int c = 0; c < x.prefetched; ++c) hwy::Prefetch(components[c] + x.ahead + i);
}

template <TapeOperation kOperation>
void run_instruction(const Operands& operands) {
  const Operands x = operands;  // a local copy, which the compiler can keep in registers
  if constexpr (kOperation < TapeOperation::kExp || kOperation == TapeOperation::kChain) {
    HWY_UNROLL(4)
    for (Index i = 0; i < x.count; i += kLanes) run_at<kOperation>(x, i);
  } else {
    for (Index i = 0; i < x.count; i += kLanes) {
      if constexpr (is_function_of_one(kOperation)) prefetch_fields(x, x.phi, i);
      if constexpr (is_function_of_one(kOperation) && kOperation != TapeOperation::kTanh)
        prefetch_fields(x, x.pi, i);
      run_at<kOperation>(x, i);
    }
  }
  // tanh is finished in a second loop. In two short loops the processor can overlap the work on
  // successive vectors, which it cannot in one long loop.
  for (Index i = 0; kOperation == TapeOperation::kTanh && i < x.count; i += kLanes) {
    prefetch_fields(x, x.pi, i);
    Vector tanh;
    Vector slope;
    tanh_and_slope(hn::LoadU(kTag, x.first + i), hn::LoadU(kTag, x.second + i), tanh, slope);
    hn::StoreU(tanh, kTag, x.first + i);
    hn::StoreU(slope, kTag, x.second + i);
  }
}

constexpr int kFirstInstruction = static_cast<int>(TapeOperation::kFill);
constexpr int kInstructions = static_cast<int>(TapeOperation::kChoose) + 1 - kFirstInstruction;

template <int... kIndex>
HWY_INLINE void run_by_index(int index, const Operands& operands,
                             std::integer_sequence<int, kIndex...> /*all*/) {
  static constexpr void (*kLoops[])(const Operands&) = {
      run_instruction<static_cast<TapeOperation>(kFirstInstruction + kIndex)>...};
  kLoops[index](operands);
}

HWY_INLINE void run_operation(TapeOperation operation, const Operands& operands) {
  run_by_index(static_cast<int>(operation) - kFirstInstruction, operands,
               std::make_integer_sequence<int, kInstructions>());
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
