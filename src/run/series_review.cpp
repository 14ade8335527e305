#include "run/series_review.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>
#include <string>
#include <vector>

#include "evolve/keys.hpp"
#include "gauge/gauged_scalars.hpp"
#include "scalar/observables/threshold.hpp"
#include "scalar/starts/bubbles.hpp"
#include "scalar/starts/walls.hpp"

namespace diracsea {
namespace {

/// A start of bubbles or walls lies in its false vacuum on purpose, and is no search for oscillons
/// unless the input asks for one.
bool looks_for_oscillons(const Settings& settings) {
  const OutputSettings& output = settings.output;
  if (output.series_every == 0 || settings.scalar.is_absent) return false;
  if (output.oscillon_catalogue || output.oscillon_threshold) return true;
  for (int field = 0; field <= std::ssize(settings.extra_starts); ++field) {
    for (const ScalarStart& term : settings.start_of(field)) {
      if (term.as<BubbleStart>() != nullptr || term.as<WallStart>() != nullptr) return false;
    }
  }
  return true;
}

/// An external potential does work on the charges, so the energy is not conserved.
bool has_external_potential(const Settings& settings) {
  const GroupModel* u1 = settings.gauge.find(Group::kU1);
  return u1 != nullptr && !u1->external.empty();
}

}  // namespace

double absorbed_by(const Settings& settings, const Results& results, const std::string& column,
                   Index row) {
  if (!settings.absorber.exists()) return 0;
  const std::vector<double>& absorbed = results.column("series/" + column);
  return absorbed.at(row) - absorbed.front();
}

/// One row of the series. A column that the run lacks reads as NaN, for which no comparison holds.
struct SeriesReview::Row {
  const Results& results;
  Index number;

  bool has(const std::string& name) const { return !results.column("series/" + name).empty(); }
  double value(const std::string& name,
               double missing = std::numeric_limits<double>::quiet_NaN()) const {
    const std::vector<double>& column = results.column("series/" + name);
    return column.empty() ? missing : column[number];
  }
  double time() const { return value("time"); }
  double elapsed() const { return time() - Row{results, 0}.time(); }
  double scale_factor() const { return value("scale_factor", 1); }
};

SeriesReview::SeriesReview(const Settings& settings, const JointPotential& potential,
                           const ProcessGrid& grid)
    : settings_(settings),
      potential_(potential),
      noise_reaches_gauge_fields_(is_sampled() &&
                                  (settings.fermions.is_gauged() ||
                                   !gauged_scalars_of(settings.scalar, settings.gauge).empty())) {
  const GroupModel* u1 = settings.gauge.find(Group::kU1);
  if (noise_reaches_gauge_fields_ && u1 != nullptr && u1->has_outside_fields()) {
    const double step = settings.stepping.step;
    const Index steps = std::llround((last_time(settings) - settings.start_time) / step);
    outside_ = outside_peaks(grid, *u1, settings.start_time, step, std::max(steps, Index{1}));
  }
  if (!looks_for_oscillons(settings)) return;
  oscillon_threshold_ =
      oscillon_threshold(potential.through_vacuum(), settings.output.oscillon_threshold);
}

double SeriesReview::vacuum_energy(const Row& row) const {
  return potential_.rest_at(row.scale_factor()).energy;
}

double SeriesReview::energy_beside_noise(const Row& row) const {
  const double of_scalars =
      row.has("energy_scalar") ? row.value("energy_scalar") - vacuum_energy(row) : 0;
  return of_scalars + gauge_peak_ * std::pow(row.scale_factor(), -settings_.geometry.dims - 1) +
         energy_from_outside(row);
}

double SeriesReview::energy_from_outside(const Row& row) const {
  const GroupModel* u1 = settings_.gauge.find(Group::kU1);
  if (u1 == nullptr) return 0;
  const double a = row.scale_factor();
  return std::pow(a, -2 * u1->coupling_power) *
         (outside_.electric * std::pow(a, -2 - 2 * settings_.stepping.clock_exponent) +
          outside_.magnetic * std::pow(a, -4));
}

double SeriesReview::lattice_energy_scale() const {
  const Geometry& geometry = settings_.geometry;
  return settings_.fermions.flavours / (geometry.cell_volume() * geometry.spacing);
}

double SeriesReview::spinor_epsilon() const {
  return settings_.fermions.precision == Precision::kSingle
             ? std::numeric_limits<float>::epsilon()
             : std::numeric_limits<double>::epsilon();
}

bool SeriesReview::is_sampled() const {
  return settings_.has_fermions() && settings_.fermion_start.sampling != Sampling::kModes;
}

void SeriesReview::review_last_row(const Results& results, Concerns& concerns) {
  const Index rows = std::ssize(results.column("series/time"));
  const Row last{results, rows - 1};
  const bool checks_noise = settings_.fermion_start.noise_check && last.has("energy_noise");
  for (; rows_seen_ < rows; ++rows_seen_) {
    const Row row{results, rows_seen_};
    lowest_potential_ = std::fmin(lowest_potential_, row.value("energy_potential"));
    if (noise_reaches_gauge_fields_) {
      double energy = 0;
      for (const GroupModel& model : settings_.gauge.groups) {
        const std::string name = "energy_" + name_of(model.group);
        energy += row.value(name + "_electric") + row.value(name + "_magnetic");
      }
      gauge_peak_ = std::fmax(gauge_peak_,
                              energy * std::pow(row.scale_factor(), settings_.geometry.dims + 1));
    }
    if (checks_noise) note_noise_growth(row);
  }
  if (checks_noise) review_noise_check(last, concerns);
  if (settings_.gravity.expansion == Expansion::kFriedmann) review_friedmann(last, concerns);
  if (is_sampled()) review_energy_error(last, concerns);
  if (settings_.has_fermions()) review_cut_off(last, concerns);
  review_oscillon_threshold(last, concerns);
}

// The noise is a force of steady size, so the energy that it gives the scalar grows no faster than
// t^2. Growth that beats t^3 over the second half of the time comes from an instability.
void SeriesReview::note_noise_growth(const Row& row) {
  constexpr double kSettlingTime = 10;     // in lattice spacings; at first the force itself grows
  constexpr double kLeastFraction = 0.01;  // of the scalar's energy, for the growth to matter

  while (halfway_row_ + 1 < row.number &&
         Row{row.results, halfway_row_ + 1}.elapsed() <= row.elapsed() / 2) {
    ++halfway_row_;
  }
  const Row halfway{row.results, halfway_row_};
  if (halfway.elapsed() < kSettlingTime * settings_.geometry.spacing) return;
  const auto comoving_noise = [&](const Row& at) {
    return at.value("energy_noise") * std::pow(at.scale_factor(), settings_.geometry.dims);
  };
  // In a small box the noise's energy oscillates, so take its largest value in the first half.
  for (; rows_in_peak_ <= halfway_row_; ++rows_in_peak_) {
    halfway_peak_ = std::fmax(halfway_peak_, comoving_noise({row.results, rows_in_peak_}));
  }
  const double power_law = halfway_peak_ * std::pow(row.elapsed() / halfway.elapsed(), 3);
  if (power_law > 0 && comoving_noise(row) > power_law &&
      row.value("energy_noise") > kLeastFraction * std::abs(energy_beside_noise(row))) {
    noise_grew_exponentially_ = true;
  }
}

void SeriesReview::review_noise_check(const Row& row, Concerns& concerns) const {
  constexpr double kToleratedFraction = 0.1;
  const double above_vacuum = energy_beside_noise(row);
  const char* const whose = noise_reaches_gauge_fields_ ? "classical fields'" : "scalar's";
  const double noise = row.value("energy_noise");
  if (!std::isfinite(noise)) return;  // the twin itself tells if it has run away
  // Conjugate noise leaves the current of a vacuum with nothing but its rounding error.
  const double round_off = std::max(100 * spinor_epsilon(), 1e-9);
  if (noise <= round_off * round_off * lattice_energy_scale()) return;
  if (noise < kToleratedFraction * std::abs(above_vacuum)) return;
  if (noise_grew_exponentially_) {
    concerns.warnings["chaos"] = fmt::format(
        "by t = {:g}, energy_noise has grown exponentially, to {:.2g} beside the {} {:.2g}. "
        "That is chaos, or an instability, which amplifies any small difference until the noise "
        "check saturates. More pairs only delay it. From here on trust averages, not the field at "
        "a site, and test them by comparing two sizes of the ensemble.",
        row.time(), noise, whose, above_vacuum);
    return;
  }
  const bool lacks_history = row.number < 2 && noise > std::abs(above_vacuum);
  concerns.warnings["noise"] = fmt::format(
      "at t = {:g}, sampling noise holds more than a tenth of the {} energy above {} vacuum "
      "(energy_noise is {:.2g} of {:.2g}). It falls as 1 / fermions.ensemble.pairs, so take "
      "more.{}",
      row.time(), whose, noise_reaches_gauge_fields_ ? "their" : "its", noise, above_vacuum,
      lacks_history ? " If it does not fall, the check has saturated through chaos; a series with "
                      "more rows would tell."
                    : "");
}

void SeriesReview::review_friedmann(const Row& row, Concerns& concerns) const {
  constexpr double kToleratedViolation = 0.01;
  // A small ensemble heats the scalar, and the step's error grows with that heat. The ensemble is a
  // suspect if its standard error is at least this fraction of the drift.
  constexpr double kSuspectError = 0.1;

  // The column is relative to rho, which passes through 0 where expansion turns into collapse. A
  // negative V then cancels the other energies, so the drift is compared with -V too.
  const bool fermions_gravitate = settings_.has_fermions() && settings_.fermions.back_reaction;
  const int d = settings_.geometry.dims;
  const double critical =
      d * (d - 1) / 2.0 * std::pow(settings_.gravity.planck_mass * row.value("hubble"), 2);
  const double energy =
      row.value("energy_total") - (fermions_gravitate ? 0 : row.value("energy_fermion"));
  const double rho = std::max(critical, std::abs(energy));
  const double drift = std::abs(row.value("friedmann_violation")) * rho;
  const double scale = std::max(rho, -lowest_potential_);
  if (!(drift > kToleratedViolation * scale)) return;

  std::string advice = "Take a shorter time.step, or time.order: 4.";
  const double error = row.value("energy_fermion_error");  // NaN for too few pairs to give one
  if (fermions_gravitate && is_sampled() && !(error < kSuspectError * drift)) {
    advice = fmt::format(
        "The drift may be the ensemble's{}: take more fermions.ensemble.pairs. If that does not "
        "help, take a shorter time.step.",
        std::isfinite(error)
            ? fmt::format(", whose error in the energy is {:.3g} %", 100 * error / scale)
            : "");
  }
  if (has_external_potential(settings_)) {
    advice =
        "If gauge.u1.external changes with time, its work is missing from Friedmann's equation, "
        "and no step mends that: take `gravity.expansion: fixed`. Otherwise take a shorter "
        "time.step.";
  }
  concerns.warnings["friedmann"] =
      fmt::format("Friedmann's constraint has drifted by {:.3g} % at t = {:g}. {}",
                  100 * drift / scale, row.time(), advice);
}

void SeriesReview::review_energy_error(const Row& row, Concerns& concerns) const {
  constexpr double kToleratedFraction = 0.1;
  // A constant in V can bring the total near 0, where it is no measure of the run.
  const double total = row.value("energy_total");
  const double error = row.value("energy_fermion_error");
  if (!(error > kToleratedFraction * std::abs(total))) return;
  // Nor is the total of a run that only a field from outside drives, unless that total gravitates.
  const bool gravitates =
      settings_.gravity.expansion == Expansion::kFriedmann && settings_.fermions.back_reaction;
  const double scale = std::max(std::abs(total), std::abs(total - vacuum_energy(row))) +
                       (gravitates ? 0 : energy_from_outside(row));
  if (error <= kToleratedFraction * scale) return;
  concerns.warnings["energy error"] = fmt::format(
      "at t = {:g}, the sampling error of the fermions' energy density, {:.2g}, is more than a "
      "tenth of the total, {:.2g}. {} The error falls as 1 / sqrt(fermions.ensemble.pairs), so "
      "take more, or a larger box.",
      row.time(), error, scale,
      gravitates ? "It enters the expansion rate."
                 : "Changes of the energy in time are better known, since they share most of it.");
}

// Fermions and antifermions that half fill all levels with |k| < K hold the energy density
//
//     flavours * components / 2 * (volume of that ball) / (2 pi)^d * omega,
//
// where omega^2 is about M^2 + (K d / (d + 1))^2. We take K = 1 / (a dx), where the lattice's
// momentum sin(k dx) / dx is 16 % too small.
void SeriesReview::review_cut_off(const Row& row, Concerns& concerns) const {
  using std::numbers::pi;
  constexpr std::array<double, 3> kUnitBallVolume{2, pi, 4 * pi / 3};
  const FermionModel& fermions = settings_.fermions;
  const int d = settings_.geometry.dims;
  const double momentum = 1 / (row.scale_factor() * settings_.geometry.spacing);
  const Complex mean_phi(row.value("phi_mean", 0), row.value("phi_mean_imag", 0));
  const double mass2 = std::norm(fermions.mass_at(mean_phi)) +
                       fermions.coupling * fermions.coupling * row.value("phi_variance", 0);
  const int components =
      spinor_components(d, fermions.has_complex_mass(settings_.scalar.representation.is_complex()));
  const double half_filled = fermions.flavours * fermions.colours() * components / 2 *
                             kUnitBallVolume.at(d - 1) * std::pow(momentum / (2 * pi), d) *
                             std::sqrt(mass2 + std::pow(momentum * d / (d + 1), 2));
  const double energy = row.value("energy_fermion");
  const double error = is_sampled() ? row.value("energy_fermion_error") : 0;
  // Without an estimate, the noise is taken as that of one field on this many sites.
  const double noise = std::isfinite(error)
                           ? error
                           : lattice_energy_scale() * std::pow(row.scale_factor(), -d - 1) /
                                 std::sqrt(static_cast<double>(settings_.geometry.sites()));
  if (!(energy - 4 * noise > half_filled)) return;
  concerns.warnings["cut-off"] = fmt::format(
      "at t = {:g}, the fermions fill the lattice's cut-off: their energy density, {:.2g}, would "
      "half fill every level up to the momentum 1 / spacing. What they take from here on depends "
      "on the lattice. Take a smaller lattice.spacing.",
      row.time(), energy);
}

// Warns if the fields have settled in a vacuum that lies above the oscillon threshold. The check of
// the input cannot know that, since it sees only the lowest vacuum, and only at the start.
void SeriesReview::review_oscillon_threshold(const Row& row, Concerns& concerns) const {
  if (!oscillon_threshold_) return;
  const double threshold = *oscillon_threshold_;
  if (2 * row.value("oscillon_sites") <= static_cast<double>(settings_.geometry.sites())) return;
  if (potential_.vacuum_energy() >= threshold) return;    // the check has said so
  if (row.value("energy_potential") < threshold) return;  // motion alone lifts them above it
  std::vector<double> valley;
  for (const NamedField& field : settings_.scalar.fields()) {
    if (field.representation.is_doublet() || field.representation.charge != 0) {
      valley.push_back(std::sqrt(row.value(field.name + "_squared")));  // gauge invariant
      continue;
    }
    const double mean = row.value(field.name + "_mean");
    valley.push_back(field.representation.is_complex()
                         ? std::hypot(mean, row.value(field.name + "_mean_imag"))
                         : mean);
  }
  potential_.settle(valley, row.scale_factor());
  if (valley.empty()) return;
  const double floor = potential_.value(valley, row.scale_factor());
  if (!(floor >= threshold)) return;
  concerns.warnings["oscillon threshold"] = fmt::format(
      "at t = {:g}, the fields lie in a vacuum of energy density {:.6g}, which is not below "
      "output.oscillon_threshold ({:.6g}), so the whole box counts as one oscillon. To count "
      "oscillons there, raise the threshold.",
      row.time(), floor, threshold);
}

void SeriesReview::review_end(const Results& results, double energy_in_play,
                              Concerns& concerns) const {
  // A drift below this fraction of the energy in play is harmless, whatever the fermions gained.
  constexpr double kHarmlessDrift = 1e-4;
  const std::vector<double>& total = results.column("series/energy_total");
  const std::vector<double>& fermions = results.column("series/energy_fermion");
  if (!settings_.has_fermions() || !settings_.fermions.back_reaction ||
      settings_.fermions.coupling == 0 || settings_.gravity.expands() ||
      has_external_potential(settings_) || total.empty()) {
    return;
  }
  double gained = 0;
  for (Index row = 0; row < std::ssize(fermions); ++row) {
    const double energy =
        fermions[row] + absorbed_by(settings_, results, "fermion_energy_absorbed", row);
    gained = std::max(gained, std::abs(energy - fermions.front()));
  }
  const double drift =
      std::abs(total.back() - total.front() +
               absorbed_by(settings_, results, "energy_absorbed", std::ssize(total) - 1));
  const double round_off = 1e4 * std::numeric_limits<double>::epsilon() * std::abs(total.front());
  if (energy_in_play < 100 * spinor_epsilon() * lattice_energy_scale() + round_off)
    return;  // at rest
  if (drift <= std::max(gained, kHarmlessDrift * energy_in_play)) return;
  concerns.warnings["drift"] = fmt::format(
      "the total energy density has drifted by {:.2g}, which is more than the fermions ever gained "
      "or lost, {:.2g}. So the scalar's loss does not measure their effect. Take a shorter "
      "time.step{}.",
      drift, gained,
      settings_.fermions.precision == Precision::kSingle ? ", or fermions.precision: double" : "");
}

}  // namespace diracsea
