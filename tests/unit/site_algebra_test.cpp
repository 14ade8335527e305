// The algebra at a site against plain complex matrices, for doubles and for vectors of them.
#include <gtest/gtest.h>

#include <array>
#include <complex>
#include <random>

#include "lattice/site_algebra-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

using Column = std::array<Complex, 2>;
using Matrix = std::array<Column, 2>;  // by rows
constexpr Complex kI{0, 1};
constexpr std::array<Matrix, 3> kSigma{
    Matrix{{{0, 1}, {1, 0}}}, Matrix{{{0, Complex(0, -1)}, {kI, 0}}}, Matrix{{{1, 0}, {0, -1}}}};
constexpr Matrix kIdentityMatrix{{{1, 0}, {0, 1}}};

Column times(const Matrix& m, const Column& v) {
  return {m[0][0] * v[0] + m[0][1] * v[1], m[1][0] * v[0] + m[1][1] * v[1]};
}
Matrix times(const Matrix& a, const Matrix& b) {
  const Column left = times(a, Column{b[0][0], b[1][0]});
  const Column right = times(a, Column{b[0][1], b[1][1]});
  return {{{left[0], right[0]}, {left[1], right[1]}}};
}
/// a + factor b
Matrix plus(Matrix a, Complex factor, const Matrix& b) {
  for (int n = 0; n < 4; ++n) a[n / 2][n % 2] += factor * b[n / 2][n % 2];
  return a;
}
Matrix dagger(const Matrix& m) {
  return {{{std::conj(m[0][0]), std::conj(m[1][0])}, {std::conj(m[0][1]), std::conj(m[1][1])}}};
}
Complex bracket(const Column& a, const Column& b) {
  return std::conj(a[0]) * b[0] + std::conj(a[1]) * b[1];
}

// A vector has a different number in each lane, and the tests read the last.
double plain(double value) { return value; }
double plain(Real value) {
  alignas(64) std::array<double, Real::kLanes> lanes{};
  value.store(lanes.data());
  return lanes.back();
}
template <class R>
Complex plain(const ComplexNumber<R>& z) {
  return {plain(z.re()), plain(z.im())};
}
template <class R>
Column plain(const Doublet<R>& phi) {
  return {plain(phi.upper()), plain(phi.lower())};
}
template <class R>
Matrix plain(const Triplet<R>& v) {
  Matrix sum{};
  for (int a = 0; a < 3; ++a) sum = plus(sum, plain(v.parts[a]), kSigma[a]);
  return sum;
}
template <class R>
Matrix plain(const Su2<R>& u) {
  return plus(plus({}, plain(u.parts[0]), kIdentityMatrix), kI, plain(u.triplet()));
}

double gap(Complex a, Complex b) { return std::abs(a - b); }
double gap(const Column& a, const Column& b) { return gap(a[0], b[0]) + gap(a[1], b[1]); }
double gap(const Matrix& a, const Matrix& b) { return gap(a[0], b[0]) + gap(a[1], b[1]); }

template <class V>
V drawn(std::mt19937& engine) {
  V value;
  for (auto& part : value.parts) {
    alignas(64) std::array<double, Real::kLanes> lanes{};
    for (double& lane : lanes) lane = std::uniform_real_distribution(-1.0, 1.0)(engine);
    if constexpr (std::is_same_v<typename V::Part, double>) {
      part = lanes[0];
    } else {
      part = Real::load(lanes.data());
    }
  }
  return value;
}

constexpr double kRoundOff = 1e-14;

template <class R>
void check_complex_numbers(std::mt19937& engine) {
  const auto a = drawn<ComplexNumber<R>>(engine);
  const auto b = drawn<ComplexNumber<R>>(engine);
  EXPECT_LT(gap(plain(a * b), plain(a) * plain(b)), kRoundOff);
  EXPECT_LT(gap(plain(-a + 3 * b - times_i(a)), 3.0 * plain(b) - (1.0 + kI) * plain(a)), kRoundOff);
  EXPECT_LT(gap(plain(inner(a, b)), std::conj(plain(a)) * plain(b)), kRoundOff);
  EXPECT_EQ(plain(adjoint(a)), std::conj(plain(a)));
  EXPECT_EQ(plain(zero<ComplexNumber<R>>()), 0.0);
  EXPECT_NEAR(plain(norm2(a)), std::norm(plain(a)), kRoundOff);
  for (const double scale : {0.0, 1e-9, 1.6, 7.0, 1e3, 1e7}) {
    const R angle = scale * a.re();
    EXPECT_LT(gap(plain(exp_i(angle)), std::polar(1.0, plain(angle))), 1e-15) << plain(angle);
  }
}

template <class R>
void check_doublets(std::mt19937& engine) {
  const auto z = drawn<ComplexNumber<R>>(engine);
  const auto phi = drawn<Doublet<R>>(engine);
  const auto chi = drawn<Doublet<R>>(engine);
  const auto u = drawn<Su2<R>>(engine);
  EXPECT_LT(gap(plain(u * phi), times(plain(u), plain(phi))), kRoundOff);
  EXPECT_LT(gap(plain(z * phi), times(plus({}, plain(z), kIdentityMatrix), plain(phi))), kRoundOff);
  EXPECT_LT(gap(plain(inner(phi, chi)), bracket(plain(phi), plain(chi))), kRoundOff);
  for (int a = 0; a < 3; ++a) {
    const Complex found{plain(re_sigma(phi, chi).parts[a]), plain(im_sigma(phi, chi).parts[a])};
    EXPECT_LT(gap(found, bracket(plain(phi), times(kSigma[a], plain(chi)))), kRoundOff);
  }
}

template <class R>
void check_su2(std::mt19937& engine) {
  const auto u = drawn<Su2<R>>(engine);
  const auto w = normalised(drawn<Su2<R>>(engine));
  const auto v = drawn<Triplet<R>>(engine);
  EXPECT_LT(gap(plain(u * w), times(plain(u), plain(w))), kRoundOff);
  EXPECT_EQ(plain(adjoint(u)), dagger(plain(u)));
  EXPECT_LT(gap(plain(trace(u)), plain(u)[0][0] + plain(u)[1][1]), kRoundOff);
  EXPECT_LT(gap(times(plain(w), dagger(plain(w))), plain(Su2<R>::identity())), kRoundOff);
  EXPECT_LT(gap(plain(rotated(w, v)), times(times(plain(w), plain(v)), dagger(plain(w)))),
            kRoundOff);
  for (const double scale : {0.0, 1e-9, 0.5, 1.5, 3.0}) {
    Matrix series = kIdentityMatrix;
    for (int n = 50; n > 0; --n) {
      series = plus(kIdentityMatrix, kI * (scale / n), times(plain(v), series));
    }
    EXPECT_LT(gap(plain(exp_i(scale * v)), series), 10 * kRoundOff) << scale;
  }
}

void check_many(void (*for_doubles)(std::mt19937&), void (*for_vectors)(std::mt19937&)) {
  std::mt19937 engine(1);
  for (int draw = 0; draw < 100; ++draw) {
    for_doubles(engine);
    for_vectors(engine);
  }
}

TEST(SiteAlgebra, ComplexNumbers) {
  check_many(check_complex_numbers<double>, check_complex_numbers<Real>);
}
TEST(SiteAlgebra, Doublets) { check_many(check_doublets<double>, check_doublets<Real>); }
TEST(SiteAlgebra, Su2) { check_many(check_su2<double>, check_su2<Real>); }

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
