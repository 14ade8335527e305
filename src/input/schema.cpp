// Gathers all input keys. Each subject defines its own, in the keys.cpp of its folder.

#include "input/schema.hpp"

#include <algorithm>
#include <iterator>

#include "absorber/keys.hpp"
#include "config/values.hpp"
#include "evolve/keys.hpp"
#include "evolve/sectors.hpp"
#include "fermion/charged/checks.hpp"
#include "fermion/keys.hpp"
#include "gauge/keys.hpp"
#include "gauge/starts/term.hpp"
#include "gravity/keys.hpp"
#include "potential/keys.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/custom.hpp"
#include "scalar/starts/oscillons.hpp"

namespace diracsea::config {
namespace {

void add_start_keys(Keys& all, const NamedField& field, const Representation& representation,
                    std::vector<ScalarStart>& terms, const Draft& draft) {
  const TermKeys types{
      draft.settings.geometry.dims, {representation, section_of(field)}, {draft.folder}};
  if (terms.empty())
    all.push_back(
        settled_key(start_key(field), "[]", "list", "terms that add up, of the types below"));
  for (std::size_t i = 0; i < terms.size(); ++i) {
    add_section(all, term_key(field, i), terms[i].keys(types));
  }
}

void add_scalar_keys(Keys& all, Draft& draft) {
  Settings& s = draft.settings;
  add_section(all, "scalar", representation_keys(s.scalar.representation));
  add_section(all, kPotentialSection, potential_keys(s.scalar.potential));
  add_start_keys(all, {"phi"}, s.scalar.representation, s.scalar_start, draft);
  if (s.scalar.extras.empty()) {
    all.push_back(
        settled_key(std::string(kExtraScalarsSection), "{}", "map", "further fields, by name"));
  }
  for (std::size_t i = 0; i < s.scalar.extras.size(); ++i) {
    NamedField& field = s.scalar.extras[i];
    add_section(all, section_of(field), representation_keys(field.representation));
    add_start_keys(all, field, field.representation, s.extra_starts[i], draft);
  }
}

/// A draft with the same fields, types of potential and start, and dimension, and so with the same
/// keys. All other values are the defaults.
Draft defaults_of(const Draft& draft) {
  Draft defaults;
  defaults.settings.geometry.dims = draft.settings.geometry.dims;
  ScalarModel& scalar = defaults.settings.scalar;
  scalar.potential = potential_types()[draft.settings.scalar.potential.index()].defaults;
  for (const NamedField& field : draft.settings.scalar.extras)
    scalar.extras.push_back({field.name});
  defaults.settings.scalar_start = draft.settings.scalar_start;
  defaults.settings.extra_starts = draft.settings.extra_starts;
  for (int field = 0; field <= std::ssize(scalar.extras); ++field) {
    for (ScalarStart& term : defaults.settings.start_of(field)) {
      if (term.as<CustomStart>() != nullptr) continue;
      term = *std::ranges::find(built_in_starts(), term.name(), &ScalarStart::name);
    }
  }
  scalar.is_absent = draft.settings.scalar.is_absent;
  for (const GroupModel& group : draft.settings.gauge.groups) {
    GroupModel& plain = defaults.settings.gauge.groups.emplace_back(GroupModel{group.group});
    for (const GaugeStart& term : group.start) {
      plain.start.push_back(
          *std::ranges::find(built_in_gauge_starts(), term.name(), &GaugeStart::name));
    }
  }
  return defaults;
}

}  // namespace

Keys schema(Draft& draft) {
  Settings& s = draft.settings;
  Keys all;
  add_section(all, "lattice", lattice_keys(s.geometry));
  add_section(all, kAbsorberSection, absorber_keys(s.absorber));
  add_section(all, "time", time_keys(s, draft.step));
  all.push_back(key("seed", s.seed, Seed{}, "fixes all random numbers, on any rank layout"));
  if (!s.scalar.is_absent) add_scalar_keys(all, draft);
  std::ranges::move(gauge_keys(s.gauge, s.geometry.dims, draft.folder), std::back_inserter(all));
  add_section(all, "fermions",
              fermion_keys(s.fermions, s.fermion_start, draft.fermion_table, s.geometry.dims,
                           s.output.particles, draft.folder));
  add_section(all, "gravity", gravity_keys(s.gravity));
  for (const SectorKind& kind : sector_kinds()) {
    if (kind.add_keys) kind.add_keys(all, s);
  }
  add_section(all, "parallel", parallel_keys(s.parallel, s.geometry.dims));
  add_section(all, "output", output_keys(s, draft.oscillon_catalogue));
  add_section(all, "checkpoint", checkpoint_keys(s.checkpoint));
  return all;
}

std::vector<Entry> entries_of(Draft draft) {
  Draft defaults = defaults_of(draft);
  return entries_of(schema(draft), schema(defaults));
}

void Draft::resolve_automatic() {
  settings.stepping.step = step.value_or(settings.geometry.spacing / 10);
  settings.output.oscillon_catalogue = oscillon_catalogue.value_or(std::ranges::any_of(
      settings.scalar_start,
      [](const ScalarStart& term) { return term.as<OscillonStart>() != nullptr; }));
  settings.scalar.knows_scale_factor = settings.gravity.expansion == Expansion::kFixed;
  settings.fermions.phi_charge = charge_of_yukawa_scalar(settings.fermions, settings.scalar);
  step = settings.stepping.step;
  oscillon_catalogue = settings.output.oscillon_catalogue;
}

}  // namespace diracsea::config
