#include "potential/formula.hpp"

namespace diracsea {
namespace {

/// Where a quantity is heading, from its values near a point and far nearer.
double limit_of(double near, double nearer) {
  if (std::abs(near - nearer) <= 1e-9 * std::abs(nearer)) return nearer;
  return std::abs(nearer) < std::abs(near) ? 0 : nearer * std::numeric_limits<double>::infinity();
}

}  // namespace

Formula::Formula(const ExpressionPotential& expression)
    : steps_(parse_formula(expression)), stack_(steps_.size()) {}

Jet Formula::operator()(double phi) const {
  Jet jet = evaluate(phi);
  if (phi == 0 && !jet.is_finite()) {
    const Jet limit = limit_at(0);
    jet = {std::isnan(jet.value) ? limit.value : jet.value, limit.slope, limit.curvature};
  }
  if (!std::isfinite(jet.value) || !std::isfinite(phi)) {
    jet.slope = std::numeric_limits<double>::quiet_NaN();
  }
  return jet;
}

double Formula::curvature(double phi) const {
  // The chain rule gives 0 on a kink that a power has smoothed, as in abs(phi)^2.
  const double direct = evaluate(phi).curvature;
  return direct != 0 && std::isfinite(direct) ? direct : limit_at(phi).curvature;
}

Jet Formula::evaluate(double phi) const {
  std::size_t depth = 0;
  for (auto step = steps_.begin(); step != steps_.end(); ++step) {
    switch (step->kind) {
      case FormulaStep::Kind::kNumber:
        stack_[depth++] = {step->number};
        break;
      case FormulaStep::Kind::kField:
        stack_[depth++] = Jet::variable(phi);
        break;
      case FormulaStep::Kind::kCall:
        depth -= step->count;
        stack_[depth] = step->function(std::span(stack_).subspan(depth, step->count));
        ++depth;
        break;
      case FormulaStep::Kind::kSkipIfZero:
        if (std::isnan(stack_[--depth].value)) return stack_[depth];
        if (stack_[depth].value == 0) step += step->count;
        break;
      case FormulaStep::Kind::kSkip:
        step += step->count;
        break;
      case FormulaStep::Kind::kNothing:
        break;
    }
  }
  return stack_[0];
}

Jet Formula::limit_at(double phi) const {
  const auto around = [&](double distance) {
    const Jet left = evaluate(phi - distance);
    const Jet right = evaluate(phi + distance);
    if (std::isnan(left.value)) return right;
    return std::isnan(right.value) ? left : (left + right) * Jet{0.5};
  };
  const Jet near = around(phi == 0 ? 1e-30 : 1e-12 * phi);
  const Jet nearer = around(phi == 0 ? 1e-60 : 1e-15 * phi);
  return {limit_of(near.value, nearer.value), limit_of(near.slope, nearer.slope),
          limit_of(near.curvature, nearer.curvature)};
}

}  // namespace diracsea
