#include "fermion/sea/counterterms.hpp"

#include <algorithm>

#include "fermion/sea/cell_table.hpp"
#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/sea_moments.hpp"
#include "fermion/sea/wilson_cells.hpp"

namespace diracsea {
namespace {

constexpr double kSeaTolerance = 1e-10;

/// The weighted sum of omega over some modes, as a function of M plus their corner's Wilson term.
struct SeaEnergy {
  SteppedEnergy stepped;
  std::shared_ptr<SeaMoments> moments;  // may be null
  std::vector<SeaMode> modes{};

  Derivatives operator()(double mass) const {
    const auto by_series = moments ? moments->sum(modes, mass, stepped) : std::nullopt;
    Derivatives sum = by_series ? *by_series : mode_by_mode(mass);
    const double rounding =
        Derivatives::kRounding * (4 + std::sqrt(static_cast<double>(modes.size())));
    sum.value_error = rounding * std::abs(sum.value);
    sum.slope_error *= rounding;
    return sum;
  }

  Derivatives mode_by_mode(double mass) const {
    Derivatives sum;
    for (const SeaMode& mode : modes) {
      const double shifted = mass + mode.excess;
      const double omega2 = mode.momentum2 + shifted * shifted;
      // Zero modes and huge masses would underflow and overflow.
      const double omega = std::isnormal(omega2) ? std::sqrt(omega2) : std::abs(shifted);
      const SteppedEnergy::Result level = stepped(omega);
      const double slope = omega == 0 ? 0 : mode.weight * level.slope * (shifted / omega);
      sum.value += mode.weight * (omega + level.excess);
      sum.slope += slope;
      sum.slope_error += std::abs(slope);
    }
    return sum;
  }
};

/// Wilson fermions with a real mass. The modes near a corner of the Brillouin zone are massless at
/// one M, round which their energy needs small cells. So each corner gets its own table.
class WilsonCorners final : public LocalEnergy {
 public:
  WilsonCorners(const SeaModes& sea, std::vector<SeaEnergy> energies, const FermionModel& fermions)
      : LocalEnergy(false) {
    // A large r brings the singularities nearer to the real masses.
    const double extra_bits = std::clamp(std::ceil(std::log2(std::abs(fermions.r()))), 0.0, 5.0);
    for (int corner = 0; corner < sea.corners(); ++corner) {
      tables_.emplace_back(std::move(energies[corner]),
                           CellTable::Design{.argument = {sea.corner_mass(corner)},
                                             .bits = 4 + static_cast<int>(extra_bits),
                                             .tolerance = kSeaTolerance});
    }
  }

  double value(Complex mass) const override {
    double sum = 0;
    for (const CellTable& table : tables_) sum += table.value(mass);
    return sum;
  }
  void kick(const KickSpan& span, double scale) const override {
    for (const CellTable& table : tables_) table.kick(span, scale);
  }
  void add_values(const KickSpan& span, double* out) const override {
    for (const CellTable& table : tables_) table.add_values(span, out);
  }

 private:
  std::vector<CellTable> tables_;
};

/// Naive fermions: a function of |M|^2 + min p^2, whose singularities all lie at or below 0.
std::shared_ptr<const LocalEnergy> naive_counterterm(SeaEnergy energy, bool complex_mass) {
  const double least = std::ranges::min(energy.modes, {}, &SeaMode::momentum2).momentum2;
  const double offset = least == 0 ? 0 : std::ldexp(1, std::ilogb(least));
  return std::make_shared<CellTable>(std::move(energy),
                                     CellTable::Design{.argument = {offset, true},
                                                       .is_complex = complex_mass,
                                                       .bits = 5,
                                                       .tolerance = kSeaTolerance});
}

/// A function of M, evaluated at M = m - g phi.
class FunctionOfPhi final : public LocalEnergy {
 public:
  FunctionOfPhi(std::shared_ptr<const LocalEnergy> of_mass, const FermionModel& fermions,
                bool complex_scalar)
      : LocalEnergy(complex_scalar), of_mass_(std::move(of_mass)), fermions_(fermions) {}

  void kick(const KickSpan& span, double scale) const override {
    for (Index site = 0; site < span.count; ++site) {
      const Complex slope = of_mass_->derivative(fermions_.mass_at(span.phi_at(site)));
      span.kick_site(site, -scale * fermions_.coupling * slope);
    }
  }
  void add_values(const KickSpan& span, double* out) const override {
    for (Index site = 0; site < span.count; ++site) {
      out[site] += of_mass_->value(fermions_.mass_at(span.phi_at(site)));
    }
  }

 private:
  std::shared_ptr<const LocalEnergy> of_mass_;
  FermionModel fermions_;
};

}  // namespace

std::shared_ptr<const LocalEnergy> make_counterterm(const Geometry& geometry,
                                                    const FermionModel& fermions,
                                                    bool complex_scalar) {
  return std::make_shared<FunctionOfPhi>(
      make_sea_table(geometry, fermions, fermions.has_complex_mass(complex_scalar)), fermions,
      complex_scalar);
}

std::shared_ptr<const LocalEnergy> make_sea_table(const Geometry& geometry,
                                                  const FermionModel& fermions, bool complex_mass,
                                                  SteppedEnergy stepped,
                                                  const std::shared_ptr<SeaMoments>& moments) {
  const SeaModes sea(geometry, fermions);
  const double weight = fermions.multiplicity(geometry.dims) * fermions.colours() *
                        spinor_components(geometry.dims, complex_mass) / 2 / geometry.volume();
  const bool has_wilson_term = sea.corners() > 1;
  if (has_wilson_term && complex_mass)
    return std::make_shared<WilsonCells>(sea, weight, fermions, stepped);

  std::vector<SeaEnergy> energies(sea.corners(), {stepped, moments});
  sea.for_each([&](SeaMode mode) {
    mode.weight *= weight;
    energies[mode.corner].modes.push_back(mode);
  });
  if (has_wilson_term) return std::make_shared<WilsonCorners>(sea, std::move(energies), fermions);
  return naive_counterterm(std::move(energies[0]), complex_mass);
}

}  // namespace diracsea
