#pragma once

#include <functional>
#include <vector>

#include "gauge/gauge_field.hpp"

namespace diracsea {

/// Adds the comoving charge density of some matter under a group to `density`, which has one
/// component for each colour. Returns the sum over this rank's block of the squares of the terms
/// that make up that density, against which round-off is judged. All ranks call it together, and
/// every share of the ensemble must add the whole density.
using ChargeSource = std::function<double(Group group, RowArray<double>& density)>;

/// Gauss's law of one group: div Pi = rho + the static charges, which are what the start left over.
/// The time step keeps it to round-off. All calls that are not plain getters are collective.
class GaussLaw {
 public:
  GaussLaw(GaugeField& field, const std::vector<ChargeSource>& sources);

  /// Makes the least change of the momenta that meets the law with the present static charges, or
  /// that comes nearest to it.
  void solve();
  /// Declares the present mismatch to be the static charges. Returns their rms density, or 0 if
  /// they are round-off.
  double accept_mismatch();
  /// The rms of div Pi - rho - static charges, over the rms of the terms of div Pi and rho.
  double violation() const;

  RowArray<double>& static_charges() { return static_charges_; }
  /// The memory that it holds, and what `solve` needs in addition.
  static double bytes(const Geometry& geometry, const Layout& layout, Group group);
  static double solve_bytes(const Geometry& geometry, const Layout& layout, Group group);

 private:
  /// Sets `mismatch`, which must be zero, to div Pi - rho - static charges. Returns the sum of the
  /// squares of its terms over the lattice.
  double find_mismatch(RowArray<double>& mismatch) const;
  void solve_by_fourier(HaloArray<double>& mismatch);
  void solve_by_least_squares(HaloArray<double>& mismatch, double terms);

  GaugeField& field_;
  const std::vector<ChargeSource>& sources_;
  RowArray<double> static_charges_;
};

/// sum += factor times the sum over j of v_j(x) - v_j(x - j), with the latter carried to x by the
/// stored links of `field`. The halos of both must have been exchanged. Returns the sum of v^2.
double add_divergence(const GaugeField& field, const HaloArray<double>& vectors, double factor,
                      RowArray<double>& sum);

}  // namespace diracsea
