#include "scalar/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <vector>

#include "config/values.hpp"
#include "potential/formula_parser.hpp"

namespace diracsea {
namespace {

/// The outputs that are named after no field, of any run: a field's name must not depend on which
/// other sections the input has.
constexpr std::string_view kSharedOutputs =
    "time energy energy_scalar energy_kinetic energy_gradient energy_potential energy_total "
    "energy_fermion energy_fermion_error energy_noise oscillon_sites oscillon_count wall_area "
    "string_length condensate condensate_error pseudoscalar_condensate "
    "pseudoscalar_condensate_error time_doubler current current_imag fermion_charge "
    "fermion_charge_error fermion_density antifermion_density fermion_occupation "
    "antifermion_occupation fermion_number antifermion_number fermion_k fermion_modes scalar_k "
    "scalar_modes scalar_power scalar_occupation scalar_frequency phi_noise scale_factor hubble "
    "cosmic_time conformal_time equation_of_state friedmann_violation gw_spectrum gw_energy "
    "input";

/// Its series, spectra and snapshots, whether it is real or complex.
std::vector<std::string> outputs_named_after(const NamedField& field) {
  std::vector<std::string> names{field.name, field.velocity_name(),
                                 field.velocity_name() + "_imag"};
  for (const char* end : {"_imag", "_mean", "_mean_imag", "_variance", "_charge", "_power",
                          "_occupation", "_frequency"}) {
    names.push_back(field.name + end);
  }
  const Representation& kind = field.representation;
  if (kind.is_doublet() || kind.charge != 0) names.push_back(field.name + "_squared");
  if (!kind.is_doublet()) return names;
  for (const char* end : {"_2", "_2_imag", "_2_mean", "_2_mean_imag"}) {
    names.push_back(field.name + end);
  }
  names.insert(names.end(), {field.velocity_name() + "_2", field.velocity_name() + "_2_imag"});
  return names;
}

}  // namespace

std::string section_of(const NamedField& field) {
  return field.name == "phi" ? "scalar" : config::joined(kExtraScalarsSection, field.name);
}

std::string start_key(const NamedField& field) {
  return config::joined(section_of(field), "initial");
}

std::string term_key(const NamedField& field, std::size_t number) {
  return config::joined(start_key(field), std::to_string(number));
}

config::Keys representation_keys(Representation& representation) {
  using enum Representation::Kind;
  const config::Choice<Representation::Kind> kinds{
      {"real", kReal}, {"complex", kComplex}, {"doublet", kDoublet}};
  return {config::key("field", representation.kind, kinds, "the kind of scalar field"),
          config::key("charge", representation.charge, config::kNumber,
                      "Q under U(1), for a complex field or a doublet")};
}

void require_field_name(std::string_view name) {
  constexpr std::size_t kLongest = 40;
  const auto is_letter = [](char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); };
  const auto fits = [&](char c) { return is_letter(c) || (c >= '0' && c <= '9') || c == '_'; };
  const auto require = [](bool holds, std::string_view why) {
    if (!holds) throw config::BadText(fmt::format("{}. Rename the field.", why));
  };
  require(!name.empty() && name.size() <= kLongest && is_letter(name[0]) &&
              std::ranges::all_of(name, fits) && config::folded(name) != "null",
          "is no short name of letters, digits and `_` that starts with a letter");
  require(name != "phi", "is the name of the field in the section `scalar`");
  const std::optional<std::string> meaning = builtin_meaning(std::string(name));
  require(!meaning, "is the name of " + meaning.value_or(""));
}

void check_field_names(const ScalarModel& model, config::Report& report) {
  if (model.extras.empty()) return;
  const auto* expression = std::get_if<ExpressionPotential>(&model.potential);
  std::map<std::string, std::string> owners;
  for (const std::string_view name : config::split(kSharedOutputs, ' ')) {
    owners.emplace(name, "the program");
  }
  for (const NamedField& field : model.fields()) {
    std::string clash;
    for (const std::string& name : outputs_named_after(field)) {
      const auto [owner, is_new] = owners.emplace(name, "the field " + field.name);
      if (is_new || !clash.empty()) continue;
      clash = fmt::format("its output `{}` would clash with one of {}", name, owner->second);
    }
    if (field.name == "phi") continue;
    if (expression != nullptr && expression->constants.contains(field.name)) {
      clash = "is the name of a constant of the potential";
    }
    if (!clash.empty()) report.fault(section_of(field), clash + ". Rename the field.");
  }
}

}  // namespace diracsea
