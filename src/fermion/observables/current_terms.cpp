// With G = 1 for the vector quantities and G = gamma5 for the axial ones,
//
//     density   psi(x)^+ G psi(x)
//     current   Re psi(x)^+ alpha_j G psi(x + j)  +  r Im psi(x)^+ beta psi(x + j)
//
// The term in r belongs to the vector current only, and makes it the conserved one. In a gauge
// field, psi(x + j) is first carried to x by the link.
//
// The staggered form has i (-1)^(x0 + ... + xj) in place of alpha_j. It holds only states that are
// alike for particles and antiparticles, so the vector quantities vanish. With a real mass the
// axial ones vanish too, since gamma5 then leads from one copy of the problem to another.
#include "fermion/observables/current_terms.hpp"

#include <array>

namespace diracsea {

std::vector<CurrentComponent> current_components(const DiracForm& form, double wilson_r) {
  constexpr std::array<const char*, 3> kAxisNames{"x", "y", "z"};
  const DiracBasis basis = dirac_basis(form.dims, form.complex_mass, form.staggered);
  const bool has_gamma5 = form.dims == 1 || form.spins() == 4;
  std::vector<CurrentComponent> all;
  for (const bool is_axial : {false, true}) {
    if (is_axial && !has_gamma5) continue;
    const std::string kind = is_axial ? "axial" : "vector";
    const bool vanishes = form.staggered && !(is_axial && form.complex_mass);
    DiracMatrix g = unit_matrix(form.components() / form.colours());
    if (is_axial && !vanishes) g = gamma5_of(basis);

    all.push_back({kind + "_density", is_axial ? "axial_charge" : "", std::nullopt, {}});
    if (!vanishes) all.back().terms.push_back({g});
    for (int axis = 0; axis < form.dims; ++axis) {
      const std::string name = kind + "_current_" + kAxisNames[axis];
      all.push_back({name, name, axis, {}});
      if (vanishes) continue;
      std::vector<CurrentTerm>& terms = all.back().terms;
      terms.push_back({form.staggered ? g.times_i(1) : basis.alpha[axis] * g});
      if (form.wilson && !is_axial) terms.push_back({basis.beta.times_i(3), wilson_r});
    }
  }
  for (CurrentComponent& component : all) {
    for (CurrentTerm& term : component.terms)
      term.matrix = in_each_colour(term.matrix, form.colours());
  }
  return all;
}

}  // namespace diracsea
