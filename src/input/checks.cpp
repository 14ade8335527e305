#include "input/checks.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "absorber/keys.hpp"
#include "base/error.hpp"
#include "config/limits.hpp"
#include "config/values.hpp"
#include "evolve/keys.hpp"
#include "evolve/scalar_starts.hpp"
#include "evolve/step_limits/input_check.hpp"
#include "fermion/charged/checks.hpp"
#include "fermion/charged/polarisation.hpp"
#include "fermion/keys.hpp"
#include "fermion/sea/counterterms.hpp"
#include "gauge/keys.hpp"
#include "gravity/keys.hpp"
#include "potential/keys.hpp"
#include "scalar/keys.hpp"
#include "scalar/observables/threshold.hpp"
#include "scalar/starts/vortices.hpp"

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
  OccupationFile& loaded = memo.tables[{file, species}];
  if (loaded.tables.empty()) {
    load_file(key, file, report,
              [&] { loaded = parse_occupations(read_bytes(file, kMaxTableBytes), species); });
  }
  if (loaded.tables.empty()) return std::vector<OccupationTable>(1);
  const std::string taken =
      fmt::format("in {}, the run {}", file.filename().string(), loaded.columns);
  if (loaded.is_guessed) {
    report.warn(key, taken + ", by their order alone. Name the columns in a header.");
  } else {
    report.notes.push_back({report.line_of(key), key, taken + "."});
  }
  return loaded.tables;
}

class FilesOfTerm final : public TermFiles {
 public:
  FilesOfTerm(std::string section, Report& report, Memo& memo)
      : section_(std::move(section)), report_(report), memo_(memo) {}

  void require_readable(std::string_view name, const std::filesystem::path& file) override {
    const std::string key = joined(section_, name);
    if (excuse_if_gone(key, file)) return;
    load_file(key, file, report_, [&] { config::require_readable(file); });
  }

  OccupationTable table(std::string_view name, const std::filesystem::path& file) override {
    const std::string key = joined(section_, name);
    if (excuse_if_gone(key, file)) return {};
    return load_table(key, file, Species::kScalar, report_, memo_).front();
  }

 private:
  /// A resumed run does not need its start files. If this one is gone, notes that and skips the
  /// checks of its term.
  bool excuse_if_gone(const std::string& key, const std::filesystem::path& file) {
    std::error_code unknown;
    if (memo_.start_files == StartFiles::kNeeded || file.empty() || exists(file, unknown)) {
      return false;
    }
    report_.missing_files.push_back(
        {report_.line_of(key), key,
         fmt::format("{} is gone, and there is no checkpoint to go on from. Put it back.",
                     file.string())});
    report_.doubtful.push_back(key);
    return true;
  }

  std::string section_;
  Report& report_;
  Memo& memo_;
};

void load_start_files(Settings& settings, Report& report, Memo& memo) {
  const std::vector<NamedField> fields = settings.scalar.fields();
  for (int f = 0; f < std::ssize(fields); ++f) {
    std::size_t number = 0;
    for (ScalarStart& term : settings.start_of(f)) {
      const std::string section = term_key(fields[f], number++);
      FilesOfTerm files(section, report, memo);
      term.load(files);
    }
  }
  for (GroupModel& group : settings.gauge.groups) {
    for (std::size_t number = 0; number < group.start.size(); ++number) {
      FilesOfTerm files(gauge_term_key(group.group, number), report, memo);
      group.start[number].load(files);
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
    potential->along(0);  // refuses a formula that is not finite anywhere
    return potential.get();
  } catch (const InputError& error) {
    const bool has_formula = std::holds_alternative<ExpressionPotential>(scalar.potential);
    report.fault(error, has_formula ? "scalar.potential.formula" : kPotentialSection);
    return nullptr;
  }
}

/// The wave-function renormalisation Z of phi. Where it is refused, reports that and returns 1.
double checked_renormalisation(const Settings& settings, const Potential& potential, Report& report,
                               Memo& memo) {
  const FermionModel& f = settings.fermions;
  if (!settings.has_fermions() || !f.back_reaction || settings.geometry.dims < 3 ||
      !report.is_sound({"fermions.flavours", "fermions.boundary", "fermions.back_reaction",
                        "fermions.renormalisation_mass"})) {
    return 1;
  }
  // Z is a sum over momenta, and has nearly converged at this extent. Stopping there keeps the
  // check quick on any lattice. The run itself sums over all momenta.
  constexpr Index kWidest = 512;
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  try {
    const std::string model =
        fmt::format("{} {} {} {} {} {} {}", fmt::join(geometry.size, " "),
                    settings.geometry.spacing, f.coupling, f.flavours * f.colours(), f.r(),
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

/// Refuses a gauge coupling past its Landau pole. Like Z, Z_A has nearly converged at a modest
/// extent.
void check_gauge_renormalisation(const Settings& settings, const Potential& potential,
                                 Report& report) {
  if (!settings.has_fermions() || !report.is_sound({"fermions", kGaugeSection})) return;
  constexpr Index kWidest = 64;
  Geometry geometry = settings.geometry;
  for (Index& extent : geometry.size) extent = std::min(extent, kWidest + extent % 4);
  try {
    for (const GroupModel& group : settings.gauge.groups) {
      gauge_renormalisation(geometry, settings.fermions, group, potential);
    }
  } catch (const InputError& error) {
    report.fault(error, "fermions.charge");
  }
}

void settle_levels_of(Draft& draft, const std::optional<Origin>& origin, Report& report) {
  Settings& s = draft.settings;
  bool has_local_strings = false;
  const std::vector<NamedField> fields = s.scalar.fields();
  for (int f = 0; f < std::ssize(fields); ++f) {
    for (const ScalarStart& term : s.start_of(f)) {
      has_local_strings |=
          term.as<VortexStart>() != nullptr && fields[f].representation.charge != 0;
    }
  }
  settle_levels({.gauge = s.gauge,
                 .geometry = s.geometry,
                 .has_local_strings = has_local_strings,
                 .has_table = !draft.fermion_table.empty(),
                 .is_branch = origin.has_value(),
                 .of_first_run = origin ? origin->exact_levels : std::nullopt},
                s.fermions, s.fermion_start, s.output.particles, report);
}

void check_yukawa_scalar(const Settings& settings, Report& report) {
  if (!settings.has_fermions() || settings.fermions.coupling == 0) return;
  const Representation& phi = settings.scalar.representation;
  const auto refuse = [&](std::string_view why) {
    report.fault("fermions.coupling", fmt::format("must be 0, since {}.", why));
  };
  if (settings.scalar.is_absent) {
    refuse("the input has no section `scalar` for the fermions to couple to");
  } else if (phi.is_doublet()) {
    refuse("phi is a doublet, and the fermions' mass m - g phi must be a single number");
  }
}

}  // namespace

Settings checked_settings(Draft& draft, Report& report, Memo& memo) {
  draft.resolve_automatic();
  settle_levels_of(draft, memo.origin, report);
  Settings settings = draft.settings;
  GravityModel gravity = settings.gravity;
  const bool has_expanded = memo.origin && memo.origin->expands;
  if (memo.origin) {
    settings.is_branch = true;
    settings.start_time = memo.origin->time;
    for (int f = 0; f <= std::ssize(settings.extra_starts); ++f) settings.start_of(f).clear();
    for (GroupModel& group : settings.gauge.groups) group.start.clear();
    // check_gravity takes a = 1 at the first time, so it needs the checkpoint's d ln a / d tau =
    // a^alpha H.
    const double rate = std::pow(memo.origin->scale_factor, settings.stepping.clock_exponent);
    if (has_expanded) gravity.hubble = memo.origin->hubble * rate;
  }
  check_lattice(settings, report);
  settle_absorber(settings.absorber,
                  {settings.geometry, gravity.expands(), !settings.gauge.groups.empty(),
                   settings.has_fermions() ? &settings.fermion_start : nullptr},
                  report);
  check_times(settings, report);
  check_gravity(gravity, settings.geometry.dims, settings.stepping.clock_exponent,
                settings.start_time, last_time(settings), report);
  check_field_names(settings.scalar, report);
  load_start_files(settings, report, memo);
  std::vector<MatterCharge> charges = scalar_charges(settings.scalar, report);
  add_fermion_charges(settings.fermions, charges);
  check_gauge(settings.gauge, settings.geometry, charges, gravity.expansion == Expansion::kFixed,
              settings.start_time, report);
  check_yukawa_scalar(settings, report);
  check_charged_fermions(settings.fermions, settings.fermion_start, settings.output,
                         settings.scalar, settings.gauge, report);
  check_gauge_names(settings.gauge, settings.scalar, settings.geometry.dims, report);
  if (settings.has_fermions() && !draft.fermion_table.empty()) {
    const auto tables = load_table(std::string(kFermionTableKey), draft.fermion_table,
                                   Species::kFermions, report, memo);
    settings.fermion_start.particles = tables.front();
    settings.fermion_start.antiparticles = tables.back();
  }
  settle_fermion_start(settings.fermion_start, settings.fermions, settings.geometry,
                       settings.scalar.representation.is_complex(), settings.output.particles,
                       report);
  const JointPotential* potential = checked_potential(settings.scalar, report, memo);
  if (potential == nullptr) return settings;
  check_starts(settings, *potential, report);
  if (!memo.origin) check_first_energy(settings, *potential, report);
  if (settings.output.series_every > 0 && !settings.scalar.is_absent) {
    check_oscillon_threshold(potential->through_vacuum(), settings.output.oscillon_threshold,
                             settings.output.oscillon_catalogue, report);
  }
  if (report.is_sound({"lattice", "fermions.coupling", "fermions.mass", "fermions.discretisation",
                       "fermions.wilson_r"})) {
    check_gauge_renormalisation(settings, potential->along(0), report);
    const double z = checked_renormalisation(settings, potential->along(0), report, memo);
    check_step(settings, ScalarMasses(*potential, z), has_expanded ? memo.origin->scale_factor : 1,
               report);
  }
  return settings;
}

}  // namespace diracsea::config
