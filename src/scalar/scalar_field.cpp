#include "scalar/scalar_field.hpp"

#include <algorithm>
#include <tuple>
#include <utility>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scalar/scalar_field.cpp"
#include <hwy/foreach_target.h>

#include "lattice/stencil-inl.hpp"
#include "scalar/quartic_leapfrog-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

constexpr hn::ScalableTag<double> kDoubles;
constexpr auto kDoubleLanes = static_cast<Index>(hn::MaxLanes(kDoubles));

double total_of(Vector<double> lanes) { return hn::GetLane(hn::SumOfLanes(kDoubles, lanes)); }

// These loops cover the padding too, where the momenta are zero.

template <bool kSums>
double drift_and_sum(double* phi, const double* pi, Index count, Index ahead, double factor) {
  auto squares = hn::Zero(kDoubles);
  for (Index x = 0; x < count; x += kDoubleLanes) {
    hwy::Prefetch(phi + x + ahead);
    const auto momentum = hn::Load(kDoubles, pi + x);
    hn::Store(hn::MulAdd(hn::Set(kDoubles, factor), momentum, hn::Load(kDoubles, phi + x)),
              kDoubles, phi + x);
    if constexpr (kSums) squares = hn::MulAdd(momentum, momentum, squares);
  }
  return kSums ? total_of(squares) : 0;
}

/// Returns the sum of pi^2 if asked.
double drift_sites(double* phi, const double* pi, Index count, Index ahead, double factor,
                   bool sums) {
  return (sums ? drift_and_sum<true> : drift_and_sum<false>)(phi, pi, count, ahead, factor);
}

double sum_of_squares(const double* values, Index count) {
  constexpr int kAbreast = 4;  // lest each addition wait for the one before
  std::array<Vector<double>, kAbreast> sums;
  sums.fill(hn::Zero(kDoubles));
  const auto add = [&](Index x, Vector<double>& sum) HWY_ATTR {
    const auto value = hn::Load(kDoubles, values + x);
    sum = hn::MulAdd(value, value, sum);
  };
  Index x = 0;
  for (; x + kAbreast * kDoubleLanes <= count; x += kAbreast * kDoubleLanes) {
    for (int i = 0; i < kAbreast; ++i) add(x + i * kDoubleLanes, sums[i]);
  }
  for (; x < count; x += kDoubleLanes) add(x, sums[0]);
  return total_of(hn::Add(hn::Add(sums[0], sums[1]), hn::Add(sums[2], sums[3])));
}

template <int kDims, bool kSums>
struct AddLaplacian {
  double* pi;
  Index ahead;
  Vector<double> factor;
  Vector<double> gradients = hn::Zero(kDoubles);

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) {
    const auto laplacian = sites.without_padding(hn::NegMulAdd(
        hn::Set(kDoubles, 2 * kDims), sites.centre(0), sites.template around<kDims>(0)));
    sites.prefetch(pi + ahead);
    sites.store(hn::MulAdd(factor, laplacian, sites.load(pi)), pi);
    if constexpr (kSums) gradients = hn::NegMulAdd(sites.centre(0), laplacian, gradients);
  }
  HWY_INLINE void next_row(Index stride) { pi += stride; }
};

template <int kDims, bool kSums>
double add_laplacian_in(const Stencil<double>& phi, double* pi, Index ahead, double factor) {
  AddLaplacian<kDims, kSums> update{pi, ahead, hn::Set(kDoubles, factor)};
  for_each_vector<1>(phi, update);
  return kSums ? total_of(update.gradients) : 0;
}

/// In lattice units. If asked, returns the sum of -phi Laplacian(phi), which over the whole lattice
/// is that of |gradient|^2.
double add_laplacian(int dims, const Stencil<double>& phi, double* pi, Index ahead, double factor,
                     bool sums) {
  constexpr std::array kKernels{add_laplacian_in<1, false>, add_laplacian_in<2, false>,
                                add_laplacian_in<3, false>, add_laplacian_in<1, true>,
                                add_laplacian_in<2, true>,  add_laplacian_in<3, true>};
  return kKernels[dims - 1 + (sums ? 3 : 0)](phi, pi, ahead, factor);
}

/// Takes the drift of the patch ahead along, vector by vector, so that memory is read all the time.
template <bool kSums>
struct DriftAndLaplacian {
  DriftAhead drift;
  AddLaplacian<3, kSums> kick;
  Vector<double> squares = hn::Zero(kDoubles);

  template <class Neighbours>
  HWY_INLINE void operator()(const Neighbours& sites) {
    sites.prefetch(drift.values + drift.ahead);
    const auto momentum = sites.load(drift.momenta);
    sites.store(hn::MulAdd(hn::Set(kDoubles, drift.factor), momentum, sites.load(drift.values)),
                drift.values);
    if constexpr (kSums) squares = hn::MulAdd(momentum, momentum, squares);
    kick(sites);
  }
  HWY_INLINE void next_row(Index stride) {
    drift.values += stride;
    drift.momenta += stride;
    kick.next_row(stride);
  }
};

template <bool kSums>
std::pair<double, double> drift_and_laplacian_of(const DriftAhead& drift,
                                                 const Stencil<double>& phi, double* pi,
                                                 double factor) {
  const Index ahead = drift.momenta + drift.ahead - pi;  // the kick prefetches the drift's momenta
  DriftAndLaplacian<kSums> update{drift, {pi, ahead, hn::Set(kDoubles, factor)}};
  for_each_vector<1>(phi, update);
  if constexpr (!kSums) return {};
  return {total_of(update.squares), total_of(update.kick.gradients)};
}

/// `drift_sites` and `add_laplacian` in step, in three dimensions, with the sums of both.
std::pair<double, double> drift_and_laplacian(const DriftAhead& drift, const Stencil<double>& phi,
                                              double* pi, double factor, bool sums) {
  return (sums ? drift_and_laplacian_of<true> : drift_and_laplacian_of<false>)(drift, phi, pi,
                                                                               factor);
}

LeapfrogSums quartic_leapfrog(const DriftAhead& drift, const Stencil<double>& fields, double* pi,
                              double gradient_kick, const QuarticForm& form,
                              const PotentialKick& kick, double z) {
  return (form.components.size() == 2
              ? quartic_leapfrog_of<2>
              : quartic_leapfrog_of<3>)(drift, fields, pi, gradient_kick, form, kick, z);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

HWY_EXPORT(drift_sites);
HWY_EXPORT(sum_of_squares);
HWY_EXPORT(add_laplacian);
HWY_EXPORT(drift_and_laplacian);
HWY_EXPORT(quartic_leapfrog);

ScalarField::ScalarField(const ProcessGrid& grid, const ScalarModel& model,
                         const JointPotential& potential)
    : grid_(grid),
      potential_(potential),
      // Two or three real fields fit the registers.
      fused_form_(model.all_components() == std::ssize(model.fields()) &&
                          model.all_components() <= 3
                      ? potential.quartic_form()
                      : nullptr),
      phi_components_(model.components()),
      values_(grid, 1, model.all_components(), Boundary::kPeriodic),
      momenta_(grid.block(), grid.geometry().dims, 1, model.all_components()),
      sweep_(grid, values_.shape(), grid.geometry().dims == 3,
             // The fused loop reads each patch once, and gains from fewer edges between bands.
             fused_form_ != nullptr && grid.geometry().dims == 3 ? 2 : 1) {}

bool ScalarField::is_finite() const {
  // The last kick has carried any fault of a field into its momentum. A square that overflows would
  // do so in the energy too.
  const std::span<const double> all = momenta_.values();
  return std::isfinite(HWY_DYNAMIC_DISPATCH(sum_of_squares)(all.data(), std::ssize(all)));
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
      const double squares = HWY_DYNAMIC_DISPATCH(drift_sites)(
          values_.row(c, 0, 0) + first, momenta_.row(c, 0, 0) + first, count, sweep_.ahead(),
          factor, sums != nullptr);
      if (sums != nullptr) sums->momenta_before += z_of(c) * squares;
    });
  }
}

DriftAhead ScalarField::drift_ahead(Index component, const Patch& patch, double factor) {
  return {values_.row(component, patch.plane, patch.rows.begin),
          momenta_.row(component, patch.plane, patch.rows.begin), sweep_.paired_ahead(), factor};
}

void ScalarField::fused_kick(const Patch& patch, const Leapfrog& move, LeapfrogSums& sums,
                             const Patch& leading) {
  const RowShape& shape = values_.shape();
  const double dx2 = grid_.geometry().spacing * grid_.geometry().spacing;
  // A paired patch has no neighbour in a message, so all that it reads lies a member apart.
  Stencil<double> fields = values_.stencil(0, patch);
  fields.pitch = fields.end_pitch = shape.member_stride;
  const LeapfrogSums found = HWY_DYNAMIC_DISPATCH(quartic_leapfrog)(
      drift_ahead(0, leading, move.drift.factor), fields,
      momenta_.row(0, patch.plane, patch.rows.begin), move.gradient_kick / dx2, *fused_form_,
      {move.potential_kick / z_, move.potential_kick}, z_);
  const auto sites = static_cast<double>(patch.rows.count() * patch.sites.count());
  sums.momenta_before += found.momenta_before;
  sums.momenta_after += found.momenta_after;
  sums.gradients += found.gradients / dx2;
  sums.potential += found.potential + fused_form_->constant * sites;
}

void ScalarField::kick(const Patch& patch, const Leapfrog& move, LeapfrogSums* sums,
                       const Patch* leading) {
  const Geometry& geometry = grid_.geometry();
  const double dx2 = geometry.spacing * geometry.spacing;
  const double factor = move.gradient_kick / dx2;
  const Index ahead = sweep_.ahead() + sweep_.lag();
  for (Index c = 0; c < values_.members(); ++c) {
    const Stencil<double> phi = values_.stencil(c, patch);
    double* pi = momenta_.row(c, patch.plane, patch.rows.begin);
    double squares = 0;
    double gradients = 0;
    if (leading == nullptr) {
      gradients = HWY_DYNAMIC_DISPATCH(add_laplacian)(geometry.dims, phi, pi, ahead, factor,
                                                      sums != nullptr);
    } else {
      std::tie(squares, gradients) = HWY_DYNAMIC_DISPATCH(drift_and_laplacian)(
          drift_ahead(c, *leading, move.drift.factor), phi, pi, factor, sums != nullptr);
    }
    if (sums == nullptr) continue;
    sums->momenta_before += z_of(c) * squares;
    sums->gradients += z_of(c) * gradients / dx2;
  }
  each_span(patch, [&](Index first, Index count) {
    const double energy = potential_.kick(
        {values_.row(0, 0, 0) + first, momenta_.row(0, 0, 0) + first, values_.shape().member_stride,
         count, leading != nullptr ? ahead : ahead + sweep_.ahead()},
        {move.potential_kick / z_, move.potential_kick, move.scale_factor, sums != nullptr});
    if (sums == nullptr) return;
    sums->potential += energy;
    for (Index c = 0; c < values_.members(); ++c) {
      sums->momenta_after +=
          z_of(c) * HWY_DYNAMIC_DISPATCH(sum_of_squares)(momenta_.row(c, 0, 0) + first, count);
    }
  });
}

void ScalarField::drift(double factor) {
  for (const Patch& patch : sweep_.whole()) drift(patch, factor, nullptr);
}

LeapfrogSums ScalarField::leapfrog(const Leapfrog& move, bool takes_sums) {
  LeapfrogSums found;
  LeapfrogSums* const sums = takes_sums ? &found : nullptr;
  for (const Patch& patch : sweep_.shell()) drift(patch, move.drift.factor, sums);
  for (Index c = 0; c < values_.members(); ++c) values_.pack(c);
  values_.send();
  const Patch* leading = nullptr;
  for (const auto& [patch, leads, is_paired] : sweep_.interior()) {
    if (leads) {
      if (!is_paired) drift(patch, move.drift.factor, sums);
    } else if (leading != nullptr && fused_form_ != nullptr) {
      fused_kick(patch, move, found, *leading);
    } else {
      kick(patch, move, sums, leading);
    }
    leading = is_paired ? &patch : nullptr;
  }
  values_.receive();
  for (const Patch& patch : sweep_.shell()) kick(patch, move, sums);
  return found;
}

}  // namespace diracsea
#endif
