// The one table of input keys. A key's default is the initial value of the member that it binds.
// Checkpoints hold their input, so a new key's default must leave older runs as they were.

#include "config/schema.hpp"

#include <fmt/format.h>

#include "config/limits.hpp"
#include "config/values.hpp"

namespace diracsea::config {
namespace {

using Keys = std::vector<Key>;

template <class T, class Type>
Key key(std::string name, T& target, const Type& type, std::string_view help) {
  return {std::move(name), help,
          [&target, type](const Node& node) { target = static_cast<T>(type.read(node)); },
          [&target, type] { return type.write(target); }, [type] { return type.kind(); }};
}

/// The reader sets the types before it asks for their keys.
template <class T>
Key type_key(const Variety<T>& type) {
  return {"type", type.help, [](const Node&) {}, [name = type.name] { return name; },
          [] { return "name"; }};
}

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

Key homogeneous_value_key(HomogeneousStart& start, bool& minus_vev, const FieldValue& field) {
  return {"value", "the field; vev is the potential's minimum",
          [&start, &minus_vev, field](const Node& node) {
            minus_vev = folded(with_plain_minus(node.text)) == folded("-vev");
            const bool is_vev = minus_vev || node.is_word("vev") || node.is_word("+vev");
            if (!is_vev && nearest(node.text, {"vev"})) throw expected("a number or `vev`", node);
            start.value = is_vev ? std::nullopt : std::optional(field.read(node));
          },
          [&start, &minus_vev] {
            if (minus_vev) return std::string("-vev");
            return start.value ? FieldValue::write(*start.value) : "vev";
          },
          [] { return "vev | -vev | " + FieldValue::kind(); }};
}

constexpr Number kSpeed{.low = 0, .high = 1, .open_high = true};
constexpr Number kVelocity{.low = -1, .high = 1, .open_low = true, .open_high = true};
constexpr Whole kAxis{0, 2};
constexpr Whole kSigned{-kMaxExtent, kMaxExtent};

struct PotentialKeys {
  Keys operator()(QuarticPotential& v) const {
    return {key("mu2", v.mu2, kNumber, "the squared mass at phi = 0"),
            key("lambda", v.lambda, kNumber, "the self-coupling")};
  }
  Keys operator()(PolynomialPotential& v) const {
    return {key("coefficients", v.coefficients, ListOf<double, Number>{}, "from the constant up")
                .required("[0, 0, 0.5, 0, 0.1]")};
  }
  Keys operator()(ExpressionPotential& v) const {
    return {key("formula", v.formula, Formula{}, "in phi and the constants")
                .required("\"1 - cos(phi)\""),
            key("constants", v.constants, Constants{}, "named numbers of the formula")};
  }
};

struct StartKeys {
  Term& term;
  const int& dims;
  FieldValue field;
  Path path;
  PerAxis<double, Number> point{dims, kNumber};
  ListOf<Point, PerAxis<double, Number>> points{point};
  ListOf<Point, PerAxis<double, Number>> velocities{{dims, kVelocity}};

  Keys operator()(HomogeneousStart& s) const {
    return {homogeneous_value_key(s, term.minus_vev, field),
            key("velocity", s.velocity, field, "the field's time derivative")};
  }
  Keys operator()(WaveStart& s) const {
    return {key("mode", s.mode, PerAxis<Index, Whole>{dims, kSigned}, "periods along each axis")
                .required("[1, 0]"),
            key("value", s.value, field, "the amplitude of the field"),
            key("velocity", s.velocity, field, "the amplitude of its time derivative"),
            key("phase", s.phase, kNumber, "in radians")};
  }
  Keys operator()(OscillonStart& s) const {
    return {key("count", s.count, Whole{0, 1'000'000}, "how many to place at random"),
            key("radius", s.radius, kPositive, "the profile is exp(-r^2 / radius^2)"),
            key("speed", s.speed, kSpeed, "of each, in a random direction")
                .idle_if(!s.positions.empty() || !s.velocities.empty(),
                         "positions or velocities are given"),
            key("amplitude", s.amplitude, OrAuto{kNumber},
                "the depth of the dips; auto: from the potential"),
            key("frequency", s.frequency, OrAuto{kNotNegative},
                "of the oscillation; auto: from the potential"),
            key("positions", s.positions, points, "one oscillon at each, in place of count"),
            key("velocities", s.velocities, velocities,
                "one each; empty: by speed, or at rest at positions"),
            key("phases", s.phases, ListOf<double, Number>{},
                "one each; empty: random, or 0 at positions")};
  }
  Keys operator()(FileStart& s) const {
    return {key("path", s.path, path, "HDF5 with /phi, and optionally /pi, /phi_imag, /pi_imag")
                .required("start.h5")};
  }
  Keys operator()(NoiseStart& s) const {
    using enum NoiseStart::Spectrum;
    const Choice<NoiseStart::Spectrum> spectra{{"flat", kFlat}, {"peak", kPeak}, {"table", kTable}};
    return {
        key("spectrum", s.spectrum, spectra, "the shape of n(k)"),
        key("occupation", s.occupation, kNotNegative, "flat, peak: the height of n(k)")
            .idle_if(s.spectrum == kTable, "the spectrum is a table"),
        key("cutoff", s.cutoff, OrAuto{kNotNegative}, "flat: n is 0 above this k; auto: no cut")
            .idle_if(s.spectrum != kFlat, "the spectrum is not `flat`"),
        key("centre", s.centre, kNotNegative, "peak: its k")
            .idle_if(s.spectrum != kPeak, "the spectrum is not `peak`"),
        key("width", s.width, kPositive, "peak: its standard deviation")
            .idle_if(s.spectrum != kPeak, "the spectrum is not `peak`"),
        key("path", term.table, path, "table: a file with the columns k and n")
            .idle_if(s.spectrum != kTable, "the spectrum is not `table`"),
        key("mass", s.mass, OrAuto{kNotNegative}, "in the modes' frequencies; auto: the scalar's")};
  }
  Keys operator()(ThermalStart& s) const {
    using enum ThermalStart::Statistics;
    const Choice<ThermalStart::Statistics> statistics{{"bose", kBose}, {"classical", kClassical}};
    return {
        key("temperature", s.temperature, kNotNegative, "of the scalar").required("0.5"),
        key("statistics", s.statistics, statistics, "n = 1 / (exp(omega / T) - 1), or T / omega"),
        key("cutoff", s.cutoff, OrAuto{kNotNegative}, "n is 0 above this k; auto: no cut"),
        key("mass", s.mass, OrAuto{kNotNegative}, "in the modes' frequencies; auto: the scalar's")};
  }
  Keys operator()(WallStart& s) const {
    using enum WallStart::Shape;
    const bool bubble = s.shape == kBubble;
    constexpr std::string_view kIsBubble = "the shape is `bubble`";
    constexpr std::string_view kIsPlanar = "the shape is `planar`";
    return {
        key("shape", s.shape, Choice<WallStart::Shape>{{"planar", kPlanar}, {"bubble", kBubble}},
            "flat walls, or one round one"),
        key("axis", s.axis, kAxis, "planar: their normal").idle_if(bubble, kIsBubble),
        key("positions", s.positions, ListOf<double, Number>{},
            "planar: an even number; empty: at 1/4 and 3/4 of the box")
            .idle_if(bubble, kIsBubble),
        key("velocities", s.velocities, ListOf<double, Number>{kVelocity},
            "planar: one each; empty: at rest")
            .idle_if(bubble, kIsBubble),
        key("centre", s.centre, OrAuto{point}, "bubble: its centre; auto: that of the box")
            .idle_if(!bubble, kIsPlanar),
        key("radius", s.radius, OrAuto{kPositive}, "bubble: its radius; auto: from the box")
            .idle_if(!bubble, kIsPlanar),
        key("speed", s.speed, kVelocity, "bubble: its wall's speed outwards")
            .idle_if(!bubble, kIsPlanar),
        key("width", s.width, OrAuto{kPositive},
            "the profile is tanh(distance / width); auto: from the potential")};
  }
  Keys operator()(VortexStart& s) const {
    using enum VortexStart::Shape;
    const bool loop = s.shape == kLoop;
    constexpr std::string_view kIsLoop = "the shape is `loop`";
    constexpr std::string_view kIsStraight = "the shape is `straight`";
    return {
        key("shape", s.shape, Choice<VortexStart::Shape>{{"straight", kStraight}, {"loop", kLoop}},
            "vortices or straight strings, or a loop in 3+1"),
        key("axis", s.axis, kAxis, "3+1: along the strings, or normal to the loop")
            .idle_if(dims < 3, "the lattice has two axes"),
        key("positions", s.positions, points, "straight: a point on each; empty: one pair")
            .idle_if(loop, kIsLoop),
        key("windings", s.windings, ListOf<int, Whole>{kSigned},
            "straight: they sum to 0; empty: 1, -1, 1, ...")
            .idle_if(loop, kIsLoop),
        key("velocities", s.velocities, velocities,
            "one for each vortex, string or loop; empty: at rest"),
        key("centre", s.centre, OrAuto{point}, "loop: its centre; auto: that of the box")
            .idle_if(!loop, kIsStraight),
        key("radius", s.radius, OrAuto{kPositive}, "loop: its radius; auto: from the box")
            .idle_if(!loop, kIsStraight),
        key("width", s.width, OrAuto{kPositive}, "of the core; auto: from the potential")};
  }
  Keys operator()(CustomStart& s) const {
    Keys keys;
    for (auto& [name, value] : s.parameters) keys.push_back(key(folded(name), value, kNumber, ""));
    return keys;
  }
};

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
          "of the Dirac operator"),
      key("wilson_r", f.wilson_r, kPositive, "the Wilson parameter")
          .idle_if(!f.is_wilson(), "the discretisation is `naive`"),
      key("boundary", f.boundary,
          Choice<Boundary>{{"antiperiodic", Boundary::kAntiperiodic},
                           {"periodic", Boundary::kPeriodic}},
          "of the spinors; the scalar is periodic"),
      key("renormalisation_mass", f.renormalisation_mass, OrAuto{kNotNegative},
          "of Z in 3+1; auto: abs(M) at the minimum, or the scalar's mass if that is 0")
          .idle_if(draft.settings.geometry.dims < 3, "Z is 1 below 3+1 dimensions"),
      key("back_reaction", f.back_reaction, Flag{},
          "false: the scalar ignores currents and counterterms"),
      key("precision", f.precision,
          Choice<Precision>{{"double", Precision::kDouble}, {"single", Precision::kSingle}},
          "of the spinors only"),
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
      key("initial.temperature", s.temperature, kNotNegative, "of a Fermi-Dirac gas")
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
  const auto section = [&](std::string_view name, Keys keys) {
    for (Key& row : keys) {
      row.name = joined(name, row.name);
      all.push_back(std::move(row));
    }
  };
  section("lattice",
          {size_key(s.geometry).required("[128, 128]"),
           key("spacing", s.geometry.spacing, Number{1e-30, 1e30}, "the distance between sites")});
  section("time",
          {key("end", s.end_time, kNotNegative, "when the run ends").required("400"),
           key("step", draft.step, OrAuto{kPositive}, "auto: a tenth of the spacing"),
           key("order", s.stepping.order, Choice<int>{{"2", 2}, {"4", 4}}, "of the integrator")});
  section("", {key("seed", s.seed, Seed{},
                   "of all random numbers; it means the same run on any layout")});
  section("scalar",
          {key("field", s.scalar.is_complex, Choice<bool>{{"real", false}, {"complex", true}},
               "the kind of scalar field")});
  section(kPotentialSection, {type_key(potential_types()[s.scalar.potential.index()])});
  section(kPotentialSection, std::visit(PotentialKeys{}, s.scalar.potential));
  for (std::size_t i = 0; i < draft.terms.size(); ++i) {
    Term& term = draft.terms[i];
    const auto* custom = std::get_if<CustomStart>(&term.start);
    section(term_key(i), {type_key(custom != nullptr ? Variety<ScalarStart>{custom->name, "", {}}
                                                     : start_types()[term.start.index()])});
    section(term_key(i),
            std::visit(StartKeys{term, dims, {s.scalar.is_complex}, {draft.folder}}, term.start));
  }
  section("fermions", fermion_keys(draft));
  section("parallel",
          {key("domain", s.parallel.domain, OrAuto{PerAxis<Index, Whole>{dims, {1, kMaxRanks}, 1}},
               "ranks along each axis"),
           key("ensemble", s.parallel.ensemble, OrAuto{Whole{1, kMaxRanks}},
               "ranks that share one block of the lattice")});
  section("output", {key("series_every", s.output.series_every, kNotNegative,
                         "time between rows of the series; 0 is never"),
                     key("spectra_every", s.output.spectra_every, kNotNegative,
                         "time between spectra; 0 is never"),
                     key("snapshots_every", s.output.snapshots_every, kNotNegative,
                         "time between snapshots; 0 is never"),
                     key("oscillon_threshold", s.output.oscillon_threshold, kNumber,
                         "the scalar energy density above which a site is in an oscillon"),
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

const std::vector<Variety<PotentialModel>>& potential_types() {
  static const std::vector<Variety<PotentialModel>> types{
      {"quartic", "V = mu2 phi^2 / 2 + lambda phi^4 / 24", QuarticPotential{}},
      {"polynomial", "V = the sum of coefficients[n] phi^n", PolynomialPotential{}},
      {"expression", "V = a formula", ExpressionPotential{}}};
  return types;
}

const std::vector<Variety<ScalarStart>>& start_types() {
  static const std::vector<Variety<ScalarStart>> types{
      {"homogeneous", "a constant field", HomogeneousStart{}},
      {"wave", "an amplitude times cos(2 pi mode.x / size + phase)", WaveStart{}},
      {"oscillons", "dips to add to a field at its minimum", OscillonStart{}},
      {"file", "a field from a file, such as a snapshot", FileStart{}},
      {"noise", "Gaussian noise with a chosen occupation number n(k)", NoiseStart{}},
      {"thermal", "Gaussian noise at a temperature", ThermalStart{}},
      {"walls", "the whole real field of kinks, walls or a bubble", WallStart{}},
      {"vortices", "the whole complex field of vortices or strings", VortexStart{}}};
  return types;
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
