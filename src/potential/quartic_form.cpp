#include "potential/quartic_form.hpp"

#include <cmath>

#include "potential/formula_expansion.hpp"

namespace diracsea {

std::optional<QuarticForm> QuarticForm::of(const std::vector<FormulaStep>& steps,
                                           const std::vector<int>& components) {
  const int fields = static_cast<int>(components.size());
  if (fields < 2 || fields > kMostFields) return std::nullopt;
  const auto terms = expand_formula(steps, fields + 1);
  if (!terms) return std::nullopt;
  QuarticForm form{components};
  bool has_negative_term = false;
  for (const auto& [powers, coefficient] : *terms) {
    if (coefficient == 0) continue;
    if (!std::isfinite(coefficient) || powers[fields] != 0) return std::nullopt;
    std::vector<int> squares;
    for (int field = 0; field < fields; ++field) {
      if (powers[field] % 2 != 0) return std::nullopt;
      squares.insert(squares.end(), powers[field] / 2, field);
    }
    if (squares.size() > 2) return std::nullopt;
    has_negative_term |= coefficient < 0;
    if (squares.empty()) form.constant = coefficient;
    if (squares.size() == 1) form.mass2[squares[0]] = 2 * coefficient;
    if (squares.size() == 2) {
      form.coupling[squares[0]][squares[1]] += 2 * coefficient;
      form.coupling[squares[1]][squares[0]] += 2 * coefficient;
    }
  }
  // Multiplied out, (phi^2 - v^2)^2 would lose the energy of small waves about the vacuum.
  if (form.constant != 0 && has_negative_term) return std::nullopt;
  return form;
}

}  // namespace diracsea
