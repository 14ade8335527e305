#include "fermion/sea/counterterms.hpp"

#include <algorithm>

#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/sea_moments.hpp"
#include "fermion/sea/wilson_patches.hpp"
#include "potential/cell_table.hpp"

namespace diracsea {
namespace {

constexpr double kSeaTolerance = 1e-10;

/// The weighted sum of omega over some modes, as a function of M plus their corner's Wilson term.
struct SeaEnergy {
  LevelReading reading;
  std::shared_ptr<SeaMoments> moments;  // may be null
  std::vector<SeaMode> modes{};

  Derivatives operator()(double mass) const {
    const auto by_series = moments ? moments->sum(modes, mass, reading) : std::nullopt;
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
      const LevelReading::Result read = reading(omega);
      const double slope = omega == 0 ? 0 : mode.weight * read.slope * (shifted / omega);
      sum.value += mode.weight * (omega + read.excess);
      sum.slope += slope;
      sum.slope_error += std::abs(slope);
    }
    return sum;
  }
};

/// The modes around each corner bend the energy at their own M, so each corner gets its own table.
class WilsonCorners final : public LocalEnergy {
 public:
  WilsonCorners(const SeaModes& sea, std::vector<SeaEnergy> energies, const FermionModel& fermions)
      : LocalEnergy(false) {
    // A large r brings the singularities nearer to the real masses.
    const double extra_bits = std::clamp(std::ceil(std::log2(std::abs(fermions.r()))), 0.0, 5.0);
    for (int corner = 0; corner < sea.corners(); ++corner) {
      tables_.emplace_back(
          std::move(energies[corner]),
          CellTable::Design{.argument = {fermions.mass, fermions.coupling, sea.corner_mass(corner)},
                            .bits = 4 + static_cast<int>(extra_bits),
                            .terms = local::CellForce::kManyTerms,
                            .tolerance = kSeaTolerance});
    }
  }

  double value(Complex phi) const override {
    double sum = 0;
    for (const CellTable& table : tables_) sum += table.value(phi);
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

/// A function of |M|^2 + min p^2, whose singularities all lie at or below 0.
std::shared_ptr<const LocalEnergy> naive_counterterm(SeaEnergy energy, const FermionModel& fermions,
                                                     bool complex_scalar) {
  const double least = std::ranges::min(energy.modes, {}, &SeaMode::momentum2).momentum2;
  const double offset = least == 0 ? 0 : std::ldexp(1, std::ilogb(least));
  return std::make_shared<CellTable>(
      std::move(energy),
      CellTable::Design{.argument = {fermions.mass, fermions.coupling, offset, true},
                        .is_complex = complex_scalar,
                        .bits = 5,
                        .terms = local::CellForce::kFewTerms,
                        .tolerance = kSeaTolerance});
}

}  // namespace

std::shared_ptr<const LocalEnergy> make_counterterm(const Geometry& geometry,
                                                    const FermionModel& fermions,
                                                    bool complex_scalar, LevelReading reading,
                                                    const std::shared_ptr<SeaMoments>& moments) {
  const SeaModes sea(geometry, fermions);
  const double weight = fermions.multiplicity(geometry.dims) *
                        spinor_components(geometry.dims, complex_scalar) / 2 / geometry.volume();
  const bool has_wilson_term = sea.corners() > 1;
  if (has_wilson_term && complex_scalar)
    return std::make_shared<WilsonPatches>(sea, weight, fermions, reading);

  std::vector<SeaEnergy> energies(sea.corners(), {reading, moments});
  sea.for_each([&](SeaMode mode) {
    mode.weight *= weight;
    energies[mode.corner].modes.push_back(mode);
  });
  if (has_wilson_term) return std::make_shared<WilsonCorners>(sea, std::move(energies), fermions);
  return naive_counterterm(std::move(energies[0]), fermions, complex_scalar);
}

}  // namespace diracsea
