#include <utility>

#include "fermion/starts/sampler.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

/// A member is white noise, filtered by a function of H that takes one value in each band:
///
///     psi(k) = [(upper + lower) / 2 + (upper - lower) H / (2 omega)] noise(k)
///
/// See "The fermion state" in docs/equations.md.
class GaussianSampler final : public Sampler {
 public:
  explicit GaussianSampler(const SamplerContext& context)
      : context_(context),
        is_polarised_(context.start.polarisation != 0 && context.plan.form.spins() == 4),
        is_plain_vacuum_(context.start.is_vacuum() && context.start.vacuum != Vacuum::kExact &&
                         !is_polarised_) {
    if (!is_plain_vacuum_) return;
    inverse_gaps_.resize(context.grid.block().sites());
    for_each_site(context.grid.block(), [&](Index site, const Coord& k) {
      const FreeMode mode = context.free.mode(k);
      const bool has_gap =
          mode.frequency != 0 && mode.frequency * mode.frequency + mode.matching_loss > 0;
      inverse_gaps_[site] = has_gap ? 1 / (2 * mode.frequency) : 0;
    });
  }

  double sample(Index member, SpinorView even, SpinorView odd) const override {
    const double sign = member % 2 == 0 ? 1 : -1;
    const Geometry& geometry = context_.grid.geometry();
    const int last = geometry.dims - 1;
    Block rows = context_.grid.block();
    const Index length = std::exchange(rows.extent[last], 1);
    for_each_site(rows, [&](Index row, const Coord& first) {
      draw_noise(member, first, {row * length, (row + 1) * length}, even);
      Coord k = first;
      if (is_plain_vacuum_) {
        filter_vacuum(k, length, sign, row * length, even, odd);
        return;
      }
      for (Index site = row * length; site < (row + 1) * length; ++site, ++k[last]) {
        filter_site(context_.free.mode(k), sign, site, even, odd);
      }
    });
    return 2 * sign / static_cast<double>(context_.plan.members);
  }

 private:
  /// Puts a member's white noise xi into some `sites` of a row, from the momentum `first` on.
  ///
  /// With conjugate noise, V has C conj(xi(-p)) of its U, with C = sigma_y x sigma_y for four spins
  /// and 1 for two. Where two pairs make up a sample, each has its noise in one colour only.
  void draw_noise(Index member, Coord first, Range sites, SpinorView noise) const {
    const EnsemblePlan& plan = context_.plan;
    const Geometry& geometry = context_.grid.geometry();
    const Index owner = plan.conjugates_noise ? member - member % plan.members_in_sample : member;
    const Random random(context_.seed, Stream::kEnsemble, owner);
    const bool has_one_colour = plan.members_in_sample == 4;
    const int count = has_one_colour ? plan.form.spins() : plan.form.components();
    const auto row_of = [&](int c) {
      const Index offset = has_one_colour ? member / 2 % 2 * count : 0;
      return std::span(noise[offset + c]).subspan(sites.begin, sites.count());
    };
    if (!plan.conjugates_noise || member % 2 == 0) {
      for (int c = 0; c < count; ++c) random.gaussians(geometry.site_number(first), c, row_of(c));
    } else {
      const int last = geometry.dims - 1;
      const Index begin = first[last];
      for (int axis = 0; axis < last; ++axis) first[axis] = mirrored(axis, first[axis]);
      first[last] = 0;
      const DiracMatrix conjugation =
          plan.form.spins() == 4 ? in_each_colour(kronecker(kPauli[1], kPauli[1]), count / 4)
                                 : unit_matrix(count);
      ComplexField whole_row(geometry.size[last]);
      for (int c = 0; c < count; ++c) {
        random.gaussians(geometry.site_number(first), conjugation.column[c], whole_row);
        const double sign = conjugation.entry(c).real();
        Index k = begin;
        for (Complex& value : row_of(c)) value = sign * std::conj(whole_row[mirrored(last, k++)]);
      }
    }
    for (int c = 0; has_one_colour && c < count; ++c) {
      for (Complex& value : row_of(c)) value *= std::numbers::sqrt2;
    }
  }

  /// The Fourier index of -p.
  Index mirrored(int axis, Index k) const {
    const Index size = context_.grid.geometry().size[axis];
    return context_.boundary == Boundary::kAntiperiodic ? size - 1 - k : (size - k) % size;
  }

  /// Turns the noise in `even` into the member's two parts.
  void filter_site(const FreeMode& mode, double sign, Index site, SpinorView even,
                   SpinorView odd) const {
    std::array<Complex, DiracMatrix::kLargest> noise;
    for (std::size_t c = 0; c < even.size(); ++c) noise[c] = std::exchange(even[c][site], 0);
    for (std::size_t c = 0; c < even.size(); ++c) {
      const int helicity = c % 2 == 0 ? 1 : -1;
      const auto [plain, with_h] = filter(mode, sign, helicity);
      if (!is_polarised_) {
        even[c][site] = plain * noise[c];
        odd[c][site] = with_h * noise[c];
        continue;
      }
      const auto spin = helicity_state(mode.sines, helicity);
      for (const int s : {0, 1}) {
        even[c / 2 * 2 + s][site] += plain * noise[c] * spin[s];
        odd[c / 2 * 2 + s][site] += with_h * noise[c] * spin[s];
      }
    }
  }

  /// The same along a row, several times faster where all levels of a band are filled alike.
  void filter_vacuum(Coord k, Index length, double sign, Index first_site, SpinorView even,
                     SpinorView odd) const {
    const double upper = amplitude(0, sign);
    const double lower = amplitude(1, sign);
    Index& along = k[context_.grid.geometry().dims - 1];
    for (Index site = first_site; site < first_site + length; ++site, ++along) {
      if (inverse_gaps_[site] == 0) {
        filter_site(context_.free.mode(k), sign, site, even, odd);
        continue;
      }
      const double with_h = (upper - lower) * inverse_gaps_[site];
      for (std::size_t c = 0; c < even.size(); ++c) {
        odd[c][site] = with_h * even[c][site];
        even[c][site] *= (upper + lower) / 2;
      }
    }
  }

  /// The filter as plain + with_h H.
  std::array<double, 2> filter(const FreeMode& mode, double sign, int helicity) const {
    if (context_.start.vacuum == Vacuum::kExact) return {std::sqrt(0.5), 0};
    const double upper = amplitude(filling(context_.start, mode, 1, helicity), sign);
    const double lower = amplitude(filling(context_.start, mode, -1, helicity), sign);
    return {(upper + lower) / 2, mode.frequency > 0 ? (upper - lower) / (2 * mode.frequency) : 0};
  }

  /// A level's amplitude in U (sign +1) or V (sign -1). A partly filled level is in both if the
  /// ensemble is `complete`. Otherwise it is in just one of them, which is less noisy.
  double amplitude(double filled, double sign) const {
    const double weight = sign * (0.5 - filled);
    return std::sqrt(context_.plan.complete ? 0.25 + weight / 2 : std::max(weight, 0.0));
  }

  SamplerContext context_;
  bool is_polarised_;
  bool is_plain_vacuum_;
  std::vector<double> inverse_gaps_;  // its 1 / (2 omega) by site, and 0 for a zero mode
};

}  // namespace

std::unique_ptr<Sampler> gaussian_sampler(const SamplerContext& context) {
  return std::make_unique<GaussianSampler>(context);
}

}  // namespace diracsea
