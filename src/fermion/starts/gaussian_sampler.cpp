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
        is_polarised_(context.start.polarisation != 0 && context.plan.form.components() == 4),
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
    const Random random(context_.seed, Stream::kEnsemble, member);
    const double sign = member % 2 == 0 ? 1 : -1;
    const int components = context_.plan.form.components();
    const Geometry& geometry = context_.grid.geometry();
    const int last = geometry.dims - 1;
    Block rows = context_.grid.block();
    const Index length = std::exchange(rows.extent[last], 1);
    for_each_site(rows, [&](Index row, const Coord& first) {
      for (int c = 0; c < components; ++c) {
        random.gaussians(geometry.site_number(first), c,
                         {&even[c][row * length], static_cast<std::size_t>(length)});
      }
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
  /// Turns the noise in `even` into the member's two parts.
  void filter_site(const FreeMode& mode, double sign, Index site, SpinorView even,
                   SpinorView odd) const {
    std::array<Complex, 4> noise;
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
