#pragma once

#include <functional>
#include <optional>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// A Gaussian field with <|phi_k|^2> = n / omega and <|pi_k + damping phi_k|^2> = n omega, shared
/// evenly by its real components. omega^2 is mass^2 plus the lattice's k^2.
struct GaussianField {
  /// n, from the continuum's |k| and from omega.
  std::function<double(double k, double frequency)> occupation;
  double mass = 0;
  /// n is 0 above this |k|.
  std::optional<double> cutoff;
  /// Labels each mode's random numbers by its momentum, which all lattices of one box share.
  bool is_nested = false;
  double damping = 0;

  /// Collective.
  void add(const TermTarget& target) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
};

/// Warns of a cutoff that leaves no mode but k = 0.
void warn_of_low_cutoff(std::optional<double> cutoff, const TermContext& context);

}  // namespace diracsea
