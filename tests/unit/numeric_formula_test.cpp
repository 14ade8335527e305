#include "potential/numeric_formula.hpp"

#include <gtest/gtest.h>

#include <cmath>
#include <numbers>
#include <string>

#include "base/error.hpp"
#include "lattice/geometry.hpp"

namespace diracsea {
namespace {

double formula_at(const NumericFormula& formula, const std::vector<double>& point) {
  std::vector<const double*> variables(point.size());
  for (std::size_t i = 0; i < point.size(); ++i) variables[i] = &point[i];
  double value = 0;
  formula.add_values(variables, 1, &value);
  return value;
}

TEST(NumericFormula, GivesValuesAndNamesItsSubject) {
  const NumericFormula profile({"the start", "c*sin(x)/x + atan2(y, x)", {"x", "y"}, {{"c", 2}}});
  EXPECT_DOUBLE_EQ(formula_at(profile, {-1, 2}), 2 * std::sin(1) + std::atan2(2, -1));
  EXPECT_DOUBLE_EQ(formula_at(profile, {0, -1}), 2 - std::numbers::pi / 2);
  EXPECT_EQ(formula_at(NumericFormula({"the start", "2^3", {}}), {}), 8);
  try {
    const NumericFormula wrong({"the start", "x + z", {"x", "y"}});
    FAIL();
  } catch (const InputError& error) {
    EXPECT_TRUE(std::string(error.what())
                    .starts_with("the start's formula has a mistake at character 5: unknown name "
                                 "'z'; the names are x, y"));
  }
}

}  // namespace
}  // namespace diracsea
