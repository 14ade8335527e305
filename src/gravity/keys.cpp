#include "gravity/keys.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "config/values.hpp"

namespace diracsea {
namespace {

struct ClockValue {
  static double read(const config::Node& node) {
    if (const auto exponent = config::parse_number(node.text)) return *exponent;
    if (node.is_word("cosmic")) return 0;
    if (node.is_word("conformal")) return 1;
    throw config::expected("`cosmic`, `conformal` or a number", node);
  }
  static std::string write(double exponent) {
    if (exponent == 0) return "cosmic";
    return exponent == 1 ? "conformal" : config::number_text(exponent);
  }
  static std::string kind() { return "cosmic | conformal | number"; }
};

/// a = (1 + p H tau)^(1/p) on a fixed background, with p = d (1 + w) / 2 - alpha. For p < 0 the
/// scale factor is infinite at a finite time tau, and the run must end before that.
void check_fixed_clock(const GravityModel& gravity, int dims, double clock, double first_time,
                       double last_time, config::Report& report) {
  const double power = dims * (1 + gravity.w(dims)) / 2 - clock;
  const double hubble_times = gravity.hubble * (last_time - first_time);
  if (power * hubble_times <= -1) {
    report.fault("time.end",
                 fmt::format("lies beyond the end of this clock: the scale factor is infinite at "
                             "{:.6g}, and the last step ends at {:.6g}. End sooner, or lower "
                             "time.clock to {:g} or less.",
                             first_time - 1 / (power * gravity.hubble), last_time, power + clock));
    return;
  }
  const double e_folds = power == 0 ? hubble_times : std::log1p(power * hubble_times) / power;
  // The equations contain a^(d + 1), which must fit in a double.
  const double most = std::log(std::numeric_limits<double>::max()) / (dims + 1);
  if (e_folds > most) {
    report.fault("time.end", fmt::format("takes {:.3g} e-folds, and numbers overflow after {:.0f}. "
                                         "End sooner, or lower gravity.hubble.",
                                         e_folds, std::floor(most)));
  }
}

}  // namespace

config::Keys gravity_keys(GravityModel& gravity) {
  using namespace config;
  using enum Expansion;
  const bool is_fixed = gravity.expansion == kFixed;
  constexpr std::string_view kNotFixed = "the expansion is not `fixed`";
  return {key("expansion", gravity.expansion,
              Choice<Expansion>{{"none", kNone}, {"friedmann", kFriedmann}, {"fixed", kFixed}},
              "driven by the fields' own energy, or by a fluid that they do not affect"),
          key("planck_mass", gravity.planck_mass, kPositive, "the reduced Planck mass")
              .idle_if(gravity.expansion != kFriedmann && !gravity.waves,
                       "there are no waves, and the expansion is not `friedmann`"),
          key("hubble", gravity.hubble, kNotNegative, "fixed: H at the start, which must be given")
              .idle_if(!is_fixed, kNotFixed),
          key("equation_of_state", gravity.equation_of_state, OrAuto{kNumber},
              "fixed: the fluid's w; auto: radiation, 1 / dimensions")
              .idle_if(!is_fixed, kNotFixed),
          key("waves", gravity.waves, Flag{}, "evolve the gravitational waves, in 3+1")};
}

config::Key clock_key(double& clock, const GravityModel& gravity) {
  return config::key("clock", clock, ClockValue{},
                     "what all times count; a number alpha gives dt = a^alpha dtau")
      .idle_if(!gravity.expands(), "there is no expansion");
}

std::string negative_energy_text(double energy) {
  return fmt::format(
      "Friedmann's equation needs an energy density that is not negative, and the start has "
      "{:.6g}. A double well such as the quartic with mu2 < 0 lies below zero: add a constant to "
      "the potential, as a `polynomial` or an `expression`, or take `expansion: fixed`.",
      energy);
}

void check_gravity(const GravityModel& gravity, int dims, double clock, double first_time,
                   double last_time, config::Report& report) {
  if (!report.is_sound({"lattice.size"})) return;
  if (gravity.waves && dims != 3) {
    report.fault("gravity.waves",
                 fmt::format("there are no gravitational waves in {}+1 dimensions. Give "
                             "lattice.size three axes, or leave the key out.",
                             dims));
  }
  if (gravity.waves && dims == 3 && !gravity.expands()) {
    report.warn("gravity.waves",
                "in flat space, gw_spectrum is relative to energy_total, so it changes size and "
                "sign with a constant in the potential. Use gw_energy_spectrum, which does not.");
  }
  // With Friedmann's equation the Planck mass also sets H, so it cannot have been overlooked.
  if (gravity.waves && gravity.expansion != Expansion::kFriedmann &&
      !report.lines.contains("gravity.planck_mass")) {
    report.warn("gravity.planck_mass",
                "is not given, so it is 1, and the waves' energy goes as 1 / planck_mass^2. Give "
                "the reduced Planck mass in your units, or write `planck_mass: 1` if you work in "
                "Planck units.");
  }
  if (gravity.expansion == Expansion::kFriedmann && dims == 1) {
    report.fault("gravity.expansion",
                 "there is no Friedmann equation in 1+1 dimensions. Use `fixed`, or give "
                 "lattice.size two or three axes.");
  }
  if (gravity.expansion != Expansion::kFixed || !report.is_sound({"gravity.hubble"})) return;
  if (!report.lines.contains("gravity.hubble")) {
    report.fault("gravity.hubble",
                 "is missing. A fixed expansion needs H at the start, as in `hubble: 0.1`.");
  } else if (gravity.hubble == 0) {
    report.warn("gravity.hubble", "is 0, so the fixed background does not expand.");
  } else if (report.is_sound({"time", "lattice.spacing", "gravity.equation_of_state"})) {
    check_fixed_clock(gravity, dims, clock, first_time, last_time, report);
  }
}

}  // namespace diracsea
