#pragma once

#include <memory>

#include "absorber/layer.hpp"
#include "fermion/ensemble.hpp"

namespace diracsea {

/// Damps the difference between each member psi and its copy psi0, within the layer:
///
///     psi becomes psi0 + exp(-gamma time) (psi - psi0)
///
/// That is linear and alike for all components, so it holds for q and p, packed or not.
class MemberDamping {
 public:
  virtual ~MemberDamping() = default;

  /// Returns what the sum of w psi^+ H psi has lost on this rank, in the form that the step
  /// conserves. Both ensembles are ready for the next step afterwards. Collective.
  virtual double damp(const StoredForm& stored) = 0;
};

/// The two ensembles must have the same plan.
std::unique_ptr<MemberDamping> make_member_damping(const ProcessGrid& grid, const Layer& layer,
                                                   double time, Ensemble& members,
                                                   Ensemble& copies);

}  // namespace diracsea
