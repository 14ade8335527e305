#include "fermion/keys.hpp"

#include <fmt/format.h>

#include <cmath>

#include "base/error.hpp"
#include "config/values.hpp"
#include "fermion/dirac/level_filter.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {
namespace {

/// A real number, or a complex one as [re, im].
struct RealOrComplex {
  static Complex read(const config::Node& node) {
    if (!node.is_list()) return config::kNumber.read(node);
    if (node.children.size() != 2) {
      throw config::expected("a number, or [re, im] for a complex one", node);
    }
    return {config::kNumber.read(node.children[0]), config::kNumber.read(node.children[1])};
  }
  static std::string write(Complex value) {
    std::string real = config::number_text(value.real());
    if (value.imag() == 0) return real;
    return fmt::format("[{}, {}]", real, config::number_text(value.imag()));
  }
  static std::string kind() { return "number, or [re, im]"; }
};

/// Refuses a Fermi surface so sharp that its Chebyshev series would be too long to compute.
void check_resolution(const FermionStart& start, const FermionModel& model,
                      const Geometry& geometry, ParticleLevels particles, config::Report& report) {
  if (!start.resolution) return;
  const double top = highest_fermion_level(geometry, model, std::abs(model.mass));
  const bool is_exact = start.vacuum == Vacuum::kExact;
  const bool is_thermal = LevelFilter::resolves_temperature(start.temperature, *start.resolution);
  const bool has_step = (is_exact && !is_thermal) || particles == ParticleLevels::kExact;
  const auto refuse_below = [&](const char* key, double value, double terms_per_width) {
    const double least = terms_per_width * top / LevelFilter::kMostKeptTerms;
    if (value >= least) return;
    report.fault(key, fmt::format("{:g} is too small: a Fermi surface this sharp needs over {:.2g} "
                                  "Chebyshev terms. Take more than {:.1e}; the cost falls as it "
                                  "grows.",
                                  value, LevelFilter::kMostKeptTerms, least));
  };
  if (has_step) {
    refuse_below("fermions.initial.resolution", *start.resolution, LevelFilter::kTermsPerWidth);
  } else if (is_exact) {
    refuse_below("fermions.initial.temperature", start.temperature,
                 LevelFilter::kTermsPerTemperature);
  }
}

/// The noise check compares half of the samples with all, so that half must be unbiased by itself.
void check_noise_check(const FermionStart& start, const FermionModel& model,
                       config::Report& report) {
  if (!start.noise_check) return;
  if (start.sampling == Sampling::kInterlaced) {
    report.fault("fermions.ensemble.noise_check",
                 "needs `sampling: gaussian`: half of an interlaced sample is no sample of the "
                 "whole sea. Compare seeds instead.");
  } else if (start.pairs < 2) {
    report.fault("fermions.ensemble.noise_check",
                 "compares two halves of the sample, so it needs at least 2 pairs.");
  } else if (start.pairs == 2 && model.doublet && model.coupling == 0) {
    report.fault("fermions.ensemble.noise_check",
                 "compares two halves of the sample, and two pairs of a doublet share their noise. "
                 "Take at least 4 pairs.");
  }
}

void warn_of_costly_sample(FermionStart start, const FermionModel& model, const Geometry& geometry,
                           bool complex_scalar, config::Report& report) {
  const Index sampled = plan_ensemble(geometry, complex_scalar, model, start).members;
  start.sampling = Sampling::kModes;
  const Index exact = plan_ensemble(geometry, complex_scalar, model, start).members;
  if (sampled <= exact) return;
  report.warn("fermions.ensemble.pairs",
              fmt::format("{} pairs ({} fields) cost more than the exact solution ({} fields). "
                          "Use `sampling: modes`.",
                          start.pairs, sampled, exact));
}

/// Above r = 1 / sqrt(d), Wilson's doublers outrun light, so the noise in their force on the scalar
/// emits Cherenkov radiation.
void warn_of_radiating_noise(const FermionStart& start, const FermionModel& model, int dims,
                             config::Report& report) {
  const double limit = 1 / std::sqrt(dims);
  const bool noise_acts = model.acts_back() && start.sampling != Sampling::kModes;
  if (!noise_acts || model.r() <= limit * (1 + 1e-3)) return;
  report.warn("fermions.wilson_r",
              fmt::format("{:g} is above {:.2g}, where the doublers outrun light. Their sampling "
                          "noise radiates, and heats the {} more and more as the run goes on. "
                          "Set `wilson_r: 0.5`.",
                          model.r(), limit, model.coupling != 0 ? "scalar" : "gauge field"));
}

}  // namespace

config::Keys fermion_keys(FermionModel& model, FermionStart& start, std::filesystem::path& table,
                          int dims, ParticleLevels particles, const std::filesystem::path& folder) {
  using namespace config;
  const bool has_table = !table.empty();
  const bool empty = !has_table && start.temperature == 0 && start.chemical_potential == 0;
  constexpr std::string_view kHasTable = "the table gives the occupation numbers";
  Keys keys{
      key("enabled", model.enabled, OrAuto{Flag{}},
          "auto: if coupling, charge or doublet is set; true without them gives free fermions"),
      key("coupling", model.coupling, kNumber, "g in M = mass - g phi"),
      key("charge", model.charge, kNumber,
          "Q under U(1); with a charged phi, the mean of both chiralities"),
      key("doublet", model.doublet, Flag{}, "whether they are a doublet of SU(2)"),
      key("mass", model.mass, RealOrComplex{}, "the bare mass"),
      key("flavours", model.flavours, kPositive, "physical flavours, with the doublers taken out"),
      key("discretisation", model.discretisation,
          Choice<Discretisation>{{"naive", Discretisation::kNaive},
                                 {"wilson", Discretisation::kWilson}},
          "the lattice Dirac operator"),
      key("wilson_r", model.wilson_r, kPositive, "the Wilson parameter")
          .idle_if(!model.is_wilson(), "the discretisation is `naive`"),
      key("boundary", model.boundary,
          Choice<Boundary>{{"antiperiodic", Boundary::kAntiperiodic},
                           {"periodic", Boundary::kPeriodic}},
          "for the spinors; all other fields are periodic"),
      key("renormalisation_mass", model.renormalisation_mass, OrAuto{kNotNegative},
          "where Z and Z_A are taken in 3+1; auto: abs(M) at vev, or else the scalar's mass")
          .idle_if(dims < 3, "Z is 1 below 3+1 dimensions"),
      key("back_reaction", model.back_reaction, Flag{},
          "if false, the classical fields ignore currents and counterterms"),
      key("precision", model.precision,
          Choice<Precision>{{"double", Precision::kDouble}, {"single", Precision::kSingle}},
          "for the spinors only"),
      key("operator", model.dirac_operator,
          Choice<OperatorChoice>{{"auto", OperatorChoice::kAuto}, {"full", OperatorChoice::kFull}},
          "auto takes the staggered form wherever it is exact")
          .idle_if(model.is_wilson(), "Wilson fermions always take the full operator")
          .idle_if(model.is_gauged(), "fermions in a gauge field always take the full operator"),
      key("initial.vacuum", start.vacuum,
          Choice<Vacuum>{
              {"mean", Vacuum::kMean}, {"free", Vacuum::kFree}, {"exact", Vacuum::kExact}},
          "the Dirac sea of the mean fields, of phi = 0, or of the true fields; uneven gauge "
          "fields make `exact` the default"),
      key("initial.resolution", start.resolution, OrAuto{kPositive},
          "exact vacuum and exact particles: the width over which the Fermi surface is smoothed")
          .idle_if(start.vacuum != Vacuum::kExact && particles != ParticleLevels::kExact,
                   "the vacuum is not `exact`, and neither is output.particles"),
      key("initial.temperature", start.temperature, kNotNegative, "T of a Fermi-Dirac gas")
          .idle_if(has_table, kHasTable),
      key("initial.chemical_potential", start.chemical_potential, kNumber,
          "positive for more particles than antiparticles")
          .idle_if(has_table, kHasTable),
      key("initial.polarisation", start.polarisation, Number{-1, 1},
          "(n+ - n-) / (n+ + n-) of the two helicities")
          .idle_if(empty, "the start has no particles"),
      key("initial.table", table, Path{folder},
          "a file with the columns p, n and optionally the antiparticles' n"),
      key("ensemble.sampling", start.sampling,
          Choice<Sampling>{{"gaussian", Sampling::kGaussian},
                           {"modes", Sampling::kModes},
                           {"interlaced", Sampling::kInterlaced}},
          "modes is exact; interlaced has less noise, for vacuum starts"),
      key("ensemble.pairs", start.pairs, Whole{1, kMaxPairs},
          "pairs of random spinor fields; the noise falls as 1 / sqrt(pairs)")
          .idle_if(start.sampling == Sampling::kModes, "the sampling is `modes`"),
      key("ensemble.noise_check", start.noise_check, Flag{},
          "record phi_noise and energy_noise, the error that sampling gives the classical fields")
          .idle_if(start.sampling == Sampling::kModes,
                   "the sampling is `modes`, which has no noise")
          .idle_if(model.coupling == 0 && !model.is_gauged(),
                   "without a coupling no noise reaches phi")
          .idle_if(!model.back_reaction, "without back-reaction no noise reaches phi")};
  if (!model.is_enabled()) {
    for (Key& row : keys) {
      const bool couples = row.name == "coupling" || row.name == "charge" || row.name == "doublet";
      const bool decides = row.name == "enabled" || (couples && !model.enabled);
      if (!decides) row.idle_because = why_classical(model);
    }
  }
  return keys;
}

config::Key particles_key(ParticleLevels& levels, const FermionModel& model) {
  const config::Choice<ParticleLevels> choice{{"mean", ParticleLevels::kMean},
                                              {"exact", ParticleLevels::kExact},
                                              {"none", ParticleLevels::kNone}};
  return config::key("particles", levels, choice,
                     "count fermions against the levels of the mean or the true fields, or not at "
                     "all; uneven gauge fields or a doublet make `exact` the default")
      .idle_if(!model.is_enabled(), why_classical(model));
}

void settle_fermion_start(FermionStart& start, const FermionModel& model, const Geometry& geometry,
                          bool complex_scalar, ParticleLevels particles, config::Report& report) {
  if (start.has_table()) start.temperature = start.chemical_potential = 0;
  if (start.is_vacuum()) start.polarisation = 0;
  if (!model.acts_back() || start.sampling == Sampling::kModes) {
    start.noise_check = false;
  }
  if (!model.is_enabled() ||
      !report.is_sound({"lattice.size", "scalar.field", "fermions.initial", "fermions.ensemble"})) {
    return;
  }
  check_noise_check(start, model, report);
  warn_of_radiating_noise(start, model, geometry.dims, report);
  if (report.is_sound({"lattice"})) check_resolution(start, model, geometry, particles, report);
  try {
    warn_of_costly_sample(start, model, geometry, complex_scalar, report);
  } catch (const InputError& error) {
    report.fault(error, "fermions");
  }
}

}  // namespace diracsea
