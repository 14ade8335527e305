#include "scalar/scalar_field.hpp"

#include <array>
#include <cmath>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/scalar_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/kernel-inl.hpp"
#include "lattice/sliding_stencil-inl.hpp"
#include "scalar/quartic_leapfrog-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

// The next three work on unbroken runs of memory. Those include the padding, where pi is zero.

template <bool kSums>
double drift_and_sum(double* phi, const double* pi, Index count, Index ahead, double factor) {
  Real squares = 0;
  for (Index x = 0; x < count; x += Real::kLanes) {
    hwy::Prefetch(phi + x + ahead);
    const Real momentum = Real::load(pi + x);
    (Real::load(phi + x) + factor * momentum).store(phi + x);
    if constexpr (kSums) squares += momentum * momentum;
  }
  return kSums ? sum_of_lanes(squares) : 0;
}

/// phi += factor pi. Returns the sum of pi^2 if `sums` is set.
double drift_sites(double* phi, const double* pi, Index count, Index ahead, double factor,
                   bool sums) {
  return (sums ? drift_and_sum<true> : drift_and_sum<false>)(phi, pi, count, ahead, factor);
}

double sum_of_squares(const double* values, Index count) {
  Real sums[4] = {0, 0, 0, 0};  // several, so that an addition need not wait for the one before
  const auto add = [&](Index x, Real& sum) DIRACSEA_INLINE {
    const Real value = Real::load(values + x);
    sum += value * value;
  };
  Index x = 0;
  for (; x + 4 * Real::kLanes <= count; x += 4 * Real::kLanes) {
    for (int i = 0; i < 4; ++i) add(x + i * Real::kLanes, sums[i]);
  }
  for (; x < count; x += Real::kLanes) add(x, sums[0]);
  return sum_of_lanes((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

/// This update is so light that it gains a fifth from the sliding walk, on a lattice in the cache.
template <int kDims, bool kSums>
struct AddLaplacian {
  double* pi;
  Index ahead;
  Real factor;
  Real gradients;

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) {
    const Real phi = sites.centre(0);
    const Real laplacian = sites.without_padding(sites.template around<kDims>(0) - 2 * kDims * phi);
    sites.prefetch(pi + ahead);
    sites.store(sites.load(pi) + factor * laplacian, pi);
    if constexpr (kSums) gradients -= phi * laplacian;
  }
  HWY_INLINE void next_row(Index stride) { pi += stride; }
};

template <int kDims, bool kSums>
double add_laplacian_in(const Stencil<double>& phi, double* pi, Index ahead, double factor) {
  AddLaplacian<kDims, kSums> update{pi, ahead, factor, 0};
  walk_through<1>(phi, update);
  return kSums ? sum_of_lanes(update.gradients) : 0;
}

/// pi += factor Laplacian(phi), in lattice units. If `sums` is set, it returns the sum of
/// -phi Laplacian(phi), which over the whole lattice equals that of |gradient|^2.
double add_laplacian(int dims, const Stencil<double>& phi, double* pi, Index ahead, double factor,
                     bool sums) {
  constexpr std::array kKernels{add_laplacian_in<1, false>, add_laplacian_in<2, false>,
                                add_laplacian_in<3, false>, add_laplacian_in<1, true>,
                                add_laplacian_in<2, true>,  add_laplacian_in<3, true>};
  return kKernels[dims - 1 + (sums ? 3 : 0)](phi, pi, ahead, factor);
}

LeapfrogSums quartic_leapfrog(const FusedLeapfrog& pass, const QuarticForm& form,
                              const PotentialKick& potential_kick, double z) {
  return form.components.size() == 2 ? quartic_leapfrog_of<2>(pass, form, potential_kick, z)
                                     : quartic_leapfrog_of<3>(pass, form, potential_kick, z);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

ScalarField::ScalarField(const ProcessGrid& grid, const ScalarModel& model,
                         const JointPotential& potential)
    : grid_(grid),
      potential_(potential),
      // The fused loop pays in three dimensions, and only two or three real fields fit the
      // registers.
      fused_form_(grid.geometry().dims == 3 &&
                          model.all_components() == std::ssize(model.fields()) &&
                          model.all_components() <= 3
                      ? potential.quartic_form()
                      : nullptr),
      phi_components_(model.components()),
      values_(grid, 1, model.all_components(), Boundary::kPeriodic),
      momenta_(grid.block(), grid.geometry().dims, 1, model.all_components()),
      // The fused loop reads each patch once, so it gains from patches of twice the size.
      sweep_(grid, values_.shape(), fused_form_ != nullptr, fused_form_ != nullptr ? 2 : 1) {}

bool ScalarField::is_finite() const {
  // The momenta suffice, since the last kick has passed any NaN in a field on to its momentum. If
  // their squares overflow, so does the energy.
  const std::span<const double> all = momenta_.values();
  return std::isfinite(DIRACSEA_KERNEL(sum_of_squares)(all.data(), std::ssize(all)));
}

template <class Update>
void ScalarField::each_span(const Patch& patch, Update&& update) const {
  const RowShape& shape = values_.shape();
  const Index first = shape.offset(patch.plane, patch.rows.begin) + patch.sites.begin;
  if (patch.sites.count() == shape.row_stride) {
    update(first, patch.rows.count() * shape.row_stride);
    return;
  }
  for (Index row = 0; row < patch.rows.count(); ++row) {
    update(first + row * shape.row_stride, patch.sites.count());
  }
}

void ScalarField::drift(const Patch& patch, double factor, LeapfrogSums* sums) {
  for (Index c = 0; c < values_.members(); ++c) {
    each_span(patch, [&](Index first, Index count) {
      const double squares =
          DIRACSEA_KERNEL(drift_sites)(values_.row(c, 0, 0) + first, momenta_.row(c, 0, 0) + first,
                                       count, sweep_.ahead(), factor, sums != nullptr);
      if (sums != nullptr) sums->momenta_before += z_of(c) * squares;
    });
  }
}

void ScalarField::fused_kick(const Patch& patch, const Leapfrog& move, LeapfrogSums& sums,
                             const Patch& leading) {
  const double dx2 = grid_.geometry().spacing * grid_.geometry().spacing;
  const FusedLeapfrog pass{.values = values_,
                           .momenta = momenta_,
                           .leading = leading,
                           .drift = move.drift.factor,
                           .trailing = patch,
                           .gradient_kick = move.gradient_kick / dx2,
                           .ahead = sweep_.paired_ahead()};
  const LeapfrogSums found = DIRACSEA_KERNEL(quartic_leapfrog)(
      pass, *fused_form_, {move.potential_kick / z_, move.potential_kick}, z_);
  const auto sites = static_cast<double>(patch.rows.count() * patch.sites.count());
  sums.momenta_before += found.momenta_before;
  sums.momenta_after += found.momenta_after;
  sums.gradients += found.gradients / dx2;
  sums.potential += found.potential + fused_form_->constant * sites;
}

void ScalarField::kick(const Patch& patch, const Leapfrog& move, LeapfrogSums* sums) {
  const double dx2 = grid_.geometry().spacing * grid_.geometry().spacing;
  const Index ahead = sweep_.ahead() + sweep_.lag();
  if (gauge_ != nullptr) {
    const double gradients = gauge_->kick(patch, move);
    if (sums != nullptr) sums->gradients += gradients;
  }
  for (Index c = 0; c < values_.members(); ++c) {
    if (is_gauged(c)) continue;
    const double gradients =
        DIRACSEA_KERNEL(add_laplacian)(grid_.geometry().dims, values_.stencil(c, patch),
                                       momenta_.row(c, patch.plane, patch.rows.begin), ahead,
                                       move.gradient_kick / dx2, sums != nullptr);
    if (sums != nullptr) sums->gradients += z_of(c) * gradients / dx2;
  }
  each_span(patch, [&](Index first, Index count) {
    const double energy = potential_.kick(
        {values_.row(0, 0, 0) + first, momenta_.row(0, 0, 0) + first, values_.shape().member_stride,
         count, ahead + sweep_.ahead()},
        {move.potential_kick / z_, move.potential_kick, move.scale_factor, sums != nullptr});
    if (sums == nullptr) return;
    sums->potential += energy;
    for (Index c = 0; c < values_.members(); ++c) {
      sums->momenta_after +=
          z_of(c) * DIRACSEA_KERNEL(sum_of_squares)(momenta_.row(c, 0, 0) + first, count);
    }
  });
}

void ScalarField::drift(double factor) {
  for (const Patch& patch : sweep_.whole()) drift(patch, factor, nullptr);
}

LeapfrogSums ScalarField::leapfrog(const Leapfrog& move, bool takes_sums) {
  LeapfrogSums found;
  LeapfrogSums* const sums = takes_sums ? &found : nullptr;
  for (const Patch& patch : sweep_.boundary()) drift(patch, move.drift.factor, sums);
  for (Index c = 0; c < values_.members(); ++c) values_.pack(c);
  values_.send();
  const Patch* leading = nullptr;
  for (const auto& [patch, leads, is_paired] : sweep_.interior()) {
    if (leads) {
      if (!is_paired) drift(patch, move.drift.factor, sums);
    } else if (leading != nullptr) {
      fused_kick(patch, move, found, *leading);
    } else {
      kick(patch, move, sums);
    }
    leading = is_paired ? &patch : nullptr;
  }
  values_.receive();
  for (const Patch& patch : sweep_.boundary()) kick(patch, move, sums);
  return found;
}

}  // namespace diracsea
#endif
