#pragma once

#include <array>

#include "lattice/scalar_state.hpp"

namespace diracsea {

/// Consecutive sites of phi and its velocity pi, as [real part, imaginary part]. The imaginary
/// parts are null for a real field. The arrays need no alignment, and nothing past `count` is read.
struct KickSpan {
  std::array<const double*, 2> phi{};
  std::array<double*, 2> pi{};
  Index count = 0;

  Complex phi_at(Index site) const { return {phi[0][site], phi[1] != nullptr ? phi[1][site] : 0}; }
  /// pi -= loss
  void kick_site(Index site, Complex loss) const {
    pi[0][site] -= loss.real();
    if (pi[1] != nullptr) pi[1][site] -= loss.imag();
  }
  KickSpan only(Index site) const {
    const auto moved = [&](auto* array) { return array != nullptr ? array + site : nullptr; };
    return {{moved(phi[0]), moved(phi[1])}, {moved(pi[0]), moved(pi[1])}, 1};
  }
};

/// An energy density U(phi) that depends on the field at one site, such as the fermions'
/// counterterm. No call communicates, and a site's result does not depend on the span, the rank or
/// earlier calls. Tables fill as they are used, so threads must not share one.
class LocalEnergy {
 public:
  explicit LocalEnergy(bool is_complex) : is_complex_(is_complex) {}
  virtual ~LocalEnergy() = default;

  bool is_complex() const { return is_complex_; }
  /// pi -= scale * dU/dphi. A field that is not finite makes pi so too.
  virtual void kick(const KickSpan& span, double scale) const = 0;
  /// out[site] += U. The span needs no velocities.
  virtual void add_values(const KickSpan& span, double* out) const = 0;

  /// The same over a whole block.
  void add_values(const ScalarState& state, Field& out) const {
    add_values({{state.phi[0].data(), state.components == 2 ? state.phi[1].data() : nullptr},
                {},
                std::ssize(out)},
               out.data());
  }

  virtual double value(Complex phi) const {
    const std::array field{phi.real(), phi.imag()};
    double energy = 0;
    add_values({{field.data(), is_complex_ ? &field[1] : nullptr}, {}, 1}, &energy);
    return energy;
  }

  /// dU/d(Re phi) + i dU/d(Im phi)
  Complex derivative(Complex phi) const {
    const std::array field{phi.real(), phi.imag()};
    std::array<double, 2> slope{};
    kick({{field.data(), is_complex_ ? &field[1] : nullptr},
          {slope.data(), is_complex_ ? &slope[1] : nullptr},
          1},
         -1);
    return {slope[0], slope[1]};
  }

 private:
  bool is_complex_;
};

}  // namespace diracsea
