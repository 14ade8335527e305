#pragma once

#include <span>
#include <vector>

#include "potential/joint_potential.hpp"
#include "sector/oscillation.hpp"

namespace diracsea {

/// The values that a real field takes, or the moduli that a complex one takes.
struct FieldRange {
  double low = 0;
  double high = 0;

  double furthest_from_zero() const { return -low > high ? low : high; }
};

/// The scalars' largest squared mass, m^2 = V'' / Z, in given fields. Lists are in the order of
/// `ScalarModel::fields`. Nothing here communicates.
class ScalarMasses {
 public:
  /// `z` is phi's wave-function renormalisation. The other scalars have Z = 1.
  ScalarMasses(const JointPotential& potential, double z) : potential_(potential), z_(z) {}

  /// Each field in turn runs over its range, while the others stay at the far end of theirs.
  FieldBounds within(std::span<const FieldRange> ranges, double scale_factor) const;
  /// For homogeneous fields. This includes the mixing between them.
  FieldBounds at(std::span<const double> values, double scale_factor) const;
  /// Whether V'' by this field is infinite where V is finite. No step resolves such a point, so
  /// the masses above leave it out.
  bool is_singular(std::size_t field, std::span<const double> values, double scale_factor) const;

  const JointPotential& potential() const { return potential_; }

 private:
  double z_of(std::size_t field) const { return field == 0 ? z_ : 1; }
  double largest_eigenvalue(std::span<const double> values, double scale_factor) const;

  const JointPotential& potential_;
  double z_;
};

}  // namespace diracsea
