#include "gauge/gauss_law.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "gauge/observables/coulomb_gauge.hpp"
#include "lattice/fft.hpp"
#include "lattice/vector_target.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "gauge/gauss_law.cpp"
#include <hwy/foreach_target.h>

#include "gauge/groups-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace diracsea::HWY_NAMESPACE {
namespace {

// All three kernels are in lattice units.

template <class G>
double divergence_of(const HaloArray<double>& links, const HaloArray<double>& vectors,
                     const Patch& patch, double factor, RowArray<double>& sums) {
  using Colours = typename G::Colours;
  const typename G::Links u(links, patch);
  const StencilView<Colours> v(vectors, patch);
  LocalView<Colours> sum(sums, patch);
  Real squares = 0;
  for_each_vector(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    Colours divergence = zero<Colours>();
#pragma GCC unroll 3
    for (int j = 0; j < x.dims; ++j) {
      divergence += v(x, j) - G::from_below(u, x, j, v(x - j, j));
      squares += norm2(v(x, j));
    }
    sum.set(x, sum(x) + factor * divergence);
  });
  return sum_of_lanes(squares);
}

double divergence(Group group, const HaloArray<double>& links, const HaloArray<double>& vectors,
                  const Patch& patch, double factor, RowArray<double>& sums) {
  return (group == Group::kU1 ? divergence_of<U1Algebra>
                              : divergence_of<Su2Algebra>)(links, vectors, patch, factor, sums);
}

/// v_j += factor (s(x + j) - s(x)), with the former carried to x.
template <class G>
void add_gradient_of(const HaloArray<double>& links, const HaloArray<double>& scalars,
                     const Patch& patch, double factor, RowArray<double>& vectors) {
  using Colours = typename G::Colours;
  const typename G::Links u(links, patch);
  const StencilView<Colours> s(scalars, patch);
  LocalView<Colours> v(vectors, patch);
  for_each_vector(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
#pragma GCC unroll 3
    for (int j = 0; j < x.dims; ++j) {
      v.set(x, j, v(x, j) + factor * (G::from_above(u, x, j, s(x + j)) - s(x)));
    }
  });
}

void add_gradient(Group group, const HaloArray<double>& links, const HaloArray<double>& scalars,
                  const Patch& patch, double factor, RowArray<double>& vectors) {
  (group == Group::kU1 ? add_gradient_of<U1Algebra>
                       : add_gradient_of<Su2Algebra>)(links, scalars, patch, factor, vectors);
}

/// out = -div grad s, for SU(2). Returns the sum of |grad s|^2.
double minus_laplacian(const HaloArray<double>& links, const HaloArray<double>& scalars,
                       const Patch& patch, RowArray<double>& results) {
  using G = Su2Algebra;
  const G::Links u(links, patch);
  const StencilView<G::Colours> s(scalars, patch);
  LocalView<G::Colours> out(results, patch);
  Real squares = 0;
  for_each_vector(links.shape(), patch, [&](const Sites& x) DIRACSEA_INLINE {
    G::Colours sum = zero<G::Colours>();
#pragma GCC unroll 3
    for (int j = 0; j < x.dims; ++j) {
      const G::Colours slope = G::from_above(u, x, j, s(x + j)) - s(x);
      sum -= slope + (G::from_below(u, x, j, s(x - j)) - s(x));
      squares += x.without_padding(norm2(slope));
    }
    out.set(x, sum);
  });
  return sum_of_lanes(squares);
}

double squares_of(const RowArray<double>& array) {
  const std::span<const double> values = array.values();
  Real sum = 0;
  for (Index x = 0; x < std::ssize(values); x += Real::kLanes) sum += norm2(Real::load(&values[x]));
  return sum_of_lanes(sum);
}

}  // namespace
}  // namespace diracsea::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace diracsea {
namespace {

/// Sums over the lattice, counting each block once. Several ranks may hold a copy of a block, each
/// with other fermions; one sum over all ranks gives every copy the same bits.
double over_lattice(const ProcessGrid& grid, double of_block) {
  return grid.all().sum(grid.ensemble().is_root() ? of_block : 0);
}

double lattice_squares(const ProcessGrid& grid, const RowArray<double>& array) {
  return over_lattice(grid, DIRACSEA_KERNEL(squares_of)(array));
}

/// y = a x + b y
void combine(double a, const RowArray<double>& x, double b, RowArray<double>& y) {
  std::ranges::transform(x.values(), y.values(), y.values().begin(),
                         [=](double one, double other) { return a * one + b * other; });
}

bool has_trivial_links(const GaugeField& field) {
  if (field.group() == Group::kU1) return true;
  bool differs = false;
  for (int c = 0; c < field.links().shape().components; ++c) {
    // U = u0 + i u.sigma is +-1 where the three numbers u vanish.
    if (c % 4 != 0) field.links().read(0, c, [&](Index, double u) { differs = differs || u != 0; });
  }
  return !field.grid().all().any(differs);
}

}  // namespace

double add_divergence(const GaugeField& field, const HaloArray<double>& vectors, double factor,
                      RowArray<double>& sum) {
  double squares = 0;
  for (const Patch& patch : field.patches()) {
    squares +=
        DIRACSEA_KERNEL(divergence)(field.group(), field.links(), vectors, patch, factor, sum);
  }
  return squares;
}

GaussLaw::GaussLaw(GaugeField& field, const std::vector<ChargeSource>& sources)
    : field_(field),
      sources_(sources),
      static_charges_(field.grid().block(), field.grid().geometry().dims, field.colours()) {}

double GaussLaw::bytes(const Geometry& geometry, const Layout& layout, Group group) {
  const RowShape shape(layout.block(geometry, 0), geometry.dims, colours_of(group), sizeof(double));
  return static_cast<double>(shape.member_stride) * sizeof(double);
}

double GaussLaw::solve_bytes(const Geometry& geometry, const Layout& layout, Group group) {
  const double array = HaloArray<double>::bytes(geometry, layout, colours_of(group), 1);
  const double fourier = array + Fft::bytes(geometry, layout) +
                         sizeof(Complex) * static_cast<double>(layout.block(geometry, 0).sites());
  return group == Group::kU1 ? fourier : std::max(fourier, 4 * array);
}

// Adds div Pi - rho - (static charges) to `mismatch`. Returns the sum of the squares of its single
// terms, which is the scale to compare it with; each link enters at both of its ends.
//
// The stored links still lack a deferred drift U -> exp(i t Pi) U. That factor commutes with Pi, so
// it does not change div Pi, and the stored links can be used as they are.
double GaussLaw::find_mismatch(RowArray<double>& mismatch) const {
  const double dx = field_.grid().geometry().spacing;
  double terms = 0;
  for (const ChargeSource& source : sources_) terms += source(field_.group(), mismatch);
  combine(-1, static_charges_, -1, mismatch);
  field_.exchange_stored();
  terms += 2 * add_divergence(field_, field_.momenta(), 1 / dx, mismatch) / (dx * dx);
  return over_lattice(field_.grid(), terms);
}

double GaussLaw::violation() const {
  const ProcessGrid& grid = field_.grid();
  RowArray<double> mismatch(grid.block(), grid.geometry().dims, field_.colours());
  const double terms = find_mismatch(mismatch);
  const double squares = lattice_squares(grid, mismatch);
  return terms > 0 ? std::sqrt(squares / terms) : 0;
}

double GaussLaw::accept_mismatch() {
  const ProcessGrid& grid = field_.grid();
  RowArray<double> mismatch(grid.block(), grid.geometry().dims, field_.colours());
  const double terms = find_mismatch(mismatch);
  combine(1, mismatch, 1, static_charges_);
  const double squares = lattice_squares(grid, static_charges_);
  constexpr double kRoundOff = 1e-9;
  if (!(squares > kRoundOff * kRoundOff * terms)) return 0;
  return std::sqrt(squares / static_cast<double>(grid.geometry().sites()));
}

// The least change that removes a mismatch m is a gradient: Pi += grad s, with -div grad s = m.
void GaussLaw::solve() {
  field_.release_work();
  HaloArray<double> mismatch(field_.grid(), field_.colours(), 1, Boundary::kPeriodic);
  const double terms = find_mismatch(mismatch);
  if (!(lattice_squares(field_.grid(), mismatch) > 0)) return;
  if (has_trivial_links(field_)) {
    solve_by_fourier(mismatch);
  } else {
    solve_by_least_squares(mismatch, terms);
  }
}

void GaussLaw::solve_by_fourier(HaloArray<double>& mismatch) {
  const ProcessGrid& grid = field_.grid();
  ComplexField values(grid.block().sites());
  for (int colour = 0; colour < field_.colours(); ++colour) {
    mismatch.read(0, colour, [&](Index site, double value) { values[site] = value; });
    solve_poisson(grid, values);
    mismatch.fill(0, colour, [&](Index site) { return values[site].real(); });
  }
  mismatch.exchange();
  for (const Patch& patch : field_.patches()) {
    DIRACSEA_KERNEL(add_gradient)
    (field_.group(), std::as_const(field_).links(), mismatch, patch, grid.geometry().spacing,
     field_.momenta());
  }
}

// Solves -div grad s = mismatch by conjugate residuals; the names with `m_` are images under that
// operator. It is singular if a covariantly constant adjoint field exists, as one always does in
// 1+1. The method then leaves the least possible residual. Whatever is left, also at the limit of
// iterations, `accept_mismatch` keeps as static charges, and the log gives their size.
void GaussLaw::solve_by_least_squares(HaloArray<double>& mismatch, double terms) {
  constexpr double kSolved = 1e-14;    // the residual, over the law's terms
  constexpr double kSingular = 1e-10;  // its gradient, over itself
  const ProcessGrid& grid = field_.grid();
  const Geometry& geometry = grid.geometry();
  const HaloArray<double>& links = std::as_const(field_).links();
  HaloArray<double>& residual = mismatch;
  HaloArray<double> direction(grid, field_.colours(), 1, Boundary::kPeriodic);
  RowArray<double> m_residual(grid.block(), geometry.dims, field_.colours());
  RowArray<double> m_direction(grid.block(), geometry.dims, field_.colours());
  const Index most_iterations = 1000 + 100 * std::ranges::max(geometry.size);
  double slopes_before = 0;
  for (Index iteration = 0; iteration < most_iterations; ++iteration) {
    residual.exchange();
    double slopes = 0;
    for (const Patch& patch : field_.patches()) {
      slopes += DIRACSEA_KERNEL(minus_laplacian)(links, residual, patch, m_residual);
    }
    slopes = over_lattice(grid, slopes);
    const double left = lattice_squares(grid, residual);
    if (!(left > kSolved * kSolved * terms && slopes > kSingular * kSingular * left)) return;

    const double kept = iteration == 0 ? 0 : slopes / slopes_before;
    combine(1, residual, kept, direction);
    combine(1, m_residual, kept, m_direction);
    const double length = slopes / lattice_squares(grid, m_direction);
    combine(-length, m_direction, 1, residual);
    direction.exchange();
    for (const Patch& patch : field_.patches()) {
      DIRACSEA_KERNEL(add_gradient)
      (Group::kSu2, links, direction, patch, length * geometry.spacing, field_.momenta());
    }
    slopes_before = slopes;
  }
}

}  // namespace diracsea
#endif
