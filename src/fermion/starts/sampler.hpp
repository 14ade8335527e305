#pragma once

#include <memory>

#include "fermion/dirac/free_dirac.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// One way to write the starting state as weighted fields.
class Sampler {
 public:
  virtual ~Sampler() = default;

  /// Gives a member as even + H odd in momentum space, with the H of the constant field, and
  /// returns its weight. Both spinors come in as zeros. For the exact vacuum the member
  /// holds both bands, and ExactVacuum filters it afterwards. Collective over `grid.domain()`.
  virtual double sample(Index member, SpinorView even, SpinorView odd) const = 0;
};

struct SamplerContext {
  const ProcessGrid& grid;
  const EnsemblePlan& plan;
  const FermionStart& start;
  const FreeDirac& free;
  std::uint64_t seed;
  Boundary boundary;
};

/// The paper's male and female fields, as their half sum U (even members) and half difference V.
std::unique_ptr<Sampler> gaussian_sampler(const SamplerContext& context);
/// One field for each level.
std::unique_ptr<Sampler> modes_sampler(const SamplerContext& context);
/// Each field has the filled levels of one coset of momenta, with random phases.
std::unique_ptr<Sampler> interlaced_sampler(const SamplerContext& context);

/// The two-component state whose spin points along (+1) or against (-1) a momentum, or along the
/// last axis where the momentum is zero.
std::array<Complex, 2> helicity_state(const Point& momentum, int helicity);

}  // namespace diracsea
