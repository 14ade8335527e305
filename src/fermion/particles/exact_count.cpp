#include "fermion/particles/exact_count.hpp"

#include <algorithm>
#include <functional>

#include "fermion/charged/coulomb_frame.hpp"
#include "fermion/dirac/energy_flip.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "fermion/observables/observables.hpp"
#include "fermion/particles/bands.hpp"
#include "fermion/particles/map_repairs.hpp"
#include "lattice/fft.hpp"
#include "lattice/uniform_axes.hpp"

namespace diracsea {
namespace {

constexpr int kParticles = 0;  // the filled part of the upper band
constexpr int kHoles = 1;      // the empty part of the lower one

/// Whether charge conjugation maps this H to -H site by site. For the staggered form of a real
/// field it does so only with a shift by one site, which changes nothing along a uniform axis.
bool has_mirrored_levels(const DiracForm& form, const Geometry& geometry) {
  if (!form.staggered) return form.conjugates_charge();
  return form.complex_mass || geometry.has_uniform_axes();
}

/// Whether a count may take 1/2 for the diagonal of each band's projector.
bool has_even_bands(const EnsemblePlan& plan, const Geometry& geometry) {
  if (!plan.form.staggered) return has_symmetric_spectrum(plan.form, geometry);
  // Without an identity in the state, only the sum of the two projectors matters.
  return has_mirrored_levels(plan.form, geometry) || plan.identity_weight == 0;
}

/// Whether there are as many members as `modes` would take, so that there is no sampling noise.
bool has_field_for_each_level(const FermionSector& fermions) {
  const EnsemblePlan& plan = fermions.ensemble().plan();
  if (plan.sampling != Sampling::kInterlaced) return plan.sampling == Sampling::kModes;
  FermionSetup with_modes = fermions.setup();
  with_modes.start.sampling = Sampling::kModes;
  return plan.members >= with_modes.ensemble().members;
}

/// How the particles and the holes follow from the members; see "The estimators" in
/// docs/particles.md.
enum class Estimator {
  /// A sampled pure state: a member counts by its part outside the band that it started in.
  kOutsideOwnBand,
  /// Every level has a member, which counts by its filling.
  kEveryLevel,
  /// The members are the filled levels. They give the particles, and charge conjugation the holes.
  kMirrored,
  /// The general case: the weighted members, plus a multiple of the projector on each band.
  kWholeBand,
};

Estimator choose_estimator(const FermionSector& fermions) {
  const EnsemblePlan& plan = fermions.ensemble().plan();
  if (plan.complete) return Estimator::kOutsideOwnBand;
  if (plan.sampling == Sampling::kModes && plan.identity_weight == 0) return Estimator::kEveryLevel;
  const FermionStart& start = fermions.setup().start;
  const bool is_neutral = start.chemical_potential == 0 && start.particles == start.antiparticles;
  if (plan.identity_weight == 0 || !is_neutral || start.polarisation != 0) {
    return Estimator::kWholeBand;
  }
  const bool needs_shifted_image = plan.form.staggered && !has_field_for_each_level(fermions);
  return has_mirrored_levels(plan.form, fermions.grid().geometry()) || needs_shifted_image
             ? Estimator::kMirrored
             : Estimator::kWholeBand;
}

/// Sums |psi|^2 of the members' parts in the two bands, by site and by shell of momentum.
class ExactCount {
 public:
  explicit ExactCount(const FermionSector& fermions)
      : fermions_(fermions),
        grid_(fermions.grid()),
        ensemble_(fermions.ensemble()),
        plan_(ensemble_.plan()),
        estimator_(choose_estimator(fermions)),
        bands_(fermions),
        frame_(fermions),
        fft_(grid_),
        shells_(grid_, ensemble_.model().boundary, !plan_.form.wilson),
        sums_(plan_, 2 * shells_.count() + 2),
        whole_bands_(2 * shells_.count()),
        lower_(new_spinor(plan_.form, grid_.block())),
        maps_{Field(grid_.block().sites()), Field(grid_.block().sites())} {}

  ParticleMaps count(Record& record) {
    ensemble_.visit([&](Index member, Spinor& psi, Spinor&) { add_member(member, psi); });
    sums_.reduce(grid_);
    if (estimator_ == Estimator::kWholeBand) add_whole_bands();
    write_occupations(fermions_, shells_, sums_, record);
    finish_maps({record.values["fermion_density"], record.values["antifermion_density"]});
    return std::move(maps_);
  }

 private:
  /// Adds the weighted |psi|^2 of each band to the maps, and returns the same for each shell as
  /// occupation numbers. It overwrites psi.
  std::vector<double> add_field(Spinor& psi, std::array<double, 2> weights) {
    bands_.split(psi, lower_);
    const int count = shells_.count();
    std::vector<double> occupations(2 * count);
    for (const int kind : {kParticles, kHoles}) {
      if (weights[kind] == 0) continue;
      Spinor& band = kind == kParticles ? psi : lower_;
      frame_.enter(band);
      for (ComplexField& component : band) {
        for (Index site = 0; site < std::ssize(component); ++site) {
          maps_[kind][site] += weights[kind] * FreeDirac::square(component[site]);
        }
        fft_.forward(component, ensemble_.model().boundary);
        for (Index site = 0; site < std::ssize(component); ++site) {
          occupations[kind * count + shells_.bin(site)] += FreeDirac::square(component[site]);
        }
      }
      for (int bin = 0; bin < count; ++bin) {
        occupations[kind * count + bin] *=
            2 * weights[kind] / (plan_.form.components() * shells_.modes()[bin]);
      }
    }
    for (int bin = 0; bin < count; ++bin) {
      double& particles = occupations[bin];
      double& holes = occupations[count + bin];
      if (estimator_ == Estimator::kMirrored) holes = particles;
      if (plan_.form.staggered) particles = holes = (particles + holes) / 2;
    }
    return occupations;
  }

  void add_member(Index member, Spinor& psi) {
    const double weight = ensemble_.weights[member - ensemble_.local().begin];
    std::array<double, 2> weights{-weight, estimator_ == Estimator::kMirrored ? 0 : weight};
    if (estimator_ == Estimator::kOutsideOwnBand) {
      for (double& own : weights) own = 2 * std::max(own, 0.0);
    } else if (estimator_ == Estimator::kEveryLevel) {
      for (double& own : weights) own += 0.5;
    }
    const std::vector<double> occupations = add_field(psi, weights);
    for (Index i = 0; i < std::ssize(occupations); ++i) sums_.add(member, i, occupations[i]);
  }

  void add_whole_bands() {
    const std::array<double, 2> weights{0.5 - plan_.identity_weight, 0.5 + plan_.identity_weight};
    if (has_even_bands(plan_, grid_.geometry())) {
      add_even_bands(weights);
    } else {
      probe_bands(weights);
    }
    for (Index i = 0; i < std::ssize(whole_bands_); ++i) sums_.add_constant(i, whole_bands_[i]);
  }

  /// With a symmetric spectrum, each band's projector has the diagonal 1/2, in position and
  /// momentum.
  void add_even_bands(std::array<double, 2> weights) {
    for (const int kind : {kParticles, kHoles}) {
      std::fill_n(whole_bands_.begin() + kind * shells_.count(), shells_.count(),
                  plan_.form.staggered ? 0.5 : weights[kind]);
      if (!grid_.ensemble().is_root()) continue;
      for (double& value : maps_[kind]) value += weights[kind] * plan_.form.components() / 2;
    }
  }

  /// Finds the projectors' diagonals by filtering a point source for each site and component.
  /// Along uniform axes, one slab stands for all. The staggered H is real, so it takes two sources
  /// at once, as a real and an imaginary part; their cross terms cancel within a shell.
  void probe_bands(std::array<double, 2> weights) {
    const int components = plan_.form.components();
    const int at_once = plan_.form.staggered ? 2 : 1;
    const Geometry slab = grid_.geometry().slab(plan_.form.period());
    const Range probes = grid_.members(slab.sites() * components / at_once);
    for (double& weight : weights) {
      weight *= static_cast<double>(grid_.geometry().sites()) / static_cast<double>(slab.sites());
    }
    Spinor psi = lower_;
    for (Index probe = probes.begin; probe < probes.end; ++probe) {
      for_each_site(grid_.block(), [&](Index site, const Coord& x) {
        const bool in_slab = std::ranges::equal(x, slab.size, std::less());
        for (int c = 0; c < components; ++c) {
          const Index source = slab.site_number(x) * components + c;
          const Complex unit = source % at_once == 0 ? Complex(1, 0) : Complex(0, 1);
          psi[c][site] = in_slab && source / at_once == probe ? unit : 0;
        }
      });
      std::ranges::transform(whole_bands_, add_field(psi, weights), whole_bands_.begin(),
                             std::plus());
    }
    grid_.all().sum(whole_bands_);
  }

  void finish_maps(std::array<double, 2> densities) {
    const double per_volume =
        -fermions_.yukawa().expectation_factor() * fermions_.clock().a_to_the(-plan_.form.dims);
    for (Field& map : maps_) {
      grid_.ensemble().sum(map);
      for (double& value : map) value *= per_volume;
      UniformAxes(grid_).average(map);
    }
    auto& [particles, holes] = maps_;
    if (estimator_ == Estimator::kMirrored) {
      holes = has_mirrored_levels(plan_.form, grid_.geometry())
                  ? particles
                  : mean_of_neighbours(grid_, particles);
    }
    if (plan_.form.staggered) {  // half of the copies have their particles where this one has holes
      std::ranges::transform(particles, holes, particles.begin(),
                             [](double own, double image) { return (own + image) / 2; });
      holes = particles;
    }
    if (estimator_ != Estimator::kWholeBand || has_field_for_each_level(fermions_)) return;
    if (plan_.sampling == Sampling::kInterlaced) {
      make_nearest_density(grid_, densities[kHoles], holes);
      return;
    }
    // The initial noise is known only as a total. The densities have it subtracted already.
    for (const int kind : {kParticles, kHoles}) shift_to_mean(grid_, densities[kind], maps_[kind]);
  }

  const FermionSector& fermions_;
  const ProcessGrid& grid_;
  const Ensemble& ensemble_;
  const EnsemblePlan& plan_;
  Estimator estimator_;
  Bands bands_;
  CoulombFrame frame_;
  Fft fft_;
  MomentumShells shells_;
  EnsembleSums sums_;
  std::vector<double> whole_bands_;  // their part of each shell's occupation
  Spinor lower_;
  ParticleMaps maps_;
};

}  // namespace

ParticleMaps count_exact_particles(const FermionSector& fermions, Record& record) {
  return ExactCount(fermions).count(record);
}

Index extra_sources_of_sample(const EnsemblePlan& plan, const Geometry& geometry) {
  const bool probes =
      plan.sampling == Sampling::kGaussian && !plan.complete && !has_even_bands(plan, geometry);
  return probes ? geometry.slab(1).sites() * plan.form.components() : 0;
}

double exact_count_bytes(const Geometry& geometry, const Layout& layout, const DiracForm& form) {
  const double field = sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
  // Two spinors, the maps and the shells; then the series' terms, sums and mass.
  return (4 * form.components() + 3) * field + Fft::bytes(geometry, layout) +
         HaloArray<double>::bytes(geometry, layout, form.reals(), 4) +
         HaloArray<double>::bytes(geometry, layout, form.mass_components() + form.link_reals(), 1) +
         CoulombFrame::bytes(geometry, layout, form);
}

}  // namespace diracsea
