#include <algorithm>
#include <cmath>
#include <optional>

#include "scalar/starts/gaussian_field.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

/// Half a quantum in each mode of each real component, but for k = 0. The velocity is that of the
/// conformally scaled field a^((d-1)/2) phi, whose modes are the oscillators: see docs/starts.md.
struct VacuumStart {
  static constexpr std::string_view kName = "vacuum";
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
