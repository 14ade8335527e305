#include "gauge/gauge_field.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/gauge_field.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

template <int kDims>
constexpr int kPlaneCount = planes_in(kDims);

/// A += factor Pi, or U = exp(i factor Pi.sigma) U. Returns the sum of Pi^2.
template <class G>
double drift_links_of(const RowArray<double>& from, const RowArray<double>& momenta,
                      RowArray<double>& to, const Patch& patch, double factor) {
  const LocalView<typename G::Link> u(from, patch);
  const LocalView<typename G::Colours> pi(momenta, patch);
  LocalView<typename G::Link> moved(to, patch);
  const int dims = momenta.shape().components / G::kColours;
  Real squares = 0;
  for_each_vector<3>(from.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    prefetch_rows(u, from, x, dims);
    prefetch_rows(pi, momenta, x, dims);
    for (int j = 0; j < dims; ++j) {
      moved.set(x, j, G::drifted(u(x, j), factor * pi(x, j)));
      squares += norm2(pi(x, j));
    }
  });
  return sum_of_lanes(squares);
}

double drift_links(Group group, const RowArray<double>& from, const RowArray<double>& momenta,
                   RowArray<double>& to, const Patch& patch, double factor) {
  return (group == Group::kU1 ? drift_links_of<U1Algebra>
                              : drift_links_of<Su2Algebra>)(from, momenta, to, patch, factor);
}

/// B_k = unit F_ij, and the energy density B^2 / 2. Either array may be null.
template <class G, int kDims>
MagneticSums magnetic_of(const HaloArray<double>& links, const Patch& patch, double unit,
                         RowArray<double>* magnetic, RowArray<double>* energy) {
  const typename G::Links u(links, patch);
  const RowArray<double>& unused = links;  // stands in for a null array
  LocalView<typename G::Colours> b(magnetic != nullptr ? *magnetic : unused, patch);
  LocalView<Real> density(energy != nullptr ? *energy : unused, patch);
  Real sum = 0;
  Real largest = 0;
  for_each_vector<kDims>(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    if (magnetic != nullptr) prefetch_rows(b, *magnetic, x, kPlaneCount<kDims>);
    Real squares = 0;
#pragma GCC unroll 3
    for (int k = 0; k < kPlaneCount<kDims>; ++k) {
      const Plane plane = plane_of(kDims, k);
      const auto [value, square] = G::strength(u, x, plane.i, plane.j);
      if (magnetic != nullptr) b.set(x, k, unit * value);
      squares += x.without_padding(square);
      largest = max(largest, x.without_padding(square));
    }
    if (energy != nullptr) density.set(x, unit * unit / 2 * squares);
    sum += squares;
  });
  return {unit * unit / 2 * sum_of_lanes(sum), unit * std::sqrt(max_of_lanes(largest))};
}

MagneticSums magnetic_field(Group group, const HaloArray<double>& links, const Patch& patch,
                            double unit, RowArray<double>* magnetic, RowArray<double>* energy) {
  const int dims = links.shape().axis[RowShape::kSites] + 1;
  if (dims == 1) return {};
  constexpr std::array kKernels{magnetic_of<U1Algebra, 2>, magnetic_of<U1Algebra, 3>,
                                magnetic_of<Su2Algebra, 2>, magnetic_of<Su2Algebra, 3>};
  return kKernels[dims - 2 + (group == Group::kU1 ? 0 : 2)](links, patch, unit, magnetic, energy);
}

/// Pi_i += factor times the sum over j of F_ij(x) - F_ij(x - j), with the latter carried to x.
/// Returns the sum of the new Pi^2.
template <class G, int kDims>
double add_curl_of(const HaloArray<double>& links, const HaloArray<double>& magnetic,
                   RowArray<double>& momenta, const Patch& patch, double factor) {
  using Colours = typename G::Colours;
  const typename G::Links u(links, patch);
  const StencilView<Colours> b(magnetic, patch);
  LocalView<Colours> pi(momenta, patch);
  Real squares = 0;
  for_each_vector<kDims>(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    if constexpr (G::kColours > 1) prefetch_rows(u, links, x, kDims);
    prefetch_rows(b, magnetic, x, kPlaneCount<kDims>);
    prefetch_rows(pi, momenta, x, kDims);
    Colours curl[3] = {zero<Colours>(), zero<Colours>(), zero<Colours>()};
#pragma GCC unroll 3
    for (int k = 0; k < kPlaneCount<kDims>; ++k) {
      const int i = plane_of(kDims, k).i;
      const int j = plane_of(kDims, k).j;
      curl[i] += b(x, k) - G::from_below(u, x, j, b(x - j, k));
      curl[j] -= b(x, k) - G::from_below(u, x, i, b(x - i, k));
    }
#pragma GCC unroll 3
    for (int i = 0; i < kDims; ++i) {
      const Colours kicked = pi(x, i) + factor * curl[i];
      pi.set(x, i, kicked);
      squares += x.without_padding(norm2(kicked));
    }
  });
  return sum_of_lanes(squares);
}

double add_curl(Group group, const HaloArray<double>& links, const HaloArray<double>& magnetic,
                RowArray<double>& momenta, const Patch& patch, double factor) {
  const int dims = links.shape().axis[RowShape::kSites] + 1;
  constexpr std::array kKernels{add_curl_of<U1Algebra, 2>, add_curl_of<U1Algebra, 3>,
                                add_curl_of<Su2Algebra, 2>, add_curl_of<Su2Algebra, 3>};
  return kKernels[dims - 2 + (group == Group::kU1 ? 0 : 2)](links, magnetic, momenta, patch,
                                                            factor);
}

ElectricSums sum_momenta(const RowArray<double>& momenta) {
  const RowShape& shape = momenta.shape();
  ElectricSums sums;
  for (Index plane = 0; plane < shape.extent[RowShape::kPlanes]; ++plane) {
    for (Index row = 0; row < shape.extent[RowShape::kRows]; ++row) {
      Real squares = 0;
      for (int c = 0; c < shape.components; ++c) {
        const double* pi = momenta.row(0, plane, row) + c * shape.pitch;
        Real sum = 0;
        for (Index x = 0; x < shape.length(); x += Real::kLanes) {
          sum += Real::load(pi + x);
          squares += norm2(Real::load(pi + x));
        }
        if (c < 3) sums.momenta[c] += sum_of_lanes(sum);
      }
      sums.squares += sum_of_lanes(squares);
    }
  }
  return sums;
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {

MagneticSums find_magnetic(Group group, const HaloArray<double>& links, const Patch& patch,
                           double unit, RowArray<double>* magnetic, RowArray<double>* energy) {
  return DIRACSEA_KERNEL(magnetic_field)(group, links, patch, unit, magnetic, energy);
}

GaugeField::GaugeField(const ProcessGrid& grid, const Clock& clock, GroupModel model)
    : grid_(grid),
      clock_(clock),
      model_(std::move(model)),
      outside_(grid.geometry(), model_),
      links_(grid, link_reals_of(group()) * grid.geometry().dims, 1, Boundary::kPeriodic),
      momenta_(grid, colours() * grid.geometry().dims, 1, Boundary::kPeriodic),
      sweep_(grid, links_.shape()) {
  work();
  if (model_.has_outside_fields())
    felt_.emplace(grid, grid.geometry().dims, 1, Boundary::kPeriodic);
}

double GaugeField::work_bytes(const Geometry& geometry, const Layout& layout, Group group) {
  return HaloArray<double>::bytes(geometry, layout, link_reals_of(group) * geometry.dims, 1);
}

double GaugeField::bytes(const Geometry& geometry, const Layout& layout, const GroupModel& model) {
  return (model.has_outside_fields() ? 3 : 2) * work_bytes(geometry, layout, model.group) +
         HaloArray<double>::bytes(geometry, layout, colours_of(model.group) * geometry.dims, 1);
}

HaloArray<double>& GaugeField::work() const {
  if (!work_) work_.emplace(grid_, links_.shape().components, 1, Boundary::kPeriodic);
  return *work_;
}

void GaugeField::release_work() {
  work_.reset();
  knows_links_now_ = false;
}

HaloArray<double>& GaugeField::links() {
  knows_links_now_ = false;
  return links_;
}

void GaugeField::exchange_stored() {
  links_.exchange();
  momenta_.exchange();
}

void GaugeField::set_deferred_drift(double factor) {
  deferred_drift_ = factor;
  knows_links_now_ = false;
}

double GaugeField::electric_unit() const {
  return clock_.a_to_the(2 - grid_.geometry().dims) / (z_ * weight());
}

double GaugeField::magnetic_unit() const {
  const double dx = grid_.geometry().spacing;
  return group() == Group::kU1 ? 1 / dx : 2 / (model_.coupling * dx * dx);
}

// dA/dt = -E, and dU/dt = i g dx E^a (sigma^a / 2) U.
double GaugeField::drift(const Patch& patch, const RowArray<double>& rates, double factor,
                         RowArray<double>& to) const {
  const double unit = group() == Group::kU1 ? -1 : model_.coupling * grid_.geometry().spacing / 2;
  return DIRACSEA_KERNEL(drift_links)(group(), links_, rates, to, patch, unit * factor);
}

void GaugeField::add_potential(const RowArray<double>& potential) {
  for (const Patch& patch : patches()) drift(patch, potential, -1, links());
}

void GaugeField::finish_drift() {
  if (deferred_drift_ == 0) return;
  for (const Patch& patch : patches()) drift(patch, momenta_, deferred_drift_, links_);
  set_deferred_drift(0);
}

void GaugeField::prepare_kick(const Leapfrog& move) {
  const double half_drift = move.drift.time * clock_.cosmic_rate() * electric_unit();
  const double factor = deferred_drift_ + half_drift;
  HaloArray<double>& magnetic = work();
  squares_before_ = magnetic_energy_ = 0;
  const auto lead = [&](const Patch& patch) {
    squares_before_ += drift(patch, momenta_, factor, links_);
  };
  const auto trail = [&, unit = magnetic_unit()](const Patch& patch) {
    magnetic_energy_ += find_magnetic(group(), links_, patch, unit, &magnetic, nullptr).energy;
  };
  std::ranges::for_each(sweep_.boundary(), lead);
  links_.pack(0);
  links_.send();
  for (const Sweep::Move& next : sweep_.interior()) {
    next.leads ? lead(next.patch) : trail(next.patch);
  }
  links_.receive();
  std::ranges::for_each(sweep_.boundary(), trail);
  if (felt_) {
    outside_.add_to(links_, time(), *felt_);
    felt_->exchange();
  }
  if (grid_.geometry().dims > 1) {  // B travels while the scalars move
    magnetic.pack(0);
    magnetic.send();
  }
  set_deferred_drift(half_drift);
}

// rho - d p = (d - 3) Z (magnetic energy - electric energy). The electric energy is the mean of its
// values before and after the kick.
double GaugeField::kick(const Leapfrog& move) {
  const int d = grid_.geometry().dims;
  if (d == 1 && !move.needs_trace) return 0;
  const double factor = move.time * clock_.cosmic_rate() * z_ * weight() * clock_.a_to_the(d - 4) /
                        grid_.geometry().spacing;
  double squares_after = d == 1 ? electric_sums().squares : 0;
  if (d > 1) {
    work().receive();
    for (const Patch& patch : patches()) {
      squares_after += DIRACSEA_KERNEL(add_curl)(group(), links_, work(), momenta_, patch, factor);
    }
  }
  const double physical = electric_unit() / clock_.scale_factor;
  const double electric = (squares_before_ + squares_after) / 4 * physical * physical;
  return (d - 3) * z_ * weight() * (magnetic_energy_ * clock_.a_to_the(-4) - electric);
}

void GaugeField::kick_by_current(const RowArray<double>& current, double conformal_time) {
  const std::span<double> pi = momenta_.values();
  std::ranges::transform(pi, current.values(), pi.begin(),
                         [=](double held, double j) { return held - conformal_time * j; });
}

const HaloArray<double>& GaugeField::links_now() const {
  HaloArray<double>& now = deferred_drift_ == 0 ? links_ : work();
  if (knows_links_now_) return now;
  if (deferred_drift_ != 0) {
    for (const Patch& patch : patches()) drift(patch, momenta_, deferred_drift_, now);
  }
  now.exchange();
  knows_links_now_ = true;
  felt_time_.reset();
  return now;
}

const HaloArray<double>& GaugeField::felt_now() const {
  const HaloArray<double>& own = links_now();
  if (!felt_) return own;
  if (felt_time_ != time()) {
    felt_time_ = time();
    outside_.add_to(own, time(), *felt_);
    felt_->exchange();
  }
  return *felt_;
}

ElectricSums GaugeField::electric_sums() const { return DIRACSEA_KERNEL(sum_momenta)(momenta_); }

MagneticSums GaugeField::magnetic_now(RowArray<double>* magnetic, RowArray<double>* energy) const {
  const HaloArray<double>& now = links_now();
  MagneticSums sums;
  for (const Patch& patch : patches()) {
    const MagneticSums own = find_magnetic(group(), now, patch, magnetic_unit(), magnetic, energy);
    sums.energy += own.energy;
    sums.largest = std::max(sums.largest, own.largest);
  }
  return sums;
}

}  // namespace diracsea
#endif
