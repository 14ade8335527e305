#include <algorithm>
#include <array>

#include "lattice/row_array.hpp"
#include "lattice/vector_target.hpp"
#include "potential/polynomial.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potential/polynomial_kernel.cpp"
#include <hwy/foreach_target.h>
// Highway's other headers follow the one above.
#include <hwy/cache_control.h>

#include "potential/local_sweep-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

/// Consecutive sites of one field, by component.
struct ComponentSpan {
  std::array<const double*, 4> phi{};
  std::array<double*, 4> pi{};
  Index count = 0;
  Index ahead = 0;
};

/// Horner's rule on the even and the odd coefficients apart, so that the two run side by side.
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

/// pi -= scale (linear phi/r + phi ratio(x)), and the sum of V if `kSums`.
template <int kComponents, bool kEven, bool kSums>
struct PolynomialKick {
  const double* ratio;
  Index terms;
  const double* energy;
  Index energy_terms;
  double linear;
  double scale;
  Vector sum = hn::Zero(kTag);

  static HWY_INLINE void load(const ComponentSpan& span, Index site, Vector* phi) {
    for (int c = 0; c < kComponents; ++c) phi[c] = hn::LoadU(kTag, span.phi[c] + site);
  }

  static HWY_INLINE Vector squared_modulus(const Vector* phi) {
    Vector square = phi[kComponents - 1] * phi[kComponents - 1];
    for (int c = kComponents - 2; c >= 0; --c) square = hn::MulAdd(phi[c], phi[c], square);
    return square;
  }

  /// phi/r, even where r^2 underflows, and 0 at r = 0.
  static HWY_INLINE void direction(const Vector* phi, Vector* unit) {
    const Vector lift = hn::IfThenElse(squared_modulus(phi) < hn::Set(kTag, 0x1p-900),
                                       hn::Set(kTag, 0x1p600), hn::Set(kTag, 1));
    for (int c = 0; c < kComponents; ++c) unit[c] = phi[c] * lift;
    const Vector inverse =
        hn::Set(kTag, 1) / hn::Max(hn::Sqrt(squared_modulus(unit)), hn::Set(kTag, 0x1p-600));
    for (int c = 0; c < kComponents; ++c) unit[c] = unit[c] * inverse;
  }

  HWY_INLINE void kick_vector(const ComponentSpan& span, Index site, Vector factor) const {
    Vector phi[kComponents];
    Vector unit[kComponents];
    load(span, site, phi);
    for (int c = 0; c < kComponents; ++c) unit[c] = hn::Set(kTag, 1);
    if (!kEven && kComponents > 1 && linear != 0) direction(phi, unit);
    for (int c = 0; c < kComponents; ++c) {
      Vector pi =
          hn::NegMulAdd(phi[c] * hn::Set(kTag, scale), factor, hn::LoadU(kTag, span.pi[c] + site));
      if constexpr (!kEven) pi = hn::NegMulAdd(hn::Set(kTag, scale * linear), unit[c], pi);
      hn::StoreU(pi, kTag, span.pi[c] + site);
    }
  }

  template <int kGroup>
  HWY_INLINE void apply(const ComponentSpan& span, Index site, Index /*first_site*/) {
    if (terms > 2) {  // a long polynomial leaves time to fetch the sites of the next call
      for (int c = 0; c < kComponents; ++c) {
        for (Index i = 0; i < kGroup * kLanes; i += kCacheLine / sizeof(double)) {
          hwy::Prefetch(span.phi[c] + site + span.ahead + i);
          hwy::Prefetch(span.pi[c] + site + span.ahead + i);
        }
      }
    }
    Vector x[kGroup];
    for (int v = 0; v < kGroup; ++v) {
      Vector phi[kComponents];
      load(span, site + v * kLanes, phi);
      x[v] = kEven || kComponents > 1 ? squared_modulus(phi) : phi[0];
      if constexpr (!kEven && kComponents > 1) x[v] = hn::Sqrt(x[v]);
    }
    Vector result[kGroup];
    if constexpr (kSums) {
      split_horner<kGroup>(energy, energy_terms, x, result);
      Vector group = hn::Zero(kTag);
      for (int v = 0; v < kGroup; ++v) group = group + result[v];
      if constexpr (kGroup == 1) {  // the last vector is padded
        group = hn::IfThenElseZero(hn::FirstN(kTag, std::min(kLanes, span.count - site)), group);
      }
      sum = sum + group;
    }
    split_horner<kGroup>(ratio, terms, x, result);
    for (int v = 0; v < kGroup; ++v) kick_vector(span, site + v * kLanes, result[v]);
  }
};

/// pi[0] += V. Every product is rounded, so that V has the same bits on any processor.
template <int kComponents, bool kEven>
struct PolynomialValues {
  const double* energy;
  Index terms;

  static HWY_INLINE Vector product(Vector a, Vector b) { return hn::MulAdd(a, b, hn::Zero(kTag)); }

  template <int kGroup>
  HWY_INLINE void apply(const ComponentSpan& span, Index site, Index /*first_site*/) {
    Vector x[kGroup];
    Vector value[kGroup];
    for (int v = 0; v < kGroup; ++v) {
      x[v] = hn::Zero(kTag);
      for (int c = 0; c < kComponents; ++c) {
        const Vector phi = hn::LoadU(kTag, span.phi[c] + site + v * kLanes);
        x[v] = x[v] + (kEven || kComponents > 1 ? product(phi, phi) : phi);
      }
      if constexpr (!kEven && kComponents > 1) x[v] = hn::Sqrt(x[v]);
      value[v] = hn::Set(kTag, energy[terms - 1]);
    }
    for (Index n = terms - 2; n >= 0; --n) {
      for (int v = 0; v < kGroup; ++v)
        value[v] = product(value[v], x[v]) + hn::Set(kTag, energy[n]);
    }
    for (int v = 0; v < kGroup; ++v) {
      double* out = span.pi[0] + site + v * kLanes;
      hn::StoreU(hn::LoadU(kTag, out) + value[v], kTag, out);
    }
  }
};

template <int kComponents, bool kEven, bool kSums>
double polynomial_kick(const Polynomial& polynomial, const ComponentSpan& span, double scale) {
  PolynomialKick<kComponents, kEven, kSums> kernel{
      polynomial.ratio.data(),  std::ssize(polynomial.ratio),
      polynomial.energy.data(), std::ssize(polynomial.energy),
      polynomial.linear,        scale};
  sweep<kComponents, 4>(span, kernel);
  return kSums ? hn::GetLane(hn::SumOfLanes(kTag, kernel.sum)) : 0;
}

template <int kComponents, bool kEven>
double polynomial_pass_of(const Polynomial& polynomial, const FieldsSpan& fields, double scale,
                          bool sums_energy, double* out) {
  ComponentSpan span{{}, {out}, fields.count, fields.ahead};
  for (int c = 0; c < kComponents; ++c) {
    span.phi[c] = fields.phi + c * fields.stride;
    if (out == nullptr) span.pi[c] = fields.pi + c * fields.stride;
  }
  if (out == nullptr) {
    return sums_energy ? polynomial_kick<kComponents, kEven, true>(polynomial, span, scale)
                       : polynomial_kick<kComponents, kEven, false>(polynomial, span, scale);
  }
  PolynomialValues<kComponents, kEven> kernel{polynomial.energy.data(),
                                              std::ssize(polynomial.energy)};
  sweep<kComponents, 4, 1>(span, kernel);
  return 0;
}

/// Adds V to `out` or, if that is null, kicks.
double polynomial_pass(const Polynomial& polynomial, int components, const FieldsSpan& span,
                       double scale, bool sums_energy, double* out) {
  static constexpr std::array kPasses{polynomial_pass_of<1, false>, polynomial_pass_of<1, true>,
                                      polynomial_pass_of<2, false>, polynomial_pass_of<2, true>,
                                      polynomial_pass_of<4, false>, polynomial_pass_of<4, true>};
  const int choice = components / 2 * 2 + (polynomial.is_even ? 1 : 0);
  return kPasses[choice](polynomial, span, scale, sums_energy, out);
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace local {

HWY_EXPORT(polynomial_pass);

}  // namespace local

Polynomial::Polynomial(std::vector<double> coefficients) {
  while (!coefficients.empty() && coefficients.back() == 0) coefficients.pop_back();
  coefficients.resize(std::max<std::size_t>(coefficients.size(), 3));
  linear = coefficients[1];
  for (std::size_t n = 1; n < coefficients.size(); n += 2) is_even &= coefficients[n] == 0;
  for (std::size_t n = 0; n < coefficients.size(); n += is_even ? 2 : 1) {
    energy.push_back(coefficients[n]);
    if (n >= 2) ratio.push_back(static_cast<double>(n) * coefficients[n]);
  }
  if (energy.size() % 2 == 1) energy.push_back(0);
  if (ratio.size() % 2 == 1) ratio.push_back(0);
}

double kick_by_polynomial(const Polynomial& polynomial, int components, const FieldsSpan& span,
                          double scale, bool sums_energy) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(polynomial_pass)(polynomial, components, span, scale, sums_energy,
                                               nullptr);
}

void add_polynomial(const Polynomial& polynomial, int components, const FieldsSpan& span,
                    double* out) {
  using namespace local;
  if (span.count == 0) return;
  HWY_DYNAMIC_DISPATCH(polynomial_pass)(polynomial, components, span, 0, false, out);
}

}  // namespace diracsea
#endif
