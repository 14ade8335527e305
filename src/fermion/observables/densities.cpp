#include "fermion/observables/observables.hpp"

namespace diracsea {

void add_fermion_densities(const FermionSector& fermions, SnapshotFields& fields) {
  const DiracForm& form = fermions.ensemble().plan().form;
  std::vector<Field> densities;  // the energy, then the condensates
  fermions.ensemble().sums(&densities);
  for (Field& density : densities) fermions.grid().ensemble().sum(density);

  const double factor = fermions.yukawa().expectation_factor();
  const double dilution = fermions.clock().a_to_the(-form.dims);
  const double redshift = dilution / fermions.clock().scale_factor;
  const double renormalised = fermions.scalars().fields().z_of(0) - 1;
  const Field derivative =
      renormalised != 0 ? fermions.scalars().phi_derivative_density() : Field();
  fermions.yukawa().for_each_sea_row(fermions.mass_law(), [&](const SeaRow& sea) {
    for (Index x = 0; x < std::ssize(sea.energy); ++x) {
      const Index site = sea.first_site + x;
      double& energy = densities[0][site];
      energy = redshift * (factor * energy + sea.energy[x]);
      if (renormalised != 0) energy += renormalised * derivative[site];
      for (int c = 0; c < form.mass_components(); ++c) {
        double& source = densities[1 + c][site];
        source = fermions.model().coupling * dilution * (factor * source + sea.condensate[c][x]);
      }
    }
  });
  fields["energy_fermion"] = std::move(densities[0]);
  fields["current"] = std::move(densities[1]);
  if (form.complex_mass) fields["current_imag"] = std::move(densities[2]);
}

}  // namespace diracsea
