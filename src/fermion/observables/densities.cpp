#include "fermion/dirac/dirac_matrices.hpp"
#include "fermion/dirac/hamiltonian.hpp"
#include "fermion/observables/observables.hpp"

namespace diracsea {
namespace {

/// sum += weight Re(left^+ matrix right), site by site.
void add_bilinear(const Spinor& left, const DiracMatrix& matrix, const Spinor& right, double weight,
                  Field& sum) {
  for (int c = 0; c < static_cast<int>(left.size()); ++c) {
    const Complex entry = weight * matrix.entry(c);
    const ComplexField& column = right[matrix.column[c]];
    for (std::size_t site = 0; site < sum.size(); ++site) {
      sum[site] += (std::conj(left[c][site]) * entry * column[site]).real();
    }
  }
}

}  // namespace

std::map<std::string, Field> fermion_densities(const System& system, const ScalarState& now,
                                               const Field& derivative_energy) {
  const ProcessGrid& grid = system.grid();
  const Ensemble& ensemble = *system.ensemble();
  const FermionModel& model = ensemble.model();
  const DiracForm& form = ensemble.plan().form;
  const DiracBasis basis = dirac_basis(form.dims, form.complex_mass, form.staggered);

  std::map<std::string, Field> densities;
  const auto zeros = [&](const char* name) {
    return &(densities[name] = Field(grid.block().sites()));
  };
  Field& energy = *zeros("energy_fermion");
  Field& scalar = *zeros("current");
  Field* pseudoscalar = form.complex_mass ? zeros("current_imag") : nullptr;

  Hamiltonian hamiltonian(grid, ensemble, now.phi);
  Spinor h_psi;
  const auto add_member = [&](Index member, Spinor& psi) {
    const double weight = ensemble.weights[member - ensemble.local().begin];
    h_psi = psi;
    hamiltonian.apply(h_psi);
    add_bilinear(psi, kronecker(kUnit, kUnit), h_psi, weight, energy);
    add_bilinear(psi, basis.beta, psi, weight, scalar);
    if (pseudoscalar != nullptr) add_bilinear(psi, basis.beta5, psi, weight, *pseudoscalar);
  };
  ensemble.visit(Ensemble::Part::kField, add_member);
  if (!form.staggered) ensemble.visit(Ensemble::Part::kDoubler, add_member);
  for (auto& [name, density] : densities) grid.ensemble().sum(density);

  const double factor =
      -model.multiplicity(form.dims) * form.copies() / grid.geometry().cell_volume();
  const double identity = form.reals() == 1 ? ensemble.plan().identity_weight : 0;
  for_each_site(grid.block(), [&](Index site, const Coord& x) {
    const double sign = form.staggered ? staggered_sign(x) : 1;
    energy[site] =
        factor * (energy[site] + identity * sign * model.mass_at(now.phi[0][site]).real()) +
        (system.z() - 1) * derivative_energy[site];
    scalar[site] = model.coupling * factor * sign * (scalar[site] + identity);
    if (pseudoscalar != nullptr) (*pseudoscalar)[site] *= model.coupling * factor * sign;
  });
  system.counterterm()->add_values(now, energy);
  return densities;
}

}  // namespace diracsea
