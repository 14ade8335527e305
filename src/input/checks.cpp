#include "input/checks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "base/error.hpp"
#include "config/limits.hpp"
#include "config/values.hpp"
#include "evolve/stability.hpp"
#include "fermion/ensemble_plan.hpp"
#include "fermion/sea/counterterms.hpp"
#include "input/schema_rows.hpp"

namespace diracsea::config {
namespace {

/// Reports a refusal from the physics under the key that it starts with, or else under `key`.
void report_refusal(const InputError& error, std::string_view key, Report& report) {
  std::string_view message = error.what();
  const std::string_view first_word = message.substr(0, message.find_first_of(": "));
  const bool has_key = first_word.starts_with("fermions.") || first_word.starts_with("scalar.");
  if (has_key) message = trimmed(message.substr(std::min(first_word.size() + 1, message.size())));
  report.fault(
      has_key ? dotted_key(first_word) : key,
      fmt::format("{}{}", message, message.ends_with('.') || message.ends_with('^') ? "" : "."));
}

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

void check_lattice(const Settings& settings, Report& report) {
  if (!report.is_sound({"lattice.size"})) return;
  const Coord& size = settings.geometry.size;
  if (size[0] * size[1] > kMaxSites / size[2]) {
    report.fault("lattice.size", fmt::format("has more than the limit of {} sites.", kMaxSites));
  }
  if (!settings.parallel.domain) return;
  const Coord& domain = *settings.parallel.domain;
  if (!std::equal(domain.begin(), domain.end(), size.begin(), std::less_equal())) {
    report.fault(
        "parallel.domain",
        "has more ranks along an axis than lattice.size has sites. Use fewer, or leave it out.");
  }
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
    if (!report.is_sound({"lattice", term_key(i)})) continue;
    try {
      check(settings.scalar_start[i], i, settings.geometry, potential,
            settings.scalar.components());
    } catch (const InputError& error) {
      report_refusal(error, term_key(i), report);
    }
  }
}

/// Null where the potential is faulty.
const Potential* checked_potential(const ScalarModel& scalar, Report& report, Memo& memo) {
  if (!report.is_sound({kPotentialSection, "scalar.field"})) return nullptr;
  PotentialModel model = scalar.potential;
  std::string text = Flag::write(scalar.is_complex);
  for (const Key& row : potential_keys(model)) text += ' ' + row.write();
  constexpr std::size_t kMostKept = 64;
  if (memo.potentials.size() > kMostKept) memo.potentials.clear();
  try {
    auto& potential = memo.potentials[text];
    if (!potential) potential = make_potential(scalar);
    return potential.get();
  } catch (const InputError& error) {
    const bool has_formula = std::holds_alternative<ExpressionPotential>(scalar.potential);
    report_refusal(error, has_formula ? "scalar.potential.formula" : kPotentialSection, report);
    return nullptr;
  }
}

void settle_vev(const Draft& draft, const Potential& potential, Settings& settings,
                Report& report) {
  for (std::size_t i = 0; i < draft.terms.size(); ++i) {
    auto* flat = std::get_if<HomogeneousStart>(&settings.scalar_start[i]);
    if (flat == nullptr || flat->value) continue;
    if (!potential.has_minimum()) {
      report.fault(
          joined(term_key(i), "value"),
          "`vev` needs a minimum, but this potential is flat or unbounded below. Give a number, "
          "or mend scalar.potential.");
    }
    if (draft.terms[i].minus_vev) flat->value = -potential.vev();
  }
}

void check_ensemble(const Settings& settings, Report& report) {
  if (!report.is_sound({"lattice.size", "scalar.field", "fermions.initial", "fermions.ensemble"}))
    return;
  FermionStart start = settings.fermion_start;
  const auto members = [&] {
    return plan_ensemble(settings.geometry, settings.scalar.is_complex, settings.fermions, start)
        .members;
  };
  try {
    const Index sampled = members();
    start.sampling = Sampling::kModes;
    if (sampled > members()) {
      report.warn("fermions.ensemble.pairs",
                  fmt::format("{} pairs ({} fields) cost more than the exact solution ({} fields). "
                              "Use `sampling: modes`.",
                              start.pairs, sampled, members()));
    }
  } catch (const InputError& error) {
    report_refusal(error, "fermions", report);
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
    report_refusal(error, "fermions.coupling", report);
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

void check_end(const Settings& settings, Report& report) {
  if (!report.is_sound({"time", "lattice.spacing"})) return;
  const double step = settings.stepping.step;
  const double steps = settings.end_time / step;
  if (steps > static_cast<double>(kMaxSteps)) {
    report.fault("time.end",
                 fmt::format("takes more than the limit of {} steps. Lower it, or raise time.step.",
                             kMaxSteps));
  } else if (std::abs(steps - std::round(steps)) > 1e-6 + 1e-14 * steps) {
    report.warn("time.end",
                fmt::format("is no multiple of the step {}, so the run ends at {:.12g}.", step,
                            std::ceil(steps) * step));
  }
}

}  // namespace

Settings checked_settings(Draft& draft, const StartCheck& check_start, Report& report, Memo& memo) {
  draft.resolve_automatic();
  Settings settings = draft.settings;
  check_lattice(settings, report);
  check_end(settings, report);
  for (const Term& term : draft.terms) {
    settings.scalar_start.push_back(
        completed_start(term, term_key(settings.scalar_start.size()), report, memo));
  }
  if (settings.has_fermions()) {
    FermionStart& start = settings.fermion_start;
    if (!draft.fermion_table.empty()) {
      const auto tables = load_table("fermions.initial.table", draft.fermion_table,
                                     Species::kFermions, report, memo);
      start.particles = tables.front();
      start.antiparticles = tables.back();
      start.temperature = start.chemical_potential = 0;
    }
    if (start.is_vacuum()) start.polarisation = 0;
    check_ensemble(settings, report);
  }
  const Potential* potential = checked_potential(settings.scalar, report, memo);
  if (potential == nullptr) return settings;
  settle_vev(draft, *potential, settings, report);
  check_starts(settings, *potential, check_start, report);
  if (report.is_sound({"lattice", "fermions.coupling", "fermions.mass", "fermions.discretisation",
                       "fermions.wilson_r"})) {
    check_step(settings, *potential, checked_renormalisation(settings, *potential, report, memo),
               report);
  }
  return settings;
}

}  // namespace diracsea::config
