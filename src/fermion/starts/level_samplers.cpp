#include <bit>

#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/starts/cosets.hpp"
#include "fermion/starts/sampler.hpp"
#include "fermion/starts/tastes.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

constexpr double kRootHalf = std::numbers::sqrt2 / 2;

/// The eigenmodes of a constant field in closed form.
///
/// Let B be the mass term of H over its modulus, and v a spinor orthogonal to B v. Then
/// s = (v + band B v) / sqrt 2 has B s = band s, and s + band H s / frequency is an eigenmode.
/// The staggered H mixes the 2^d momenta that differ by pi/dx along some axes; they form one
/// multiplet. For the full operator a multiplet is a single momentum.
class Levels {
 public:
  explicit Levels(const SamplerContext& context)
      : form_(context.plan.form),
        basis_(dirac_basis(form_.dims, form_.complex_mass, form_.staggered)),
        multiplets_(context.grid.geometry()) {
    if (!form_.staggered) return;
    for (int axis = 0; axis < form_.dims; ++axis) multiplets_.size[axis] /= 2;
  }

  const Geometry& multiplets() const { return multiplets_; }
  Coord multiplet_of(const Coord& k) const {
    return {k[0] % multiplets_.size[0], k[1] % multiplets_.size[1], k[2] % multiplets_.size[2]};
  }
  /// The levels of one multiplet in each band.
  int per_band() const { return (form_.components() << (form_.staggered ? form_.dims : 0)) / 2; }
  static int helicity(int level) { return level % 2 == 0 ? 1 : -1; }

  /// Adds `amplitude` times the part that a level of k's multiplet has at k.
  void add(const Coord& k, const FreeMode& mode, int band, int level, Complex amplitude, Index site,
           SpinorView even, SpinorView odd) const {
    bool has_v = true;
    bool has_bv = true;
    if (form_.staggered) {
      // v sits on one corner of the multiplet, and B moves it to the opposite one.
      const int corner = corner_of(multiplets_, k);
      has_v = corner == level;
      has_bv = corner == (level ^ ((1 << form_.dims) - 1));
      if (!has_v && !has_bv) return;
    }
    // A doublet has all levels of its first colour, and then those of its second.
    const int first = form_.doublet ? level / (per_band() / 2) * spins() : 0;
    const std::array<Complex, 4> v = unmixed(mode, level);
    const double mass = std::sqrt(FreeDirac::square(mode.mass));
    const Complex direction = mass > 0 ? mode.mass / mass : 1;
    const bool zero_mode = mode.frequency == 0;
    amplitude *= zero_mode ? kRootHalf : 0.5 / std::sqrt(1 + mass / mode.frequency);
    for (int c = 0; c < spins(); ++c) {
      Complex bv = direction.real() * basis_.beta.entry(c) * v[basis_.beta.column[c]];
      if (form_.complex_mass)
        bv += direction.imag() * basis_.beta5.entry(c) * v[basis_.beta5.column[c]];
      const Complex s =
          amplitude * ((has_v ? v[c] : 0) + (has_bv ? static_cast<double>(band) * bv : 0));
      even[first + c][site] += s;
      if (!zero_mode) odd[first + c][site] += band / mode.frequency * s;
    }
  }

 private:
  int spins() const { return form_.components() / form_.colours(); }

  /// An eigenvector of a matrix that anticommutes with beta and beta5.
  std::array<Complex, 4> unmixed(const FreeMode& mode, int level) const {
    if (spins() == 1) return {1};
    if (form_.staggered) return {kRootHalf, Complex(0, kRootHalf)};
    if (spins() == 2) return {kRootHalf, kRootHalf};
    const auto spin = helicity_state(mode.sines, helicity(level));
    return {spin[0], spin[1]};
  }

  DiracForm form_;
  DiracBasis basis_;
  Geometry multiplets_;
};

/// A member's place in an ensemble of filled levels, which a `complete` plan follows with as many
/// members for the empty levels.
struct Role {
  Role(const EnsemblePlan& plan, Index member)
      : is_empty(member >= members_of_a_kind(plan)),
        number(member % members_of_a_kind(plan)),
        weight(plan.complete ? (is_empty ? 0.5 : -0.5) : -1) {}

  static Index members_of_a_kind(const EnsemblePlan& plan) {
    return plan.complete ? plan.members / 2 : plan.members;
  }
  /// The modulus of a level that has this filling.
  double modulus(double filled) const { return std::sqrt(is_empty ? 1 - filled : filled); }

  bool is_empty;
  Index number;  // among the members of its kind
  double weight;
};

/// Each member is one level, with the weight 1/2 - f. Along uniform axes the momenta do not mix,
/// and the average removes their cross terms. So there a member holds its level at all of those
/// momenta. Since they differ in f, it has the weight and the amplitudes of its Role.
class ModesSampler final : public Sampler {
 public:
  explicit ModesSampler(const SamplerContext& context) : context_(context), levels_(context) {}

  /// The band that a vacuum needs comes first, so that it can stop after it.
  double sample(Index member, SpinorView even, SpinorView odd) const override {
    const Geometry& lattice = context_.grid.geometry();
    const Geometry multiplets = levels_.multiplets().slab();
    const Role role(context_.plan, member);
    const Index multiplet = role.number % multiplets.sites();
    const auto level = static_cast<int>(role.number / multiplets.sites() % levels_.per_band());
    const int first_band = role.is_empty ? 1 : -1;
    const int band =
        role.number / multiplets.sites() < levels_.per_band() ? first_band : -first_band;
    const Coord first{multiplet / (multiplets.size[1] * multiplets.size[2]),
                      multiplet / multiplets.size[2] % multiplets.size[1],
                      multiplet % multiplets.size[2]};
    const Block& block = context_.grid.block();
    const Geometry mine{multiplets.dims, block.extent};
    Block corners;
    for (int axis = 0; axis < 3; ++axis) {
      corners.extent[axis] = lattice.size[axis] / multiplets.size[axis];
    }
    // A member's phase does not change the state. But the staggered step has an error of step^2
    // times the sum of psi^2. With these phases the levels of one multiplet nearly cancel in that
    // sum, and different multiplets add at random.
    const bool is_odd = std::popcount(static_cast<unsigned>(level)) % 2 == 1;
    const Random random(0, Stream::kEnsemble, 0);
    const bool takes_filling =
        lattice.has_uniform_axes() && context_.start.vacuum != Vacuum::kExact;
    double weight = 0;
    for_each_site(corners, [&](Index corner, const Coord& shift) {
      Coord k{};
      Coord local{};
      for (int axis = 0; axis < 3; ++axis) {
        k[axis] = first[axis] + shift[axis] * multiplets.size[axis];
        local[axis] = k[axis] - block.origin[axis];
        if (local[axis] < 0 || local[axis] >= block.extent[axis]) return;
      }
      const FreeMode mode = context_.free.mode(k);
      const double filled = filling(context_.start, mode, band, Levels::helicity(level));
      Complex amplitude = random.phase(levels_.multiplets().site_number(levels_.multiplet_of(k))) *
                          (is_odd ? Complex(0, 1) : 1.0);
      if (takes_filling) amplitude *= role.modulus(filled);
      levels_.add(k, mode, band, level, amplitude, mine.site_number(local), even, odd);
      if (corner == 0) weight = 0.5 - filled;
    });
    const bool has_role = context_.plan.identity_weight != 0 || context_.plan.complete;
    return has_role ? role.weight : context_.grid.domain().sum(weight);
  }

 private:
  SamplerContext context_;
  Levels levels_;
};

class InterlacedSampler final : public Sampler {
 public:
  explicit InterlacedSampler(const SamplerContext& context)
      : context_(context),
        levels_(context),
        slab_(levels_.multiplets().slab()),
        level_groups_(std::max<Index>(Role::members_of_a_kind(context.plan) / slab_.sites(), 1)),
        cosets_(slab_, Role::members_of_a_kind(context.plan) / level_groups_) {}

  double sample(Index member, SpinorView even, SpinorView odd) const override {
    const Random random(context_.seed, Stream::kEnsemble, member);
    const bool exact = context_.start.vacuum == Vacuum::kExact;
    const Role role(context_.plan, member);
    const Index group = role.number / cosets_.count();
    if (group >= level_groups_) return role.weight;
    for_each_site(context_.grid.block(), [&](Index site, const Coord& k) {
      const Coord multiplet = levels_.multiplet_of(k);
      if (cosets_.of(seamless(multiplet)) != role.number % cosets_.count()) return;
      const FreeMode mode = context_.free.mode(k);
      for (const int band : {-1, 1}) {
        const double modulus = exact ? 1 : role.modulus(filling(context_.start, mode, band, 1));
        if (modulus == 0) continue;
        const Corners amplitudes = phases(random, k, mode, band, group);
        for (int level = 0; level < static_cast<int>(amplitudes.size()); ++level) {
          if (amplitudes[level] == 0.0) continue;
          levels_.add(k, mode, band, level, modulus * amplitudes[level], site, even, odd);
        }
      }
    });
    return role.weight;
  }

 private:
  /// For each level of one band in k's multiplet.
  Corners phases(const Random& random, const Coord& k, const FreeMode& mode, int band,
                 Index group) const {
    const DiracForm& form = context_.plan.form;
    const bool paired = form.staggered && form.dims > 1 && level_groups_ == 1;
    const Index multiplet = levels_.multiplets().site_number(levels_.multiplet_of(k));
    Corners drawn{};
    const Index below = band > 0 ? levels_.per_band() : 0;  // spare members separate the bands too
    for (Index level = 0; level < levels_.per_band(); level += paired ? 2 : 1) {
      if ((below + level) % level_groups_ != group) continue;
      drawn[level] = random.phase(multiplet, 2 * level + (band + 1) / 2);
    }
    const Index no_multiplet = levels_.multiplets().sites();
    return paired ? pair_tastes(levels_.multiplets(), k, mode, drawn, random.phase(no_multiplet))
                  : drawn;
  }

  /// If the cosets do not divide the lattice, momenta of one coset come close where the index wraps
  /// round. This moves that seam to the highest levels, which the scalar disturbs least.
  Coord seamless(Coord multiplet) const {
    const DiracForm& form = context_.plan.form;
    const Index parts = form.staggered || form.wilson ? 2 : 4;
    for (int axis = 0; axis < form.dims; ++axis) {
      const Index extent = slab_.size[axis];
      multiplet[axis] = (multiplet[axis] + extent / parts) % extent;
    }
    return multiplet;
  }

  SamplerContext context_;
  Levels levels_;
  Geometry slab_;       // of multiplets; momenta that differ only along uniform axes share a coset
  Index level_groups_;  // above 1 where there are fields to spare for the levels of one multiplet
  Cosets cosets_;
};

}  // namespace

std::array<Complex, 2> helicity_state(const Point& momentum, int helicity) {
  const double across = std::hypot(momentum[0], momentum[1]);
  const double polar = across == 0 && momentum[2] == 0 ? 0 : std::atan2(across, momentum[2]);
  const Complex turn = across == 0 ? 1 : Complex(momentum[0], momentum[1]) / across;
  if (helicity > 0) return {std::cos(polar / 2), turn * std::sin(polar / 2)};
  return {std::sin(polar / 2), -turn * std::cos(polar / 2)};
}

std::unique_ptr<Sampler> modes_sampler(const SamplerContext& context) {
  return std::make_unique<ModesSampler>(context);
}

std::unique_ptr<Sampler> interlaced_sampler(const SamplerContext& context) {
  return std::make_unique<InterlacedSampler>(context);
}

}  // namespace diracsea
