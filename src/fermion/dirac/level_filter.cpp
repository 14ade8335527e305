#include "fermion/dirac/level_filter.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "base/error.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "lattice/fft.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

constexpr double kSeriesTolerance = 2e-9;  // for the sum of all terms that are left out
constexpr Index kMostTerms = LevelFilter::kMostTerms;

/// The Chebyshev coefficients of a function on [-scale, scale].
std::vector<double> chebyshev_series(const std::function<double(double)>& function, double scale,
                                     double finest_detail) {
  Index terms = 64;
  while (static_cast<double>(terms) * finest_detail < 8 * scale && terms <= kMostTerms) terms *= 2;
  for (; terms <= kMostTerms; terms *= 2) {
    const ProcessGrid circle(Communicator::self(), {1, {2 * terms, 1, 1}, 1}, {});
    ComplexField values(2 * terms);
    for (Index j = 0; j < 2 * terms; ++j) {
      values[j] = function(scale * std::cos(circle.geometry().momentum(0, j)));
    }
    Fft(circle).forward(values);
    std::vector<double> series(terms);
    for (Index k = 0; k < terms; ++k) {
      series[k] = (k == 0 ? 1 : 2) * values[k].real() / std::sqrt(2.0 * static_cast<double>(terms));
    }
    double left_out = 0;
    while (!series.empty() && (left_out += std::abs(series.back())) < kSeriesTolerance) {
      series.pop_back();
    }
    if (static_cast<Index>(series.size()) < terms - terms / 8) return series;
  }
  throw InputError(fmt::format(
      "fermions.initial.resolution is so fine that its filter needs over {} terms. Raise it.",
      kMostTerms));
}

struct MassRange {
  double largest;
  double rms;
};

MassRange mass_range(const ProcessGrid& grid, const std::array<Field, 2>& masses) {
  double largest = 0;
  double sum = 0;
  for (Index site = 0; site < grid.block().sites(); ++site) {
    const double square =
        FreeDirac::square({masses[0][site], masses[1].empty() ? 0 : masses[1][site]});
    largest = std::max(largest, square);
    sum += square;
  }
  return {std::sqrt(grid.domain().max(largest)),
          std::sqrt(grid.domain().sum(sum) / static_cast<double>(grid.geometry().sites()))};
}

/// An eighth of the rms mass or of the lowest momentum, whichever is larger; or finer, where that
/// takes only seconds. It is rounded to a power of two in lattice units, so that round-off between
/// layouts does not change it.
double automatic_resolution(const Geometry& geometry, const EnsemblePlan& plan, double rms_mass,
                            double scale) {
  constexpr double kAffordableUpdates = 2e9;
  constexpr double kLeastSites = 300;  // a shorter kick costs no less
  const double longest = std::max({geometry.length(0), geometry.length(1), geometry.length(2)});
  const double per_term = 2 * static_cast<double>(plan.members) * plan.form.components() *
                          std::max(static_cast<double>(geometry.sites()), kLeastSites);
  const double width =
      std::min(std::max(rms_mass, std::numbers::pi / longest) / 8,
               LevelFilter::kTermsPerWidth * scale * per_term / kAffordableUpdates);
  return std::exp2(std::floor(std::log2(width * geometry.spacing) + 0.3)) / geometry.spacing;
}

}  // namespace

LevelFilter::LevelFilter(const ProcessGrid& grid, const Ensemble& ensemble,
                         const std::array<Field, 2>& masses, std::optional<double> resolution,
                         const LinkSource& links)
    : grid_(grid), form_(ensemble.plan().form), hamiltonian_(grid, ensemble, masses, links) {
  const Geometry& geometry = grid.geometry();
  const MassRange range = mass_range(grid, masses);
  // |H| <= |hopping term| + max |M|, however the mass varies. In a magnetic field the hops along
  // different axes do not commute, so only the sum of their own bounds is safe.
  const Geometry line{1, geometry.size, geometry.spacing};
  const double top =
      range.largest + (form_.is_gauged()
                           ? geometry.dims * highest_fermion_level(line, ensemble.model(), 0)
                           : highest_fermion_level(geometry, ensemble.model(), 0));
  scale_ =
      std::exp2(std::ceil(16 * std::log2(top * geometry.spacing) + 0.3) / 16) / geometry.spacing;
  resolution_ =
      resolution.value_or(automatic_resolution(geometry, ensemble.plan(), range.rms, scale_));
}

double LevelFilter::widest_step() const {
  double width = resolution_;
  while (8 * width < scale_) width *= 2;
  return width;
}

LevelFilter::Series LevelFilter::series(const Function& function, double detail) const {
  return chebyshev_series(function, scale_, detail);
}

double LevelFilter::levels_in(const Function& window, double detail, Index probes) {
  const Series filter = series(window, detail);
  Spinor probe = new_spinor(form_, grid_.block());
  double levels = 0;
  for (Index number = 0; number < probes; ++number) {
    const Random random(0, Stream::kLevelProbe, number);
    for (int c = 0; c < form_.components(); ++c) {
      for_each_site(grid_.block(), [&](Index site, const Coord& x) {
        probe[c][site] = random.phase(grid_.geometry().site_number(x), c);
      });
    }
    apply(filter, probe);
    for (const ComplexField& component : probe) {
      for (const Complex value : component) levels += FreeDirac::square(value);
    }
  }
  return grid_.domain().sum(levels) / static_cast<double>(probes);
}

double step_angle(double excess, double width) {
  return std::numbers::pi / 4 * std::erfc(3 * excess / width);
}

}  // namespace diracsea
