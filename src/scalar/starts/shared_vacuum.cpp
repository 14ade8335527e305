#include "scalar/starts/shared_vacuum.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "potential/vacua.hpp"
#include "scalar/keys.hpp"
#include "scalar/starts/bubbles.hpp"
#include "scalar/starts/walls.hpp"
#include "scalar/starts/waves.hpp"

namespace diracsea {

void check_shared_vacuum(const std::vector<ScalarStart>& terms, const TermContext& context) {
  const auto is_wall = [](const ScalarStart& term) { return term.as<WallStart>() != nullptr; };
  const auto is_bubble = [](const ScalarStart& term) { return term.as<BubbleStart>() != nullptr; };
  const auto walls = std::ranges::count_if(terms, is_wall);
  if (terms.size() < 2 || (walls < 2 && std::ranges::none_of(terms, is_bubble))) return;

  const Potential& potential = context.potential;
  Complex sum;
  double vacuum = 0;
  double largest = 0;
  for (const ScalarStart& term : terms) {
    Complex outside;
    if (const auto* flat = term.as<HomogeneousStart>()) {
      outside = flat->value_in(potential);
    } else if (const auto* bubbles = term.as<BubbleStart>()) {
      outside = vacuum = bubbles->outside(context);
    } else if (is_wall(term)) {
      outside = vacuum = neighbouring_vacuum(potential).value_or(0);
    } else if (!term.is_perturbation() && term.name() != "q_ball") {
      return;  // a formula or a file may make up for the difference
    }
    sum += outside;
    largest = std::max(largest, std::abs(outside));
  }
  // Near a minimum, the distance to it is |V'| / V''.
  const double tolerance = 0.01 * std::max(largest, std::abs(potential.vev() - vacuum));
  const double value = context.field.representation.is_complex() ? std::abs(sum) : sum.real();
  if (std::abs(sum - vacuum) <= tolerance ||
      std::abs(potential.derivative(sum)) < tolerance * potential.curvature(value)) {
    return;
  }
  context.report->warn(
      start_key(context.field),
      fmt::format(
          "each `walls` or `bubbles` term brings its own vacuum, {:.4g}. Far from the walls "
          "these terms add up to {:.4g}, which is no vacuum. For several bubbles in one "
          "false vacuum, give a single `bubbles` term, and no `homogeneous` one.",
          vacuum, value));
}

}  // namespace diracsea
