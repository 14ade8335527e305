#pragma once

#include "fermion/model.hpp"
#include "potential/model.hpp"

namespace diracsea {

/// Which Dirac operator a run uses: the full one, or its staggered form. That form is one of the
/// identical smaller problems into which naive fermions split; see docs/equations.md.
struct DiracForm {
  int dims = 1;
  bool complex_mass = false;
  bool staggered = false;
  bool wilson = false;
  /// The U(1) phases on a link: none, one, or one for each chirality.
  int phases = 0;
  bool doublet = false;

  constexpr bool is_gauged() const { return phases > 0 || doublet; }
  /// The real numbers of a site's links; see DiracLinks.
  constexpr int link_reals() const { return dims * (2 * phases + (doublet ? 4 : 0)); }
  constexpr int spins() const { return spinor_components(dims, complex_mass); }
  constexpr int colours() const { return doublet ? 2 : 1; }
  /// A doublet has all spins of its first colour, and then those of its second.
  constexpr int full_components() const { return colours() * spins(); }
  /// The complex components of one member.
  constexpr int components() const {
    return staggered ? (complex_mass ? 2 : 1) : full_components();
  }
  /// The real components of each of a member's two halves, q and p.
  constexpr int reals() const { return staggered ? components() : 2 * components(); }
  /// How many copies of this problem make up the full one.
  constexpr int copies() const { return full_components() / components(); }
  /// The sites after which the operator of a constant mass repeats along an axis.
  constexpr int period() const { return staggered ? 2 : 1; }
  constexpr int mass_components() const { return complex_mass ? 2 : 1; }
  /// Whether charge conjugation is a symmetry in every background. In 1+1 a complex mass breaks
  /// it, and a mass whose phase winds binds a charge. In the staggered form the doublers cancel
  /// that. A gauge field tells particles from antiparticles.
  constexpr bool conjugates_charge() const {
    return !is_gauged() && (dims > 1 || !complex_mass || staggered);
  }
  bool operator==(const DiracForm&) const = default;
};

/// The shape of an ensemble. It follows from the input alone, before anything is allocated.
struct EnsemblePlan {
  DiracForm form;
  Sampling sampling = Sampling::kGaussian;
  Index members = 0;
  /// The state is C = identity_weight + sum of w psi psi^+ over the members; see "The fermion
  /// state" in docs/equations.md. The identity's weight is 1/2 where the members are the filled
  /// levels alone, each with w = -1, and 0 where they stand for both bands.
  double identity_weight = 0;
  /// Whether the members with w < 0 stand for the filled levels, and those with w > 0 for the
  /// empty ones. The sum of |w| psi psi^+ then averages to 1/2. Of `modes` and `interlaced`, the
  /// filled members come first.
  bool complete = false;
  /// Whether an absorbing layer changes the members' norms.
  bool is_damped = false;
  int bytes_per_real = 8;
  /// Whether anything feels the bilinears: phi by a Yukawa coupling, or gravity by the mass.
  bool needs_bilinears = true;
  /// Whether the bilinears of half the samples are also summed, for the noise check.
  bool checks_noise = false;
  /// Whether the two members of each gaussian pair are stored as one field; see Ensemble.
  bool packs_pairs = false;
  /// Whether V's white noise is the charge conjugate of U's, so that their currents cancel.
  bool conjugates_noise = false;
  /// The members that make up one independent sample of `gaussian`: a pair, or for a doublet two
  /// pairs, with the same noise in one colour each.
  Index members_in_sample = 2;

  Index samples() const { return members / members_in_sample; }
  /// Whether the antiparticles are found as the norm that the lower band of a sample lacks.
  bool counts_holes_by_norm() const {
    return sampling == Sampling::kInterlaced && !complete && !form.conjugates_charge();
  }
  Index stored_fields() const { return packs_pairs ? members / 2 : members; }
  /// The members in one of `shares` shares. A packed pair is never divided.
  Range share(Index shares, Index number) const {
    const Range fields = share_of(stored_fields(), shares, number);
    return packs_pairs ? Range{2 * fields.begin, 2 * fields.end} : fields;
  }

  /// The spinors' own size, over all ranks.
  double bytes(const Geometry& geometry) const {
    return 2.0 * form.reals() * bytes_per_real * static_cast<double>(stored_fields()) *
           static_cast<double>(geometry.sites());
  }
};

/// Throws InputError for a start that the operator or the sampling cannot hold.
EnsemblePlan plan_ensemble(const Geometry& geometry, bool complex_scalar, const FermionModel& model,
                           const FermionStart& start);

/// The largest |E| of the Dirac operator where |M| stays within `largest_mass`.
double highest_fermion_level(const Geometry& geometry, const FermionModel& model,
                             double largest_mass);

/// The step at which an oscillation of this frequency turns unstable.
double stability_limit(double frequency, int order);

}  // namespace diracsea
