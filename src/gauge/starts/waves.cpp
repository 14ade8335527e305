// The gauge starts `wave` and `homogeneous`, which is the wave of mode zero.

#include <cmath>
#include <numbers>

#include "gauge/starts/term.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

struct HomogeneousGaugeStart {
  static constexpr std::string_view kName = "homogeneous";
  static constexpr std::string_view kHelp = "a constant potential and electric field";

  AxisColours<double> potential{};
  AxisColours<double> electric{};

  config::Keys keys(const GaugeTermKeys& types) {
    return {config::key("potential", potential, types.numbers, "the potential A"),
            config::key("electric", electric, types.numbers, "the electric field E = -dA/dt")};
  }

  static bool is_uniform_along(int /*axis*/, const Geometry& /*geometry*/) { return true; }

  PotentialParts potential_parts(const GaugeTermContext& /*context*/) const {
    return {.transverse = false, .longitudinal = potential != AxisColours<double>{}};
  }

  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    add_wave({}, 0, context, target);
  }

  void add_wave(const Coord& mode, double phase, const GaugeTermContext& context,
                const GaugeTermTarget& target) const {
    const Geometry& geometry = context.geometry;
    Field values(target.grid.block().sites());
    const auto add_to = [&](RowArray<double>& sum, int axis, int colour, double amplitude) {
      if (amplitude == 0) return;
      for_each_site(target.grid.block(), [&](Index site, const Coord& x) {
        double periods = 0;
        for (int j = 0; j < geometry.dims; ++j) {
          const Index halves = 2 * geometry.size[j];  // a link's middle lies half a site on
          const Index place = 2 * x[j] + (j == axis ? 1 : 0);
          periods +=
              static_cast<double>(mode[j] % halves * place % halves) / static_cast<double>(halves);
        }
        values[site] = amplitude * std::cos(2 * std::numbers::pi * periods + phase);
      });
      GaugeTermTarget::add(sum, axis, colour, values);
    };
    for (int axis = 0; axis < geometry.dims; ++axis) {
      for (int colour = 0; colour < context.colours(); ++colour) {
        add_to(target.potential, axis, colour, potential[axis][colour]);
        add_to(target.electric, axis, colour, electric[axis][colour]);
      }
    }
  }
};

struct WaveGaugeStart {
  static constexpr std::string_view kName = "wave";
  static constexpr std::string_view kHelp =
      "amplitudes times cos(2 pi mode.x / size + phase), at the middles of the links";

  Coord mode{};
  HomogeneousGaugeStart amplitudes;
  double phase = 0;

  config::Keys keys(const GaugeTermKeys& types) {
    using namespace config;
    return {
        key("mode", mode, PerAxis<Index, Whole>{types.dims, kSignedKey}, "periods along each axis")
            .required("[1, 0]"),
        key("potential", amplitudes.potential, types.numbers, "the amplitude of A"),
        key("electric", amplitudes.electric, types.numbers, "the amplitude of E"),
        key("phase", phase, kNumber, "the phase, in radians")};
  }

  bool is_uniform_along(int axis, const Geometry& geometry) const {
    return mode[axis] % geometry.size[axis] == 0;
  }

  /// With s_j = sin(pi mode_j / size_j), the curl is proportional to s x A, and the divergence to
  /// s.A. Where s is 0, the wave is a constant.
  PotentialParts potential_parts(const GaugeTermContext& context) const {
    const Geometry& geometry = context.geometry;
    Point s{};
    for (int j = 0; j < geometry.dims; ++j) {
      const double periods = static_cast<double>(mode[j]) / static_cast<double>(geometry.size[j]);
      if (!is_uniform_along(j, geometry)) s[j] = std::sin(std::numbers::pi * periods);
    }
    if (s == Point{}) return amplitudes.potential_parts(context);
    PotentialParts parts{.transverse = false, .longitudinal = false};
    for (int colour = 0; colour < context.colours(); ++colour) {
      const auto a = [&](int j) { return amplitudes.potential[j][colour]; };
      const double curl = std::hypot(s[1] * a(2) - s[2] * a(1), s[2] * a(0) - s[0] * a(2),
                                     s[0] * a(1) - s[1] * a(0));
      const double divergence = std::abs(s[0] * a(0) + s[1] * a(1) + s[2] * a(2));
      constexpr double kRoundOff = 1e-12;
      if (curl > kRoundOff * divergence) parts.transverse = true;
      if (divergence > kRoundOff * curl) parts.longitudinal = true;
    }
    return parts;
  }

  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    amplitudes.add_wave(mode, phase, context, target);
  }
};

}  // namespace

GaugeStart homogeneous_gauge_start() { return HomogeneousGaugeStart{}; }
GaugeStart wave_gauge_start() { return WaveGaugeStart{}; }

}  // namespace diracsea
