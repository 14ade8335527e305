#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>

#include "potential/model.hpp"

namespace diracsea {

/// A run of sites whose velocities take a kick. The imaginary parts are null for a real field.
/// The arrays have no particular alignment, and nothing past `count` may be touched.
struct KickSpan {
  std::array<const double*, 2> phi{};
  std::array<double*, 2> pi{};
  Index count = 0;
  Index ahead = 0;  // from a site to one that a slow force may prefetch

  Complex phi_at(Index site) const { return {phi[0][site], phi[1] != nullptr ? phi[1][site] : 0}; }
  void kick_site(Index site, Complex loss) const {
    pi[0][site] -= loss.real();
    if (pi[1] != nullptr) pi[1][site] -= loss.imag();
  }
  KickSpan only(Index site) const {
    const auto moved = [&](auto* array) { return array != nullptr ? array + site : nullptr; };
    return {{moved(phi[0]), moved(phi[1])}, {moved(pi[0]), moved(pi[1])}, 1};
  }
};

/// An energy density that depends on the field at one site. No call communicates, and a site's
/// result depends on that site's field alone: not on the span, the rank or earlier calls.
/// Tables fill as they are used, so threads must not share one.
class LocalEnergy {
 public:
  explicit LocalEnergy(bool is_complex) : is_complex_(is_complex) {}
  virtual ~LocalEnergy() = default;

  bool is_complex() const { return is_complex_; }
  virtual double value(Complex phi) const;
  /// d/dRe + i d/dIm of `value`.
  Complex derivative(Complex phi) const;
  /// pi -= scale * derivative(phi), on vector instructions. A non-finite field, or one where the
  /// energy is undefined, makes pi non-finite.
  virtual void kick(const KickSpan& span, double scale) const = 0;
  /// out[site] += value(phi), on vector instructions. The span needs no velocities.
  virtual void add_values(const KickSpan& span, double* out) const = 0;
  /// The same over a whole block.
  void add_values(const ScalarState& state, Field& out) const;

 private:
  bool is_complex_;
};

class Potential : public LocalEnergy {
 public:
  Potential(bool is_complex, std::optional<double> minimum)
      : LocalEnergy(is_complex), minimum_(minimum) {}

  /// Whether there is a minimum at all, if only a local one.
  bool has_minimum() const { return minimum_.has_value(); }
  /// The field at the lowest minimum; among equal ones the nearest to 0, then the positive. Where
  /// the potential falls lower without a minimum, the local one nearest to 0, or else 0.
  double vev() const { return minimum_.value_or(0); }
  /// The square root of the curvature at `vev`, or 0 where that is not positive and finite.
  double mass() const;
  virtual double curvature(double phi) const = 0;
  /// `kick`, which also returns the sum of the values.
  virtual double kick_and_sum(const KickSpan& span, double scale) const = 0;

 private:
  std::optional<double> minimum_;
};

/// The potential along one of `model.fields()`, at a = 1. The others are at their `values`, or
/// zero. Throws InputError for a formula that cannot be read, with the place of the mistake.
std::shared_ptr<const Potential> make_potential(const ScalarModel& model, int field = 0,
                                                std::span<const double> values = {});

}  // namespace diracsea
