// Inputs made from others: by --set, by a scan, and by filling in the defaults.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "config/text.hpp"
#include "input/changes.hpp"
#include "input_fixture.hpp"

namespace diracsea {
namespace {

TEST_F(InputTest, SetReachesListsAndSections) {
  const RunInput run = run_with({"Scalar.initial[1].value=2d0", "scalar.initial.2.phase=3",
                                 "fermions={coupling: 0.5}", "seed=1", "seed=010"});
  EXPECT_EQ(run.settings.scalar_start[1].as<WaveStart>()->value, 2.0);
  EXPECT_EQ(run.settings.scalar_start[2].as<WaveStart>()->phase, 3);
  EXPECT_FALSE(run.settings.fermions.is_wilson());
  EXPECT_EQ(run.settings.seed, 10);
  EXPECT_TRUE(run.places.at("lattice.spacing").ends_with("in.yaml:3"));
  for (const char* word : {"seed", "=1", "seed=", "fermions=", "seed.x=1", "seed=[1", "seed='1",
                           "time..end=1", "scalar.initial.9.value=1"}) {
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
  EXPECT_EQ(input.point(12).settings.scalar_start[1].as<WaveStart>()->value, 0.1);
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

constexpr std::string_view kCases = R"(scan:
  cases:
    - {lattice.size: [8, 8], lattice.spacing: 1, fermions.mass: 0.5}
    - {Lattice.Size: [16, 16], lattice.spacing: 0.5, 'scalar.initial[1].value': 0.2}
  seed: [1, 2, 3]
)";

TEST_F(InputTest, EachCaseSetsSeveralKeysAndCombinesWithTheOtherAxes) {
  const std::string text = edited_input({}) + std::string(kCases);
  const Input input = read(text);
  ASSERT_EQ(input.points(), 6);
  const RunInput run = input.point(4);
  EXPECT_EQ(run.scan_values, (decltype(run.scan_values){{"lattice.size", "[16, 16]"},
                                                        {"lattice.spacing", "0.5"},
                                                        {"fermions.mass", "0"},
                                                        {"scalar.initial.1.value", "0.2"},
                                                        {"seed", "2"}}));
  EXPECT_EQ(run.text,
            run_with({"lattice.size=[16, 16]", "scalar.initial.1.value=0.2", "seed=2"}).text);
  // The first case's mass must not leak into the second through the filled-in input.
  const Input again = read(input.text());
  for (Index i = 0; i < 6; ++i) EXPECT_EQ(again.point(i).text, input.point(i).text);

  const Input fixed = read(text, {"lattice.spacing=2"});
  EXPECT_EQ(fixed.point(0).settings.geometry.spacing, 2);
  EXPECT_EQ(fixed.point(5).settings.geometry.spacing, 2);
  EXPECT_EQ(fixed.point(5).settings.geometry.size[0], 16);
  EXPECT_EQ(read(text, {"scan.cases="}).points(), 3);
  const Input seeded = read(kCleanInput, {"scan.cases=[{seed: 5}, {}]"});
  EXPECT_EQ(seeded.point(0).settings.seed, 5);
  EXPECT_EQ(seeded.point(1).settings.seed, 1000);
  EXPECT_FALSE(read(kCleanInput, {"scan.cases=[{seed: 5}, {}]", "seed=2"}).is_scan());
}

TEST_F(InputTest, FaultyCasesAreNamed) {
  const std::string text = edited_input({}) + std::string(kCases);
  const std::vector<std::pair<std::string, Words>> slips{
      {"scan.cases={time.end: 1}", {"scan.cases", "a list of cases"}},
      {"scan.cases=[]", {"a list of cases"}},
      {"scan.cases=[1, 2]", {"each case as a map"}},
      {"scan.cases=[{}]", {"no case sets a key"}},
      {"scan.cases=[{scan.seed: 1}]", {"cannot hold a scan"}},
      {"scan.cases=[{scalar.initial.1.value: 1, 'scalar.initial[1].value': 2}]", {"twice"}},
      {"scan.cases.0={time.end: 1}", {"as a whole"}},
      {"scan.lattice.spacing=[1, 2]", {"scan.lattice.spacing", "also set by scan.cases"}},
      {"scan.cases=[{time.end: 1}, {time.stepp: 1}]", {"`step`?"}},
      {"scan.cases=[{time.end: 1}, {time.step: 7}]", {"unstable", "point 3: time.step = `7`"}}};
  for (const auto& [word, parts] : slips) expect_one_fault(refusal(text, {word}), parts);
}

RC_GTEST_PROP(InputText, AnyBytesSurviveAsAStringAndAsAnOrigin, ()) {
  const auto pieces = *rc::gen::container<std::vector<std::string>>(
      rc::gen::oneOf(rc::gen::arbitrary<std::string>(),
                     rc::gen::element<std::string>("\xED\xA0\x80", "\xF4\x90\x80\x80", "\U0010FEFC",
                                                   "\u00A0", "\xFC", "\u201C", "\u2028", "\uFEFF",
                                                   "\uFFFF", "\u0085", "[0,5, 0,25]")));
  const std::string bytes = fmt::format("/{}", fmt::join(pieces, ""));
  const Origin origin{.checkpoint = bytes, .checksum = "0"};
  RC_ASSERT(origin_in(origin.comment()).value_or(Origin()).checkpoint.string() == bytes);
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
      const Input input(file, {});
      EXPECT_EQ(read(input.text()).point(input.points() - 1).text,
                input.point(input.points() - 1).text);
    }
  }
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
        "scalar.initial.2={type: oscillons, count: 1, radius: 1e-3, amplitude: 1, phases: [2]}"}) {
    if (*rc::gen::arbitrary<bool>()) overrides.emplace_back(word);
  }
  const RunInput first = folder.read("{scalar: {potential: {mu2: 1}}}", overrides).point(0);
  const RunInput again = InputFolder().read(first.text).point(0);
  RC_ASSERT(again.text == first.text);
  RC_ASSERT(physics_changes(first.text, again.text).empty());
  const Settings& s = again.settings;
  const auto& wave = *s.scalar_start[0].as<WaveStart>();
  RC_ASSERT(s.geometry.dims == dims && s.geometry.spacing == spacing && s.seed == seed);
  RC_ASSERT(s.stepping.step == spacing / 10 && wave.value == value && wave.phase == phase);
  RC_ASSERT(s.scalar_start[1].as<FileStart>()->path.string() == file.string());
  for (const std::string& warning : again.warnings)
    RC_ASSERT(warning.find("no effect") == std::string::npos);
}

}  // namespace
}  // namespace diracsea
