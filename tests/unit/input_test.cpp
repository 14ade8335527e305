#include "config/input.hpp"

#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cstdlib>

#include "base/error.hpp"
#include "config/manual.hpp"
#include "config/text.hpp"
#include "initial/scalar.hpp"
#include "input_files.hpp"

namespace diracsea {
namespace {

using Words = std::vector<std::string>;

constexpr std::string_view kCleanInput = R"(lattice:
  size: [32, 10]
  spacing: 0.5
time: {end: 4, step: 0.05}
seed: 1000
scalar:
  potential: {type: quartic, mu2: -0.25, lambda: 3}
  initial:
    - {type: homogeneous, value: vev}
    - {type: wave, mode: [1, 0], value: 0.1}
    - {type: wave, mode: [0, 2], value: 0.1}
fermions:
  coupling: 0.25
  flavours: 2
  discretisation: wilson
  back_reaction: false
)";

/// The clean input with each `from` replaced.
std::string edited_input(const std::vector<std::pair<std::string, std::string>>& edits) {
  std::string text(kCleanInput);
  for (const auto& [from, to] : edits) {
    EXPECT_NE(text.find(from), std::string::npos) << from;
    for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
      text.replace(at, from.size(), to);
    }
  }
  return text;
}

std::string repeated_text(std::string_view part, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += part;
  return text;
}

class InputTest : public testing::Test, public InputFolder {
 protected:
  RunInput run_with(const Words& overrides) const { return read(kCleanInput, overrides).point(0); }

  std::string refusal(std::string_view text, const Words& overrides = {}) const {
    try {
      read(text, overrides, {}, check_scalar_start);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }
  static void expect_parts(const std::string& message, const Words& parts) {
    for (const std::string& part : parts) {
      EXPECT_NE(message.find(part), std::string::npos) << "no '" << part << "' in: " << message;
    }
  }
  static void expect_one_fault(const std::string& message, const Words& parts) {
    expect_parts(message, parts);
    EXPECT_EQ(message.find("mistakes:"), std::string::npos) << message;
  }
};

TEST_F(InputTest, FillsInTheDefaults) {
  const Settings s =
      read("lattice: {size: [6, 5], spacing: 0.8}\ntime: {end: 0}").point(0).settings;
  EXPECT_EQ(s.geometry.dims, 2);
  EXPECT_EQ(s.geometry.size, (Coord{6, 5, 1}));
  EXPECT_EQ(s.stepping.step, 0.08);
  EXPECT_EQ(s.fermion_start.pairs, 20);
  EXPECT_FALSE(s.has_fermions() || s.output.oscillon_catalogue || s.parallel.domain);
  EXPECT_TRUE(run_with({"scalar.initial.3={type: oscillons, count: 1}"})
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
                          {}, {{"bump", {{"height", 1}, {"width", 2}}}})
                         .point(0)
                         .settings;
  EXPECT_EQ(s.seed, UINT64_MAX);
  EXPECT_EQ(s.stepping.order, 4);
  const auto& flat = std::get<HomogeneousStart>(s.scalar_start[0]);
  EXPECT_NEAR(flat.value.value_or(0).real(), -2, 1e-6);
  EXPECT_EQ(flat.velocity, Complex(1, 2));
  EXPECT_EQ(std::get<NoiseStart>(s.scalar_start[1]).table.at(1), 4);
  EXPECT_EQ(std::get<VortexStart>(s.scalar_start[2]).centre, (Point{1, 2, 3}));
  EXPECT_EQ(std::get<CustomStart>(s.scalar_start[3]).parameters,
            (std::map<std::string, double>{{"height", 3}, {"width", 2}}));
  EXPECT_EQ(s.fermion_start.particles.at(0), 0.5);
  EXPECT_EQ(s.fermion_start.antiparticles.at(0), 0.25);
  EXPECT_EQ(s.fermion_start.polarisation, 0.5);
  EXPECT_EQ(s.parallel.domain, (Coord{1, 2, 3}));
  EXPECT_EQ(s.parallel.ensemble, 5);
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
             "dinger's \"cat\n" +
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
  // The highest level is sqrt(1 + 10^2), whether the field starts at 10 or swings there.
  for (const char* start : {"value: 10", "velocity: 20"}) {
    Words heavy{"fermions.coupling=1",
                fmt::format("scalar.initial={{type: homogeneous, {}}}", start), "time.step=0.198"};
    EXPECT_EQ(refusal(kFree, heavy), "accepted");
    heavy.back() = "time.step=0.2";
    expect_one_fault(refusal(kFree, heavy), {"fermions", "limit is 0.199.", "works is 0.098."});
    heavy.emplace_back("fermions.back_reaction=false");
    expect_one_fault(refusal(kFree, heavy), {"works is 0.19."});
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
           {{"time.end=0.12"}, "ends at 0.15"}}) {
    const RunInput run = run_with(overrides);
    ASSERT_EQ(run.warnings.size(), 1) << part;
    expect_parts(run.warnings[0], {part});
    const RunInput again = read(run.text).point(0);
    EXPECT_EQ(again.text, run.text);
    EXPECT_EQ(again.warnings.empty(), part.find("no effect") != std::string::npos);
  }
}

TEST_F(InputTest, SetReachesListsAndSections) {
  const RunInput run = run_with({"Scalar.initial[1].value=2d0", "scalar.initial.2.phase=3",
                                 "fermions={coupling: 0.5}", "seed=1", "seed=010"});
  EXPECT_EQ(std::get<WaveStart>(run.settings.scalar_start[1]).value, 2.0);
  EXPECT_EQ(std::get<WaveStart>(run.settings.scalar_start[2]).phase, 3);
  EXPECT_FALSE(run.settings.fermions.is_wilson());
  EXPECT_EQ(run.settings.seed, 10);
  EXPECT_TRUE(run.places.at("lattice.spacing").ends_with("in.yaml:3"));
  for (const char* word : {"seed", "=1", "seed=", "seed.x=1", "seed=[1", "seed='1", "time..end=1",
                           "scalar.initial.9.value=1"}) {
    expect_one_fault(refusal(kCleanInput, {word}), {fmt::format("--set `{}`", word)});
  }
}

TEST_F(InputTest, ScanRunsEveryCombinationWithTheLastKeyFastest) {
  const std::string text = edited_input({}) + R"(scan:
  scalar.initial[1].value: {from: 0.3, to: -0.1, step: -0.1}
  fermions.ensemble: [{pairs: 2}, {sampling: modes}]
  seed: {from: 1, to: 3}
)";
  const Input input = read(text);
  ASSERT_EQ(input.points(), 30);
  const RunInput run = input.point(3 * 6 + 3 + 1);
  EXPECT_EQ(run.scan_values, (decltype(run.scan_values){{"scalar.initial.1.value", "0"},
                                                        {"fermions.ensemble", "{sampling: modes}"},
                                                        {"seed", "2"}}));
  EXPECT_EQ(run.settings.seed, 2);
  EXPECT_EQ(run.settings.fermion_start.sampling, Sampling::kModes);
  EXPECT_EQ(std::get<WaveStart>(input.point(12).settings.scalar_start[1]).value, 0.1);
  EXPECT_FALSE(read(run.text).is_scan());
  EXPECT_EQ(
      run.text,
      run_with({"scalar.initial.1.value=0", "fermions.ensemble.sampling=modes", "seed=2"}).text);
  EXPECT_EQ(read(kCleanInput, {"scan={seed: [4, 5, 6], time.order: [2, 4]}"}).point(5).text,
            run_with({"seed=6", "time.order=4"}).text);
  EXPECT_THROW(input.point(30), InputError);

  EXPECT_EQ(read(text, {"seed=7"}).points(), 10);
  EXPECT_EQ(read(text, {"seed=7"}).point(9).settings.seed, 7);
  EXPECT_EQ(read(text, {"scan.seed=[4, 5]"}).points(), 20);
  EXPECT_EQ(read(text, {"fermions.ensemble.pairs=9"}).point(0).settings.fermion_start.pairs, 9);
  EXPECT_FALSE(read(text, {"scan={}"}).is_scan());
  expect_one_fault(refusal(text, {"scan.seed=[1, 2, 0.5]"}), {"seed", "`0.5`"});
  expect_one_fault(refusal(text, {"scan.time.step=[0.1, 7]"}), {"unstable", "point 1:"});
  expect_one_fault(refusal(text, {"scan.fermions.mas=[0, 1]"}), {"`mass`?"});
  expect_one_fault(refusal(text, {"scan.seed={from: 3, to: 1}"}), {"`step`"});
  expect_one_fault(refusal(text, {"scan.seed=[]"}), {"list of values"});
}

TEST_F(InputTest, AScansTextGivesTheSamePointsFromAnyFolder) {
  write("a.csv", "0 1\n1 0");
  write("b \"1\".csv", "0 0.5\n1 0");
  const Input input =
      read(kCleanInput,
           {"time={end: 1}", "scalar.initial=[{type: noise}]", "scan.lattice.spacing=[1, 2]",
            "scan.scalar.initial.0.type=[noise, homogeneous]",
            "scan.fermions.initial.table=[a.csv, 'b \"1\".csv', none]"});
  const Input again = InputFolder().read(input.text());
  ASSERT_EQ(again.points(), 12);
  for (Index i = 0; i < 12; ++i) EXPECT_EQ(again.point(i).text, input.point(i).text);
  EXPECT_EQ(again.point(11).settings.stepping.step, 0.2);
}

TEST_F(InputTest, PhysicsChangesNamesOnlyThePhysics) {
  const auto changes = [&](const Words& overrides) {
    return physics_changes(run_with({}).text, run_with(overrides).text);
  };
  EXPECT_EQ(changes({"time.end=9", "output.series_every=2", "checkpoint.keep=5",
                     "parallel.ensemble=2", "time.step=0.050", "fermions.initial.resolution=1"}),
            Words{});
  EXPECT_EQ(changes({"fermions.coupling=0", "seed=2"}),
            (Words{"seed: was 1000, now 2", "fermions.coupling: was 0.25, now 0"}));
  EXPECT_EQ(changes({"scalar.initial.2={type: noise}", "scalar.initial.3={type: noise}"}),
            (Words{"scalar.initial.2.type: was wave, now noise",
                   "scalar.initial.3.type: was absent, now noise"}));
  // A text from before most keys existed.
  EXPECT_EQ(physics_changes(std::string(kCleanInput), run_with({}).text), Words{});
  const auto with_term = [](const std::string& term) {
    return edited_input({{"homogeneous, value: vev", term}});
  };
  EXPECT_EQ(physics_changes(with_term("file, path: /old/a.h5"), with_term("file, path: /new/a.h5")),
            Words{});
  EXPECT_EQ(physics_changes(with_term("file, path: /old/a.h5"), with_term("file, path: /old/b.h5"))
                .size(),
            1);
  EXPECT_EQ(physics_changes(with_term("bump, height: 1"), with_term("bump, height: 2")),
            Words{"scalar.initial.0.height: was 1, now 2"});
}

TEST_F(InputTest, TheTemplateRunsAndSoDoesEveryShippedInput) {
  const RunInput run = read(input_template()).point(0);
  EXPECT_EQ(run.warnings, Words{});
  EXPECT_EQ(
      run.text,
      read("lattice: {size: [128, 128]}\ntime: {end: 400}\nscalar: {initial: {type: homogeneous}}")
          .text());
  for (const char* folder : {"/input", "/tests/reference"}) {
    for (const auto& file :
         std::filesystem::directory_iterator(DIRACSEA_SOURCE_DIR + std::string(folder))) {
      if (file.path().extension() != ".yaml") continue;
      const Input input(file, {}, {}, check_scalar_start);
      EXPECT_EQ(read(input.text()).point(input.points() - 1).text,
                input.point(input.points() - 1).text);
    }
  }
}

TEST_F(InputTest, TheManualListsTheSchema) {
  const std::string file = DIRACSEA_SOURCE_DIR "/docs/input.md";
  const std::string page = config::read_bytes(file, 1 << 20);
  const std::string current = page.substr(0, page.find("-->\n\n") + 5) + config::key_reference();
  if (std::getenv("DIRACSEA_UPDATE_DOCS") != nullptr) std::ofstream(file) << current;
  EXPECT_EQ(config::read_bytes(file, 1 << 20), current) << "run again with DIRACSEA_UPDATE_DOCS=1";
}

TEST_F(InputTest, FuzzFindsAreRefusedOrRunAgain) {
  int count = 0;
  for (const auto& file :
       std::filesystem::directory_iterator(DIRACSEA_SOURCE_DIR "/tests/fuzz/corpus/input")) {
    const std::string bytes = config::read_bytes(file, 1 << 20);
    if (refusal(bytes) != "accepted") continue;
    EXPECT_EQ(read(read(bytes).text()).point(0).text, read(bytes).point(0).text) << file;
    ++count;
  }
  EXPECT_GT(count, 0);
}

/// A double with all its bits in use, of magnitude near 2^exponent.
double any_double(int low_exponent, int high_exponent) {
  const auto bits = *rc::gen::resize(100, rc::gen::inRange<Index>(Index{1} << 52, Index{1} << 53));
  return std::ldexp(static_cast<double>(bits),
                    *rc::gen::resize(100, rc::gen::inRange(low_exponent, high_exponent)) - 53);
}

RC_GTEST_PROP(InputProperty, TheFilledInTextReadsBackExactly, ()) {
  const InputFolder folder;
  const int dims = *rc::gen::resize(100, rc::gen::inRange(1, 4));
  const auto size = *rc::gen::container<std::vector<Index>>(dims, rc::gen::inRange<Index>(1, 9));
  const auto seed = *rc::gen::arbitrary<std::uint64_t>();
  const double spacing = any_double(-3, 1);
  const double phase = -any_double(-1020, 1020);
  const Complex value(any_double(-60, -2), -any_double(-60, -2));
  const std::string name = "a" + *rc::gen::container<std::string>(
                                     rc::gen::elementOf(std::string("ab #:,'\"\\[]{}&*!%\t\n-")));
  const std::filesystem::path file = folder.write(name, "");
  Words overrides{
      fmt::format("lattice={{size: [{}], spacing: {:.17g}}}", fmt::join(size, ", "), spacing),
      "time.end=0", fmt::format("seed={}", seed), "scalar.field=complex",
      fmt::format("scalar.initial=[{{type: wave, mode: [{}], value: [{:.17e}, {:.17e}], phase: "
                  "{:.17g}}}, {{type: file, path: {}}}]",
                  fmt::join(size, ", "), value.real(), value.imag(), phase,
                  config::string_text(name))};
  for (const char* word :
       {"fermions.coupling=0.1", "fermions.discretisation=wilson", "fermions.wilson_r=0.3",
        "fermions.ensemble.sampling=modes", "fermions.ensemble.pairs=1",
        "fermions.initial.temperature=1e-7", "time.order=4", "output.oscillon_catalogue=yes",
        "scalar.initial.2={type: thermal, temperature: 0.1, cutoff: 2}",
        "scalar.initial.2={type: oscillons, count: 2, phases: [1, 2]}"}) {
    if (*rc::gen::arbitrary<bool>()) overrides.emplace_back(word);
  }
  const RunInput first = folder.read("{scalar: {potential: {mu2: 1}}}", overrides).point(0);
  const RunInput again = InputFolder().read(first.text).point(0);
  RC_ASSERT(again.text == first.text);
  RC_ASSERT(physics_changes(first.text, again.text).empty());
  const Settings& s = again.settings;
  const auto& wave = std::get<WaveStart>(s.scalar_start[0]);
  RC_ASSERT(s.geometry.dims == dims && s.geometry.spacing == spacing && s.seed == seed);
  RC_ASSERT(s.stepping.step == spacing / 10 && wave.value == value && wave.phase == phase);
  RC_ASSERT(std::get<FileStart>(s.scalar_start[1]).path.string() == file.string());
  for (const std::string& warning : again.warnings)
    RC_ASSERT(warning.find("no effect") == std::string::npos);
}

}  // namespace
}  // namespace diracsea
