#pragma once

#include "lattice/row_window.hpp"
#include "lattice/sweep.hpp"
#include "sector/sector.hpp"

namespace diracsea {

/// The covariant derivatives of those scalars that feel a gauge field. gauge/gauged_scalars.hpp
/// supplies them. Components are numbered over all scalars, and `first` is a field's first one.
class GaugeCoupling {
 public:
  virtual ~GaugeCoupling() = default;

  /// Whether the component's field feels any group, and whether it feels SU(2).
  virtual bool acts_on(int component) const = 0;
  virtual bool is_coloured(int component) const = 0;

  /// Kicks the momenta of all such fields by their covariant Laplacian, and the electric fields by
  /// their currents. Returns the patch's sum of Z |D phi|^2.
  virtual double kick(const Patch& patch, const Leapfrog& move) = 0;

  /// Brings the links to the present time, for `add_gradient_energy`. Collective.
  virtual void prepare_rows() const = 0;
  /// energy += weight dx^2 times the sum of |D phi|^2 over the links on both sides of each site.
  /// Returns the sum of what it added.
  virtual double add_gradient_energy(int first, const WindowRow& row, double weight,
                                     double* energy) const = 0;
  /// Writes L_j(x) phi(x + j) - L_j^+(x - j) phi(x - j) for the row's sites. The field's real
  /// component n goes to `out + (3 n + j) * row.length`. It too needs `prepare_rows`.
  virtual void find_central_differences(int first, const WindowRow& row, double* out) const = 0;
  /// For a charged complex field: the length of string, in lattice units, through the plaquettes
  /// that have a site of the row as their lowest corner. It too needs `prepare_rows`.
  virtual double string_length(int first, const WindowRow& row) const = 0;
  /// A field that feels U(1) alone is in Coulomb gauge when multiplied by exp(i angle). Collective.
  virtual Field coulomb_angles(int first) const = 0;
};

}  // namespace diracsea
