#include "fermion/starts/sampler.hpp"
#include "lattice/random.hpp"

namespace diracsea {
namespace {

class GaussianSampler final : public Sampler {
 public:
  explicit GaussianSampler(const SamplerContext& context) : context_(context) {}

  double sample(Index member, Spinor& even, Spinor& odd) const override {
    const Random random(context_.seed, Stream::kEnsemble, member);
    const double sign = member % 2 == 0 ? 1 : -1;
    const int components = context_.plan.form.components();
    const bool polarised = context_.start.polarisation != 0 && components == 4;
    for_each_site(context_.grid.block(), [&](Index site, const Coord& k) {
      const FreeMode mode = context_.free.mode(k);
      const Index label = context_.grid.geometry().site_number(k);
      for (int c = 0; c < components; ++c) {
        const int helicity = c % 2 == 0 ? 1 : -1;
        const auto [plain, with_h] = filter(mode, sign, helicity);
        const Complex noise = random.gaussian(label, c);
        if (!polarised) {
          even[c][site] = plain * noise;
          odd[c][site] = with_h * noise;
          continue;
        }
        const auto spin = helicity_state(mode.sines, helicity);
        for (const int s : {0, 1}) {
          even[c / 2 * 2 + s][site] += plain * noise * spin[s];
          odd[c / 2 * 2 + s][site] += with_h * noise * spin[s];
        }
      }
    });
    return 2 * sign / static_cast<double>(context_.plan.members);
  }

 private:
  /// The filter as plain + with_h H.
  std::array<double, 2> filter(const FreeMode& mode, double sign, int helicity) const {
    if (context_.start.vacuum == Vacuum::kExact) return {std::sqrt(0.5), 0};
    const double upper = amplitude(filling(context_.start, mode, 1, helicity), sign);
    const double lower = amplitude(filling(context_.start, mode, -1, helicity), sign);
    return {(upper + lower) / 2, mode.frequency > 0 ? (upper - lower) / (2 * mode.frequency) : 0};
  }

  /// The two differ only for a level that is partly filled. A complete ensemble has it in both U
  /// and V, and any other in just one of them, which is less noisy.
  double amplitude(double filled, double sign) const {
    const double weight = sign * (0.5 - filled);
    return std::sqrt(context_.plan.complete ? 0.25 + weight / 2 : std::max(weight, 0.0));
  }

  SamplerContext context_;
};

}  // namespace

std::unique_ptr<Sampler> gaussian_sampler(const SamplerContext& context) {
  return std::make_unique<GaussianSampler>(context);
}

}  // namespace diracsea
