#include <algorithm>
#include <numeric>

#include "lattice/vector_target.hpp"
#include "potential/quartic_form.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "potential/quartic_form_kernel.cpp"
#include <hwy/foreach_target.h>

#include "potential/quartic_form-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

/// Kicks and returns the sum of 4 (V - constant), or adds V to `out`. It takes whole vectors only.
template <int kFields, bool kAllReal, bool kKicks>
HWY_NOINLINE double quartic_vectors(const QuarticForm& form, FieldsSpan span,
                                    const PotentialKick& kick, double* out) {
  const QuarticVectors<kFields> terms(form, kick);
  const double constant = form.constant;
  Index first[kFields];  // where each field's first component lies
  int components[kFields];
  Vector sums[kFields];
  for (int i = 0; i < kFields; ++i) {
    first[i] = i == 0 ? 0 : first[i - 1] + form.components[i - 1] * span.stride;
    components[i] = kAllReal ? 1 : form.components[i];
    sums[i] = hn::Zero(kTag);
  }

  for (Index site = 0; site < span.count; site += kLanes) {
    Vector square[kFields];
    Vector leading[kFields];  // each first component stays in a register
    HWY_UNROLL(4)
    for (int i = 0; i < kFields; ++i) {
      square[i] = hn::Zero(kTag);
      for (int c = components[i] - 1; c > 0; --c) {
        const Vector phi = hn::LoadU(kTag, span.phi + first[i] + c * span.stride + site);
        square[i] = hn::MulAdd(phi, phi, square[i]);
      }
      leading[i] = hn::LoadU(kTag, span.phi + first[i] + site);
      square[i] = hn::MulAdd(leading[i], leading[i], square[i]);
    }
    Vector energy = hn::Zero(kTag);
    HWY_UNROLL(4)
    for (int i = 0; i < kFields; ++i) {
      const Vector factor = terms.factor(i, square, kKicks ? sums[i] : energy);
      for (int c = 0; kKicks && c < components[i]; ++c) {
        const Index at = first[i] + c * span.stride + site;
        const Vector phi = c == 0 ? leading[i] : hn::LoadU(kTag, span.phi + at);
        hn::StoreU(hn::NegMulAdd(factor, phi, hn::LoadU(kTag, span.pi + at)), kTag, span.pi + at);
      }
    }
    if constexpr (!kKicks) {
      const Vector value = hn::MulAdd(energy, hn::Set(kTag, 0.25), hn::Set(kTag, constant));
      hn::StoreU(hn::LoadU(kTag, out + site) + value, kTag, out + site);
    }
  }
  for (int i = 1; i < kFields; ++i) sums[0] = sums[0] + sums[i];
  return hn::GetLane(hn::SumOfLanes(kTag, sums[0]));
}

template <bool kKicks, int kFields = QuarticForm::kMostFields>
HWY_INLINE double quartic_for_fields(const QuarticForm& form, const FieldsSpan& span,
                                     const PotentialKick& kick, double* out) {
  if constexpr (kFields > 2) {
    if (form.components.size() < kFields)
      return quartic_for_fields<kKicks, kFields - 1>(form, span, kick, out);
  }
  return std::ranges::max(form.components) == 1
             ? quartic_vectors<kFields, true, kKicks>(form, span, kick, out)
             : quartic_vectors<kFields, false, kKicks>(form, span, kick, out);
}

/// The last sites go through a copy that is padded with zeros, which add nothing to the sum.
template <bool kKicks>
HWY_INLINE double quartic_span(const QuarticForm& form, const FieldsSpan& span,
                               const PotentialKick& kick, double* out) {
  const Index rest = span.count % kLanes;
  const Index whole = span.count - rest;
  double sum = quartic_for_fields<kKicks>(form, {span.phi, span.pi, span.stride, whole}, kick, out);
  if (rest > 0) {
    double phi[4 * QuarticForm::kMostFields * kLanes] = {};
    double results[4 * QuarticForm::kMostFields * kLanes] = {};
    const int components = std::reduce(form.components.begin(), form.components.end());
    const int outputs = kKicks ? components : 1;
    double* target = (kKicks ? span.pi : out) + whole;
    for (int c = 0; c < components; ++c) {
      std::copy_n(span.phi + c * span.stride + whole, rest, phi + c * kLanes);
      if (c < outputs) std::copy_n(target + c * span.stride, rest, results + c * kLanes);
    }
    sum += quartic_for_fields<kKicks>(form, {phi, results, kLanes, kLanes}, kick, results);
    for (int c = 0; c < outputs; ++c)
      std::copy_n(results + c * kLanes, rest, target + c * span.stride);
  }
  return sum / 4 + form.constant * static_cast<double>(span.count);
}

double quartic_kick(const QuarticForm& form, const FieldsSpan& span, const PotentialKick& kick) {
  return quartic_span<true>(form, span, kick, nullptr);
}

void quartic_values(const QuarticForm& form, const FieldsSpan& span, double* out) {
  quartic_span<false>(form, span, {}, out);
}

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace local {

HWY_EXPORT(quartic_kick);
HWY_EXPORT(quartic_values);

}  // namespace local

double kick_by_quartic_form(const QuarticForm& form, const FieldsSpan& span,
                            const PotentialKick& kick) {
  using namespace local;
  return HWY_DYNAMIC_DISPATCH(quartic_kick)(form, span, kick);
}

void add_quartic_form(const QuarticForm& form, const FieldsSpan& span, double* out) {
  using namespace local;
  HWY_DYNAMIC_DISPATCH(quartic_values)(form, span, out);
}

}  // namespace diracsea
#endif
