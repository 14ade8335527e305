// Highway reads this once for each target, so the guard toggles.
#if defined(DIRACSEA_QUARTIC_LEAPFROG_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DIRACSEA_QUARTIC_LEAPFROG_INL
#undef DIRACSEA_QUARTIC_LEAPFROG_INL
#else
#define DIRACSEA_QUARTIC_LEAPFROG_INL
#endif

#include "lattice/stencil-inl.hpp"
#include "potential/quartic_form-inl.hpp"
#include "scalar/scalar_field.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {

/// A whole leapfrog of real fields in a quartic form, in three dimensions: the drift of the patch
/// ahead, the Laplacian, the potential and the sums. The stencil's components are the fields.
template <int kFields>
struct QuarticLeapfrog {
  static constexpr hn::ScalableTag<double> kTag{};
  using Sums = std::array<Vector<double>, kFields>;

  DriftAhead drift;
  double* pi;
  double gradient_kick;
  local::HWY_NAMESPACE::QuarticVectors<kFields> potential;
  Sums before{};
  Sums after{};
  Sums gradients{};
  Sums energies{};

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) {
    Vector<double> squares[kFields];
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      const Index at = sites.row.at(sites.x, c);
      hwy::Prefetch(drift.values + drift.ahead + at);
      hwy::Prefetch(drift.momenta + drift.ahead + at);
      const auto momentum = sites.load(drift.momenta, c);
      sites.store(hn::MulAdd(hn::Set(kTag, drift.factor), momentum, sites.load(drift.values, c)),
                  drift.values, c);
      before[c] = hn::MulAdd(momentum, momentum, before[c]);
      squares[c] = hn::Mul(sites.centre(c), sites.centre(c));
    }
#pragma GCC unroll 4
    for (int c = 0; c < kFields; ++c) {
      const auto phi = sites.centre(c);
      const auto laplacian =
          sites.without_padding(hn::NegMulAdd(hn::Set(kTag, 6), phi, sites.template around<3>(c)));
      const auto momentum =
          hn::NegMulAdd(potential.factor(c, squares, energies[c]), phi,
                        hn::MulAdd(hn::Set(kTag, gradient_kick), laplacian, sites.load(pi, c)));
      sites.store(momentum, pi, c);
      gradients[c] = hn::NegMulAdd(phi, laplacian, gradients[c]);
      after[c] = hn::MulAdd(momentum, momentum, after[c]);
    }
  }

  HWY_INLINE void next_row(Index stride) {
    drift.values += stride;
    drift.momenta += stride;
    pi += stride;
  }
};

/// The sums are in lattice units, and leave out the form's constant. `z` weights the first field.
template <int kFields>
LeapfrogSums quartic_leapfrog_of(const DriftAhead& drift, const Stencil<double>& fields, double* pi,
                                 double gradient_kick, const QuarticForm& form,
                                 const PotentialKick& kick, double z) {
  QuarticLeapfrog<kFields> update{drift, pi, gradient_kick, {form, kick}};
  for_each_vector<kFields>(fields, update);
  const auto total = [](auto sums, double first_weight) HWY_ATTR {
    const hn::ScalableTag<double> tag;
    auto sum = hn::Mul(sums[0], hn::Set(tag, first_weight));
    for (int c = 1; c < kFields; ++c) sum = hn::Add(sum, sums[c]);
    return hn::GetLane(hn::SumOfLanes(tag, sum));
  };
  return {total(update.before, z), total(update.after, z), total(update.gradients, z),
          total(update.energies, 1) / 4};
}

}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
