#pragma once

#include <memory>

#include "physics/model.hpp"

namespace diracsea {

/// A run of sites whose velocities take a kick. The imaginary parts are null for a real field.
/// The arrays have no particular alignment, and nothing past `count` may be touched.
struct KickSpan {
  std::array<const double*, 2> phi{};
  std::array<double*, 2> pi{};
  Index count = 0;
};

/// An energy density that depends on the field at one site. No call communicates, and a site's
/// result depends on that site's field alone: not on the span, the rank or earlier calls.
class LocalEnergy {
 public:
  virtual ~LocalEnergy() = default;

  virtual double value(Complex phi) const = 0;
  /// d/dRe + i d/dIm of `value`.
  virtual Complex derivative(Complex phi) const = 0;
  /// pi -= scale * derivative(phi), on vector instructions. A non-finite field, or one where the
  /// energy is undefined, makes pi non-finite.
  virtual void kick(const KickSpan& span, double scale) const = 0;
  /// out[site] += value(phi) over a whole block.
  virtual void add_values(const ScalarState& state, Field& out) const = 0;
};

class Potential : public LocalEnergy {
 public:
  /// The field at the minimum: real, and the positive one of a symmetric pair.
  virtual double vev() const = 0;
  /// The square root of the curvature at `vev`, or 0 where that is not positive.
  virtual double mass() const = 0;
  virtual double curvature(double phi) const = 0;
};

/// Throws InputError for a formula that cannot be read, with the place of the mistake.
std::shared_ptr<const Potential> make_potential(const ScalarModel& model);

}  // namespace diracsea
