#include "fermion/starts/start.hpp"

#include <algorithm>
#include <optional>

#include "fermion/spinor_batch.hpp"
#include "fermion/starts/exact_vacuum.hpp"
#include "fermion/starts/sampler.hpp"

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
  enum { kEven, kOdd, kSpinors };
  SpinorBatch batch(grid, ensemble.plan(), kSpinors);
  for (const Range run : batch.runs()) {
    const auto weight = [&](Index member) -> double& {
      return ensemble.weights[member - ensemble.local().begin];
    };
    for (Index member = run.begin; member < run.end; ++member) {
      for (const int part : {kEven, kOdd}) {
        for (ComplexField& component : batch.spinor(member, part)) std::ranges::fill(component, 0);
      }
      weight(member) =
          sampler->sample(member, batch.spinor(member, kEven), batch.spinor(member, kOdd));
    }
    batch.backward(run, ensemble.model().boundary);
    for (Index member = run.begin; member < run.end; ++member) {
      const SpinorView psi = batch.spinor(member, kEven);
      hamiltonian.apply(batch.spinor(member, kOdd), true, psi);
      if (exact && weight(member) < 0) exact->keep_filled(psi);
      if (exact && weight(member) > 0) exact->keep_empty(psi);
      ensemble.set_member(member, psi);
    }
  }
  return exact ? exact->report() : "";
}

}  // namespace diracsea
