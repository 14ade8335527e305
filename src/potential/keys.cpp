#include "potential/keys.hpp"

#include "config/values.hpp"

namespace diracsea {
namespace {

config::Keys own_keys(QuarticPotential& v) {
  using namespace config;
  return {key("mu2", v.mu2, kNumber, "the squared mass at phi = 0"),
          key("lambda", v.lambda, kNumber, "the self-coupling")};
}

config::Keys own_keys(PolynomialPotential& v) {
  using namespace config;
  return {key("coefficients", v.coefficients, ListOf<double, Number>{}, "from the constant up")
              .required("[0, 0, 0.5, 0, 0.1]")};
}

config::Keys own_keys(ExpressionPotential& v) {
  using namespace config;
  return {key("formula", v.formula, FormulaString{"`phi`"},
              "in the fields, the constants and, on a fixed background, scale_factor")
              .required("\"1 - cos(phi)\""),
          key("constants", v.constants, ConstantsType{}, "named numbers of the formula")};
}

}  // namespace

const std::vector<PotentialType>& potential_types() {
  static const std::vector<PotentialType> types{
      {"quartic", "V = mu2 phi^2 / 2 + lambda phi^4 / 24", QuarticPotential{}, "mu2"},
      {"polynomial", "V = the sum of coefficients[n] phi^n", PolynomialPotential{}, "coefficients"},
      {"expression", "V = a formula", ExpressionPotential{}, "formula"}};
  return types;
}

config::Keys potential_keys(PotentialModel& potential) {
  const PotentialType& type = potential_types()[potential.index()];
  config::Keys keys = std::visit([](auto& model) { return own_keys(model); }, potential);
  keys.insert(keys.begin(), config::settled_key("type", type.name, "name", type.help));
  return keys;
}

}  // namespace diracsea
