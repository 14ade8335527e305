// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_QUARTIC_LEAPFROG_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_QUARTIC_LEAPFROG_INL
#undef DIRACSEA_QUARTIC_LEAPFROG_INL
#else
#define DIRACSEA_QUARTIC_LEAPFROG_INL
#endif

#include "lattice/kernel-inl.hpp"
#include "potential/quartic_form-inl.hpp"
#include "scalar/scalar_field.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// A whole leapfrog in one loop, for real fields in three dimensions whose potential is a
/// QuarticForm: the drift of the leading patch, the Laplacian, the potential and the sums. The sums
/// are in lattice units, and leave out the form's constant. `z` weights the first field.
template <int kFields>
LeapfrogSums quartic_leapfrog_of(const FusedLeapfrog& pass, const QuarticForm& form,
                                 const PotentialKick& potential_kick, double z) {
  const StencilView<Real> phi(pass.values, pass.trailing, 0, PartsAre::kFields);
  LocalView<Real> pi(pass.momenta, pass.trailing, 0, PartsAre::kFields);
  LocalView<Real> leading_phi(pass.values, pass.leading, 0, PartsAre::kFields);
  const LocalView<Real> leading_pi(pass.momenta, pass.leading, 0, PartsAre::kFields);
  const local::HWY_NAMESPACE::QuarticVectors<kFields> potential(form, potential_kick);
  const Index ahead = pass.ahead;
  const Index field_stride = pass.values.shape().member_stride;
  const double drift = pass.drift;
  const double gradient_kick = pass.gradient_kick;
  Real before[kFields], after[kFields], gradients[kFields], energies[kFields];
  for (int c = 0; c < kFields; ++c) before[c] = after[c] = gradients[c] = energies[c] = 0;

  for_each_vector<3>(pass.values.shape(), pass.trailing, [&](const Sites& x) DIRACSEA_INLINE {
    Real here[kFields];
    Real::Raw squares[kFields];
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      leading_phi.prefetch(x, ahead + c * field_stride);
      leading_pi.prefetch(x, ahead + c * field_stride);
      const Real momentum = leading_pi(x, c);
      leading_phi.set(x, c, leading_phi(x, c) + drift * momentum);
      before[c] += momentum * momentum;
      here[c] = phi(x, c);
      squares[c] = Real(here[c] * here[c]).raw;
    }
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      const Real laplacian = x.without_padding(phi.sum_of_neighbours(x, c) - 6 * here[c]);
      const Real restoring = potential.factor(c, squares, energies[c].raw);
      const Real momentum = pi(x, c) + gradient_kick * laplacian - restoring * here[c];
      pi.set(x, c, momentum);
      gradients[c] -= here[c] * laplacian;
      after[c] += momentum * momentum;
    }
  });

  const auto total = [](const Real* sums, double first_weight) DIRACSEA_INLINE {
    Real sum = first_weight * sums[0];
    for (int c = 1; c < kFields; ++c) sum += sums[c];
    return sum_of_lanes(sum);
  };
  return {total(before, z), total(after, z), total(gradients, z), total(energies, 1) / 4};
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
