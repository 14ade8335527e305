#include "fermion/starts/start.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "fermion/charged/coulomb_frame.hpp"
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

/// Draws this rank's members in the levels of a constant mass, a batch at a time.
class MemberDraw {
 public:
  /// The two spinors that the batch holds for each member.
  enum { kPsi, kSpare, kSpinors };

  MemberDraw(const FermionSector& fermions, const FermionStart& start, ConstantMass mass,
             CoulombFrame its_frame = {})
      : frame(std::move(its_frame)),
        free(fermions.grid(), fermions.model(), mass, frame.shift()),
        hamiltonian(fermions.grid(), fermions.ensemble(), mass.matched, frame.shift()),
        batch(fermions.grid(), fermions.ensemble().plan(), kSpinors),
        sampler_(make_sampler({fermions.grid(), fermions.ensemble().plan(), start, free,
                               fermions.setup().seed, fermions.model().boundary})),
        boundary_(fermions.model().boundary) {}

  /// Leaves each member of `run` in the batch, in position space. Returns their weights.
  std::vector<double> draw(Range run) {
    std::vector<double> weights;
    for (Index member = run.begin; member < run.end; ++member) {
      for (const int part : {kPsi, kSpare}) {
        for (ComplexField& component : batch.spinor(member, part)) std::ranges::fill(component, 0);
      }
      weights.push_back(
          sampler_->sample(member, batch.spinor(member, kPsi), batch.spinor(member, kSpare)));
    }
    batch.backward(run, boundary_);
    for (Index member = run.begin; member < run.end; ++member) {
      hamiltonian.apply(batch.spinor(member, kSpare), true, batch.spinor(member, kPsi));
      frame.leave(batch.spinor(member, kPsi));
    }
    return weights;
  }

  CoulombFrame frame;
  FreeDirac free;
  Hamiltonian hamiltonian;
  SpinorBatch batch;

 private:
  std::unique_ptr<Sampler> sampler_;
  Boundary boundary_;
};

/// Sets this rank's members, in the physical form, and their weights.
void draw_members(MemberDraw members, std::optional<ExactVacuum>& exact, Ensemble& ensemble) {
  for (const Range run : members.batch.runs()) {
    const std::vector<double> weights = members.draw(run);
    for (Index member = run.begin; member < run.end; ++member) {
      const double weight = weights[member - run.begin];
      const SpinorView psi = members.batch.spinor(member, MemberDraw::kPsi);
      if (exact && weight < 0) exact->keep_filled(psi);
      if (exact && weight > 0) exact->keep_empty(psi);
      ensemble.weights[member - ensemble.local().begin] = weight;
      ensemble.set_member(member, psi);
    }
  }
}

}  // namespace

std::array<Field, 2> masses_everywhere(const ProcessGrid& grid, const Ensemble& ensemble,
                                       ConstantMass mass) {
  std::array<Field, 2> masses;
  for (int c = 0; c < ensemble.plan().form.mass_components(); ++c) {
    masses[c].assign(grid.block().sites(), part_of(mass.matched, c));
  }
  return masses;
}

std::string sample_ensemble(const FermionSector& fermions, const FermionStart& start,
                            Ensemble& ensemble, std::optional<ConstantMass> everywhere) {
  std::optional<ExactVacuum> exact;
  if (start.vacuum == Vacuum::kExact) {
    exact.emplace(fermions.grid(), ensemble,
                  everywhere ? masses_everywhere(fermions.grid(), ensemble, *everywhere)
                             : fermions.yukawa().masses(fermions.mass_law()),
                  start, fermions.links());
  }
  // For the exact vacuum, `modes` may begin from any complete set of fields, and so needs no frame.
  // A frame could also move the two chiralities to different momenta. Along a uniform axis, where a
  // member holds all momenta, that would join parts of different levels.
  const bool needs_frame = !exact || start.sampling != Sampling::kModes;
  draw_members(MemberDraw(fermions, start, everywhere ? *everywhere : fermions.starting_mass(),
                          needs_frame ? CoulombFrame(fermions) : CoulombFrame()),
               exact, ensemble);
  ensemble.make_stored();
  return exact ? exact->report() : "";
}

FermionStart in_constant_mass(FermionStart start) {
  if (start.vacuum == Vacuum::kExact) start.vacuum = Vacuum::kMean;
  return start;
}

// At each momentum, the weight in the upper band less that in the lower is psi^+ H psi / omega.
Field band_imbalance(const FermionSector& fermions, ConstantMass mass) {
  const ProcessGrid& grid = fermions.grid();
  const FermionStart start = in_constant_mass(fermions.setup().start);
  MemberDraw members(fermions, start, mass);
  const auto psi = [&](Index member) { return members.batch.spinor(member, MemberDraw::kPsi); };
  const auto h_psi = [&](Index member) { return members.batch.spinor(member, MemberDraw::kSpare); };
  const int components = fermions.ensemble().plan().form.components();
  Field imbalance(grid.block().sites());
  for (const Range run : members.batch.runs()) {
    const std::vector<double> weights = members.draw(run);
    for (Index member = run.begin; member < run.end; ++member) {
      members.hamiltonian.apply(psi(member), false, h_psi(member));
    }
    members.batch.forward(run, fermions.model().boundary);
    for (Index member = run.begin; member < run.end; ++member) {
      for (int c = 0; c < components; ++c) {
        const ComplexField& left = psi(member)[c];
        const ComplexField& right = h_psi(member)[c];
        for (std::size_t site = 0; site < imbalance.size(); ++site) {
          imbalance[site] +=
              weights[member - run.begin] * (std::conj(left[site]) * right[site]).real();
        }
      }
    }
  }
  grid.ensemble().sum(imbalance);
  for_each_site(grid.block(), [&](Index site, const Coord& k) {
    const FreeMode mode = members.free.mode(k);
    double exact = 0;
    for (const int helicity : {-1, 1}) {
      exact += filling(start, mode, -1, helicity) - filling(start, mode, 1, helicity);
    }
    imbalance[site] =
        mode.frequency > 0 ? imbalance[site] / mode.frequency - exact * components / 4 : 0;
  });
  return imbalance;
}

}  // namespace diracsea
