#include "potential/formula_curve.hpp"

namespace diracsea {
namespace {

/// Where a quantity is heading, from its values near a point and far nearer.
double limit_of(double near, double nearer) {
  if (std::abs(near - nearer) <= 1e-9 * std::abs(nearer)) return nearer;
  return std::abs(nearer) < std::abs(near) ? 0 : nearer * std::numeric_limits<double>::infinity();
}

}  // namespace

FormulaCurve::FormulaCurve(const ExpressionPotential& expression)
    : steps_(parse_formula(expression)), stack_(steps_.size()) {}

Derivatives FormulaCurve::operator()(double phi) const {
  Derivatives exact = evaluate(phi);
  if (phi == 0 && !exact.is_finite()) {
    const Derivatives limit = limit_at(0);
    exact = {std::isnan(exact.value) ? limit.value : exact.value, limit.slope, limit.curvature};
  }
  if (!std::isfinite(exact.value) || !std::isfinite(phi)) {
    exact.slope = std::numeric_limits<double>::quiet_NaN();
  }
  return exact;
}

double FormulaCurve::curvature(double phi) const {
  // The chain rule gives 0 on a kink that a power has smoothed, as in abs(phi)^2.
  const double direct = evaluate(phi).curvature;
  return direct != 0 && std::isfinite(direct) ? direct : limit_at(phi).curvature;
}

Derivatives FormulaCurve::evaluate(double phi) const {
  std::size_t depth = 0;
  for (auto step = steps_.begin(); step != steps_.end(); ++step) {
    switch (step->kind) {
      case FormulaStep::Kind::kNumber:
        stack_[depth++] = {step->number};
        break;
      case FormulaStep::Kind::kField:
        stack_[depth++] = Derivatives::variable(phi);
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

Derivatives FormulaCurve::limit_at(double phi) const {
  const auto around = [&](double distance) {
    const Derivatives left = evaluate(phi - distance);
    const Derivatives right = evaluate(phi + distance);
    if (std::isnan(left.value)) return right;
    return std::isnan(right.value) ? left : (left + right) * Derivatives{0.5};
  };
  const Derivatives near = around(phi == 0 ? 1e-30 : 1e-12 * phi);
  const Derivatives nearer = around(phi == 0 ? 1e-60 : 1e-15 * phi);
  return {limit_of(near.value, nearer.value), limit_of(near.slope, nearer.slope),
          limit_of(near.curvature, nearer.curvature)};
}

}  // namespace diracsea
