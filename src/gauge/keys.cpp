#include "gauge/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "base/error.hpp"
#include "config/values.hpp"
#include "gauge/names.hpp"
#include "gauge/outside_fields.hpp"
#include "gauge/starts/file.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/site_formula.hpp"

namespace diracsea {
namespace {

config::Keys group_keys(GroupModel& model) {
  using namespace config;
  const bool is_u1 = model.group == Group::kU1;
  Keys keys{key("coupling", model.coupling, kPositive, is_u1 ? "the coupling e" : "the coupling g")
                .required("0.3"),
            key("coupling_power", model.coupling_power, kNumber,
                "on a fixed background, the coupling goes as the scale factor to this power")};
  if (!is_u1) return keys;
  keys.push_back(key("flux", model.flux, ListOf<double, Number>{},
                     "quanta of a uniform magnetic field: one number in 2+1, three in 3+1"));
  keys.push_back(key("external", model.external,
                     ListOf<std::string, FormulaString>{{"x, y, z and t"}},
                     "an external potential along each axis, in x, y, z, t and the constants"));
  keys.push_back(
      key("constants", model.constants, ConstantsType{}, "named numbers of the external potential")
          .idle_if(model.external.empty(), "there is no external potential"));
  return keys;
}

bool is_whole(double number) {
  return std::abs(number - std::round(number)) <= 1e-12 * std::abs(number);
}

void check_flux(const GroupModel& model, int dims, const std::vector<MatterCharge>& charges,
                config::Report& report) {
  const std::string key = config::joined(section_of(model.group), "flux");
  if (!model.has_flux() || !report.is_sound({key})) return;
  if (std::ssize(model.flux) != planes_in(dims)) {
    constexpr std::array kWanted{"must be left out, since there is no magnetic field in 1+1.",
                                 "must be one number in 2+1.",
                                 "must be three numbers in 3+1, for B along x, y and z."};
    report.fault(key, kWanted[dims - 1]);
    return;
  }
  for (const double quanta : model.flux) {
    if (charges.empty() && !is_whole(quanta)) {
      report.fault(key, fmt::format("{} is not a whole number of flux quanta.", quanta));
      return;
    }
    for (const auto& [owner, charge] : charges) {
      if (is_whole(quanta * charge)) continue;
      report.fault(key, fmt::format("{} times the charge {} of `{}` is not a whole number, so that "
                                    "field cannot be periodic. Give a multiple of {}.",
                                    quanta, charge, owner, 1 / std::abs(charge)));
      return;
    }
  }
}

/// One component of the external potential at a fixed time, as a formula in space.
SiteFormula external_at(double time, FormulaSource source, const Geometry& geometry, int axis) {
  source.constants[source.variables.back()] = time;
  source.variables.pop_back();
  return {source, geometry, axis};
}

/// A potential that is switched on shows its shape only after the start.
std::optional<std::string> later_jump(double time, const FormulaSource& source,
                                      const Geometry& geometry, int axis) {
  try {
    return external_at(time, source, geometry, axis).check();
  } catch (const InputError&) {
    return std::nullopt;  // it is not finite then, but the run may never use that time
  }
}

void check_external(const GroupModel& model, const Geometry& geometry, double first_time,
                    config::Report& report) {
  const std::string key = config::joined(section_of(model.group), "external");
  if (model.external.empty()) return;
  if (!report.is_sound({key, config::joined(section_of(model.group), "constants")})) return;
  if (std::ssize(model.external) != geometry.dims) {
    report.fault(key, fmt::format("has {} formulas, but needs one for each of the {} axes.",
                                  model.external.size(), geometry.dims));
    return;
  }
  for (int axis = 0; axis < geometry.dims; ++axis) {
    const FormulaSource source = OutsideFields::external_source(model, geometry.dims, axis);
    try {
      parse_formula(source);
    } catch (const InputError& error) {
      report.fault(key, std::string(error.reason()));
      return;
    }
    const std::string along = fmt::format("along {}", kAxisNames[axis]);
    std::optional<std::string> jump;
    try {
      jump = external_at(first_time, source, geometry, axis).check();
    } catch (const InputError& error) {
      report.fault(key, fmt::format("at t = {:g} the potential {} is not finite everywhere: {}.",
                                    first_time, along, error.reason()));
      return;
    }
    if (!jump) jump = later_jump(first_time + geometry.spacing, source, geometry, axis);
    if (!jump) continue;
    report.warn(key, fmt::format("the formula {} {} Matter feels that jump as a sheet of strong "
                                 "field.{}",
                                 along, *jump,
                                 geometry.dims > 1 ? " For a uniform B, use gauge.u1.flux." : ""));
  }
}

void check_terms(const GroupModel& model, const Geometry& geometry, config::Report& report) {
  for (std::size_t number = 0; number < model.start.size(); ++number) {
    const GaugeTermContext context{gauge_term_key(model.group, number), model, geometry, &report};
    if (!report.is_sound({context.section})) continue;
    try {
      model.start[number].check(context);
    } catch (const InputError& error) {
      report.fault(error, context.section);
    }
  }
}

}  // namespace

std::string section_of(Group group) { return config::joined(kGaugeSection, name_of(group)); }

std::string gauge_start_key(Group group) { return config::joined(section_of(group), "initial"); }

std::string gauge_term_key(Group group, std::size_t number) {
  return config::joined(gauge_start_key(group), std::to_string(number));
}

config::Keys gauge_keys(GaugeModel& model, const int& dims, const std::filesystem::path& folder) {
  using namespace config;
  Keys all{key(joined(kGaugeSection, "gauss"), model.solves_gauss,
               Choice<bool>{{"solve", true}, {"keep", false}},
               "solve: change the first E to meet Gauss's law; keep: a mismatch stays as static "
               "charges")
               .idle_if(model.groups.empty(), "there is no gauge field")};
  for (const Group group : kGroups) {
    const auto found = std::ranges::find(model.groups, group, &GroupModel::group);
    if (found == model.groups.end()) {
      all.push_back(settled_key(section_of(group), "none", "section", "a gauge field"));
      continue;
    }
    add_section(all, section_of(group), group_keys(*found));
    if (found->start.empty()) {
      all.push_back(settled_key(gauge_start_key(group), "[]", "list",
                                "terms that add up, of the gauge starts below"));
    }
    for (std::size_t i = 0; i < found->start.size(); ++i) {
      add_section(all, gauge_term_key(group, i), found->start[i].keys({dims, group, {folder}}));
    }
  }
  return all;
}

std::vector<MatterCharge> scalar_charges(const ScalarModel& scalar, config::Report& report) {
  std::vector<MatterCharge> charges;
  for (const NamedField& field : scalar.fields()) {
    const std::string section = section_of(field);
    const std::string key = config::joined(section, "charge");
    if (field.representation.charge == 0) continue;
    if (field.representation.is_complex()) {
      charges.push_back({key, field.representation.charge});
    } else if (report.is_sound({config::joined(section, "field")})) {
      report.fault(key, fmt::format("a real field cannot carry a charge. Set `{}.field: complex`, "
                                    "or leave the charge out.",
                                    section));
    }
  }
  return charges;
}

void check_gauge_names(const GaugeModel& model, const ScalarModel& scalar, int dims,
                       config::Report& report) {
  for (const GroupModel& group : model.groups) {
    std::vector<std::string> taken = GaugeFileStart::names(group.group, dims);
    taken.emplace_back("energy_gauge");
    if (group.group == Group::kU1) {
      taken.insert(taken.end(), {"u1_electric", "u1_magnetic", "u1_helicity", "u1_magnetic_x",
                                 "u1_magnetic_y", "u1_magnetic_z"});
    }
    for (const NamedField& field : scalar.extras) {
      if (std::ranges::count(taken, field.name) == 0) continue;
      report.fault(section_of(field),
                   "its outputs would clash with those of the gauge field. Rename the field.");
    }
  }
}

void check_gauge(const GaugeModel& model, const Geometry& geometry,
                 const std::vector<MatterCharge>& charges, bool has_fixed_background,
                 double first_time, config::Report& report) {
  if (model.find(Group::kU1) == nullptr && report.is_sound({kGaugeSection})) {
    for (const MatterCharge& matter : charges) {
      report.fault(matter.key,
                   "a charge needs a U(1) gauge field. Add one, as in `gauge: {u1: {coupling: "
                   "0.3}}`, or leave the charge out.");
    }
  }
  if (!report.is_sound({"lattice"})) return;
  for (const GroupModel& group : model.groups) {
    if (group.coupling_power != 0 && !has_fixed_background && report.is_sound({"gravity"})) {
      report.fault(config::joined(section_of(group.group), "coupling_power"),
                   "needs `gravity.expansion: fixed`, since a coupling that changes does not "
                   "conserve the energy. Set that, or leave the power out.");
    }
    check_flux(group, geometry.dims, charges, report);
    check_external(group, geometry, first_time, report);
    check_terms(group, geometry, report);
    for (const int axis : geometry.uniform_axes()) {
      if (group.outside_is_uniform_along(axis, geometry.dims)) continue;
      report.fault("lattice.uniform",
                   fmt::format("the potential of gauge.u1.flux or gauge.u1.external varies along "
                               "axis {}. Take that axis off the list.",
                               axis));
    }
  }
}

}  // namespace diracsea
