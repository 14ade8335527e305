// The values that a field can have at a site: complex numbers, doublets, triplets and SU(2)
// matrices. Their real parts R are RealVectors in a kernel, or plain doubles. Highway reads this
// file once for each instruction set, so its guard toggles.
#if defined(DIRACSEA_SITE_ALGEBRA_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_SITE_ALGEBRA_INL
#undef DIRACSEA_SITE_ALGEBRA_INL
#else
#define DIRACSEA_SITE_ALGEBRA_INL
#endif

#include <array>
#include <cmath>
#include <numbers>
#include <type_traits>

#include "lattice/real_vector-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

// Each type lists its real numbers in the order in which an array stores them.

template <class R>
struct ComplexNumber {
  using Part = R;
  static constexpr int kParts = 2;
  R parts[kParts];

  HWY_INLINE R re() const { return parts[0]; }
  HWY_INLINE R im() const { return parts[1]; }
};

template <class R>
struct Doublet {
  using Part = R;
  static constexpr int kParts = 4;
  R parts[kParts];

  static HWY_INLINE Doublet of(const ComplexNumber<R>& upper, const ComplexNumber<R>& lower) {
    return {upper.re(), upper.im(), lower.re(), lower.im()};
  }
  HWY_INLINE ComplexNumber<R> upper() const { return {parts[0], parts[1]}; }
  HWY_INLINE ComplexNumber<R> lower() const { return {parts[2], parts[3]}; }
};

/// The three colours v^a of an element v^a sigma^a of SU(2)'s algebra, such as an electric field.
template <class R>
struct Triplet {
  using Part = R;
  static constexpr int kParts = 3;
  R parts[kParts];
};

/// U = u_0 + i u_a sigma^a. It is in SU(2) if its determinant is 1. Sums and real multiples of such
/// matrices, like a sum of staples, have this form too.
template <class R>
struct Su2 {
  using Part = R;
  static constexpr int kParts = 4;
  R parts[kParts];

  static HWY_INLINE Su2 identity() { return {R(1), R(0), R(0), R(0)}; }
  /// u_a = Im tr(sigma^a U) / 2
  HWY_INLINE Triplet<R> triplet() const { return {parts[1], parts[2], parts[3]}; }
};

/// Any of the four types above. All are real vector spaces, with the operators that follow.
template <class V>
concept HasParts = V::kParts >
1;

/// Use this in place of `V{}`, which is not zero on every processor.
template <class V>
HWY_INLINE V zero() {
  if constexpr (HasParts<V>) {
    V value;
#pragma GCC unroll 4
    for (int n = 0; n < V::kParts; ++n) value.parts[n] = 0;
    return value;
  } else {
    return V(0);
  }
}

template <HasParts V>
HWY_INLINE void operator+=(V& a, const V& b) {
#pragma GCC unroll 4
  for (int n = 0; n < V::kParts; ++n) a.parts[n] += b.parts[n];
}
template <HasParts V>
HWY_INLINE void operator-=(V& a, const V& b) {
#pragma GCC unroll 4
  for (int n = 0; n < V::kParts; ++n) a.parts[n] -= b.parts[n];
}
template <HasParts V>
HWY_INLINE V operator+(V a, const V& b) {
  a += b;
  return a;
}
template <HasParts V>
HWY_INLINE V operator-(V a, const V& b) {
  a -= b;
  return a;
}
template <HasParts V>
HWY_INLINE V operator*(typename V::Part factor, V a) {
#pragma GCC unroll 4
  for (int n = 0; n < V::kParts; ++n) a.parts[n] = factor * a.parts[n];
  return a;
}
template <HasParts V>
HWY_INLINE V operator-(V a) {
#pragma GCC unroll 4
  for (int n = 0; n < V::kParts; ++n) a.parts[n] = -a.parts[n];
  return a;
}

/// The sum of the products of the parts: Re(a^+ b), or tr(a^+ b) / 2 for SU(2).
template <HasParts V>
HWY_INLINE typename V::Part dot(const V& a, const V& b) {
  typename V::Part sum = a.parts[0] * b.parts[0];
#pragma GCC unroll 4
  for (int n = 1; n < V::kParts; ++n) sum += a.parts[n] * b.parts[n];
  return sum;
}
/// |a|^2. For SU(2) it is the determinant.
template <HasParts V>
HWY_INLINE typename V::Part norm2(const V& a) {
  return dot(a, a);
}

// Complex numbers, which are also the links of U(1).

template <class R>
HWY_INLINE ComplexNumber<R> conj(const ComplexNumber<R>& z) {
  return {z.re(), -z.im()};
}
/// The same, so that one template can serve both groups.
template <class R>
HWY_INLINE ComplexNumber<R> adjoint(const ComplexNumber<R>& z) {
  return conj(z);
}
template <class R>
HWY_INLINE ComplexNumber<R> times_i(const ComplexNumber<R>& z) {
  return {-z.im(), z.re()};
}
template <class R>
HWY_INLINE ComplexNumber<R> operator*(const ComplexNumber<R>& a, const ComplexNumber<R>& b) {
  return {a.re() * b.re() - a.im() * b.im(), a.re() * b.im() + a.im() * b.re()};
}
/// conj(a) b
template <class R>
HWY_INLINE ComplexNumber<R> inner(const ComplexNumber<R>& a, const ComplexNumber<R>& b) {
  return {dot(a, b), a.re() * b.im() - a.im() * b.re()};
}

// Doublets.

template <class R>
HWY_INLINE Doublet<R> times_i(const Doublet<R>& phi) {
  return Doublet<R>::of(times_i(phi.upper()), times_i(phi.lower()));
}
template <class R>
HWY_INLINE Doublet<R> operator*(const ComplexNumber<R>& z, const Doublet<R>& phi) {
  return Doublet<R>::of(z * phi.upper(), z * phi.lower());
}
/// phi^+ chi
template <class R>
HWY_INLINE ComplexNumber<R> inner(const Doublet<R>& phi, const Doublet<R>& chi) {
  const auto& [a, b, c, d] = phi.parts;
  const auto& [e, f, g, h] = chi.parts;
  return {dot(phi, chi), a * f - b * e + c * h - d * g};
}
/// Im(phi^+ sigma^a chi), as in a doublet's current and charge.
template <class R>
HWY_INLINE Triplet<R> im_sigma(const Doublet<R>& phi, const Doublet<R>& chi) {
  const auto& [a, b, c, d] = phi.parts;
  const auto& [e, f, g, h] = chi.parts;
  return {a * h - b * g + c * f - d * e, c * e + d * f - a * g - b * h,
          a * f - b * e - c * h + d * g};
}
/// Re(phi^+ sigma^a chi)
template <class R>
HWY_INLINE Triplet<R> re_sigma(const Doublet<R>& phi, const Doublet<R>& chi) {
  return im_sigma(phi, times_i(chi));
}

// SU(2).

template <class R>
HWY_INLINE Su2<R> adjoint(const Su2<R>& u) {
  return {u.parts[0], -u.parts[1], -u.parts[2], -u.parts[3]};
}
template <class R>
HWY_INLINE R trace(const Su2<R>& u) {
  return u.parts[0] + u.parts[0];
}
/// (u_0 + i u.sigma)(v_0 + i v.sigma) = u_0 v_0 - u.v + i (u_0 v + v_0 u - u x v).sigma
template <class R>
HWY_INLINE Su2<R> operator*(const Su2<R>& u, const Su2<R>& v) {
  const auto& [u0, u1, u2, u3] = u.parts;
  const auto& [v0, v1, v2, v3] = v.parts;
  return {u0 * v0 - u1 * v1 - u2 * v2 - u3 * v3, u0 * v1 + u1 * v0 - u2 * v3 + u3 * v2,
          u0 * v2 + u2 * v0 - u3 * v1 + u1 * v3, u0 * v3 + u3 * v0 - u1 * v2 + u2 * v1};
}
/// As a matrix, U has the rows (u_0 + i u_3, u_2 + i u_1) and (-u_2 + i u_1, u_0 - i u_3).
template <class R>
HWY_INLINE Doublet<R> operator*(const Su2<R>& u, const Doublet<R>& phi) {
  const auto& [u0, u1, u2, u3] = u.parts;
  const auto& [a, b, c, d] = phi.parts;
  return {u0 * a - u3 * b + u2 * c - u1 * d, u0 * b + u3 * a + u2 * d + u1 * c,
          u0 * c + u3 * d - u2 * a - u1 * b, u0 * d - u3 * c - u2 * b + u1 * a};
}
template <class R>
HWY_INLINE Triplet<R> cross(const Triplet<R>& u, const Triplet<R>& v) {
  const auto& [u1, u2, u3] = u.parts;
  const auto& [v1, v2, v3] = v.parts;
  return {u2 * v3 - u3 * v2, u3 * v1 - u1 * v3, u1 * v2 - u2 * v1};
}
/// The colours of U (v.sigma) U^+, for a unitary U: v + u_0 t - u x t, with t = 2 v x u.
template <class R>
HWY_INLINE Triplet<R> rotated(const Su2<R>& u, const Triplet<R>& v) {
  const Triplet<R> t = cross(v + v, u.triplet());
  return v + u.parts[0] * t - cross(u.triplet(), t);
}
/// U / sqrt(det U), which is unitary.
template <class R>
HWY_INLINE Su2<R> normalised(const Su2<R>& u) {
  using std::sqrt;
  return R(1) / sqrt(norm2(u)) * u;
}

// Exponentials, in double precision.

/// The sum of (-square)^n / (2 n + kOffset)!. With square = r^2 it is cos(r) for an offset of 0,
/// and sin(r) / r for 1. Eleven terms reach round-off for |r| up to pi / 2.
template <int kOffset>
HWY_INLINE Real trigonometric_series(Real square) {
  constexpr int kTerms = 11;
  constexpr auto kCoefficients = [] {
    std::array<double, kTerms> terms{1};
    for (int n = 1; n < kTerms; ++n) {
      terms[n] = -terms[n - 1] / ((2 * n + kOffset) * (2 * n + kOffset - 1));
    }
    return terms;
  }();
  // Estrin's scheme: the pairs do not wait for each other, as the steps of Horner's would.
  const auto& c = kCoefficients;
  const Real fourth = square * square;
  const Real eighth = fourth * fourth;
  const Real low = (c[1] + c[2] * square) + fourth * (c[3] + c[4] * square);
  const Real middle = (c[5] + c[6] * square) + fourth * (c[7] + c[8] * square);
  const Real high = c[9] + c[10] * square;
  return c[0] + square * (low + eighth * (middle + eighth * high));
}

/// exp(i angle) = (-1)^n exp(i r), where angle = n pi + r. The error is round-off for |angle| up to
/// 10^7, and beyond that no more than the angle's own rounding.
HWY_INLINE ComplexNumber<Real> exp_i(Real angle) {
  // Pi in three parts. The first two are so short that n times them is exact.
  constexpr double kHigh = std::numbers::pi_v<float>;
  constexpr double kMiddle = std::numbers::pi - kHigh;
  constexpr double kLow = 1.2246467991473532e-16;
  const Real n = round(std::numbers::inv_pi * angle);
  const Real r = angle - n * kHigh - n * kMiddle - n * kLow;
  const Real sign = 1 - 2 * abs(n - 2 * round(0.5 * n));
  return {sign * trigonometric_series<0>(r * r), sign * r * trigonometric_series<1>(r * r)};
}
inline ComplexNumber<double> exp_i(double angle) { return {std::cos(angle), std::sin(angle)}; }

/// exp(i v.sigma) = cos|v| + i v.sigma sin|v| / |v|
HWY_INLINE Su2<Real> exp_i(const Triplet<Real>& v) {
  const Real square = norm2(v);
  Real cosine = trigonometric_series<0>(square);
  Real ratio = trigonometric_series<1>(square);
  // Each site chooses for itself, so its bits do not depend on which sites share its vector.
  const Real::Mask is_large = std::numbers::pi * std::numbers::pi / 4 < square;
  if (HWY_UNLIKELY(!hn::AllFalse(Real::Tag(), is_large))) {
    const Real length = sqrt(max(square, 1));
    const ComplexNumber<Real> phase = exp_i(length);
    cosine = where(is_large, phase.re(), cosine);
    ratio = where(is_large, phase.im() / length, ratio);
  }
  return {cosine, ratio * v.parts[0], ratio * v.parts[1], ratio * v.parts[2]};
}
inline Su2<double> exp_i(const Triplet<double>& v) {
  const double length = std::sqrt(norm2(v));
  const double ratio = length == 0 ? 1 : std::sin(length) / length;
  return {std::cos(length), ratio * v.parts[0], ratio * v.parts[1], ratio * v.parts[2]};
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
