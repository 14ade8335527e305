#include "potential/formula_curve.hpp"

#include <algorithm>
#include <utility>

#include "potential/limits.hpp"

namespace diracsea {

FormulaCurve::FormulaCurve(std::vector<FormulaStep> steps, std::vector<double> point, int along)
    : steps_(std::move(steps)), point_(std::move(point)), along_(along), stack_(steps_.size()) {
  point_[along_] = 1;  // it is never read, and must not count as a variable at 0
}

Derivatives FormulaCurve::operator()(double x) const {
  Derivatives exact = evaluate(x);
  const auto is_tiny = [](double value) { return std::abs(value) < kLimitDistances.back(); };
  if (!exact.is_finite() && (is_tiny(x) || std::ranges::any_of(point_, is_tiny))) {
    const double direct = exact.value;
    exact = limit_at(x);
    if (!std::isnan(direct)) exact.value = direct;
  }
  if (!std::isfinite(exact.value) || !std::isfinite(x)) {
    exact.slope = std::numeric_limits<double>::quiet_NaN();
  }
  return exact;
}

double FormulaCurve::curvature(double x) const {
  const Derivatives direct = evaluate(x);
  if (!direct.is_finite() || !std::isfinite(direct.curvature)) return limit_at(x, 1e-12).curvature;
  if (direct.curvature != 0) return direct.curvature;
  // The chain rule gives 0 on a kink that a power has smoothed, as in abs(phi)^2.
  const double limit = limit_at(x, 1e-12).curvature;
  return std::isfinite(limit) ? limit : 0;
}

Derivatives FormulaCurve::evaluate(double x, double distance) const {
  const auto moved = [&](double value) {
    if (!(std::abs(value) < std::abs(distance))) return value;
    return value == 0 ? distance : std::copysign(distance, value);
  };
  std::size_t depth = 0;
  for (auto step = steps_.begin(); step != steps_.end(); ++step) {
    switch (step->kind) {
      case FormulaStep::Kind::kNumber:
        stack_[depth++] = {step->number};
        break;
      case FormulaStep::Kind::kVariable:
        stack_[depth++] = step->variable == along_ ? Derivatives::variable(moved(x))
                                                   : Derivatives{moved(point_[step->variable])};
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
      case FormulaStep::Kind::kEndOfChoice:
      case FormulaStep::Kind::kNothing:
        break;
    }
  }
  return stack_[0];
}

Derivatives FormulaCurve::limit_at(double x, double offset) const {
  Derivatives limit;
  for (const double distance : kLimitDistances) {
    const auto around = [&](double fraction) {
      const Derivatives left = evaluate(x - fraction * offset * x, -fraction * distance);
      const Derivatives right = evaluate(x + fraction * offset * x, fraction * distance);
      if (std::isnan(left.value)) return right;
      return std::isnan(right.value) ? left : (left + right) * Derivatives{0.5};
    };
    const Derivatives near = around(1);
    const Derivatives nearer = around(kNearer);
    limit = {limit_of(near.value, nearer.value), limit_of(near.slope, nearer.slope),
             limit_of(near.curvature, nearer.curvature), nearer.value_error, nearer.slope_error};
    if (nearer.is_finite() && !std::isnan(nearer.curvature)) break;
  }
  return limit;
}

}  // namespace diracsea
