#pragma once

#include <optional>

#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/ensemble_plan.hpp"

namespace diracsea {

/// A matrix Gamma with Gamma H = -H Gamma in every background, and Gamma^2 = 1. It turns each level
/// into one of the opposite energy, and changes the sign of psi^+ beta psi and psi^+ beta5 psi at
/// each site. See "Packed pairs" in docs/equations.md.
struct EnergyFlip {
  DiracMatrix matrix;
  int alternating_axis = -1;  // if there is one, Gamma also has the factor (-1)^(x along it)
};

/// Nothing where the operator has none. Checkpoints of packed pairs depend on this choice.
inline std::optional<EnergyFlip> energy_flip(const DiracForm& form, const Geometry& geometry) {
  if (form.staggered) return std::nullopt;  // its two halves are both in use
  const DiracBasis basis = dirac_basis(form.dims, form.complex_mass, false);
  const auto flip = [&](const DiracMatrix& matrix, int axis = -1) {
    return EnergyFlip{in_each_colour(matrix, form.colours()), axis};
  };
  // A Dirac matrix that H does not use anticommutes with all those that it does.
  if (!form.complex_mass && form.dims != 2) return flip(basis.beta5);
  if (form.complex_mass && form.dims == 2) return flip(basis.alpha[2]);
  // alpha_j anticommutes with every term but the hop along j, whose sign (-1)^(x_j) changes. That
  // sign would also change a part of the Wilson term.
  for (int axis = 0; axis < form.dims && !form.wilson; ++axis) {
    if (geometry.size[axis] % 2 == 0) return flip(basis.alpha[axis], axis);
  }
  return std::nullopt;
}

/// Whether in every background each level of the full operator has a partner of the opposite
/// energy, with the same density at each site. Charge conjugation gives one where there is no U(1)
/// charge: it turns a link U of SU(2) into its complex conjugate, which is sigma_y U sigma_y.
inline bool has_symmetric_spectrum(const DiracForm& form, const Geometry& geometry) {
  DiracForm singlet = form;
  singlet.doublet = false;
  return singlet.conjugates_charge() || (form.is_gauged() && energy_flip(form, geometry));
}

}  // namespace diracsea
