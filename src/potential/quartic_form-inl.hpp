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

/// The arithmetic of a `QuarticForm` on vectors. Kernels share it, and so give a site the same
/// bits. It holds a copy of the coefficients, which the compiler may then keep in registers.
template <int kFields>
class QuarticVectors {
 public:
  QuarticVectors(const QuarticForm& form, const PotentialKick& kick)
      : mass2_(form.mass2), coupling_(form.coupling), kick_(kick) {}

  /// Returns G_i times the scale of the kick, and adds s_i (mass2_i + G_i) to `energy`.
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
