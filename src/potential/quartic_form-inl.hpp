// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_QUARTIC_FORM_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_QUARTIC_FORM_INL
#undef DIRACSEA_QUARTIC_FORM_INL
#else
#define DIRACSEA_QUARTIC_FORM_INL
#endif

#include "potential/local_sweep-inl.hpp"
#include "potential/quartic_form.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::local::HWY_NAMESPACE {

/// A form's arithmetic on vectors, so that every kernel gives a site the same bits. It copies the
/// numbers, which no store can then alias.
template <int kFields>
class QuarticVectors {
 public:
  QuarticVectors(const QuarticForm& form, const PotentialKick& kick)
      : mass2_(form.mass2), coupling_(form.coupling), kick_(kick) {}

  /// Returns what multiplies a component of field i in its kick, and adds that field's part of
  /// 4 (V - constant) to `energy`.
  HWY_INLINE Vector factor(int i, const Vector (&squares)[kFields], Vector& energy) const {
    Vector ratio = hn::Set(kTag, mass2_[i]);
    HWY_UNROLL(4)
    for (int j = 0; j < kFields; ++j) {
      ratio = hn::MulAdd(hn::Set(kTag, coupling_[i][j]), squares[j], ratio);
    }
    energy = hn::MulAdd(squares[i], ratio + hn::Set(kTag, mass2_[i]), energy);
    return ratio * hn::Set(kTag, i == 0 ? kick_.phi_scale : kick_.extra_scale);
  }

 private:
  decltype(QuarticForm::mass2) mass2_;
  decltype(QuarticForm::coupling) coupling_;
  PotentialKick kick_;
};

}  // namespace diracsea::local::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
