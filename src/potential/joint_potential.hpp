#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "potential/formula_parser.hpp"
#include "potential/model.hpp"
#include "potential/potential.hpp"

namespace diracsea {

struct QuarticForm;

/// Consecutive sites of all scalars. Their real components (1, 2 or 4 for each field) lie `stride`
/// apart, in the order of `ScalarModel::fields`. The arrays need no alignment, and nothing past
/// `count` is read.
struct FieldsSpan {
  const double* phi = nullptr;
  double* pi = nullptr;  // null where nothing is kicked
  Index stride = 0;
  Index count = 0;
  Index ahead = 0;  // from a site to one that a slow force may prefetch
};

struct PotentialKick {
  double phi_scale = 0;    // pi -= this times dV/dphi
  double extra_scale = 0;  // the same for the extra scalars, which have no Z
  double scale_factor = 1;
  bool sums_energy = false;
};

/// The potential of all scalars. No call communicates, and a site's force depends on that site's
/// fields alone: not on the span, the rank or earlier calls.
class JointPotential {
 public:
  /// `formula` is the model's `checked_formula`.
  JointPotential(const ScalarModel& model, std::vector<FormulaStep> formula);
  virtual ~JointPotential() = default;

  /// Returns the sum of V over the span if `sums_energy`, and else anything.
  virtual double kick(const FieldsSpan& span, const PotentialKick& kick) const = 0;
  /// out[site] += V
  virtual void add_values(const FieldsSpan& span, double scale_factor, double* out) const = 0;
  /// d^2V/d(field)^2 at one site. `values` has one number for each field: the modulus, unless the
  /// field is real.
  virtual double curvature(int field, std::span<const double> values,
                           double scale_factor) const = 0;
  /// The coefficients, for a kernel that computes the force itself. Null if V has no such form.
  virtual const QuarticForm* quartic_form() const { return nullptr; }

  /// V, and its derivative by each field, at such `values`.
  double value(std::span<const double> values, double scale_factor) const;
  std::vector<double> slopes(std::span<const double> values, double scale_factor) const;
  /// Moves `values` to the nearby minimum, or clears them where there is none.
  void settle(std::vector<double>& values, double scale_factor) const;
  /// The minimum at a = 1, or nothing where we find none. An extra scalar leaves zero only if it
  /// is unstable there.
  const std::vector<double>& vacuum() const;

  /// V along one field, with the others at zero and a = 1. Field 0 is phi.
  const Potential& along(int field) const;
  /// V along phi, with the others in their vacuum. Energies and walls are measured by this.
  const Potential& through_vacuum() const;
  double vacuum_energy() const { return through_vacuum().value(through_vacuum().vev()); }

  struct Rest {
    double energy = 0;
    double mass = 0;  // phi's
  };
  /// The vacuum at a later scale factor, which the formula may name.
  Rest rest_at(double scale_factor) const;

 private:
  std::vector<double> components_of(std::span<const double> values) const;
  bool is_at_rest(int field, std::span<const double> values, double slope,
                  double scale_factor) const;

  ScalarModel model_;
  std::vector<FormulaStep> formula_;
  std::vector<int> components_;  // by field
  // These are computed when first asked for.
  mutable std::vector<std::shared_ptr<const Potential>> slices_;
  mutable std::shared_ptr<const Potential> through_vacuum_;
  mutable std::optional<std::vector<double>> vacuum_;
};

/// Throws InputError for a formula that cannot be read, with the place of the mistake.
std::shared_ptr<const JointPotential> make_joint_potential(const ScalarModel& model);

}  // namespace diracsea
