#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "potential/model.hpp"

namespace diracsea {

struct FormulaStep;

/// The potential V along one field, with all others held fixed, one value at a time. For a complex
/// field or a doublet, V depends on the modulus. A lattice uses `JointPotential` instead.
class Potential {
 public:
  explicit Potential(Representation representation) : representation_(representation) {}
  virtual ~Potential() = default;

  Representation representation() const { return representation_; }
  double value(Complex phi) const { return value_at(argument(phi)); }
  /// dV/d(Re phi) + i dV/d(Im phi)
  Complex derivative(Complex phi) const;
  double curvature(double phi) const { return curvature_at(argument(phi)); }

  /// Whether there is a minimum at all, if only a local one.
  bool has_minimum() const { return minimum().has_value(); }
  /// The field at the minimum that `lowest_minimum` chooses, or 0 if there is none.
  double vev() const { return minimum().value_or(0); }
  /// sqrt(V'') at `vev`, or 0 where V'' is not positive and finite.
  double mass() const;

 private:
  virtual double value_at(double x) const = 0;
  virtual double slope_at(double x) const = 0;
  virtual double curvature_at(double x) const = 0;
  virtual std::optional<double> find_minimum() const = 0;

  double argument(Complex phi) const {
    return representation_.is_complex() ? std::abs(phi) : phi.real();
  }
  /// The search takes milliseconds, so it waits until it is needed.
  const std::optional<double>& minimum() const;

  Representation representation_;
  mutable bool has_searched_ = false;
  mutable std::optional<double> minimum_;
};

/// The steps of the model's formula, or none for a built-in type. Throws InputError for a formula
/// that cannot be read, with the place of the mistake, or that is finite nowhere.
std::vector<FormulaStep> checked_formula(const ScalarModel& model);

/// The c_n of a built-in type, written as V = sum of c_n phi^n.
std::vector<double> builtin_coefficients(const ScalarModel& model);

/// V along phi, with the extra scalars at 0 and the scale factor at 1.
std::shared_ptr<const Potential> make_potential(const ScalarModel& model);

/// V along one of `model.fields()`, with the others at their `values` (0 if there are none).
/// `formula` is the model's `checked_formula`.
std::shared_ptr<const Potential> make_potential(const ScalarModel& model,
                                                const std::vector<FormulaStep>& formula, int field,
                                                std::span<const double> values = {});

}  // namespace diracsea
