#include <numeric>

#include "fermion/observables/observables.hpp"
#include "gauge/observables/observables.hpp"
#include "lattice/uniform_axes.hpp"

namespace diracsea {
namespace {

/// Adds `factor` times `term` less its mean, so that the map keeps the mean of the series.
void add_without_mean(const ProcessGrid& grid, double factor, const Field& term, Field& map) {
  const double mean = grid.domain().sum(std::reduce(term.begin(), term.end())) /
                      static_cast<double>(grid.geometry().sites());
  for (std::size_t site = 0; site < term.size(); ++site) map[site] += factor * (term[site] - mean);
}

/// The part Z_A - 1 of the gauge fields' energy belongs to the fermions.
void add_polarisation_energy(const FermionSector& fermions, Field& map) {
  if (fermions.link_coupling() == nullptr) return;
  for (const GaugeField* field : fermions.link_coupling()->fields()) {
    if (field->z() == 1) continue;
    SnapshotFields own;
    add_gauge_snapshot(*field, fermions.clock().scale_factor, own);
    const Field& energy = own.at("energy_gauge");
    for (std::size_t site = 0; site < map.size(); ++site)
      map[site] += (field->z() - 1) * energy[site];
  }
}

}  // namespace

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
  add_without_mean(fermions.grid(), redshift,
                   fermions.yukawa().nonlinear_identity_energy(fermions.mass_law()), densities[0]);
  add_polarisation_energy(fermions, densities[0]);
  UniformAxes uniform(fermions.grid());
  for (Field& density : densities) uniform.average(density);
  fields["energy_fermion"] = std::move(densities[0]);
  fields["current"] = std::move(densities[1]);
  if (form.complex_mass) fields["current_imag"] = std::move(densities[2]);
}

}  // namespace diracsea
