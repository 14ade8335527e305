#pragma once

#include <unordered_map>
#include <vector>

#include "fermion/model.hpp"
#include "fermion/sea/level_reading.hpp"
#include "fermion/sea/sea_modes.hpp"
#include "potential/local_kernels.hpp"
#include "potential/polynomial_fit.hpp"

namespace diracsea {

/// delta V for Wilson fermions and a complex scalar, which depends on Re M and Im M separately.
/// Square patches cover the plane, each in proportion to its distance from the nearest M at which a
/// corner of the Brillouin zone is massless. A patch is filled when a site first lands in it, from
/// its place alone. The zero modes, whose energy is a cone, are added exactly.
class WilsonPatches final : public LocalEnergy {
 public:
  /// delta V is `weight` times the sum of omega.
  WilsonPatches(const SeaModes& sea, double weight, const FermionModel& fermions,
                LevelReading reading);

  double value(Complex phi) const override;
  void kick(const KickSpan& span, double scale) const override;
  void add_values(const KickSpan& span, double* out) const override;

 private:
  /// The patch holds the energy's change from `centre`, in units of `radius`, half its side.
  struct Tile {
    local::PatchPolynomial patch{};
    double centre = 0;
    double radius = 0;
  };
  struct Cone {
    double wilson_mass;
    double weight;
  };

  /// Calls `use(site, energy, d/dRe M + i d/dIm M)` for the field `phi_at(site)` at each site.
  template <class Source, class Use>
  void evaluate(Index sites, const Source& phi_at, const Use& use) const;
  const Tile& locate(double real_mass, double imaginary_mass, local::PatchPoint& point) const;
  Tile fill(int corner, Complex centre, double radius) const;

  FermionModel fermions_;
  LevelReading reading_;
  int last_corner_;
  double corner_step_;
  double total_weight_ = 0;
  double least_momentum_;
  double radius_per_octave_;
  std::vector<SeaMode> modes_;
  std::vector<Cone> cones_;
  PolynomialFit fit_{local::kPatchTerms};
  mutable std::unordered_map<std::uint64_t, Tile> tiles_;
};

}  // namespace diracsea
