// What one input file may say, and what it may not.

#include <fmt/format.h>

#include <cstdlib>

#include "config/text.hpp"
#include "input/changes.hpp"
#include "input/manual.hpp"
#include "input_fixture.hpp"

namespace diracsea {
namespace {

std::string repeated_text(std::string_view part, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += part;
  return text;
}

TEST_F(InputTest, FillsInTheDefaults) {
  const Settings s =
      read("lattice: {size: [6, 5], spacing: 0.8}\ntime: {end: 0}").point(0).settings;
  EXPECT_EQ(s.geometry.dims, 2);
  EXPECT_EQ(s.geometry.size, (Coord{6, 5, 1}));
  EXPECT_EQ(s.stepping.step, 0.08);
  EXPECT_EQ(s.fermion_start.pairs, 20);
  EXPECT_FALSE(s.has_fermions() || s.output.oscillon_catalogue || s.parallel.domain);
  EXPECT_TRUE(run_with({"scalar.initial.3={type: oscillons, count: 1, radius: 2}"})
                  .settings.output.oscillon_catalogue);
}

TEST_F(InputTest, KeysReachTheirSettings) {
  write("n.csv", "0, 0.5, 0.25\n1, 0, 0\n");
  write("k.csv", "0, 7\n2, 1\n");
  const Settings s = read(R"(
lattice: {size: [4, 6, 8]}
time: {end: 2, order: 4}
seed: 18446744073709551615
scalar:
  field: complex
  potential: {formula: "M*(phi^2 - m)^2", constants: {M: 0.5, m: 4}}
  initial:
    - {type: homogeneous, value: -vev, velocity: [1, 2]}
    - {type: noise, spectrum: table, path: k.csv}
    - {type: vortices, shape: loop, center: [1, 2, 3]}
    - {type: Bump, height: 3}
fermions: {coupling: 0.1, initial: {table: n.csv, polarization: 0.5}}
parallel: {domain: [1, 2, 3], ensemble: 5}
)",
                          {}, {CustomStart{"bump", {{"height", 1}, {"width", 2}}}})
                         .point(0)
                         .settings;
  EXPECT_EQ(s.seed, UINT64_MAX);
  EXPECT_EQ(s.stepping.order, 4);
  const auto& flat = *s.scalar_start[0].as<HomogeneousStart>();
  EXPECT_NEAR(flat.value_in(*make_potential(s.scalar)).real(), -2, 1e-6);
  EXPECT_EQ(flat.velocity, Complex(1, 2));
  EXPECT_EQ(s.scalar_start[1].as<NoiseStart>()->table.at(1), 4);
  EXPECT_EQ(s.scalar_start[2].as<VortexStart>()->centre, (Point{1, 2, 3}));
  EXPECT_EQ(s.scalar_start[3].as<CustomStart>()->parameters,
            (std::map<std::string, double>{{"height", 3}, {"width", 2}}));
  EXPECT_EQ(s.fermion_start.particles.at(0), 0.5);
  EXPECT_EQ(s.fermion_start.antiparticles.at(0), 0.25);
  EXPECT_EQ(s.fermion_start.polarisation, 0.5);
  EXPECT_EQ(s.parallel.domain, (Coord{1, 2, 3}));
  EXPECT_EQ(s.parallel.ensemble, 5);
}

TEST_F(InputTest, ReadsGravityAndExtraScalars) {
  const RunInput run = run_with(
      {"gravity={expansion: fixed, hubble: 0.2}", "time.clock=conformal", "time.substeps=3",
       "extra_scalars={Chi: {field: complex, initial: {type: homogeneous}}, chi: }",
       "Extra-Scalars.Chi.initial.0.value=[1, 2]",
       "output={particles: exact, oscillon_count: no}"});
  const Settings& s = run.settings;
  EXPECT_EQ(run.warnings, Words{});
  EXPECT_TRUE(s.gravity.expansion == Expansion::kFixed && s.scalar.knows_scale_factor);
  EXPECT_EQ(s.gravity.w(2), 0.5);
  EXPECT_EQ(s.stepping.clock_exponent, 1);
  EXPECT_EQ(s.stepping.substeps, 3);
  EXPECT_TRUE(s.output.particles == ParticleLevels::kExact && !s.output.oscillon_count);
  ASSERT_EQ(s.scalar.all_components(), 4);
  EXPECT_EQ(s.scalar.extras[0].name + s.scalar.extras[1].name, "Chichi");
  EXPECT_EQ(s.extra_starts[0][0].as<HomogeneousStart>()->value, Complex(1, 2));
  EXPECT_EQ(read(run.text).point(0).text, run.text);

  const Input scan = read(run.text, {"scan.extra_scalars.Chi.initial.0.velocity=[1, 2]"});
  EXPECT_EQ(scan.point(1).settings.extra_starts[0][0].as<HomogeneousStart>()->velocity, 2.0);
}

TEST_F(InputTest, AResumeSeesEachChangeOfTheExtraScalars) {
  const auto text = [&](const std::string& fields) {
    return run_with({"extra_scalars=" + fields}).text;
  };
  const std::string two = text("{a: {}, b: {}}");
  EXPECT_EQ(physics_changes(two, two), Words{});
  for (const char* other : {"{}", "{a: {}}", "{b: {}, a: {}}", "{a: {}, B: {}}",
                            "{a: {}, b: {}, c: {}}", "{a: {field: complex}, b: {}}"}) {
    const Words changes = physics_changes(two, text(other));
    ASSERT_EQ(changes.size(), 1) << other;
    expect_parts(changes[0], {"extra_scalars"});
  }
}

TEST_F(InputTest, RefusesImpossibleFieldsAndBackgrounds) {
  const std::string de_sitter = "gravity={expansion: fixed, hubble: 0.25, equation_of_state: -1}";
  const std::string noise = "fermions={coupling: 0.25, ensemble: {noise_check: true}}";
  for (const auto& [overrides, parts] : std::vector<std::pair<Words, Words>>{
           {{"extra_scalars.sin={}"}, {"extra_scalars.sin", "function"}},
           {{"extra_scalars.pi={}"}, {"constant"}},
           {{"extra_scalars.phi={}"}, {"`scalar`"}},
           {{"extra_scalars={a.b: {}}"}, {"letters"}},
           {{"extra_scalars=[chi]"}, {"map of names"}},
           {{"extra_scalars.field=real"}, {"chi: {field: real"}},
           {{"extra_scalars.hubble={}"}, {"`hubble`", "clash"}},
           {{"extra_scalars.scalar={}"}, {"`scalar_power`"}},
           {{"extra_scalars.phi_mean={}"}, {"the field phi"}},
           {{"extra_scalars={a: {}, a_pi: {}}"}, {"extra_scalars.a_pi", "the field a."}},
           {{"extra_scalars.m={}", "scalar.potential={formula: m*phi^2, constants: {m: 1}}"},
            {"constant of the potential"}},
           {{"extra_scalars.a.feild=real"}, {"`field`?"}},
           {{"gravity.waves=true"}, {"gravity.waves", "2+1"}},
           {{"gravity.expansion=friedmann", "lattice.size=[32]", "scalar.initial=[]"}, {"1+1"}},
           {{"gravity.expansion=fixed"}, {"gravity.hubble", "missing"}},
           {{de_sitter, "time.clock=conformal"}, {"time.end", "infinite at 4,"}},
           {{de_sitter, "time.end=1000"}, {"time.end", "250 e-folds"}},
           {{noise, "fermions.ensemble.pairs=1"}, {"noise_check", "2 pairs"}},
           {{noise, "fermions.ensemble.sampling=interlaced"}, {"noise_check", "gaussian"}}}) {
    expect_one_fault(refusal(kCleanInput, overrides), parts);
  }
  EXPECT_EQ(refusal(kCleanInput, {de_sitter, "time.clock=conformal", "time.end=3.95"}), "accepted");
  EXPECT_TRUE(run_with({noise}).settings.fermion_start.noise_check);
  EXPECT_FALSE(
      run_with({noise, "fermions.ensemble.sampling=modes"}).settings.fermion_start.noise_check);
}

TEST_F(InputTest, OtherSpellingsGiveTheCleanResult) {
  std::string little = "\xFF\xFE";
  std::string big;
  for (const char c : kCleanInput) {
    little += {c, '\0'};
    big += {'\0', c};
  }
  const std::string clean = read(kCleanInput).text();
  for (const std::string& text :
       Words{little, big, "\xEF\xBB\xBF" + edited_input({}),
             "# Schr\xF6"
             "dinger's \"cat\x85 or not\n" +
                 edited_input({}),
             "%YAML 1.2\n---\n" + edited_input({}) + "...\n", edited_input({}) + "---\n",
             edited_input({{"\n", "\r\n"}}), edited_input({{"\n", "\r"}}),
             edited_input({{"\n", " \t# note\n\t\n"}}), edited_input({{": ", ":\t"}}),
             edited_input({{" ", "\u00A0"}}), edited_input({{" ", "\xA0"}}),
             edited_input({{"1000", "1e3"}, {"10]", "010]"}, {"32", "32.0"}}),
             edited_input({{" 0.25", " '+2.5d-1'"}, {"1000", "\"1000\""}, {"0.5", ".5"}}),
             edited_input({{"-0.25", "\u22122.5E\u22121"}, {"wilson", "\u201Cwilson\u201D"}}),
             edited_input(
                 {{"lattice", "LATTICE"}, {"wilson", "Wilson"}, {"vev", "VEV"}, {"false", "No"}}),
             edited_input({{"flavours", "flavors"}, {"isation", "ization"}, {"back_", "back-"}}),
             edited_input({{"- {type: wave, mode: [1", "- &w {type: wave, mode: [1"},
                           {"{type: wave, mode: [0, 2], value: 0.1}", "{Mode: [0, 2], <<: *w}"}}),
             "shared: {a: &w {type: wave}, b: &v {value: 0.1}}\n" +
                 edited_input({{"type: wave", "<<: [*w, *v]"}, {", value: 0.1", ""}})}) {
    EXPECT_EQ(refusal(text), "accepted") << text;
    EXPECT_EQ(read(text).text(), clean) << text;
  }
}

TEST_F(InputTest, EachSlipIsOneFaultWithLineKeyAndFix) {
  const std::vector<std::pair<std::pair<std::string, std::string>, Words>> slips{
      {{"spacing", "spaceing"}, {"in.yaml:3: lattice.spaceing", "`spacing`?"}},
      {{"size", "sise"}, {":2: lattice.sise", "`size`?"}},
      {{"lattice", "latice"}, {":1: latice", "`lattice`?"}},
      {{"wilson", "wilsen"}, {":15: fermions.discretisation", "`wilson`?"}},
      {{"homogeneous", "homogenous"}, {":9: scalar.initial.0.type", "`homogeneous`?"}},
      {{"flavours", "pairs"}, {":14: fermions.pairs", "under `fermions.ensemble`"}},
      {{"seed: 1000", "fermions.mass: 1"}, {":5:", "`mass` under `fermions`"}},
      {{"flavours", "Coupling"}, {":14: fermions.coupling", "duplicate", "line 13"}},
      {{"  spacing", "\tspacing"}, {":3: spacing", "tab"}},
      {{"0.5", "0,5"}, {":3: lattice.spacing", "`0.5`"}},
      {{"0.05", "0,05"}, {":4: time.step"}},
      {{"seed: 1000", "scan: {fermions.mass: [0,1, 0,2]}"}, {":5:", "decimal commas"}},
      {{"0.5", ".nan"}, {":3: lattice.spacing", "finite"}},
      {{"0.5", "1e999"}, {":3: lattice.spacing"}},
      {{"0.5", ""}, {":3: lattice.spacing", "no value"}},
      {{"1000", "2.5"}, {":5: seed", "whole number"}},
      {{"1000", "0x10"}, {":5: seed", "whole number"}},
      {{"32", "-32"}, {":2: lattice.size", ">= 1"}},
      {{"false", "n"}, {":16: fermions.back_reaction", "true | false"}},
      {{"wilson", "\"wilson"}, {":15: discretisation", "quote"}},
      {{"10]", "10"}, {":2: size", "bracket"}},
      {{"step: ", "step:"}, {":4:", "space after the colon"}},
      {{"false\n", "false\n---\nseed: 2\n"}, {":17:", "second"}},
      {{"end: 4, ", ""}, {":4: time.end", "missing"}},
      {{"[0, 2]", "[0, 2, 1]"}, {":11: scalar.initial.2.mode", "list of 2"}},
      {{"vev", "[1, 1]"}, {":9: scalar.initial.0.value", "scalar.field: complex"}},
      {{"lambda: 3", "lambda: -3"}, {":9: scalar.initial.0.value", "unbounded"}},
      {{"quartic, mu2: -0.25, lambda: 3", "expression, formula: max(phi, 1)"}, {":7:", "quotes"}},
      {{"homogeneous, value: vev", "file, path: no.h5"}, {":9: scalar.initial.0.path", "/no.h5"}},
      {{"homogeneous, value: vev", "vortices"}, {":9: scalar.initial.0.type", "complex"}},
      {{"homogeneous, value: vev", "oscillons"}, {":9: scalar.initial.0.count", "positions"}},
      {{"seed: 1000", "parallel: {domain: [1, 11]}"}, {":5: parallel.domain"}},
      {{"flavours: 2", "initial: {temperature: 1, polarisation: 1}"},
       {":14: fermions.initial.polarisation"}}};
  for (const auto& [edit, parts] : slips) expect_one_fault(refusal(edited_input({edit})), parts);
  expect_parts(refusal(kCleanInput, {"scalar.potential={formula: phi^^2}"}),
               {"--set", "scalar.potential.formula"});
  write("n.csv", "p,n\n0,0.5\n1,1.5\n");
  expect_one_fault(refusal(kCleanInput, {"fermions.initial.table=n.csv"}),
                   {"n.csv:3:", "at most 1"});
  EXPECT_THROW(Input("no such input.yaml", {}), InputError);
}

TEST_F(InputTest, ListsAllMistakesAtOnce) {
  expect_parts(
      refusal(edited_input(
                  {{"0.05", "5"}, {"1000", "-1"}, {"flavours", "flavour"}, {"  back", "\tback"}}),
              {"output.x=1"}),
      {"5 mistakes", ":4: time.step", ":5: seed", ":14: fermions.flavour", ":16:", "output.x"});
}

TEST_F(InputTest, RefusesOnlyUnstableSteps) {
  // A free field of mass 2 in 1+1 has omega^2 = 8 at the edge of the zone.
  constexpr std::string_view kFree =
      "lattice: {size: [8]}\ntime: {end: 0}\nscalar: {potential: {mu2: 4}}";
  EXPECT_EQ(refusal(kFree, {"time.step=0.707"}), "accepted");
  expect_one_fault(refusal(kFree, {"time.step=0.708"}), {"time.step", "scalar", "works is 0.7."});
  expect_one_fault(refusal(kFree, {"time.step=0.6", "time.order=4"}), {"works is 0.55."});
  // With the matched mass, the highest level is stable while h / 2 < cos(10 h / 2).
  Words heavy{"fermions.coupling=1", "scalar.initial={type: homogeneous, value: 10}",
              "time.step=0.285"};
  EXPECT_EQ(refusal(kFree, heavy), "accepted");
  heavy.back() = "time.step=0.287";
  expect_one_fault(refusal(kFree, heavy), {"fermions", "limit is 0.286.", "works is 0.14."});
  heavy.emplace_back("fermions.back_reaction=false");
  expect_one_fault(refusal(kFree, heavy), {"works is 0.23."});
}

TEST_F(InputTest, ASingularCurvatureIsNamedAndGivesNoStepOfZero) {
  const std::string text =
      "lattice: {size: [8]}\ntime: {end: 0}\n"
      "scalar: {potential: {formula: phi^2/2*(1-0.1*log(phi^2))}}";
  for (const char* start : {"[]", "{type: homogeneous, value: 0.3}"}) {
    const Words warnings = read(text, {fmt::format("scalar.initial={}", start)}).point(0).warnings;
    ASSERT_EQ(warnings.size(), 1) << start;
    expect_parts(warnings[0], {"singular curvature at phi = 0"});
  }
  expect_one_fault(refusal(text, {"time.step=1.1"}), {"works is 0.99."});
  expect_one_fault(refusal(text, {"scalar.initial={type: vacuum}"}), {"mass", "singular"});
  expect_one_fault(refusal(text, {"scalar={potential: {formula: exp(phi^2)}, initial: {type: "
                                  "homogeneous, value: 100}}"}),
                   {"no step is stable", "overflows"});
}

TEST_F(InputTest, AProgramsOwnStartWinsOverALaterBuiltInOne) {
  const CustomStartTypes own{CustomStart{"vacuum", {{"height", 1}, {"mass", -1}}}};
  const auto run = [&](const char* term) {
    return read(kCleanInput, {fmt::format("scalar.initial={}", term)}, own).point(0);
  };
  const RunInput first = run("{type: vacuum, height: 2}");
  EXPECT_EQ(first.settings.scalar_start[0].as<CustomStart>()->parameters.at("height"), 2);
  EXPECT_EQ(physics_changes(first.text, first.text), Words{});
  EXPECT_EQ(physics_changes(first.text, run("{type: vacuum}").text),
            Words{"scalar.initial.0.height: was 2, now 1"});
}

TEST_F(InputTest, AProgramsOwnSolitonsWinThoughTheirKeysLookBuiltIn) {
  for (const CustomStart& start :
       {CustomStart{"q_ball", {{"phase", 1}}}, CustomStart{"bubbles", {{"count", 2}}},
        CustomStart{"q_ball", {{"frequency", 0.8}, {"velocity", 0.1}}}}) {
    const auto run = [&](const std::string& keys) {
      const std::string term = fmt::format("scalar.initial={{type: {}{}}}", start.name, keys);
      return read(kCleanInput, {term}, CustomStartTypes{start}).point(0);
    };
    const RunInput first = run("");
    EXPECT_NE(first.settings.scalar_start[0].as<CustomStart>(), nullptr);
    EXPECT_EQ(physics_changes(first.text, first.text), Words{});
    const RunInput second = run(fmt::format(", {}: 5", start.parameters.begin()->first));
    EXPECT_EQ(physics_changes(first.text, second.text).size(), 1);
  }
}

TEST_F(InputTest, RefusesTheLandauPoleOnlyWithBackReaction) {
  const std::string text =
      "lattice: {size: [4, 4, 4]}\ntime: {end: 0}\n"
      "fermions: {coupling: 30, renormalisation_mass: 0.5}";
  expect_one_fault(refusal(text), {":3: fermions.coupling", "Landau"});
  EXPECT_EQ(refusal(text, {"fermions.back_reaction=false"}), "accepted");
}

TEST_F(InputTest, RefusesWhatIsPastTheLimits) {
  std::string laughs = "a0: &a0 [1, 1, 1, 1, 1, 1, 1, 1]\n";
  for (int i = 1; i < 20; ++i) {
    laughs +=
        fmt::format("a{0}: &a{0} [{1}1]\n", i, repeated_text(fmt::format("*a{}, ", i - 1), 8));
  }
  for (const std::string& text :
       {laughs, repeated_text("#", 5 << 20), repeated_text("[", 100'000), repeated_text("- ", 1000),
        "[" + repeated_text("1,", 500'000) + "]"}) {
    expect_one_fault(refusal(text), {"limit"});
  }
  for (const char* word : {"lattice.size=[1e9, 1e9]", "lattice.size=[1e30, 1]", "time.end=1e30",
                           "fermions.ensemble.pairs=1e9", "scan.seed={from: 1, to: 1e18}",
                           "scan={seed: {from: 1, to: 6e4}, time.order: [2, 4]}"}) {
    expect_one_fault(refusal(kCleanInput, {word}), {"limit"});
  }
  expect_one_fault(refusal("a: &a [*a]"), {"loop"});
  expect_parts(refusal("{a: 1},"), {"stray"});
  expect_one_fault(refusal("\x89HDF\r\n\x1A\n\1"), {"binary"});
}

TEST_F(InputTest, WarnsOfWhatHasNoEffectOrCostsTooMuch) {
  EXPECT_EQ(run_with({}).warnings, Words{});
  for (const auto& [overrides, part] : std::vector<std::pair<Words, std::string>>{
           {{"fermions.ensemble={sampling: modes, pairs: 3}"}, "pairs: has no effect"},
           {{"scalar.initial.0={type: noise, width: 2}"}, "width: has no effect"},
           {{"fermions.coupling=0"}, "no effect: fermions.flavours, "},
           {{"fermions.ensemble.pairs=161"}, "sampling: modes"},
           {{"scalar.initial.0={type: vacuum, cutoff: 0.3}"}, "lowest momentum, 0.3927,"},
           {{"scalar.initial=[]", "scalar.potential={}", "lattice.spacing=1e-9",
             "time={end: 1e-6}"},
            "only 1 row."},
           {{"scalar.initial=[]", "scalar.potential={}", "fermions={}", "lattice.spacing=1e9",
             "time={end: 1e12}"},
            "10001 rows"},
           {{"time.end=0.12"}, "ends at 0.15"}}) {
    const RunInput run = run_with(overrides);
    ASSERT_EQ(run.warnings.size(), 1) << part;
    expect_parts(run.warnings[0], {part});
    const RunInput again = read(run.text).point(0);
    EXPECT_EQ(again.text, run.text);
    const bool is_settled = part.find("no effect") != part.npos || part.find(" row") != part.npos;
    EXPECT_EQ(again.warnings.empty(), is_settled);
  }
}

TEST_F(InputTest, TheManualListsTheSchema) {
  const std::string file = DIRACSEA_SOURCE_DIR "/docs/input.md";
  const std::string page = config::read_bytes(file, 1 << 20);
  const std::string current = page.substr(0, page.find("-->\n\n") + 5) + config::key_reference();
  if (std::getenv("DIRACSEA_UPDATE_DOCS") != nullptr) std::ofstream(file) << current;
  EXPECT_EQ(config::read_bytes(file, 1 << 20), current) << "run again with DIRACSEA_UPDATE_DOCS=1";
}

}  // namespace
}  // namespace diracsea
