#include <algorithm>

#include "base/error.hpp"
#include "gauge/starts/term.hpp"
#include "scalar/starts/site_formula.hpp"

namespace diracsea {
namespace {

struct ExpressionGaugeStart {
  static constexpr std::string_view kName = "expression";
  static constexpr std::string_view kHelp = "formulas in x, y and z, at the middles of the links";
  static constexpr std::array<const char*, 2> kQuantities{"potential", "electric"};

  std::array<AxisColours<std::string>, 2> texts;  // of those two
  FormulaConstants constants;

  ExpressionGaugeStart() {
    for (auto& quantity : texts) {
      for (auto& axis : quantity) axis.fill("0");
    }
  }

  config::Keys keys(const GaugeTermKeys& types) {
    using namespace config;
    const PerAxisAndColour<std::string, FormulaString> formulas{
        types.dims, colours_of(types.group), {"x, y and z"}, "0"};
    return {key(kQuantities[0], texts[0], formulas, "A, in x, y, z and the constants"),
            key(kQuantities[1], texts[1], formulas, "E = -dA/dt"),
            key("constants", constants, ConstantsType{}, "named numbers of the formulas")};
  }

  /// Calls `visit(quantity, axis, colour, formula)` for each formula that is not 0.
  template <class Visit>
  void for_each_formula(const GaugeTermContext& context, const Visit& visit) const {
    for (int quantity = 0; quantity < 2; ++quantity) {
      for (int axis = 0; axis < context.geometry.dims; ++axis) {
        for (int colour = 0; colour < context.colours(); ++colour) {
          const std::string& text = texts[quantity][axis][colour];
          if (config::parse_number(text) == 0.0) continue;
          visit(quantity, axis, colour,
                formula_in_space("the start", text, constants, context.geometry.dims));
        }
      }
    }
  }

  void check(const GaugeTermContext& context) const {
    for_each_formula(context, [&](int quantity, int axis, int, const FormulaSource& source) {
      try {
        const SiteFormula formula(source, context.geometry, axis);
        if (auto warning = formula.check()) context.warn(kQuantities[quantity], *warning);
      } catch (const InputError& error) {
        context.refuse(kQuantities[quantity], error.what());
      }
    });
  }

  PotentialParts potential_parts(const GaugeTermContext& context) const {
    PotentialParts parts{.transverse = false, .longitudinal = false};
    for_each_formula(context, [&](int quantity, int axis, int colour, const FormulaSource&) {
      if (quantity != 0) return;
      parts.longitudinal = true;
      if (names_other_coordinate(texts[0][axis][colour], axis)) parts.transverse = true;
    });
    return parts;
  }

  void add(const GaugeTermContext& context, const GaugeTermTarget& target) const {
    Field values(target.grid.block().sites());
    for_each_formula(context, [&](int quantity, int axis, int colour, const FormulaSource& source) {
      std::ranges::fill(values, 0);
      target.together(context, kQuantities[quantity], [&] {
        SiteFormula(source, context.geometry, axis).add_to(target.grid.block(), values);
      });
      GaugeTermTarget::add(quantity == 0 ? target.potential : target.electric, axis, colour,
                           values);
    });
  }
};

}  // namespace

GaugeStart expression_gauge_start() { return ExpressionGaugeStart{}; }

}  // namespace diracsea
