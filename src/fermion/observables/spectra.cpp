// Occupation numbers, by projection on the two bands of the Hamiltonian H0 of a constant field. See
// "Observables of the fermions" in docs/equations.md. A member's parts in a level at momentum k are
//
//     upper, lower = |psi(k) +- (H0 psi)(k) / omega(k)|^2 / 4,     a mean over the shell's levels.
//
// The state is C = c + sum of w psi psi^+, which is 1/2 - f for a level of filling f. So
//
//     ensemble                 particles                      antiparticles
//     any                      1/2 - c - sum of w upper       1/2 + c + sum of w lower
//     complete                 2 sum over w < 0 of |w| upper  2 sum over w > 0 of w lower
//     interlaced vacuum        - sum of w upper               the same, with charge conjugation
//     other damped modes       sum of (1/2 - w) upper         sum of (1/2 + w) lower
//
// The second row uses that the sum of |w| psi psi^+ averages to 1/2. It and the third count only
// the part of a member that has left the band it started in, so a vacuum gives zero with no noise.
// The fourth equals the first, but for the norm that an absorbing layer takes from the members.
// The staggered form holds states that are alike for particles and antiparticles, and reports the
// mean of the two columns.
#include <algorithm>

#include "fermion/charged/coulomb_frame.hpp"
#include "fermion/dirac/free_dirac.hpp"
#include "fermion/dirac/hamiltonian.hpp"
#include "fermion/observables/ensemble_sums.hpp"
#include "fermion/observables/observables.hpp"
#include "fermion/spinor_batch.hpp"
#include "lattice/shells.hpp"

namespace diracsea {
namespace {

/// The quantities are the particles' shells, the antiparticles' shells, and two spare ones for the
/// densities.
class Occupations {
 public:
  Occupations(const FermionSector& fermions, ConstantMass mass, bool by_momentum = false)
      : grid_(fermions.grid()),
        ensemble_(fermions.ensemble()),
        plan_(ensemble_.plan()),
        frame_(fermions),
        free_(grid_, ensemble_.model(), mass, frame_.shift()),
        shells_(grid_, ensemble_.model().boundary, !plan_.form.wilson),
        sums_(plan_, 2 * shells_.count() + 2),
        inverse_frequencies_(grid_.block().sites()) {
    for_each_site(grid_.block(), [&](Index site, const Coord& k) {
      const double frequency = free_.mode(k).frequency;
      inverse_frequencies_[site] = frequency > 0 ? 1 / frequency : 0;
    });
    if (by_momentum) maps_.fill(Field(grid_.block().sites()));
    Hamiltonian hamiltonian(grid_, ensemble_, mass.matched, frame_.shift());
    const bool with_doubler = plan_.counts_holes_by_norm();
    enum { kPsi, kHPsi, kDoubler };
    SpinorBatch batch(grid_, plan_, with_doubler ? 3 : 2);
    const auto doubler = [&](Index member) {
      return with_doubler ? batch.spinor(member, kDoubler) : SpinorView();
    };
    for (const Range run : batch.runs()) {
      for (Index member = run.begin; member < run.end; ++member) {
        ensemble_.get_member(member, batch.spinor(member, kPsi), doubler(member));
        frame_.enter(batch.spinor(member, kPsi));
        hamiltonian.apply(batch.spinor(member, kPsi), false, batch.spinor(member, kHPsi));
      }
      batch.forward(run, ensemble_.model().boundary);
      for (Index member = run.begin; member < run.end; ++member) {
        add_member(member, band_populations(member, batch.spinor(member, kPsi),
                                            batch.spinor(member, kHPsi)));
        subtract_doubler(member, doubler(member));
      }
    }
    sums_.reduce(grid_);
    add_identity();
  }

  Range bins(int band) const {
    return {band > 0 ? 0 : shells_.count(), (band > 0 ? 1 : 2) * shells_.count()};
  }
  const MomentumShells& shells() const { return shells_; }
  EnsembleSums& sums() { return sums_; }

  /// With `by_momentum`, for the full operator: the particles or the holes at each Fourier index.
  Field take_map(int band) {
    Field& map = maps_[band > 0 ? 0 : 1];
    grid_.ensemble().sum(map);
    const double constant = plan_.complete ? 0 : 0.5 - band * plan_.identity_weight;
    for (double& value : map) value += constant;
    return std::move(map);
  }

  /// Takes away the occupation numbers that the start stands for.
  void subtract_start(const FermionStart& start) {
    std::vector<double> exact(bins(-1).end);
    for_each_site(grid_.block(), [&](Index site, const Coord& k) {
      const int bin = shells_.bin(site);
      for (const int helicity : {-1, 1}) {
        exact[bins(1).begin + bin] += filling(start, free_.mode(k), 1, helicity);
        exact[bins(-1).begin + bin] += 1 - filling(start, free_.mode(k), -1, helicity);
      }
    });
    grid_.domain().sum(exact);
    for (Index i = 0; i < bins(-1).end; ++i) {
      sums_.add_constant(i, -exact[i] / (2 * shells_.modes()[i % shells_.count()]));
    }
  }

 private:
  /// For each shell, a field's mean weight in a level of the upper and of the lower band. Also
  /// adds the field to the maps, if there are any.
  std::vector<std::array<double, 2>> band_populations(Index member, ConstSpinorView psi,
                                                      ConstSpinorView h_psi) {
    const double weight = ensemble_.weights[member - ensemble_.local().begin];
    std::array<double, 2> in_maps{-weight, weight};
    for (double& own : in_maps) {
      own = (plan_.complete ? 2 * std::max(own, 0.0) : own) / (2 * plan_.form.components());
    }
    std::vector<std::array<double, 2>> populations(shells_.count());
    for (std::size_t c = 0; c < psi.size(); ++c) {
      for (Index site = 0; site < std::ssize(inverse_frequencies_); ++site) {
        const Complex value = psi[c][site];
        const double inverse = inverse_frequencies_[site];
        // A zero mode counts half in each band.
        const Complex sign_psi =
            inverse > 0 ? inverse * h_psi[c][site] : Complex(-value.imag(), value.real());
        auto& [upper, lower] = populations[shells_.bin(site)];
        upper += FreeDirac::square(value + sign_psi);
        lower += FreeDirac::square(value - sign_psi);
        if (maps_[0].empty()) continue;
        maps_[0][site] += in_maps[0] * FreeDirac::square(value + sign_psi);
        maps_[1][site] += in_maps[1] * FreeDirac::square(value - sign_psi);
      }
    }
    for (int bin = 0; bin < shells_.count(); ++bin) {
      for (double& band : populations[bin])
        band /= 2 * plan_.form.components() * shells_.modes()[bin];
    }
    return populations;
  }

  /// Interlaced fields hold a vacuum, which keeps its symmetry between particles and antiparticles.
  bool is_charge_symmetric() const {
    return plan_.sampling == Sampling::kInterlaced && plan_.form.conjugates_charge();
  }

  bool counts_by_filling() const { return plan_.sampling == Sampling::kModes && plan_.is_damped; }

  /// The sums in the table above. `add_identity` adds its constants.
  void add_member(Index member, const std::vector<std::array<double, 2>>& populations) {
    const double weight = ensemble_.weights[member - ensemble_.local().begin];
    for (int bin = 0; bin < shells_.count(); ++bin) {
      const auto [upper, lower] = populations[bin];
      double particles = -weight * upper;
      double antiparticles = weight * lower;
      if (plan_.complete) {
        particles = 2 * std::max(particles, 0.0);
        antiparticles = 2 * std::max(antiparticles, 0.0);
      } else if (counts_by_filling()) {
        particles += upper / 2;
        antiparticles += lower / 2;
      } else if (is_charge_symmetric()) {
        antiparticles = particles;
      }
      if (plan_.form.staggered) particles = antiparticles = (particles + antiparticles) / 2;
      sums_.add(member, bins(1).begin + bin, particles);
      sums_.add(member, bins(-1).begin + bin, antiparticles);
    }
  }

  /// For interlaced members without charge conjugation, the antiparticles are the norm that the
  /// lower band lacks. The steps conserve |psi|^2 - |time doubler|^2, so the doubler's norm must be
  /// subtracted, or a vacuum would seem more than full.
  void subtract_doubler(Index member, ConstSpinorView doubler) {
    const double weight = ensemble_.weights[member - ensemble_.local().begin];
    for (const ComplexField& component : doubler) {
      for (Index site = 0; site < std::ssize(component); ++site) {
        const int bin = shells_.bin(site);
        const double levels = shells_.modes()[bin] * plan_.form.components() / 2;
        sums_.add(member, bins(-1).begin + bin,
                  -weight * FreeDirac::square(component[site]) / levels);
      }
    }
  }

  void add_identity() {
    if (plan_.complete || counts_by_filling() || is_charge_symmetric()) return;
    for (const int band : {1, -1}) {
      const double constant = 0.5 - (plan_.form.staggered ? 0 : band * plan_.identity_weight);
      for (Index i = bins(band).begin; i < bins(band).end; ++i) sums_.add_constant(i, constant);
    }
  }

  const ProcessGrid& grid_;
  const Ensemble& ensemble_;
  const EnsemblePlan& plan_;
  CoulombFrame frame_;
  FreeDirac free_;
  MomentumShells shells_;
  EnsembleSums sums_;
  Field inverse_frequencies_;  // 0 for a zero mode
  std::array<Field, 2> maps_;
};

}  // namespace

std::vector<double> occupation_noise(const FermionSector& fermions) {
  const EnsemblePlan& plan = fermions.ensemble().plan();
  if (plan.sampling != Sampling::kGaussian || plan.complete) return {};
  Occupations occupations(fermions, fermions.starting_mass());
  occupations.subtract_start(fermions.setup().start);
  const auto noise = occupations.sums().samples({0, occupations.bins(-1).end});
  return {noise.begin(), noise.end()};
}

void measure_fermion_spectra(const FermionSector& fermions, Record& record) {
  Occupations occupations(fermions, fermions.mean_mass());
  write_occupations(fermions, occupations.shells(), occupations.sums(), record);
}

// A hole at the momentum p is an antifermion at -p. The complex conjugate in position space has the
// values of p there.
void add_occupation_maps(const FermionSector& fermions, SnapshotFields& fields) {
  Field holes;
  {
    Occupations occupations(fermions, fermions.mean_mass(), true);
    fields.try_emplace("fermion_occupation", occupations.take_map(1));
    holes = occupations.take_map(-1);
  }
  ComplexField values(holes.begin(), holes.end());
  Fft fft(fermions.grid());
  fft.backward(values, fermions.model().boundary);
  for (Complex& value : values) value = std::conj(value);
  fft.forward(values, fermions.model().boundary);
  std::ranges::transform(values, holes.begin(), [](Complex value) { return value.real(); });
  fields.try_emplace("antifermion_occupation", std::move(holes));
}

void write_occupations(const FermionSector& fermions, const MomentumShells& shells,
                       EnsembleSums& sums, Record& record) {
  const Geometry& geometry = fermions.grid().geometry();
  const Ensemble& ensemble = fermions.ensemble();
  sums.subtract(0, std::span(fermions.initial_noise().by_group).subspan(sums.groups()));

  const double per_mode = ensemble.model().multiplicity(geometry.dims) *
                          ensemble.plan().form.full_components() / (2 * geometry.volume()) *
                          fermions.clock().a_to_the(-geometry.dims);
  const bool has_momenta = !ensemble.plan().form.doublet;  // a doublet's depend on the gauge
  for (const int band : {1, -1}) {
    const std::string name = band > 0 ? "fermion" : "antifermion";
    const Range bins = share_of(2 * shells.count(), 2, band > 0 ? 0 : 1);
    const Index density = 2 * shells.count() + (band > 0 ? 0 : 1);
    for (int bin = 0; bin < shells.count(); ++bin) {
      sums.add_multiple(density, per_mode * shells.modes()[bin], bins.begin + bin);
    }
    if (has_momenta) sums.write(record, name + "_occupation", bins, "fermion_k");
    sums.write(record, name + "_density", density);
  }
  if (!has_momenta) return;
  record.axes["fermion_k"] = shells.momenta();
  record.axes["fermion_modes"] = shells.modes();
}

}  // namespace diracsea
