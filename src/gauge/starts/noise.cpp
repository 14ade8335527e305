// The gauge starts `vacuum` and `thermal`: Gaussian noise in the transverse modes.

#include <cmath>
#include <functional>
#include <optional>

#include "gauge/starts/term.hpp"
#include "lattice/fft.hpp"
#include "scalar/sector.hpp"
#include "scalar/starts/gaussian_field.hpp"

namespace diracsea {
namespace {

/// The gauge boson's mass in the scalars' mean fields: Z_A m^2 is the sum of Z G^2 |mean(phi)|^2,
/// with G = e Q or g / 2. The mixing of the two groups is left out.
double boson_mass(const GaugeTermContext& context, const GaugeTermTarget& target) {
  const ScalarField& scalars = target.scalars.fields();
  const auto sites = static_cast<double>(context.geometry.sites());
  double mass2 = 0;
  Index component = 0;
  for (const NamedField& field : target.scalars.model().fields()) {
    const Representation& kind = field.representation;
    const double charge =
        context.model.group == Group::kU1 ? kind.charge : (kind.is_doublet() ? 0.5 : 0);
    for (int c = 0; c < field.components(); ++c, ++component) {
      if (charge == 0) continue;
      double sum = 0;
      scalars.values().read(component, 0, [&](Index, double value) { sum += value; });
      const double mean = target.grid.all().sum(target.grid.ensemble().is_root() ? sum : 0) / sites;
      mass2 += scalars.z_of(component) * std::pow(context.model.coupling * charge * mean, 2);
    }
  }
  return std::sqrt(mass2 / target.z);
}

/// Each of the d - 1 transverse polarisations of each colour has, at every k > 0,
///
///     Z_A <|A_k|^2> = n / omega,     Z_A <|dA_k/dt + damping A_k|^2> = n omega,
///
/// with omega^2 = mass^2 + s^2 and s_j = 2 sin(k_j dx / 2) / dx. Transverse means s.A = 0, for the
/// amplitudes at the links' middles. The lattice's divergence of A and of E is then zero.
struct TransverseNoise {
  std::optional<double> cutoff;
  std::optional<double> mass;

  void add_keys(config::Keys& keys) {
    using namespace config;
    keys.push_back(
        key("cutoff", cutoff, OrAuto{kNotNegative}, "no noise above this k; auto: no cut"));
    keys.push_back(key("mass", mass, OrAuto{kNotNegative},
                       "the mass in the modes' frequencies; auto: from the scalars' means"));
  }

  void check(const GaugeTermContext& context) const {
    if (context.geometry.dims == 1) {
      context.warn("type", "adds nothing, since a gauge field has no transverse modes in 1+1.");
    } else if (const auto warning = low_cutoff_warning(cutoff, context.geometry)) {
      context.warn("cutoff", *warning);
    }
  }

  static PotentialParts potential_parts(const GaugeTermContext& context) {
    return {.transverse = context.geometry.dims > 1, .longitudinal = false};
  }

  void add_noise(const std::function<double(double omega)>& occupation, double damping,
                 const GaugeTermContext& context, const GaugeTermTarget& target) const {
    const Geometry& geometry = context.geometry;
    if (geometry.dims == 1) return;
    const Block& block = target.grid.block();
    const double m = mass ? *mass : boson_mass(context, target);
    std::array<Field, 3> sines;
    for (int axis = 0; axis < 3; ++axis) {
      for (Index k = 0; k < geometry.size[axis]; ++k) {
        sines[axis].push_back(2 * std::sin(geometry.momentum(axis, k) * geometry.spacing / 2) /
                              geometry.spacing);
      }
    }
    // As in GaussianField, all modes are drawn independently, and we keep the real part of the
    // transform. That has half the power.
    const double power = 2 / (target.z * geometry.cell_volume());
    const auto mode = [&](const Coord& k, int axis, int colour, bool is_electric) -> Complex {
      const Point s{sines[0][k[0]], sines[1][k[1]], sines[2][k[2]]};
      const Point p{geometry.momentum(0, k[0]), geometry.momentum(1, k[1]),
                    geometry.momentum(2, k[2])};
      const double s2 = s[0] * s[0] + s[1] * s[1] + s[2] * s[2];
      if (s2 == 0 || !is_below_cut(std::hypot(p[0], p[1], p[2]), cutoff)) return 0;
      Complex transverse;
      for (int j = 0; j < geometry.dims; ++j) {
        const Index draw = (Index{3 * colour + j} << 40) + (is_electric ? 1 : 0);
        transverse += ((j == axis ? 1 : 0) - s[axis] * s[j] / s2) *
                      nested_gaussian(target.random, geometry, k, draw);
      }
      const double omega = std::sqrt(m * m + s2);
      const double size = std::sqrt(power * occupation(omega) * (is_electric ? omega : 1 / omega));
      return transverse * std::polar(size, p[axis] * geometry.spacing / 2);
    };

    Fft fft(target.grid);
    ComplexField modes(block.sites());
    Field values(block.sites());
    for (int component = 0; component < geometry.dims * context.colours(); ++component) {
      const int axis = component / context.colours();
      const int colour = component % context.colours();
      for (const bool is_electric : {false, true}) {
        for_each_site(block, [&](Index site, const Coord& k) {
          modes[site] = mode(k, axis, colour, is_electric);
        });
        fft.backward(modes);
        for (Index site = 0; site < block.sites(); ++site) values[site] = modes[site].real();
        GaugeTermTarget::add(is_electric ? target.electric : target.potential, axis, colour,
                             values);
        if (is_electric || damping == 0) continue;
        for (double& value : values) value *= damping;
        GaugeTermTarget::add(target.electric, axis, colour, values);
      }
    }
  }

  static double work_bytes(const Geometry& geometry, const Layout& layout) {
    return GaussianField::work_bytes(geometry, layout) +
           sizeof(double) * static_cast<double>(layout.block(geometry, 0).sites());
  }
};

/// n = 1/2. In an expanding universe, the oscillators are the modes of a^((d - 3) / 2) A / e(a).
struct VacuumGaugeStart : TransverseNoise {
  static constexpr std::string_view kName = "vacuum";
  static constexpr std::string_view kHelp =
      "Gaussian noise in the transverse modes, with the variance of the quantum vacuum";

  config::Keys keys(const GaugeTermKeys& /*types*/) {
    config::Keys all;
    add_keys(all);
    return all;
  }
  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    const double power = (context.geometry.dims - 3) / 2.0 - context.model.coupling_power;
    add_noise([](double) { return 0.5; }, power * context.model.first_hubble, context, target);
  }
};

struct ThermalGaugeStart : TransverseNoise {
  static constexpr std::string_view kName = "thermal";
  static constexpr std::string_view kHelp =
      "Gaussian noise in the transverse modes, at a temperature";

  double temperature = 0;
  bool is_bose = true;

  config::Keys keys(const GaugeTermKeys& /*types*/) {
    using namespace config;
    Keys all{key("temperature", temperature, kNotNegative, "the gauge field's temperature")
                 .required("0.5"),
             key("statistics", is_bose, Choice<bool>{{"bose", true}, {"classical", false}},
                 "n = 1 / (exp(omega / T) - 1), or T / omega")};
    add_keys(all);
    return all;
  }
  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    if (temperature == 0) return;
    const auto quanta = [&](double omega) {
      return is_bose ? 1 / std::expm1(omega / temperature) : temperature / omega;
    };
    add_noise(quanta, 0, context, target);
  }
};

}  // namespace

GaugeStart vacuum_gauge_start() { return VacuumGaugeStart{}; }
GaugeStart thermal_gauge_start() { return ThermalGaugeStart{}; }

}  // namespace diracsea
