#include "potential/quartic_form.hpp"

#include "potential/typed_polynomial.hpp"

namespace diracsea {

std::optional<QuarticForm> QuarticForm::of(const std::vector<FormulaStep>& steps,
                                           const std::vector<int>& components) {
  const int fields = static_cast<int>(components.size());
  if (fields < 2 || fields > kMostFields) return std::nullopt;
  const auto terms = typed_polynomial(steps);
  if (!terms) return std::nullopt;
  QuarticForm form{components};
  for (const auto& [powers, coefficient] : *terms) {
    std::vector<int> squares;  // the fields i of the term's factors s_i
    for (const auto& [field, power] : powers) {
      if (field == fields || power % 2 != 0) return std::nullopt;  // the scale factor, or odd
      squares.insert(squares.end(), power / 2, field);
    }
    if (squares.size() > 2) return std::nullopt;
    if (squares.empty()) form.constant = coefficient;
    if (squares.size() == 1) form.mass2[squares[0]] = 2 * coefficient;
    if (squares.size() == 2) {
      form.coupling[squares[0]][squares[1]] += 2 * coefficient;
      form.coupling[squares[1]][squares[0]] += 2 * coefficient;
    }
  }
  return form;
}

}  // namespace diracsea
