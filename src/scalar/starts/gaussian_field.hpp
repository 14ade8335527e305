#pragma once

#include <functional>
#include <optional>
#include <string>

#include "scalar/starts/term.hpp"

namespace diracsea {

/// A Gaussian random field whose modes have the occupation number n(k):
///
///     <|phi_k|^2> = n / omega,    <|pi_k + damping phi_k|^2> = n omega,
///     omega^2 = mass^2 + sum over axes of (2 sin(k_i dx / 2) / dx)^2.
///
/// The real and the imaginary part of a complex field each get half of these variances.
struct GaussianField {
  /// n as a function of omega and of |k|, with k_i = 2 pi j_i / L_i as in the continuum.
  std::function<double(double k, double frequency)> occupation;
  double mass = 0;
  /// n is 0 above this |k|.
  std::optional<double> cutoff;
  /// If true, a mode's random numbers depend on its momentum and not on the number of sites. A
  /// finer lattice of the same box then has the same long waves, plus shorter ones.
  bool is_nested = false;
  /// Adds -damping phi to the time derivative, as Hubble expansion does to a vacuum mode.
  double damping = 0;

  /// Adds one random draw of the field to `target`. All ranks must call it.
  void add(const TermTarget& target) const;
  static double work_bytes(const Geometry& geometry, const Layout& layout);
};

/// Whether k <= cutoff. A margin keeps a mode whose momentum the user gave as the cutoff, whichever
/// way the two numbers were rounded.
bool is_below_cut(double k, std::optional<double> cutoff);

/// A complex Gaussian random number for the mode k_i = 2 pi j_i / L_i. It depends only on the
/// signed integers j_i, so lattices with different numbers of sites draw the same number for the
/// same mode. `draw` is 0 or 1, plus a multiple of 2^40.
Complex nested_gaussian(const Random& random, const Geometry& geometry, const Coord& k, Index draw);

/// These two warn of a cutoff that leaves no mode but k = 0.
std::optional<std::string> low_cutoff_warning(std::optional<double> cutoff,
                                              const Geometry& geometry);
void warn_of_low_cutoff(std::optional<double> cutoff, const TermContext& context);

}  // namespace diracsea
