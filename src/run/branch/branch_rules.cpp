#include "run/branch/branch_rules.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "absorber/keys.hpp"
#include "base/error.hpp"
#include "config/report.hpp"
#include "fermion/ensemble_plan.hpp"
#include "gauge/keys.hpp"
#include "input/changes.hpp"
#include "scalar/keys.hpp"

namespace diracsea {
namespace {

/// The keys that a branch may change. All others are refused, so a new key is safe until it is
/// listed here. If only one of the two runs has fermions or expansion, `physics_changes` does not
/// report their keys at all.
constexpr std::array kFreeInBranch{"time.step",
                                   "time.order",
                                   "time.substeps",
                                   "scalar.potential",
                                   "gauge.gauss",
                                   "gauge.u1.coupling_power",
                                   "gauge.u1.external",
                                   "gauge.u1.constants",
                                   "gauge.su2.coupling_power",
                                   "fermions.enabled",
                                   "fermions.coupling",
                                   "fermions.mass",
                                   "fermions.flavours",
                                   "fermions.renormalisation_mass",
                                   "fermions.back_reaction",
                                   "fermions.ensemble.noise_check",
                                   "damping",
                                   "gravity.planck_mass",
                                   "gravity.equation_of_state",
                                   "gravity.waves"};

bool is_start_of_a_field(const std::string& key, const Settings& first, const Settings& ours) {
  for (const Group group : kGroups) {
    if (config::is_within(key, gauge_start_key(group))) return true;
  }
  const auto has_it = [&](const Settings& settings) {
    return std::ranges::any_of(settings.scalar.fields(), [&](const NamedField& field) {
      return config::is_within(key, start_key(field));
    });
  };
  return has_it(first) || has_it(ours);
}

bool has_complex_mass(const Settings& settings) {
  return settings.fermions.has_complex_mass(settings.scalar.representation.is_complex());
}

EnsemblePlan ensemble_of(const Settings& settings) {
  return plan_ensemble(settings.geometry, settings.scalar.representation.is_complex(),
                       settings.fermions, settings.fermion_start);
}

/// In a gauge field, the members depend on whether there is a Yukawa coupling or a bare mass.
bool needs_other_members(const Settings& first, const Settings& ours) {
  Settings changed = first;
  changed.fermions.mass = ours.fermions.mass;
  changed.fermions.coupling = ours.fermions.coupling;
  changed.fermions.phi_charge = ours.fermions.phi_charge;
  const EnsemblePlan before = ensemble_of(first);
  const EnsemblePlan after = ensemble_of(changed);
  return before.form != after.form || before.members != after.members ||
         before.members_in_sample != after.members_in_sample;
}

/// A layer needs a copy of each member, which only a complete gaussian ensemble can give later. The
/// other samplings also have other members with a layer than without.
std::string_view why_layer_stays(const Settings& first, const Settings& ours) {
  if (first.absorber.exists() == ours.absorber.exists()) return "";
  const bool is_gaussian = first.fermion_start.sampling == Sampling::kGaussian;
  if (first.absorber.exists()) {
    return is_gaussian ? ""
                       : "`modes` and `interlaced` members are made for a run with a layer. Keep "
                         "it, and switch it off with `rate: 0`";
  }
  return is_gaussian && ensemble_of(ours).complete
             ? ""
             : "only gaussian pairs at zero temperature can gain a layer later. Give the first run "
               "a layer with `rate: 0`, and raise the rate in the branch";
}

/// The reason why a branch cannot change this key, or nothing if it can.
std::string_view why_it_stays(const std::string& key, const Settings& first, const Settings& ours) {
  const auto is = [&](std::string_view section) { return config::is_within(key, section); };
  const bool keeps_fermions = first.has_fermions() && ours.has_fermions();
  if ((is("fermions.mass") || is("fermions.coupling")) && keeps_fermions) {
    if (has_complex_mass(first) != has_complex_mass(ours)) {
      return "a real and a complex mass M have different spinors, so give both runs a complex one";
    }
    const bool is_gauged = first.fermions.is_gauged() || ours.fermions.is_gauged();
    if (is_gauged && needs_other_members(first, ours)) {
      return "in a gauge field the ensemble depends on whether this is 0, so give both runs a "
             "value other than 0";
    }
  }
  if (std::ranges::any_of(kFreeInBranch, is)) return "";
  if ((is("fermions.charge") || is("fermions.doublet")) && !keeps_fermions) return "";
  if (is("lattice.uniform")) {
    const bool is_bound = keeps_fermions && first.fermion_start.sampling != Sampling::kGaussian;
    return is_bound ? "`modes` and `interlaced` members are made for the first run's axes" : "";
  }
  if (is(kAbsorberSection)) return keeps_fermions ? why_layer_stays(first, ours) : "";
  if (is("lattice")) return "the fields are stored on the first run's lattice";
  if (is(kGaugeSection)) return "the links and the charges are stored for the first run's groups";
  if (is("fermions")) return "the fermions are the first run's ensemble";
  if (is("time.clock")) return "the times go on along the first run's clock";
  if (is("gravity.hubble")) return "H goes on from the first run's";
  if (is("gravity.expansion"))
    return ours.gravity.expands() ? "" : "the fields are stored in a universe that has expanded";
  if (!is("seed")) return "the checkpoint holds the first run's fields";
  const bool keeps_sample = keeps_fermions && first.fermion_start.sampling != Sampling::kModes;
  return keeps_sample ? "the fermions are the first run's ensemble" : "";
}

void warn_of_what_is_not_taken(const Settings& first, RunInput& run) {
  const Settings& ours = run.settings;
  const auto warn = [&](const std::string& key, std::string_view text) {
    run.warnings.push_back(fmt::format("{}{}: {}", run.prefix_for(key), key, text));
  };
  if (first.has_fermions() && !ours.has_fermions()) {
    const bool is_disabled = ours.fermions.enabled.has_value();
    warn(is_disabled ? "fermions.enabled" : "fermions.coupling",
         fmt::format("is {}, so the first run's fermions are left behind.",
                     is_disabled ? "false" : "0"));
  }
  if (first.gravity.waves && !ours.gravity.waves) {
    warn("gravity.waves", "is false, so the first run's waves are left behind.");
  }
  if (first.gravity.expansion == Expansion::kFriedmann &&
      ours.gravity.expansion == Expansion::kFixed) {
    warn("gravity.hubble", "has no effect, since H goes on from the first run's.");
  }
  const bool draws = !first.has_fermions() && ours.has_fermions();
  if (ours.seed != first.seed && !draws) {
    warn("seed", "has no effect, since the checkpoint gives the whole state.");
  }
}

}  // namespace

void review_branch(const std::string& first_input, RunInput& run) {
  const Settings first = settings_in(first_input);
  std::vector<std::string> faults;
  std::optional<std::string> other_start;
  for (const std::string& change : physics_changes(first_input, run.text)) {
    const std::string key = change.substr(0, change.find(':'));
    if (key == "--from") continue;
    if (is_start_of_a_field(key, first, run.settings)) {
      if (!other_start && !change.ends_with("now absent")) other_start = key;
    } else if (const std::string_view why = why_it_stays(key, first, run.settings); !why.empty()) {
      faults.push_back(
          fmt::format("{}{}. --from cannot change that: {}.", run.prefix_for(key), change, why));
    } else if (run.scan_values.empty()) {
      run.notes.push_back(fmt::format("{:<12}{}", "changed", change));
    }
  }
  if (!faults.empty()) throw InputError(fmt::format("{}", fmt::join(faults, "\n")));
  if (other_start) {
    run.warnings.push_back(fmt::format(
        "{}{}: has no effect, since the checkpoint gives the {}.", run.prefix_for(*other_start),
        *other_start, config::is_within(*other_start, kGaugeSection) ? "gauge fields" : "scalars"));
  }
  warn_of_what_is_not_taken(first, run);
}

}  // namespace diracsea
