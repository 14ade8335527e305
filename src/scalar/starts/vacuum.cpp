#include <algorithm>
#include <cmath>
#include <optional>

#include "scalar/starts/gaussian_field.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

/// Vacuum fluctuations: the occupation number 1/2 in each mode with k > 0 of each real component,
///
///     <|phi_k|^2> = 1 / (2 omega),    <|pi_k + (d - 1) H phi_k / 2|^2> = omega / 2.
///
/// The term in the Hubble rate H appears because the modes that behave as harmonic oscillators in
/// an expanding universe are those of the rescaled field a^((d-1)/2) phi, in d space dimensions.
struct VacuumStart {
  static constexpr std::string_view kName = "vacuum";
  static constexpr bool kIsPerturbation = true;
  static constexpr std::string_view kHelp =
      "Gaussian noise with the variance of the quantum vacuum";

  std::optional<double> cutoff;
  std::optional<double> mass;

  config::Keys keys(const TermKeys& /*types*/) {
    using namespace config;
    return {key("cutoff", cutoff, OrAuto{kNotNegative}, "no noise above this k; auto: no cut"),
            key("mass", mass, OrAuto{kNotNegative},
                "the mass in the modes' frequencies; auto: from the potential at the homogeneous "
                "terms")};
  }

  void check(const TermContext& context) const {
    if (!mass && !std::isfinite(context.background.curvature)) {
      context.refuse("mass",
                     "cannot follow from the potential, whose curvature is singular at the sum of "
                     "the homogeneous terms; give a number");
    }
    warn_of_low_cutoff(cutoff, context);
  }

  static double work_bytes(const Geometry& geometry, const Layout& layout) {
    return GaussianField::work_bytes(geometry, layout);
  }

  void add(const TermContext& context, const TermTarget& target) const {
    const double quanta = context.field.components() / 2.0;
    GaussianField{.occupation = [&](double k, double) { return k > 0 ? quanta : 0; },
                  .mass = mass.value_or(std::sqrt(std::max(context.background.curvature, 0.0))),
                  .cutoff = cutoff,
                  .is_nested = true,
                  .damping = (context.geometry.dims - 1) * context.background.hubble / 2}
        .add(target);
  }
};

}  // namespace

ScalarStart vacuum_start() { return VacuumStart{}; }

}  // namespace diracsea
