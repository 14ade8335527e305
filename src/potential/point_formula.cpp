#include "potential/point_formula.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <limits>
#include <utility>

namespace diracsea {
namespace {

/// A variable below this size, 1e-36, counts as 0. It comes from the range of a double, not from
/// any unit: its eighth power does not yet underflow.
constexpr double kAllButZero = 0x1p-120;
constexpr double kUnbounded = std::numeric_limits<double>::infinity();

bool is_all_but_zero(double x) { return std::abs(x) < kAllButZero; }

/// A number q with a bound on its rounding error.
struct Rounded {
  double value = 0;
  double error = 0;
};

/// The limit of q, from its values at a tiny distance and at a far tinier one.
double trend_of(double near, double nearer) {
  if (std::abs(near - nearer) <= 1e-9 * std::abs(nearer)) return nearer;
  return std::abs(nearer) < std::abs(near) ? 0 : nearer * kUnbounded;
}

/// The least distance h, of the sign of `side`, at which q(2h) - q(h) stands well above rounding.
double first_resolved_distance(const std::function<Rounded(double)>& q, double side) {
  const auto is_resolved = [&](double h) {
    const Rounded here = q(h);
    if (std::isinf(here.error)) return false;
    return here.error < 1e-13 * std::abs(here.value) ||
           !(std::abs(q(2 * h).value - here.value) <= 1e8 * here.error);
  };
  double h = side * kAllButZero;
  while (std::abs(h) < 1 / kAllButZero && !is_resolved(h)) h *= 256;
  for (const double factor : {16, 4, 2}) {
    if (is_resolved(h / factor)) h /= factor;
  }
  return h;
}

/// q(0), from the polynomial through q(h), q(2h), ..., q(6h).
double extrapolated_to_zero(const std::function<Rounded(double)>& q, double h) {
  const Rounded first = q(h);
  const double second = q(2 * h).value;
  const double rise = first.value - second;
  if (std::abs(rise) > std::max(0.9 * std::abs(second - q(4 * h).value), 100 * first.error)) {
    return rise * kUnbounded;  // q grows ever faster towards 0: a pole
  }
  Rounded sum;
  double distance = 0;
  for (const double weight : {6, -15, 20, -15, 6, -1}) {
    distance += h;
    const Rounded term = q(distance);
    sum = {sum.value + weight * term.value, sum.error + std::abs(weight) * term.error};
  }
  return std::isfinite(sum.error) && std::abs(sum.value) <= sum.error ? 0 : sum.value;
}

double mean_of_defined(double left, double right) {
  if (std::isnan(left)) return right;
  return std::isnan(right) ? left : (left + right) / 2;
}

}  // namespace

PointFormula::PointFormula(std::vector<FormulaStep> steps)
    : steps_(std::move(steps)), stack_(steps_.size()) {}

double PointFormula::value(Point point) const {
  const double direct = evaluate(point, -1).value;
  const bool has_limit = std::isnan(direct) && std::ranges::any_of(point, is_all_but_zero);
  return has_limit ? limit(point, -1, 0).value : direct;
}

Derivatives PointFormula::operator()(Point point, int along) const {
  Derivatives result = evaluate(point, along);
  if (!result.is_finite() && std::ranges::any_of(point, is_all_but_zero)) {
    const Derivatives near = evaluate(point, along, kAllButZero);
    result = {value(point), limit(point, along, 1).value, 0, near.value_error, near.slope_error};
    // Next to 0/0 these bounds say nothing of the limit.
    if (is_all_but_zero(point[along])) result.value_error = 1e-11 * std::abs(result.value);
  }
  if (!std::isfinite(result.value)) result.slope = std::numeric_limits<double>::quiet_NaN();
  return result;
}

double PointFormula::curvature(Point point, int along) const {
  const Derivatives direct = evaluate(point, along);
  const double x = point[along];
  const bool is_defined = direct.is_finite() && std::isfinite(direct.curvature);
  if (x != 0 && !(direct.slope_error <= 1e-9 * std::abs(x * direct.curvature))) {
    // Next to 0/0, as in sin(x)/x, the limit is better than the formula's own rounding errors.
    std::vector<double> at_zero(point.begin(), point.end());
    at_zero[along] = 0;
    if (std::isnan(evaluate(at_zero, along).value)) {
      const Limit near = limit(at_zero, along, 2);
      if (std::abs(x) < near.noisy_within / 16) return near.value;
    }
  }
  if (is_defined && direct.curvature != 0) return direct.curvature;
  // The chain rule also gives 0 on a kink that a power has smoothed, as in abs(x)^2.
  const double near = limit(point, along, 2).value;
  return is_defined && !std::isfinite(near) ? 0 : near;
}

Derivatives PointFormula::evaluate(Point point, int along, double distance) const {
  const auto moved = [&](double x) {
    if (!(std::abs(x) < std::min(std::abs(distance), kAllButZero))) return x;
    return x == 0 ? distance : std::copysign(distance, x);
  };
  const auto is_rounded_to_zero = [](const Derivatives& x) {
    return x.value == 0 && x.value_error > 0;
  };
  bool is_lost = false;  // in rounding, as x/(exp(x) - 1) is at a tiny x
  std::size_t depth = 0;
  for (auto step = steps_.begin(); step != steps_.end(); ++step) {
    switch (step->kind) {
      case FormulaStep::Kind::kNumber:
        stack_[depth++] = {step->number};
        break;
      case FormulaStep::Kind::kVariable: {
        const double x = moved(point[step->variable]);
        stack_[depth++] = step->variable == along ? Derivatives::variable(x) : Derivatives{x};
        break;
      }
      case FormulaStep::Kind::kCall: {
        depth -= step->count;
        const auto arguments = std::span(stack_).subspan(depth, step->count);
        const Derivatives result = step->function(arguments);
        is_lost |= !result.is_finite() && std::ranges::any_of(arguments, is_rounded_to_zero);
        stack_[depth++] = result;
        break;
      }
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
  Derivatives result = stack_[0];
  if (!result.is_finite()) result.value_error = result.slope_error = is_lost ? kUnbounded : 0;
  return result;
}

PointFormula::Limit PointFormula::limit(Point point, int along, int order) const {
  std::vector<double> beside(point.begin(), point.end());
  const auto derivatives_at = [&](double distance) {
    // A kink need not lie at 0, so a curvature is also approached from beside the point itself.
    if (order == 2) beside[along] = point[along] * (1 + std::copysign(1e-12, distance));
    return evaluate(beside, along, distance);
  };
  const auto q = [&](double distance) -> Rounded {
    const Derivatives all = derivatives_at(distance);
    if (order == 0) return {all.value, all.value_error};
    if (std::isnan(all.value)) return {all.value, all.slope_error};
    if (order == 1) return {all.slope, all.slope_error};
    return {all.curvature, all.slope_error / std::max(std::abs(distance), std::abs(point[along]))};
  };
  const auto mean_at = [&](double h) { return mean_of_defined(q(-h).value, q(h).value); };

  constexpr double kNearer = 0x1p-8;
  double distance = kAllButZero * kAllButZero;
  if (!std::isfinite(mean_at(kNearer * distance))) distance = kAllButZero;  // a power underflowed

  // Terms that cancel, as in (exp(x) - 1)/x, leave only rounding errors at a tiny distance. These
  // errors then grow towards 0, and the limit must be taken from further out.
  const auto error = order == 0 ? &Derivatives::value_error : &Derivatives::slope_error;
  const auto cancels_on = [&](double side) {
    const Rounded nearer = q(side * kNearer * distance);
    if (!std::isfinite(nearer.value)) return std::isinf(nearer.error);
    const double near_error = derivatives_at(side * distance).*error;
    return std::isinf(near_error) ||
           (nearer.error > 1e-9 * std::abs(nearer.value) &&
            derivatives_at(side * kNearer * distance).*error >= 16 * near_error);
  };
  if (!cancels_on(1) && !cancels_on(-1)) {
    return {trend_of(mean_at(distance), mean_at(kNearer * distance))};
  }
  const double left = first_resolved_distance(q, -1);
  const double right = first_resolved_distance(q, 1);
  return {mean_of_defined(extrapolated_to_zero(q, left), extrapolated_to_zero(q, right)),
          std::max(-left, right)};
}

}  // namespace diracsea
