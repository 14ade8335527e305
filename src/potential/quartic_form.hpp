#pragma once

#include <array>
#include <optional>
#include <vector>

#include "potential/formula_parser.hpp"
#include "potential/joint_potential.hpp"

namespace diracsea {

/// Masses, quartic couplings and portals, the commonest joint potential. With s_i = |field i|^2,
///     force on a component f of field i = f G_i        G_i = mass2_i + sum_j coupling_ij s_j
///     V = constant + sum_i s_i (mass2_i + G_i) / 4
/// All of it fits the registers, which makes it several times as fast as a tape.
struct QuarticForm {
  static constexpr int kMostFields = 4;

  /// If the formula was typed in this form, term by term. `components` has 1, 2 or 4 for each
  /// field.
  static std::optional<QuarticForm> of(const std::vector<FormulaStep>& steps,
                                       const std::vector<int>& components);

  std::vector<int> components;
  double constant = 0;
  std::array<double, kMostFields> mass2{};
  std::array<std::array<double, kMostFields>, kMostFields> coupling{};
};

/// Returns the sum of V, whether asked or not.
double kick_by_quartic_form(const QuarticForm& form, const FieldsSpan& span,
                            const PotentialKick& kick);
void add_quartic_form(const QuarticForm& form, const FieldsSpan& span, double* out);

}  // namespace diracsea
