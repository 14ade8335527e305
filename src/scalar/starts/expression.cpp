#include <algorithm>
#include <array>
#include <string>

#include "base/error.hpp"
#include "scalar/starts/site_formula.hpp"
#include "scalar/starts/term.hpp"

namespace diracsea {
namespace {

struct ExpressionStart {
  static constexpr std::string_view kName = "expression";
  static constexpr std::string_view kHelp = "formulas in x, y and z";
  /// The keys of the formulas, numbered by `part`. So part / 2 is the field's real component, and
  /// part % 2 is 1 for its time derivative.
  static constexpr int kPartCount = 8;
  static constexpr std::array<const char*, kPartCount> kParts{
      "value",   "velocity",   "value_imag",   "velocity_imag",
      "value_2", "velocity_2", "value_2_imag", "velocity_2_imag"};

  std::array<std::string, kPartCount> texts{"0", "0", "0", "0", "0", "0", "0", "0"};
  FormulaConstants constants;

  config::Keys keys(const TermKeys& /*types*/) {
    using namespace config;
    const FormulaString formula{"x, y and z"};
    return {key(kParts[0], texts[0], formula, "the field, in x, y, z, vev and the constants"),
            key(kParts[1], texts[1], formula, "its time derivative"),
            key(kParts[2], texts[2], formula, "a complex field's imaginary part"),
            key(kParts[3], texts[3], formula, "its time derivative"),
            key(kParts[4], texts[4], formula, "the real part of a doublet's second entry"),
            key(kParts[5], texts[5], formula, "its time derivative"),
            key(kParts[6], texts[6], formula, "the imaginary part of that entry"),
            key(kParts[7], texts[7], formula, "its time derivative"),
            key("constants", constants, ConstantsType{}, "named numbers of the formulas")};
  }

  bool is_uniform_along(int axis, const Geometry& /*geometry*/) const {
    return std::ranges::none_of(
        texts, [&](const std::string& text) { return names_coordinate(text, axis); });
  }

  bool is_zero(int part) const { return config::parse_number(texts[part]) == 0.0; }

  SiteFormula formula_of(int part, const TermContext& context) const {
    FormulaSource formula =
        formula_in_space("the start", texts[part], constants, context.geometry.dims);
    if (context.potential.has_minimum()) {
      formula.constants.emplace("vev", context.potential.vev());
    } else if (!constants.contains("vev")) {
      formula.refused["vev"] = "the potential has no minimum";
    }
    return {formula, context.geometry};
  }

  void check(const TermContext& context) const {
    for (int part = 0; part < kPartCount; ++part) {
      if (is_zero(part)) continue;
      if (part >= 4) context.require_doublet(kParts[part], "a second entry");
      if (part >= 2) context.require_complex(kParts[part], "an imaginary part");
      try {
        if (auto warning = formula_of(part, context).check()) context.warn(kParts[part], *warning);
      } catch (const InputError& error) {
        context.refuse(kParts[part], error.what());
      }
    }
  }

  void add(const TermContext& context, const TermTarget& target) const {
    for (int part = 0; part < kPartCount; ++part) {
      if (is_zero(part)) continue;
      Field& sum = (part % 2 == 0 ? target.state.phi : target.state.pi)[part / 2];
      target.together(context, kParts[part],
                      [&] { formula_of(part, context).add_to(target.grid.block(), sum); });
    }
  }
};

}  // namespace

ScalarStart expression_start() { return ExpressionStart{}; }

}  // namespace diracsea
