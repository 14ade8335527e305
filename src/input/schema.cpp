// The one table of input keys, with schema_scalar.cpp for the types of potential and of start.
// A key's default is the initial value of the member that it binds.
// Checkpoints hold their input, so a new key's default must leave older runs as they were.

#include "input/schema.hpp"

#include <algorithm>

#include "config/limits.hpp"
#include "config/values.hpp"
#include "input/schema_rows.hpp"

namespace diracsea::config {
namespace {

Key size_key(Geometry& geometry) {
  const PerAxis<Index, Whole> extents{geometry.dims, {1, kMaxExtent}, 1};
  Key row = key("size", geometry.size, extents, "sites along each of one to three axes");
  row.read = [&geometry, extents](const Node& node) {
    const std::size_t dims = node.is_list() ? node.children.size() : 1;
    if (dims < 1 || dims > 3) throw expected("a list of one to three extents", node);
    geometry.dims = static_cast<int>(dims);
    geometry.size = extents.read(node);
  };
  return row;
}

Keys fermion_keys(Draft& draft) {
  FermionModel& f = draft.settings.fermions;
  FermionStart& s = draft.settings.fermion_start;
  const bool table = !draft.fermion_table.empty();
  const bool empty = !table && s.temperature == 0 && s.chemical_potential == 0;
  constexpr std::string_view kHasTable = "the table gives the occupation numbers";
  Keys keys{
      key("coupling", f.coupling, kNumber, "g in M = mass - g phi; 0 is a classical run"),
      key("mass", f.mass, kNumber, "the bare mass"),
      key("flavours", f.flavours, kPositive, "physical flavours, with the doublers taken out"),
      key("discretisation", f.discretisation,
          Choice<Discretisation>{{"naive", Discretisation::kNaive},
                                 {"wilson", Discretisation::kWilson}},
          "the lattice Dirac operator"),
      key("wilson_r", f.wilson_r, kPositive, "the Wilson parameter")
          .idle_if(!f.is_wilson(), "the discretisation is `naive`"),
      key("boundary", f.boundary,
          Choice<Boundary>{{"antiperiodic", Boundary::kAntiperiodic},
                           {"periodic", Boundary::kPeriodic}},
          "for the spinors; the scalar is periodic"),
      key("renormalisation_mass", f.renormalisation_mass, OrAuto{kNotNegative},
          "where Z is taken in 3+1; auto: abs(M) at vev, or else the scalar's mass")
          .idle_if(draft.settings.geometry.dims < 3, "Z is 1 below 3+1 dimensions"),
      key("back_reaction", f.back_reaction, Flag{},
          "if false, the scalar ignores currents and counterterms"),
      key("precision", f.precision,
          Choice<Precision>{{"double", Precision::kDouble}, {"single", Precision::kSingle}},
          "for the spinors only"),
      key("operator", f.dirac_operator,
          Choice<OperatorChoice>{{"auto", OperatorChoice::kAuto}, {"full", OperatorChoice::kFull}},
          "auto takes the staggered form wherever it is exact")
          .idle_if(f.is_wilson(), "Wilson fermions always take the full operator"),
      key("initial.vacuum", s.vacuum,
          Choice<Vacuum>{
              {"mean", Vacuum::kMean}, {"free", Vacuum::kFree}, {"exact", Vacuum::kExact}},
          "the Dirac sea of the mean of phi, of phi = 0, or of phi(x)"),
      key("initial.resolution", s.resolution, OrAuto{kPositive},
          "exact vacuum: levels this close to the Fermi level blur")
          .idle_if(s.vacuum != Vacuum::kExact, "the vacuum is not `exact`"),
      key("initial.temperature", s.temperature, kNotNegative, "T of a Fermi-Dirac gas")
          .idle_if(table, kHasTable),
      key("initial.chemical_potential", s.chemical_potential, kNumber,
          "positive for more particles than antiparticles")
          .idle_if(table, kHasTable),
      key("initial.polarisation", s.polarisation, Number{-1, 1},
          "(n+ - n-) / (n+ + n-) of the two helicities")
          .idle_if(empty, "the start has no particles"),
      key("initial.table", draft.fermion_table, Path{draft.folder},
          "a file with the columns p, n and optionally the antiparticles' n"),
      key("ensemble.sampling", s.sampling,
          Choice<Sampling>{{"gaussian", Sampling::kGaussian},
                           {"modes", Sampling::kModes},
                           {"interlaced", Sampling::kInterlaced}},
          "modes is exact; interlaced has less noise, for vacuum starts"),
      key("ensemble.pairs", s.pairs, Whole{1, kMaxPairs},
          "male and female pairs; the noise falls as 1 / sqrt(pairs)")
          .idle_if(s.sampling == Sampling::kModes, "the sampling is `modes`")};
  if (!draft.settings.has_fermions()) {
    for (std::size_t i = 1; i < keys.size(); ++i) keys[i].idle_because = kClassicalRun;
  }
  return keys;
}

}  // namespace

std::vector<Key> schema(Draft& draft) {
  Settings& s = draft.settings;
  const int& dims = s.geometry.dims;
  Keys all;
  const bool no_series = s.output.series_every == 0;
  const auto section = [&](std::string_view name, Keys keys) {
    for (Key& row : keys) {
      row.name = joined(name, row.name);
      all.push_back(std::move(row));
    }
  };
  section("lattice",
          {size_key(s.geometry).required("[128, 128]"),
           key("spacing", s.geometry.spacing, Number{1e-30, 1e30}, "the distance between sites")});
  section("time", {key("end", s.end_time, kNotNegative, "when the run ends").required("400"),
                   key("step", draft.step, OrAuto{kPositive},
                       "the time step; auto: a tenth of the spacing"),
                   key("order", s.stepping.order, Choice<int>{{"2", 2}, {"4", 4}},
                       "the order of the integrator")});
  section("", {key("seed", s.seed, Seed{}, "fixes all random numbers, on any rank layout")});
  section("scalar",
          {key("field", s.scalar.is_complex, Choice<bool>{{"real", false}, {"complex", true}},
               "the kind of scalar field")});
  section(kPotentialSection, potential_keys(s.scalar.potential));
  for (std::size_t i = 0; i < draft.terms.size(); ++i) {
    section(term_key(i), term_keys(draft.terms[i], draft));
  }
  section("fermions", fermion_keys(draft));
  section("parallel",
          {key("domain", s.parallel.domain, OrAuto{PerAxis<Index, Whole>{dims, {1, kMaxRanks}, 1}},
               "ranks along each axis; auto: for the least traffic"),
           key("ensemble", s.parallel.ensemble, OrAuto{Whole{1, kMaxRanks}},
               "ranks that share one block of the lattice")});
  section("output", {key("series_every", s.output.series_every, kNotNegative,
                         "time between rows of the series; 0 is never"),
                     key("spectra_every", s.output.spectra_every, kNotNegative,
                         "time between spectra; 0 is never"),
                     key("snapshots_every", s.output.snapshots_every, kNotNegative,
                         "time between snapshots; 0 is never"),
                     key("oscillon_threshold", s.output.oscillon_threshold, kNumber,
                         "the scalar energy density above which a site is in an oscillon")
                         .idle_if(no_series, "there is no series"),
                     key("oscillon_catalogue", draft.oscillon_catalogue, OrAuto{Flag{}},
                         "list each oscillon; auto: where the start has oscillons")});
  section("checkpoint",
          {key("every", s.checkpoint.every, kNotNegative,
               "simulated time between checkpoints; 0 is never"),
           key("wall_minutes", s.checkpoint.wall_minutes, kNotNegative,
               "wall time between checkpoints; 0 is never"),
           key("at_end", s.checkpoint.at_end, Flag{},
               "write one at the end, so that the run can be extended"),
           key("keep", s.checkpoint.keep, Whole{1}, "how many of the newest to keep")});
  return all;
}

std::string term_key(std::size_t number) { return joined(kStartSection, std::to_string(number)); }

void Draft::resolve_automatic() {
  settings.stepping.step = step.value_or(settings.geometry.spacing / 10);
  settings.output.oscillon_catalogue =
      oscillon_catalogue.value_or(std::any_of(terms.begin(), terms.end(), [](const Term& term) {
        return std::holds_alternative<OscillonStart>(term.start);
      }));
  step = settings.stepping.step;
  oscillon_catalogue = settings.output.oscillon_catalogue;
}

Draft defaults_of(const Draft& draft) {
  Draft defaults;
  defaults.settings.geometry.dims = draft.settings.geometry.dims;
  defaults.settings.scalar.potential =
      potential_types()[draft.settings.scalar.potential.index()].defaults;
  for (const Term& term : draft.terms) {
    const bool is_custom = std::holds_alternative<CustomStart>(term.start);
    defaults.terms.push_back({is_custom ? term.start : start_types()[term.start.index()].defaults});
  }
  return defaults;
}

}  // namespace diracsea::config
