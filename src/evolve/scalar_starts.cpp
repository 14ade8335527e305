#include "evolve/scalar_starts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/error.hpp"
#include "gauge/starts/term.hpp"
#include "gauge/starts/vortex_flux.hpp"
#include "gravity/keys.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/shared_vacuum.hpp"
#include "scalar/starts/waves.hpp"

namespace diracsea {
namespace {

/// H from the homogeneous terms alone: H^2 = 2 rho / (d (d - 1) M_P^2).
double homogeneous_hubble(const Settings& settings, double energy) {
  const GravityModel& gravity = settings.gravity;
  if (gravity.expansion == Expansion::kFixed) return gravity.hubble;
  const int d = settings.geometry.dims;
  if (gravity.expansion == Expansion::kNone || d == 1 || !(energy > 0)) return 0;
  return std::sqrt(2 * energy / (d * (d - 1))) / gravity.planck_mass;
}

/// The sum of all fields' `homogeneous` terms.
struct HomogeneousPart {
  std::vector<double> values;  // moduli, for complex fields
  double energy = 0;
  bool is_everything = true;  // there are no other terms
  bool is_background = true;  // the other terms only perturb it
  bool is_at_rest = true;
};

HomogeneousPart homogeneous_part(const Settings& settings, const JointPotential& potential,
                                 double z) {
  const std::vector<NamedField> fields = settings.scalar.fields();
  HomogeneousPart part;
  part.is_everything = settings.gauge.groups.empty();
  std::vector<double> components;
  for (int f = 0; f < std::ssize(fields); ++f) {
    Complex value;
    Complex velocity;
    Complex second_value;  // of a doublet's second entry
    Complex second_velocity;
    for (const ScalarStart& term : settings.start_of(f)) {
      if (const auto* flat = term.as<HomogeneousStart>()) {
        value += flat->value ? *flat->value : flat->value_in(potential.along(f));
        velocity += flat->velocity;
        second_value += flat->second_value;
        second_velocity += flat->second_velocity;
      } else {
        part.is_everything = false;
        part.is_background = part.is_background && term.is_perturbation();
      }
    }
    const double modulus = std::hypot(std::abs(value), std::abs(second_value));
    part.values.push_back(fields[f].representation.is_complex() ? modulus : value.real());
    const std::array parts{value.real(), value.imag(), second_value.real(), second_value.imag()};
    components.insert(components.end(), parts.begin(), parts.begin() + fields[f].components());
    part.is_at_rest = part.is_at_rest && velocity == 0.0 && second_velocity == 0.0;
    part.energy += (f == 0 ? z : 1) * (std::norm(velocity) + std::norm(second_velocity)) / 2;
  }
  potential.add_values({.phi = components.data(), .stride = 1, .count = 1}, 1, &part.energy);
  return part;
}

/// Calls `visit(field, number, term, context)`.
template <class Visit>
void for_each_term(const Settings& settings, const JointPotential& potential, double z,
                   const Visit& visit) {
  const std::vector<NamedField> fields = settings.scalar.fields();
  const HomogeneousPart part = homogeneous_part(settings, potential, z);
  GaugeAtStart gauge{.has_su2 = settings.gauge.find(Group::kSu2) != nullptr};
  if (const GroupModel* u1 = settings.gauge.find(Group::kU1)) {
    gauge.u1_coupling = u1->coupling;
    gauge.flux = u1->flux;
  }
  for (int f = 0; f < std::ssize(fields); ++f) {
    const std::vector<ScalarStart>& terms = settings.start_of(f);
    if (terms.empty()) continue;
    const HomogeneousBackground background{potential.curvature(f, part.values, 1),
                                           homogeneous_hubble(settings, part.energy)};
    for (Index number = 0; number < std::ssize(terms); ++number) {
      visit(f, number, terms[number],
            TermContext{term_key(fields[f], number), fields[f], settings.geometry,
                        potential.along(f), background, nullptr, gauge});
    }
  }
}

}  // namespace

std::optional<StartBackground> start_background(const Settings& settings,
                                                const JointPotential& potential) {
  if (settings.is_branch) return std::nullopt;
  const HomogeneousPart part = homogeneous_part(settings, potential, 1);
  if (!part.is_background) return std::nullopt;
  return StartBackground{part.values, homogeneous_hubble(settings, part.energy),
                         part.is_everything && part.is_at_rest};
}

GaugeModel gauge_with_scalar_starts(const Settings& settings) {
  GaugeModel gauge = settings.gauge;
  const std::vector<NamedField> fields = settings.scalar.fields();
  for (GroupModel& group : gauge.groups) {
    if (!group.start.empty() && settings.gravity.expands()) {
      const auto potential = make_joint_potential(settings.scalar);
      group.first_hubble =
          homogeneous_hubble(settings, homogeneous_part(settings, *potential, 1).energy);
    }
    for (int f = 0; f < std::ssize(fields) && group.group == Group::kU1; ++f) {
      for (const ScalarStart& term : settings.start_of(f)) {
        const auto* vortices = term.as<VortexStart>();
        if (vortices == nullptr || fields[f].representation.charge == 0) continue;
        group.start.push_back(vortex_flux_start(*vortices, f));
      }
    }
  }
  return gauge;
}

void check_starts(const Settings& settings, const JointPotential& potential,
                  config::Report& report) {
  bool has_local_vortices = false;
  for_each_term(
      settings, potential, 1,
      [&](int field, Index number, const ScalarStart& term, TermContext context) {
        if (!report.is_sound({"lattice", context.section})) return;
        context.report = &report;
        try {
          term.check(context);
          if (term.as<VortexStart>() != nullptr && context.u1_generator() != 0 &&
              std::exchange(has_local_vortices, true)) {
            context.refuse("type",
                           "only one `vortices` term may belong to a charged field, since each "
                           "brings its own flux. List all the vortices in that one");
          }
          const std::vector<ScalarStart>& terms = settings.start_of(field);
          if (number + 1 == std::ssize(terms) && report.is_sound({start_key(context.field)})) {
            check_shared_vacuum(terms, context);
          }
        } catch (const InputError& error) {
          report.fault(error, context.section);
        }
      });
}

void check_first_energy(const Settings& settings, const JointPotential& potential,
                        config::Report& report) {
  if (settings.gravity.expansion != Expansion::kFriedmann ||
      !report.is_sound({"gravity", "scalar", "extra_scalars"})) {
    return;
  }
  const HomogeneousPart part = homogeneous_part(settings, potential, 1);
  if (!(part.energy < 0)) return;
  const FermionStart& fermions = settings.fermion_start;
  const bool fermions_add = settings.has_fermions() && settings.fermions.back_reaction &&
                            (!fermions.is_vacuum() || fermions.vacuum == Vacuum::kFree);
  if (part.is_everything && !fermions_add) {
    report.fault("gravity.expansion", negative_energy_text(part.energy));
  } else {
    report.warn("gravity.expansion",
                fmt::format("the homogeneous part of the start has the negative energy density "
                            "{:.6g}. Unless the rest makes up for that, the run will be refused: "
                            "add a constant to the potential.",
                            part.energy));
  }
}

std::vector<ScalarState> start_scalars(const Settings& settings, const JointPotential& potential,
                                       double z, const ProcessGrid& grid) {
  std::vector<ScalarState> states;
  for (const NamedField& field : settings.scalar.fields()) {
    states.emplace_back(field.components(), grid.block().sites());
  }
  for_each_term(settings, potential, z,
                [&](int field, Index number, const ScalarStart& term, const TermContext& context) {
                  const Index stream = (Index{field} << 32) + number;
                  term.add(context, {grid, Random(settings.seed, Stream::kScalarStart, stream),
                                     states[field]});
                });
  return states;
}

double start_work_bytes(const Settings& settings, const Layout& layout) {
  double bytes = 0;
  for (int field = 0; field <= std::ssize(settings.scalar.extras); ++field) {
    for (const ScalarStart& term : settings.start_of(field)) {
      bytes = std::max(bytes, term.work_bytes(settings.geometry, layout));
    }
  }
  return bytes;
}

}  // namespace diracsea
