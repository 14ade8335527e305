#pragma once

#include <unordered_map>
#include <vector>

#include "fermion/model.hpp"
#include "fermion/sea/polynomial_fit.hpp"
#include "fermion/sea/sea_modes.hpp"
#include "fermion/sea/stepped_energy.hpp"
#include "fermion/sea/table_kernel.hpp"

namespace diracsea {

/// delta V for Wilson fermions of complex mass, which depends on Re M and Im M separately.
///
/// Square cells cover the plane of M, and each holds a polynomial. A cell's size is proportional to
/// its distance from the nearest M at which a corner of the Brillouin zone is massless. It is
/// filled when a site first needs it, with values that do not depend on that site. Modes of zero
/// momentum have the energy |M + Wilson term|, a cone that no polynomial fits, so they are added
/// exactly.
class WilsonCells final : public LocalEnergy {
 public:
  /// delta V is `weight` times the sum of omega.
  WilsonCells(const SeaModes& sea, double weight, const FermionModel& fermions,
              SteppedEnergy stepped);

  double value(Complex mass) const override;
  void kick(const KickSpan& span, double scale) const override;
  void add_values(const KickSpan& span, double* out) const override;

 private:
  /// energy = centre + radius * polynomial, where `radius` is half of the cell's side.
  struct Cell {
    local::PatchPolynomial polynomial{};
    double centre = 0;
    double radius = 0;
  };
  struct Cone {
    double wilson_mass;
    double weight;
  };

  /// Calls `use(site, energy, d/dRe M + i d/dIm M)` for the mass `mass_at(site)` at each site.
  template <class Source, class Use>
  void evaluate(Index sites, const Source& mass_at, const Use& use) const;
  const Cell& locate(double real_mass, double imaginary_mass, local::PatchPoint& point) const;
  Cell fill(int corner, Complex centre, double radius) const;

  SteppedEnergy stepped_;
  int last_corner_;
  double corner_step_;
  double total_weight_ = 0;
  double least_momentum_;
  double radius_per_octave_;
  std::vector<SeaMode> modes_;
  std::vector<Cone> cones_;
  PolynomialFit fit_{local::kPatchTerms};
  mutable std::unordered_map<std::uint64_t, Cell> cells_;
};

}  // namespace diracsea
