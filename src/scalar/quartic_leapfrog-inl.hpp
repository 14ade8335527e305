// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_QUARTIC_LEAPFROG_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_QUARTIC_LEAPFROG_INL
#undef DIRACSEA_QUARTIC_LEAPFROG_INL
#else
#define DIRACSEA_QUARTIC_LEAPFROG_INL
#endif

#include "lattice/kernel-inl.hpp"
#include "lattice/sliding_stencil-inl.hpp"
#include "potential/quartic_form-inl.hpp"
#include "scalar/scalar_field.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// A whole leapfrog in one loop, for real fields in three dimensions whose potential is a
/// QuarticForm: the drift of the leading patch, the Laplacian, the potential and the sums. The
/// stencil's components are the fields. The sliding walk saves a third of this loop's time.
template <int kFields>
struct QuarticLeapfrog {
  double* leading_phi;
  const double* leading_pi;
  double* pi;
  Index ahead;
  double drift;
  double gradient_kick;
  local::HWY_NAMESPACE::QuarticVectors<kFields> potential;
  std::array<Real, kFields> before, after, gradients, energies;

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) {
    Real::Raw squares[kFields];
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      const Index at = sites.row.at(sites.x, c);
      hwy::Prefetch(leading_phi + ahead + at);
      hwy::Prefetch(leading_pi + ahead + at);
      const Real momentum = sites.load(leading_pi, c);
      sites.store(sites.load(leading_phi, c) + drift * momentum, leading_phi, c);
      before[c] += momentum * momentum;
      squares[c] = Real(sites.centre(c) * sites.centre(c)).raw;
    }
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      const Real phi = sites.centre(c);
      const Real laplacian = sites.without_padding(sites.template around<3>(c) - 6 * phi);
      const Real restoring = potential.factor(c, squares, energies[c].raw);
      const Real momentum = sites.load(pi, c) + gradient_kick * laplacian - restoring * phi;
      sites.store(momentum, pi, c);
      gradients[c] -= phi * laplacian;
      after[c] += momentum * momentum;
    }
  }

  HWY_INLINE void next_row(Index stride) {
    leading_phi += stride;
    leading_pi += stride;
    pi += stride;
  }
};

/// The sums are in lattice units, and leave out the form's constant. `z` weights the first field.
template <int kFields>
LeapfrogSums quartic_leapfrog_of(const FusedLeapfrog& pass, const QuarticForm& form,
                                 const PotentialKick& potential_kick, double z) {
  // A paired patch has no neighbour on another rank, so all that it reads of two fields lies the
  // same distance apart.
  Stencil<double> phi = pass.values.stencil(0, pass.trailing);
  phi.pitch = phi.end_pitch = pass.values.shape().member_stride;
  std::array<Real, kFields> zeros;
  for (Real& sum : zeros) sum = 0;
  QuarticLeapfrog<kFields> update{
      .leading_phi = pass.values.row(0, pass.leading.plane, pass.leading.rows.begin),
      .leading_pi = pass.momenta.row(0, pass.leading.plane, pass.leading.rows.begin),
      .pi = pass.momenta.row(0, pass.trailing.plane, pass.trailing.rows.begin),
      .ahead = pass.ahead,
      .drift = pass.drift,
      .gradient_kick = pass.gradient_kick,
      .potential = {form, potential_kick},
      .before = zeros,
      .after = zeros,
      .gradients = zeros,
      .energies = zeros};
  walk_through<kFields>(phi, update);

  const auto total = [](std::array<Real, kFields> sums, double first_weight) DIRACSEA_INLINE {
    Real sum = first_weight * sums[0];
    for (int c = 1; c < kFields; ++c) sum += sums[c];
    return sum_of_lanes(sum);
  };
  return {total(update.before, z), total(update.after, z), total(update.gradients, z),
          total(update.energies, 1) / 4};
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
