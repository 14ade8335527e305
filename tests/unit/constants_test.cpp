#include "potential/constants.hpp"

#include <gtest/gtest.h>

#include <numbers>

#include "config/report.hpp"
#include "config/values.hpp"
#include "input/changes.hpp"

namespace diracsea {
namespace {

FormulaConstants constants_from(const std::string& yaml) {
  config::Report report;
  return ConstantsType::read(config::parse_yaml(yaml, report).value_or(config::Node{}));
}

TEST(Constants, MayBeFormulasOfEachOtherInAnyOrder) {
  const FormulaConstants constants =
      constants_from("{a: 2*z, g: 'max(a, 1.e1)/4', z: m^2, m: 3, k: 2*pi, third: 1/3, d: 3-1}");
  const FormulaConstants::Values expected{
      {"a", 18},         {"g", 4.5}, {"z", 9}, {"m", 3}, {"d", 2}, {"k", 2 * std::numbers::pi},
      {"third", 1.0 / 3}};
  EXPECT_EQ(constants.values, expected);
  const FormulaConstants again = constants_from(ConstantsType::write(constants));
  EXPECT_EQ(again.values, expected);
  EXPECT_EQ(again.formulas, constants.formulas);
  EXPECT_EQ(constants_from("{a: 2*pi, pi: 3}").values.at("a"), 6);
}

TEST(Constants, FaultsAreNamed) {
  for (const auto& [yaml, words] : std::map<std::string, std::string>{
           {"{a: b, b: 2*c, c: b}", "depends on itself: b -> c -> b"},
           {"{a: a + 1}", "depends on itself: a -> a"},
           {"{a: 2*phi}", "`phi` is none of them"},
           {"{a: 1/b, b: 0}", "must be finite"},
           {"{a: 2*}", "ends too early"},
           {"{a: pow(2, 3)}", "in quotes"},
           {"a: 1,5", "decimal point"},
           {"{a: [1]}", "must be a number"}}) {
    try {
      constants_from(yaml);
      ADD_FAILURE() << yaml;
    } catch (const config::BadText& fault) {
      EXPECT_NE(std::string(fault.what()).find(words), std::string::npos) << fault.what();
    }
  }
}

TEST(Constants, AResumedRunComparesTheirValues) {
  const auto input = [](const std::string& constants) {
    return "lattice: {size: [8]}\ntime: {end: 1}\nscalar: {potential: {formula: g*phi^2, "
           "constants: " +
           constants + "}}\n";
  };
  EXPECT_TRUE(physics_changes(input("{g: 2*q, q: 3}"), input("{q: 3, g: 6}")).empty());
  EXPECT_EQ(physics_changes(input("{g: 2*q, q: 3}"), input("{g: 3*q, q: 3}")).size(), 1);
}

}  // namespace
}  // namespace diracsea
