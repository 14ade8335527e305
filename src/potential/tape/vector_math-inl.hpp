// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_VECTOR_MATH_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_VECTOR_MATH_INL
#undef DIRACSEA_VECTOR_MATH_INL
#else
#define DIRACSEA_VECTOR_MATH_INL
#endif

#include <array>
#include <cmath>
#include <limits>
#include <numbers>

#include "potential/local_sweep-inl.hpp"

// Keep this after the choice of targets.
#include <hwy/contrib/math/math-inl.h>

// Elementary functions on vectors. They take any double, are accurate to a few units in the last
// place, and give NaN for NaN. The logarithm and the arc tangent come from Highway. Its other
// functions are not used, because they cover limited ranges and do not give the derivative too.

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kNotANumber = std::numeric_limits<double>::quiet_NaN();
/// n = (x + kRounder) - kRounder is the whole number nearest to x. The lowest bits of the double
/// x + kRounder hold n as an integer.
constexpr double kRounder = 0x1.8p52;

HWY_INLINE Vector all(double x) { return hn::Set(kTag, x); }

/// The sum of coefficients[n] x^n, with the even and the odd powers summed side by side.
template <std::size_t kTerms>
HWY_INLINE Vector series(const std::array<double, kTerms>& coefficients, Vector x) {
  static_assert(kTerms % 2 == 0);
  const Vector square = x * x;
  Vector even = all(coefficients[kTerms - 2]);
  Vector odd = all(coefficients[kTerms - 1]);
  HWY_UNROLL(8)
  for (std::size_t n = kTerms - 2; n > 0; n -= 2) {
    even = hn::MulAdd(even, square, all(coefficients[n - 2]));
    odd = hn::MulAdd(odd, square, all(coefficients[n - 1]));
  }
  return hn::MulAdd(odd, x, even);
}

HWY_INLINE Vector at_least(double low, Vector x) {
  return hn::IfThenElse(x < all(low), all(low), x);
}
HWY_INLINE Vector at_most(double high, Vector x) {
  return hn::IfThenElse(x > all(high), all(high), x);
}

/// Shifts the integer n that x + kRounder holds: by 52 places into the exponent of a double, or by
/// 63 so that its last bit becomes the sign.
template <int kPlaces>
HWY_INLINE Vector shifted_bits(Vector rounded) {
  return hn::BitCast(kTag,
                     hn::ShiftLeft<kPlaces>(hn::BitCast(hn::RebindToUnsigned<Tag>(), rounded)));
}

/// shifted_bits<52>(n + kExponentRounder) = 2^n, and 0 for n = -1023.
constexpr double kExponentRounder = kRounder + 1023;

/// x - n ln 2, with ln 2 split into two parts so that no digits are lost.
HWY_INLINE Vector less_octaves(Vector x, Vector n) {
  return hn::NegMulAdd(n, all(1.90821492927058770002e-10),
                       hn::NegMulAdd(n, all(6.93147180369123816490e-01), x));
}

/// exp(x) = 2^n exp(r), with r = x - n ln 2 and a Taylor series for exp(r) - 1.
HWY_INLINE void exp_and_expm1(Vector x, Vector& exp, Vector& expm1) {
  constexpr std::array kTaylor{1.0 / 2,       1.0 / 6,        1.0 / 24,        1.0 / 120,
                               1.0 / 720,     1.0 / 5040,     1.0 / 40320,     1.0 / 362880,
                               1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600, 1.0 / 6227020800};
  x = at_most(710, at_least(-746, x));
  const Vector n = hn::MulAdd(x, all(std::numbers::log2e), all(kRounder)) - all(kRounder);
  const Vector r = less_octaves(x, n);
  const Vector rest = hn::MulAdd(series(kTaylor, r), r * r, r);
  // 2^n = first * second. It is split since 2^n alone may overflow or underflow.
  const Vector half = hn::MulAdd(n, all(0.5), all(kExponentRounder));
  const Vector first = shifted_bits<52>(half);
  const Vector second =
      shifted_bits<52>((n - (half - all(kExponentRounder))) + all(kExponentRounder));
  exp = hn::MulAdd(rest, first, first) * second;
  expm1 = hn::IfThenElse(n > all(60), exp,
                         hn::MulAdd(rest, first * second, hn::MulSub(first, second, all(1))));
}

HWY_INLINE Vector exp_of(Vector x) {
  Vector exp;
  Vector expm1;
  exp_and_expm1(x, exp, expm1);
  return exp;
}

/// The first half of tanh: finds a small r and a power of two with exp(-2|x|) = |power| exp(r).
/// `power` also carries the sign of x.
HWY_INLINE void reduce_for_tanh(Vector x, Vector& r, Vector& power) {
  const Vector t = at_least(-709.1, hn::Abs(x) * all(-2));
  const Vector rounded = hn::MulAdd(t, all(std::numbers::log2e), all(kExponentRounder));
  r = less_octaves(t, rounded - all(kExponentRounder));
  power = hn::CopySign(shifted_bits<52>(rounded), x);
}

/// The second half: tanh|x| = (1 - e) / (1 + e) and its slope 4 e / (1 + e)^2, with e = exp(-2|x|).
/// Pade's approximant exp(r) = (even + odd) / (even - odd) lets both share one division. Unlike
/// 1 - tanh^2, this slope stays accurate at large |x|.
HWY_INLINE void tanh_and_slope(Vector r, Vector signed_power, Vector& tanh, Vector& slope) {
  const Vector z = r * r;
  const Vector even = hn::MulAdd(hn::MulAdd(z + all(840), z, all(75600)), z, all(665280));
  const Vector ratio = hn::MulAdd(hn::MulAdd(z, all(42), all(10080)), z, all(332640));
  const Vector odd = hn::MulAdd(ratio, r, hn::Zero(kTag));
  const Vector power = hn::Abs(signed_power);
  const Vector below = even - odd;
  const Vector above = even + odd;
  const Vector inverse = all(1) / hn::MulAdd(power, above, below);
  const Vector gap = hn::MulSub(even, all(1) - power, hn::MulAdd(odd, power, odd));
  tanh = hn::CopySign(at_most(1, gap * inverse), signed_power);
  slope = (above * inverse) * (below * inverse) * (power * all(4));
}

/// Angles above `largest` would lose digits in x - n pi/2, so the maths library takes them.
HWY_NOINLINE inline void mend_large_angles(const double* x, double largest, double* sin,
                                           double* cos) {
  for (Index lane = 0; lane < kLanes; ++lane) {
    if (!(std::abs(x[lane]) > largest)) continue;
    sin[lane] = std::sin(x[lane]);
    cos[lane] = std::cos(x[lane]);
  }
}

/// Series in r = x - n pi/2, swapped and signed according to n mod 4. The coefficients, and the
/// split of pi/2 into three parts, are fdlibm's.
HWY_INLINE void sin_and_cos(Vector x, Vector& sin, Vector& cos) {
  constexpr std::array kSine{-1.66666666666666324348e-01, 8.33333333332248946124e-03,
                             -1.98412698298579493134e-04, 2.75573137070700676789e-06,
                             -2.50507602534068634195e-08, 1.58969099521155010221e-10};
  constexpr std::array kCosine{4.16666666666666019037e-02, -1.38888888888741095749e-03,
                               2.48015872894767294178e-05, -2.75573143513906633035e-07,
                               2.08757232129817482790e-09, -1.13596475577881948265e-11};
  constexpr double kLargest = 1e6;
  const Vector rounded = hn::MulAdd(x, all(2 * std::numbers::inv_pi), all(kRounder));
  const Vector n = rounded - all(kRounder);
  Vector r = hn::NegMulAdd(n, all(1.57079632673412561417e+00), x);
  r = hn::NegMulAdd(n, all(6.07710050630396597660e-11), r);
  r = hn::NegMulAdd(n, all(2.02226624879595063154e-21), r);
  const Vector z = r * r;
  const Vector s = hn::MulAdd(series(kSine, z), z * r, r);
  const Vector c = hn::MulAdd(hn::MulSub(series(kCosine, z), z, all(0.5)), z, all(1));
  const Mask is_odd = hn::Or(shifted_bits<63>(rounded), all(1)) < hn::Zero(kTag);
  sin = hn::Xor(hn::IfThenElse(is_odd, c, s), hn::And(shifted_bits<62>(rounded), all(-0.0)));
  cos =
      hn::Xor(hn::IfThenElse(is_odd, s, c), hn::And(shifted_bits<62>(rounded + all(1)), all(-0.0)));
  if (HWY_UNLIKELY(!hn::AllFalse(kTag, hn::Abs(x) > all(kLargest)))) {
    double lanes[3][kLanes];
    hn::StoreU(x, kTag, lanes[0]);
    hn::StoreU(sin, kTag, lanes[1]);
    hn::StoreU(cos, kTag, lanes[2]);
    mend_large_angles(lanes[0], kLargest, lanes[1], lanes[2]);
    sin = hn::LoadU(kTag, lanes[1]);
    cos = hn::LoadU(kTag, lanes[2]);
  }
}

/// `log` where x is positive and finite; elsewhere -infinity, infinity or NaN, as std::log gives.
HWY_INLINE Vector with_log_limits(Vector x, Vector log) {
  const Vector undefined = hn::IfThenElse(x == hn::Zero(kTag), all(-kInfinity), all(kNotANumber));
  return hn::IfThenElse(x > hn::Zero(kTag), hn::IfThenElse(x == all(kInfinity), x, log), undefined);
}

HWY_INLINE Vector log_of(Vector x) { return with_log_limits(x, hn::Log(kTag, x)); }
/// Highway documents Log1p for x >= 0 only. It is as good down to -1, which a test makes sure of.
HWY_INLINE Vector log1p_of(Vector x) { return with_log_limits(x + all(1), hn::Log1p(kTag, x)); }

/// x^y = exp(y ln|x|). Its relative error is the absolute error of y ln|x|.
HWY_INLINE Vector power_of(Vector x, Vector y) {
  const Vector size = exp_of(y * log_of(hn::Abs(x)));
  const Vector half = y * all(0.5);
  const Vector sign = hn::IfThenElse(hn::Floor(half) == half, all(1),
                                     hn::IfThenElse(hn::Floor(y) == y, all(-1), all(kNotANumber)));
  return hn::IfThenElse(y == hn::Zero(kTag), all(1),
                        hn::IfThenElse(x < hn::Zero(kTag), sign * size, size));
}

/// Chebyshev fits, good to 1e-17: erf(x) / x in x^2 up to 1, then exp(x^2) erfc(x) in
/// (x - 3) / (x + 3) up to 6.
HWY_INLINE Vector erf_of(Vector x) {
  constexpr std::array kInner{
      1.1283791670955126,      -0.37612638903183543,   0.11283791670945006,
      -0.02686617064323777,    0.0052239776071164225,  -0.0008548325975389692,
      0.00012055294904839707,  -1.492473690741966e-05, 1.6447424703317362e-06,
      -1.6208483801871705e-07, 1.3720064546777686e-08, -7.795898827002142e-10};
  constexpr std::array kOuter{
      0.17900115118138996,   -0.3262335600430372,    0.24560380171233487,
      -0.15011593650077898,  0.07166583719747308,    -0.024392499318915004,
      0.004269136356961225,  0.0007077464666941425,  -0.0005970624964924544,
      4.525434558991009e-05, 6.406279226046039e-05,  -1.2845780030775907e-05,
      -8.00978093907608e-06, 2.0135111426447427e-06, 1.2755818949624478e-06,
      3.381355142042904e-09};
  const Vector size = at_most(6, hn::Abs(x));
  const Vector square = size * size;
  const Vector outer = hn::NegMulAdd(exp_of(hn::Neg(square)),
                                     series(kOuter, (size - all(3)) / (size + all(3))), all(1));
  return hn::CopySign(hn::IfThenElse(size < all(1), size * series(kInner, square), outer), x);
}

/// sqrt(re^2 + im^2), even where the squares underflow.
HWY_INLINE Vector modulus_of(Vector re, Vector im) {
  const Mask is_tiny = hn::MulAdd(re, re, im * im) < all(0x1p-900);
  const Vector zoom = hn::IfThenElse(is_tiny, all(0x1p600), all(1));
  re = re * zoom;
  im = im * zoom;
  return hn::Sqrt(hn::MulAdd(re, re, im * im)) * hn::IfThenElse(is_tiny, all(0x1p-600), all(1));
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
