#include "fermion/starts/start.hpp"

#include <algorithm>
#include <functional>
#include <optional>

#include "fermion/starts/exact_vacuum.hpp"
#include "fermion/starts/sampler.hpp"
#include "lattice/fft.hpp"

namespace diracsea {
namespace {

std::unique_ptr<Sampler> make_sampler(const SamplerContext& context) {
  switch (context.start.sampling) {
    case Sampling::kModes:
      return modes_sampler(context);
    case Sampling::kInterlaced:
      return interlaced_sampler(context);
    case Sampling::kGaussian:
      break;
  }
  return gaussian_sampler(context);
}

}  // namespace

std::string sample_ensemble(const FermionSector& fermions, const FermionStart& start,
                            Ensemble& ensemble) {
  const ProcessGrid& grid = fermions.grid();
  const ConstantMass constant = fermions.starting_mass();
  std::optional<ExactVacuum> exact;
  if (start.vacuum == Vacuum::kExact) {
    exact.emplace(grid, ensemble, fermions.yukawa().masses(fermions.mass_law()), start);
  }
  const FreeDirac free(grid, ensemble.model(), constant);
  const auto sampler = make_sampler({grid, ensemble.plan(), start, free, fermions.setup().seed});
  Hamiltonian hamiltonian(grid, ensemble, constant.matched);
  Fft fft(grid);
  Spinor psi = new_spinor(ensemble.plan().form, grid.block());
  Spinor odd = psi;
  for (Index member = ensemble.local().begin; member < ensemble.local().end; ++member) {
    for (Spinor* part : {&psi, &odd}) {
      for (ComplexField& component : *part) std::ranges::fill(component, 0);
    }
    const double weight = sampler->sample(member, psi, odd);
    for (Spinor* part : {&psi, &odd}) {
      for (ComplexField& component : *part) fft.backward(component, ensemble.model().boundary);
    }
    hamiltonian.apply(odd);
    for (std::size_t c = 0; c < psi.size(); ++c) {
      std::ranges::transform(psi[c], odd[c], psi[c].begin(), std::plus());
    }
    if (exact && weight < 0) exact->keep_filled(psi);
    if (exact && weight > 0) exact->keep_empty(psi);
    ensemble.weights[member - ensemble.local().begin] = weight;
    ensemble.set_member(member, psi);
  }
  return exact ? exact->report() : "";
}

}  // namespace diracsea
