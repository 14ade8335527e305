#include "fermion/starts/exact_vacuum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <functional>

#include "base/error.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "lattice/fft.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

constexpr double kSeriesTolerance = 2e-9;  // for the sum of all terms that are left out
constexpr Index kMostTerms = Index{1} << 24;
constexpr double kNoLevel = 1e-8;
/// A step of width w takes about this many terms, times the top of the spectrum over w.
constexpr double kTermsPerWidth = 40;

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
      "fermions.initial.resolution is so fine that the exact vacuum needs over {} terms. Raise it.",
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

/// An eighth of the problem's own scale, or finer where that takes only seconds. A power of two in
/// lattice units, so that round-off between layouts does not change it.
double automatic_resolution(const Geometry& geometry, const EnsemblePlan& plan, double rms_mass,
                            double scale) {
  constexpr double kAffordableUpdates = 2e9;
  constexpr double kLeastSites = 300;  // a shorter kick costs no less
  const double longest = std::max({geometry.length(0), geometry.length(1), geometry.length(2)});
  const double per_term = 2 * static_cast<double>(plan.members) * plan.form.components() *
                          std::max(static_cast<double>(geometry.sites()), kLeastSites);
  const double width = std::min(std::max(rms_mass, std::numbers::pi / longest) / 8,
                                kTermsPerWidth * scale * per_term / kAffordableUpdates);
  return std::exp2(std::floor(std::log2(width * geometry.spacing) + 0.3)) / geometry.spacing;
}

}  // namespace

ExactVacuum::ExactVacuum(const ProcessGrid& grid, const Ensemble& ensemble,
                         const std::array<Field, 2>& masses, const FermionStart& start)
    : grid_(grid),
      form_(ensemble.plan().form),
      hamiltonian_(grid, ensemble, masses),
      fermi_level_(start.chemical_potential) {
  const Geometry& geometry = grid.geometry();
  const FermionModel& model = ensemble.model();
  const MassRange range = mass_range(grid, masses);
  // The norm of a sum is within the sum of the norms, however the mass varies.
  const double top = highest_fermion_level(geometry, model, 0) + range.largest;
  scale_ =
      std::exp2(std::ceil(16 * std::log2(top * geometry.spacing) + 0.3) / 16) / geometry.spacing;
  const double resolution =
      start.resolution.value_or(automatic_resolution(geometry, ensemble.plan(), range.rms, scale_));

  // The filters are the sine and cosine of an angle, so they are smooth and add up to 1.
  std::function<double(double)> angle;
  double detail = start.temperature;
  if (20 * start.temperature > resolution) {
    angle = [&](double energy) {
      return std::atan(std::exp((fermi_level_ - energy) / (2 * start.temperature)));
    };
    report_ = "every level is filled to 1e-8";
  } else {
    detail = resolution;
    while (8 * detail < scale_ && start.temperature == 0) detail *= 2;
    double blurred = blurred_levels(detail);
    while (blurred > kNoLevel && detail > resolution) blurred = blurred_levels(detail /= 2);
    angle = [&](double energy) { return sharp_angle(energy, detail); };
    report_ =
        blurred > kNoLevel
            ? fmt::format(
                  "about {:.2g} levels within {:.3g} of the Fermi level are partly filled, and "
                  "all others are right to 1e-8",
                  blurred * form_.copies() * model.multiplicity(geometry.dims), detail)
            : fmt::format("no level lies within {:.3g} of the Fermi level", detail / 2);
  }
  filled_ =
      chebyshev_series([&](double energy) { return std::sin(angle(energy)); }, scale_, detail);
  empty_ = chebyshev_series([&](double energy) { return std::cos(angle(energy)); }, scale_, detail);
  report_ = fmt::format("exact vacuum by {} Chebyshev terms: {}", filled_.size(), report_);
}

double ExactVacuum::sharp_angle(double energy, double width) const {
  return std::numbers::pi / 4 * std::erfc(3 * (energy - fermi_level_) / width);
}

double ExactVacuum::blurred_levels(double width) {
  const Random random(0, Stream::kLevelProbe, 0);
  Spinor probe = new_spinor(form_, grid_.block());
  for (int c = 0; c < form_.components(); ++c) {
    for_each_site(grid_.block(), [&](Index site, const Coord& x) {
      probe[c][site] = random.phase(grid_.geometry().site_number(x), c);
    });
  }
  const auto window = [&](double energy) { return std::sin(2 * sharp_angle(energy, width)); };
  hamiltonian_.apply_series(chebyshev_series(window, scale_, width), scale_, probe);
  double levels = 0;
  for (const ComplexField& component : probe) {
    for (const Complex value : component) levels += FreeDirac::square(value);
  }
  return grid_.domain().sum(levels);
}

}  // namespace diracsea
