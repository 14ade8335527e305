#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "scalar/starts/gaussian_field.hpp"
#include "scalar/starts/periodic_box.hpp"
#include "scalar/starts/vortices.hpp"

namespace diracsea {
namespace {

/// The field just after a phase transition. It lies in the vacuum, and points along a Gaussian
/// field g with the correlation <g(0) g(r)> = exp(-r^2 / (2 length^2)). The zeros of a complex g
/// are the strings: 1 / (2 pi length^2) of them pierce each area. A site lies about length |g| from
/// the nearest, so the modulus is vev tanh(length |g| / width). The field is at rest, so it has no
/// charge.
struct RandomPhaseStart {
  static constexpr std::string_view kName = "random_phases";
  static constexpr std::string_view kHelp =
      "the vacuum with a random phase, which holds a network of strings";

  double length = 0;
  std::optional<double> width;

  config::Keys keys(const TermKeys& /*types*/) {
    using namespace config;
    return {key("length", length, kPositive, "the phase's correlation length").required("4"),
            key("width", width, OrAuto{kPositive}, "the cores' size; auto: from the potential")};
  }

  void check(const TermContext& context) const {
    context.require_complex("type", "a phase");
    require_broken_symmetry(context, "random phases");
    context.require_fit("length", length, shortest_length(context.geometry));
    vortex_width(width, context);
    if (length >= context.geometry.spacing) return;
    context.warn("length", fmt::format("is below the lattice spacing, {:g}, which then sets the "
                                       "distance between the strings.",
                                       context.geometry.spacing));
  }

  static double work_bytes(const Geometry& geometry, const Layout& layout) {
    constexpr int kFieldsOfADoublet = 8;
    return GaussianField::work_bytes(geometry, layout) +
           kFieldsOfADoublet * sizeof(double) *
               static_cast<double>(layout.block(geometry, 0).sites());
  }

  void add(const TermContext& context, const TermTarget& target) const {
    const Geometry& geometry = context.geometry;
    const auto power = [&](double k) { return std::exp(-k * k * length * length / 2); };
    ScalarState g(target.state.components, target.grid.block().sites());
    GaussianField{.occupation = [&](double k, double omega) { return omega * power(k); },
                  .mass = 1 / length,
                  .cutoff = 12 / length,
                  .is_nested = true}
        .add({target.grid, target.random, g});
    double variance = 1 / geometry.volume();  // the sum of the power over all modes, per volume
    for (int axis = 0; axis < geometry.dims; ++axis) {
      double sum = 0;
      for (Index k = 0; k < geometry.size[axis]; ++k) sum += power(geometry.momentum(axis, k));
      variance *= sum;
    }
    const double steepness = length / (std::sqrt(variance) * vortex_width(width, context));
    const double vev = context.potential.vev();
    for (Index site = 0; site < target.grid.block().sites(); ++site) {
      double square = 0;
      for (int c = 0; c < g.components; ++c) square += g.phi[c][site] * g.phi[c][site];
      if (square == 0) continue;
      const double factor = vev * std::tanh(steepness * std::sqrt(square)) / std::sqrt(square);
      for (int c = 0; c < g.components; ++c) target.state.phi[c][site] += factor * g.phi[c][site];
    }
  }
};

}  // namespace

ScalarStart random_phase_start() { return RandomPhaseStart{}; }

}  // namespace diracsea
