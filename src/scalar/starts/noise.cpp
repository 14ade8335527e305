// The starts `noise` and `thermal`: Gaussian fields that differ in their occupation numbers.

#include "scalar/starts/noise.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scalar/starts/gaussian_field.hpp"

namespace diracsea {
namespace {

config::Key noise_mass_key(std::optional<double>& mass) {
  return config::key("mass", mass, config::OrAuto{config::kNotNegative},
                     "the mass in the modes' frequencies; auto: the scalar's");
}

config::Key nested_key(bool& nested) {
  return config::key("nested", nested, config::Flag{},
                     "a finer lattice of the same box gets the same long waves");
}

void warn_of_singular_mass(std::optional<double> mass, const TermContext& context) {
  if (mass || std::isfinite(context.potential.curvature(context.potential.vev()))) return;
  context.warn("mass",
               "is taken as 0, since the potential's curvature is singular at its minimum. "
               "Give a number.");
}

/// Warns if the default width of the peak, a fixed momentum, lies outside the range of this
/// lattice's momenta. That happens when the input is written in units in which masses are far from
/// 1.
void check_default_width(double width, const TermContext& context) {
  const Geometry& geometry = context.geometry;
  const double highest_k = std::numbers::pi / geometry.spacing;
  const double lowest_k = 2 * highest_k / static_cast<double>(std::ranges::max(geometry.size));
  if (width >= lowest_k / 2 && width <= highest_k) return;
  context.warn("width", fmt::format("the default of {} does not suit this lattice, whose momenta "
                                    "run from {:.4g} to {:.4g} along an axis. Give `width`.",
                                    width, lowest_k, highest_k));
}

}  // namespace

ScalarStart noise_start() { return NoiseStart{}; }

config::Keys NoiseStart::keys(const TermKeys& types) {
  using namespace config;
  using enum Spectrum;
  const Choice<Spectrum> spectra{{"flat", kFlat}, {"peak", kPeak}, {"table", kTable}};
  return {key("spectrum", spectrum, spectra, "the shape of n(k)"),
          key("occupation", occupation, kNotNegative, "flat, peak: the height of n(k)")
              .idle_if(spectrum == kTable, "the spectrum is a table"),
          key("cutoff", cutoff, OrAuto{kNotNegative}, "flat: n is 0 above this k; auto: no cut")
              .idle_if(spectrum != kFlat, "the spectrum is not `flat`"),
          key("centre", centre, kNotNegative, "peak: the k at which n is greatest")
              .idle_if(spectrum != kPeak, "the spectrum is not `peak`"),
          key("width", width, kPositive, "peak: its standard deviation")
              .idle_if(spectrum != kPeak, "the spectrum is not `peak`"),
          key("path", path, types.path, "table: a file with the columns k and n")
              .idle_if(spectrum != kTable, "the spectrum is not `table`"),
          noise_mass_key(mass),
          nested_key(nested)};
}

void NoiseStart::load(TermFiles& files) {
  if (spectrum == Spectrum::kTable) table = files.table("path", path);
}

void NoiseStart::check(const TermContext& context) const {
  warn_of_singular_mass(mass, context);
  if (spectrum == Spectrum::kFlat) warn_of_low_cutoff(cutoff, context);
  if (spectrum == Spectrum::kPeak && context.is_left_out("width")) {
    check_default_width(width, context);
  }
}

double NoiseStart::work_bytes(const Geometry& geometry, const Layout& layout) {
  return GaussianField::work_bytes(geometry, layout);
}

void NoiseStart::add(const TermContext& context, const TermTarget& target) const {
  const auto quanta = [&](double k, double) {
    if (spectrum == Spectrum::kFlat) return occupation;
    if (spectrum == Spectrum::kTable) return table.at(k);
    const double distance = (k - centre) / width;
    return occupation * std::exp(-distance * distance / 2);
  };
  GaussianField{quanta, mass.value_or(context.potential.mass()),
                spectrum == Spectrum::kFlat ? cutoff : std::nullopt, nested}
      .add(target);
}

ScalarStart thermal_start() { return ThermalStart{}; }

config::Keys ThermalStart::keys(const TermKeys& /*types*/) {
  using namespace config;
  using enum Statistics;
  const Choice<Statistics> choice{{"bose", kBose}, {"classical", kClassical}};
  return {key("temperature", temperature, kNotNegative, "the scalar's temperature").required("0.5"),
          key("statistics", statistics, choice, "n = 1 / (exp(omega / T) - 1), or T / omega"),
          key("cutoff", cutoff, OrAuto{kNotNegative}, "n is 0 above this k; auto: no cut"),
          noise_mass_key(mass), nested_key(nested)};
}

void ThermalStart::check(const TermContext& context) const {
  warn_of_singular_mass(mass, context);
  warn_of_low_cutoff(cutoff, context);
}

double ThermalStart::work_bytes(const Geometry& geometry, const Layout& layout) {
  return GaussianField::work_bytes(geometry, layout);
}

void ThermalStart::add(const TermContext& context, const TermTarget& target) const {
  if (temperature == 0) return;
  const auto quanta = [&](double, double omega) {
    const bool is_bose = statistics == Statistics::kBose;
    return context.field.components() *  // each real component is thermal
           (is_bose ? 1 / std::expm1(omega / temperature) : temperature / omega);
  };
  GaussianField{quanta, mass.value_or(context.potential.mass()), cutoff, nested}.add(target);
}

}  // namespace diracsea
