#include "gauge/gauge_twin.hpp"

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>
#include <string>

#include "gauge/names.hpp"
#include "lattice/vector_target.hpp"
#include "sector/row_state.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/gauge_twin.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

/// A site has the energy |X|^2 / 2, for the list X = (mass phi, dphi/dt, D_j phi). The twin's phase
/// drifts away from the run's, which means nothing, so its list Y is first turned by the gauge
/// transformation g that brings it nearest:
///
///     least |g Y - X|^2 = |Y - X|^2 - 2 (sqrt(along^2 + across^2) - along)
///
/// Here along = Re X^+ Y, and across = Im X^+ Y under U(1). `units` turns the
/// squares of the stored phi, momentum and difference of neighbours into those of X.
template <class Kind>
HWY_NOINLINE TwinDistance twin_distance_of(const GaugedScalar& scalar, const ScalarField& run,
                                           const LinkArrays& run_arrays, const ScalarField& twin,
                                           const LinkArrays& twin_arrays, const Patch& patch,
                                           const std::array<double, 3>& units) {
  using Value = typename Kind::Value;
  using Links = typename Kind::Links;
  const Links links(run_arrays, scalar.charge, patch);
  const Links twin_links(twin_arrays, scalar.charge, patch);
  const StencilView<Value> phi(run.values(), patch, scalar.first, PartsAre::kFields);
  const StencilView<Value> twin_phi(twin.values(), patch, scalar.first, PartsAre::kFields);
  const LocalView<Value> pi(run.momenta(), patch, scalar.first, PartsAre::kFields);
  const LocalView<Value> twin_pi(twin.momenta(), patch, scalar.first, PartsAre::kFields);
  Real moduli = 0;
  Real energy = 0;
  for_each_vector_compactly(run.values().shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    Real squares = 0;
    Real along = 0;
    Real across = 0;
    const auto add = [&](Real unit, const Value& of_run, const Value& of_twin) DIRACSEA_INLINE {
      const Value difference = of_twin - of_run;
      squares += unit * norm2(difference);
      along += unit * dot(of_run, of_twin);
      if constexpr (Links::kFeelsU1) across += unit * inner(of_run, difference).im();
    };
    add(units[0], phi(x), twin_phi(x));
    add(units[1], pi(x), twin_pi(x));
    for (int j = 0; j < x.dims; ++j) {
      add(units[2], links.from_above(x, j, phi(x + j)) - phi(x),
          twin_links.from_above(x, j, twin_phi(x + j)) - twin_phi(x));
    }
    if constexpr (Links::kFeelsU1) squares -= 2 * (sqrt(along * along + across * across) - along);
    energy += x.without_padding(0.5 * squares);
    moduli += x.without_padding(norm2(sqrt(norm2(twin_phi(x))) - sqrt(norm2(phi(x)))));
  });
  return {sum_of_lanes(moduli), sum_of_lanes(energy)};
}

TwinDistance twin_distance(const GaugedScalar& scalar, const ScalarField& run,
                           const LinkArrays& run_links, const ScalarField& twin,
                           const LinkArrays& twin_links, const Patch& patch,
                           const std::array<double, 3>& units) {
  return with_kind(scalar, [&](auto kind) DIRACSEA_INLINE {
    return twin_distance_of<decltype(kind)>(scalar, run, run_links, twin, twin_links, patch, units);
  });
}

/// The angle by which a charge 1 must turn, for the twin's phi of this charge to have the run's
/// phase. It is exact to second order in their distance, and stays finite where both vanish.
void find_twin_angles(const ScalarField& run, const ScalarField& twin, double charge,
                      const Patch& patch, RowArray<double>& angles) {
  const LocalView<ComplexNumber<Real>> phi(run.values(), patch, 0, PartsAre::kFields);
  const LocalView<ComplexNumber<Real>> twin_phi(twin.values(), patch, 0, PartsAre::kFields);
  LocalView<Real> angle(angles, patch);
  for_each_vector<3>(angles.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    const Real size = norm2(phi(x)) + norm2(twin_phi(x)) + std::numeric_limits<double>::min();
    angle.set(x, -2 / charge * inner(phi(x), twin_phi(x) - phi(x)).im() / size);
  });
}

/// Turns two real components of the scalars and of their momenta by exp(i charge angle).
void turn_twin(const RowArray<double>& angles, double charge, int first, const Patch& patch,
               ScalarField& twin) {
  const LocalView<Real> angle(angles, patch);
  LocalView<ComplexNumber<Real>> phi(twin.values(), patch, first, PartsAre::kFields);
  LocalView<ComplexNumber<Real>> pi(twin.momenta(), patch, first, PartsAre::kFields);
  for_each_vector<3>(angles.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    const ComplexNumber<Real> phase = exp_i(charge * angle(x));
    phi.set(x, phase * phi(x));
    pi.set(x, phase * pi(x));
  });
}

/// A_j += factor (angle(x + j) - angle(x))
void shift_twin_potential(const HaloArray<double>& angles, double factor, const Patch& patch,
                          RowArray<double>& potential) {
  const StencilView<Real> angle(angles, patch);
  LocalView<Real> a(potential, patch);
  for_each_vector_compactly(angles.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    for (int j = 0; j < x.dims; ++j) a.set(x, j, a(x, j) + factor * (angle(x + j) - angle(x)));
  });
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

bool GaugeTwin::needs_u1(const std::vector<GaugedScalar>& scalars) {
  return std::ranges::any_of(scalars, [](const GaugedScalar& one) { return one.charge != 0; });
}

GaugeTwin::GaugeTwin(const SectorContext& context, ScalarField& scalars, ScalarField& twin)
    : grid_(context.grid),
      clock_(context.clock),
      run_(*context.find<GaugeSector>()),
      scalars_(scalars),
      twin_(twin),
      u1_(needs_u1(run_.gauged_scalars().all())
              ? std::make_unique<GaugeField>(grid_, clock_, run_.field(Group::kU1)->model())
              : nullptr),
      gauged_twin_(twin, run_.gauged_scalars().all(), u1_.get(), run_.field(Group::kSu2)) {
  twin.couple_to(gauged_twin_);
  if (u1_) u1_->set_z(run_.field(Group::kU1)->z());
  const std::vector<double>& vacuum = context.find<ScalarSector>()->potential().vacuum();
  if (scalars.is_gauged(0) && !vacuum.empty() && vacuum.front() != 0)
    angles_.emplace(grid_, 1, 1, Boundary::kPeriodic);
  if (const GaugeField* su2 = run_.field(Group::kSu2)) {
    gauged_twin_.divert_su2_current(unused_su2_momenta_.emplace(
        grid_.block(), grid_.geometry().dims, su2->momenta().shape().components));
  }
}

void GaugeTwin::start() {
  if (!u1_) return;
  std::ranges::copy(run_.field(Group::kU1)->links_now().values(), u1_->links().values().begin());
}

void GaugeTwin::add_momenta_of_run(double factor) {
  if (!u1_) return;
  const std::span<double> momenta = u1_->momenta().values();
  std::ranges::transform(momenta, run_.field(Group::kU1)->momenta().values(), momenta.begin(),
                         [=](double held, double of_run) { return held + factor * of_run; });
}

void GaugeTwin::leapfrog(const Leapfrog& move) {
  if (u1_) u1_->prepare_kick(move);
  twin_.leapfrog(move);
  if (!u1_) return;
  u1_->kick(move);
  u1_->finish_drift();  // it needs the whole momenta, and so cannot be deferred
  add_momenta_of_run(-1);
}

void GaugeTwin::follow_gauge() {
  if (!angles_) return;
  const std::vector<GaugedScalar>& scalars = gauged_twin_.all();
  for (const Patch& patch : u1_->patches()) {
    DIRACSEA_KERNEL(find_twin_angles)(scalars_, twin_, scalars.front().charge, patch, *angles_);
  }
  angles_->exchange();
  const double factor = 1 / (u1_->model().coupling * grid_.geometry().spacing);
  for (const Patch& patch : u1_->patches()) {
    DIRACSEA_KERNEL(shift_twin_potential)(*angles_, factor, patch, u1_->links());
    for (const GaugedScalar& scalar : scalars) {
      for (int part = 0; part < (scalar.is_doublet ? 4 : 2); part += 2) {
        DIRACSEA_KERNEL(turn_twin)(*angles_, scalar.charge, scalar.first + part, patch, twin_);
      }
    }
  }
}

std::vector<SharedArray> GaugeTwin::state() {
  std::vector<SharedArray> arrays;
  for (int axis = 0; u1_ && axis < grid_.geometry().dims; ++axis) {
    const auto add = [&](const std::string& quantity, RowArray<double>& array) {
      arrays.push_back(row_state("noise_twin/" + vector_name(Group::kU1, quantity, axis), grid_,
                                 array, 0, axis));
    };
    add("potential", u1_->links());
    add("momentum_difference", u1_->momenta());
  }
  return arrays;
}

// f (E^2 + B^2) / 2, for the differences of E and of B.
double GaugeTwin::energy_of_u1_difference() const {
  const int dims = grid_.geometry().dims;
  double magnetic = 0;
  if (dims > 1) {
    RowArray<double> own(grid_.block(), dims, planes_in(dims));
    RowArray<double> of_run(grid_.block(), dims, planes_in(dims));
    u1_->magnetic_now(&own);
    run_.field(Group::kU1)->magnetic_now(&of_run);
    magnetic =
        std::inner_product(own.values().begin(), own.values().end(), of_run.values().begin(), 0.0,
                           std::plus(), [](double a, double b) { return (a - b) * (a - b); });
  }
  const double physical = u1_->electric_unit() / clock_.scale_factor;
  return u1_->weight() / 2 *
         (physical * physical * u1_->electric_sums().squares + clock_.a_to_the(-4) * magnetic);
}

TwinDistance GaugeTwin::distance(double mass) const {
  TwinDistance sums{.energy = u1_ ? energy_of_u1_difference() : 0};
  scalars_.values().exchange();
  twin_.values().exchange();
  const LinkArrays run_links = run_.links_now();
  const LinkArrays twin_links = gauged_twin_.links_now();
  const double link_length = clock_.scale_factor * grid_.geometry().spacing;
  const std::array units{mass * mass, clock_.a_to_the(-2 * grid_.geometry().dims),
                         1 / (link_length * link_length)};
  for (const GaugedScalar& scalar : gauged_twin_.all()) {
    for (const Patch& patch : run_.fields().front()->patches()) {
      const TwinDistance part = DIRACSEA_KERNEL(twin_distance)(scalar, scalars_, run_links, twin_,
                                                               twin_links, patch, units);
      if (scalar.first == 0) sums.moduli += part.moduli;
      sums.energy += part.energy;
    }
  }
  return sums;
}

}  // namespace diracsea
#endif
