#include "input/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "config/limits.hpp"
#include "config/values.hpp"
#include "evolve/keys.hpp"
#include "evolve/stability.hpp"
#include "fermion/keys.hpp"
#include "fermion/sea/counterterms.hpp"
#include "gravity/keys.hpp"
#include "potential/keys.hpp"
#include "scalar/keys.hpp"

namespace diracsea::config {
namespace {

/// Runs `load`, and reports its fault with the file's name.
template <class Load>
void load_file(const std::string& key, const std::filesystem::path& file, Report& report,
               const Load& load) {
  if (!report.is_sound({key})) return;
  if (file.empty()) {
    report.fault(key, "is missing. Give the file's path, from the input's folder.");
    return;
  }
  try {
    load();
  } catch (const BadText& fault) {
    const std::string line = fault.line > 0 ? fmt::format(":{}:", fault.line) : "";
    report.fault(key, fmt::format("{}{} {}", file.string(), line, fault.what()));
  }
}

std::vector<OccupationTable> load_table(const std::string& key, const std::filesystem::path& file,
                                        Species species, Report& report, Memo& memo) {
  std::vector<OccupationTable>& tables = memo.tables[{file, species}];
  if (tables.empty()) {
    load_file(key, file, report,
              [&] { tables = parse_table(read_bytes(file, kMaxTableBytes), species); });
  }
  return tables.empty() ? std::vector<OccupationTable>(1) : tables;
}

/// Notes a file of the scalar's start that is gone and may be, and keeps checks off its term.
bool excuse_if_gone(const std::string& key, const std::filesystem::path& file, Report& report,
                    const Memo& memo) {
  std::error_code unknown;
  if (memo.start_files == StartFiles::kNeeded || file.empty() || exists(file, unknown))
    return false;
  report.missing_files.push_back(
      {report.line_of(key), key,
       fmt::format("{} is gone, and there is no checkpoint to go on from. Put it back.",
                   file.string())});
  report.doubtful.push_back(key);
  return true;
}

/// A term of the start, with its table loaded.
ScalarStart completed_start(const Term& term, const std::string& section, Report& report,
                            Memo& memo) {
  ScalarStart start = term.start;
  const std::string path = joined(section, "path");
  const auto* file = std::get_if<FileStart>(&start);
  if (file != nullptr && !excuse_if_gone(path, file->path, report, memo)) {
    load_file(path, file->path, report, [&] { require_readable(file->path); });
  }
  auto* noise = std::get_if<NoiseStart>(&start);
  if (noise != nullptr && noise->spectrum == NoiseStart::Spectrum::kTable &&
      !excuse_if_gone(path, term.table, report, memo)) {
    noise->table = load_table(path, term.table, Species::kScalar, report, memo).front();
  }
  const auto* oscillons = std::get_if<OscillonStart>(&start);
  if (oscillons != nullptr && oscillons->positions.empty() && report.is_sound({section}) &&
      !report.lines.contains(joined(section, "count"))) {
    report.fault(joined(section, "count"), "is missing. Give `count` or `positions`.");
  }
  return start;
}

void check_starts(const Settings& settings, const Potential& potential, const StartCheck& check,
                  Report& report) {
  for (Index i = 0; check && i < std::ssize(settings.scalar_start); ++i) {
    if (!report.is_sound({"lattice", term_key({"phi"}, i)})) continue;
    try {
      check(settings.scalar_start[i], i, settings.geometry, potential,
            settings.scalar.components());
    } catch (const InputError& error) {
      report.fault(error, term_key({"phi"}, i));
    }
  }
}

/// Null where the potential is faulty.
const JointPotential* checked_potential(const ScalarModel& scalar, Report& report, Memo& memo) {
  if (!report.is_sound({kPotentialSection, "scalar.field", "gravity.expansion"}) ||
      !report.is_sound({kExtraScalarsSection}))
    return nullptr;
  PotentialModel model = scalar.potential;
  std::string text = Flag::write(scalar.knows_scale_factor);
  for (const NamedField& field : scalar.fields()) {
    text += fmt::format(" {} {}", field.name, field.components());
  }
  for (const Key& row : potential_keys(model)) text += ' ' + row.write();
  constexpr std::size_t kMostKept = 64;
  if (memo.potentials.size() > kMostKept) memo.potentials.clear();
  try {
    auto& potential = memo.potentials[text];
    if (!potential) potential = make_joint_potential(scalar);
    return potential.get();
  } catch (const InputError& error) {
    const bool has_formula = std::holds_alternative<ExpressionPotential>(scalar.potential);
    report.fault(error, has_formula ? "scalar.potential.formula" : kPotentialSection);
    return nullptr;
  }
}

void settle_vev(const std::vector<Term>& terms, const NamedField& field, const Potential& potential,
                std::vector<ScalarStart>& starts, Report& report) {
  for (std::size_t i = 0; i < terms.size(); ++i) {
    auto* flat = std::get_if<HomogeneousStart>(&starts[i]);
    if (flat == nullptr || flat->value) continue;
    if (!potential.has_minimum()) {
      report.fault(
          joined(term_key(field, i), "value"),
          "`vev` needs a minimum, but this potential is flat or unbounded below. Give a number, "
          "or mend scalar.potential.");
    }
    if (terms[i].minus_vev) flat->value = -potential.vev();
  }
}

/// Z, or 1 where it is faulty.
double checked_renormalisation(const Settings& settings, const Potential& potential, Report& report,
                               Memo& memo) {
  const FermionModel& f = settings.fermions;
  if (!settings.has_fermions() || !f.back_reaction || settings.geometry.dims < 3 ||
      !report.is_sound({"fermions.flavours", "fermions.boundary", "fermions.back_reaction",
                        "fermions.renormalisation_mass"})) {
    return 1;
  }
  // Z has all but converged by then, and a lattice too large to run must not delay its refusal.
  // The run itself sums over the whole lattice.
  constexpr Index kWidest = 512;
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  try {
    const std::string model =
        fmt::format("{} {} {} {} {} {} {}", fmt::join(geometry.size, " "),
                    settings.geometry.spacing, f.coupling, f.flavours, f.r(),
                    f.boundary == Boundary::kPeriodic, renormalisation_mass(f, potential));
    if (!memo.renormalisations.contains(model)) {
      memo.renormalisations.emplace(model, wave_function_renormalisation(geometry, f, potential));
    }
    return memo.renormalisations.at(model);
  } catch (const InputError& error) {
    report.fault(error, "fermions.coupling");
    return 1;
  }
}

/// Two digits, with a margin.
std::string step_below(double limit) {
  if (!std::isnormal(limit)) return "0";
  const double unit = std::pow(10, std::floor(std::log10(0.99 * limit)) - 1);
  return fmt::format("{:.2g}", std::floor(0.99 * limit / unit) * unit);
}

void check_step(const Settings& settings, const Potential& potential, double z, Report& report) {
  if (!report.is_sound({"time.step", "time.order"})) return;
  const double step = settings.stepping.step;
  const StepLimits limits = step_limits(settings, potential, z);
  if (step > limits.sure) {
    report.fault(
        "time.step",
        fmt::format(
            "{} is unstable for {}, whose limit is {:.3g}. The largest step that works is {}.",
            step, limits.cause, limits.sure, step_below(limits.safe)));
  } else if (step > limits.safe) {
    report.warn("time.step", fmt::format("{} may turn unstable as the field moves; {} is safe.",
                                         step, step_below(limits.safe)));
  }
}

}  // namespace

Settings checked_settings(Draft& draft, const StartCheck& check_start, Report& report, Memo& memo) {
  draft.resolve_automatic();
  Settings settings = draft.settings;
  check_lattice(settings, report);
  check_times(settings, report);
  check_gravity(settings.gravity, settings.geometry.dims, settings.stepping.clock,
                last_time(settings), report);
  check_field_names(settings.scalar, report);
  const std::vector<NamedField> fields = settings.scalar.fields();
  settings.extra_starts.resize(settings.scalar.extras.size());
  const auto starts_of = [&](std::size_t f) -> std::vector<ScalarStart>& {
    return f == 0 ? settings.scalar_start : settings.extra_starts[f - 1];
  };
  for (std::size_t f = 0; f < fields.size(); ++f) {
    for (const Term& term : draft.terms[f]) {
      starts_of(f).push_back(
          completed_start(term, term_key(fields[f], starts_of(f).size()), report, memo));
    }
  }
  if (settings.has_fermions() && !draft.fermion_table.empty()) {
    const auto tables = load_table(std::string(kFermionTableKey), draft.fermion_table,
                                   Species::kFermions, report, memo);
    settings.fermion_start.particles = tables.front();
    settings.fermion_start.antiparticles = tables.back();
  }
  settle_fermion_start(settings.fermion_start, settings.fermions, settings.geometry,
                       settings.scalar.is_complex, report);
  const JointPotential* joint = checked_potential(settings.scalar, report, memo);
  if (joint == nullptr) return settings;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    settle_vev(draft.terms[f], fields[f], joint->along(static_cast<int>(f)), starts_of(f), report);
  }
  const Potential* potential = &joint->along(0);
  check_starts(settings, *potential, check_start, report);
  if (report.is_sound({"lattice", "fermions.coupling", "fermions.mass", "fermions.discretisation",
                       "fermions.wilson_r"})) {
    check_step(settings, *potential, checked_renormalisation(settings, *potential, report, memo),
               report);
  }
  return settings;
}

}  // namespace diracsea::config
