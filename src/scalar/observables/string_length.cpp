#include "lattice/vector_target.hpp"
#include "scalar/observables/row_observable.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/observables/string_length.cpp"
#include <hwy/foreach_target.h>

#include "scalar/observables/defects-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// Follows phi along a straight line in the complex plane, from one corner's value to another's.
/// Returns +1 if the line crosses the negative real axis anticlockwise, -1 if clockwise, and else
/// 0. The sum round a plaquette is the winding number of the phase. All plaquettes that contain a
/// link get the same result for it, even if the line passes through zero, so strings never have
/// ends.
HWY_INLINE Doubles cut_crossings(const Cells& real, const Cells& imag, int from, int to) {
  const hn::ScalableTag<double> tag;
  const auto rises = hn::Lt(imag.corners[from], hn::Zero(tag));
  const auto changes_side = hn::Xor(rises, hn::Lt(imag.corners[to], hn::Zero(tag)));
  const auto forward = hn::Mul(real.corners[to], imag.corners[from]);
  const auto backward = hn::Mul(real.corners[from], imag.corners[to]);
  const auto left = hn::IfThenElse(rises, forward, backward);
  // The crossing has Re phi < 0 if `left` exceeds the other product. The margin of 1e-9 keeps
  // round-off from deciding for a line through zero: a field of constant phase would otherwise seem
  // to wind.
  const auto is_negative = hn::Gt(hn::NegMulAdd(hn::Set(tag, 1e-9), hn::Abs(left), left),
                                  hn::IfThenElse(rises, backward, forward));
  return hn::IfThenElseZero(hn::And(changes_side, is_negative),
                            hn::IfThenElse(rises, hn::Set(tag, -1), hn::Set(tag, 1)));
}

/// The absolute winding number round the plaquette with the corners 0, first, first + second,
/// second.
HWY_INLINE Doubles piercings(const Cells& real, const Cells& imag, int first, int second) {
  const int far = first + second;
  return hn::Abs(hn::Sub(
      hn::Add(cut_crossings(real, imag, 0, first), cut_crossings(real, imag, first, far)),
      hn::Add(cut_crossings(real, imag, 0, second), cut_crossings(real, imag, second, far))));
}

/// Whether the field changes sign on the three plaquettes that meet at corner 0. A string can
/// pierce one of them only if both Re phi and Im phi do, so this test lets most sites be skipped.
HWY_INLINE auto changes_sign(const Cells& field) {
  const auto zero = hn::Zero(hn::ScalableTag<double>());
  auto low = field.corners[0];
  auto high = low;
#pragma GCC unroll 6
  for (int corner = 1; corner < 7; ++corner) {
    low = hn::Min(low, field.corners[corner]);
    high = hn::Max(high, field.corners[corner]);
  }
  return hn::Xor(hn::Lt(low, zero), hn::Lt(high, zero));
}

/// The length of string, in lattice units, through the three plaquettes that have a site of this
/// row as their lowest corner.
double string_length_in_row(const WindowRow& row) {
  const hn::ScalableTag<double> tag;
  const auto lanes = static_cast<Index>(hn::Lanes(tag));
  auto length = hn::Zero(tag);
  for (Index x = 0; x < row.length; x += lanes) {
    const Cells imag(row.component(1) + x, row.above);
    const Cells real(row.component(0) + x, row.above);
    if (hn::AllFalse(tag, hn::And(changes_sign(real), changes_sign(imag)))) continue;
    const AlongAxes counts{piercings(real, imag, 2, 4), piercings(real, imag, 4, 1),
                           piercings(real, imag, 1, 2)};
    // The string's tangent is grad(Re phi) x grad(Im phi), since neither changes along it.
    const AlongAxes a = real.gradient();
    const AlongAxes b = imag.gradient();
    const AlongAxes tangent{hn::Sub(hn::Mul(a[1], b[2]), hn::Mul(a[2], b[1])),
                            hn::Sub(hn::Mul(a[2], b[0]), hn::Mul(a[0], b[2])),
                            hn::Sub(hn::Mul(a[0], b[1]), hn::Mul(a[1], b[0]))};
    const auto is_site = hn::FirstN(tag, HWY_MIN(row.length - x, lanes));
    length = hn::Add(length, hn::IfThenElseZero(is_site, oriented_sum(counts, tangent)));
  }
  return hn::GetLane(hn::SumOfLanes(tag, length));
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(string_length_in_row);

namespace {

/// The comoving length of the lines where a complex phi is 0.
class StringLength final : public RowObservable {
 public:
  explicit StringLength(const Geometry& geometry)
      : unit_(std::pow(geometry.spacing, geometry.dims - 2)) {}

  double sum_over(const ScalarRow& row) override {
    if (row.view.is_gauged(0)) return row.view.gauge->string_length(0, row.fields);
    return HWY_DYNAMIC_DISPATCH(string_length_in_row)(row.fields);
  }
  void report(double sum, Record& record) const override {
    record.values["string_length"] = sum * unit_;
  }

 private:
  double unit_;
};

}  // namespace

std::unique_ptr<RowObservable> make_string_length(const ScalarRows& scalars) {
  const Geometry& geometry = scalars.grid().geometry();
  // A doublet has no strings.
  const Representation::Kind kind = scalars.fields().front().representation.kind;
  if (kind != Representation::Kind::kComplex || geometry.dims == 1) return nullptr;
  return std::make_unique<StringLength>(geometry);
}

}  // namespace diracsea
#endif
