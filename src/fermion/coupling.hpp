#pragma once

#include "fermion/ensemble.hpp"

namespace diracsea {

/// What a coupling needs to know of the present moment, besides its own field.
struct StepScale {
  double scale_factor = 1;
  double matched_step = 0;  // the conformal step that the vacuum is matched to; 0 for none
};

/// The interaction of the fermions with one classical field. It works both ways: the field sets its
/// part of the Dirac operator's background, and the fermions' bilinears kick the field's momentum.
/// Each half of the spinors does both at its own time; see evolve/integrator.cpp.
class Coupling {
 public:
  virtual ~Coupling() = default;

  /// Copies the present field into the background in which `source` will kick the other half.
  /// The integrator calls it whenever the field has moved.
  virtual void update_background(Half source, const StepScale& now) = 0;
  /// Kicks the field's momentum with the force of `source`, for a cosmic `time`. Returns the
  /// comoving rho - d p that goes with this force, summed over this rank's block.
  virtual double back_react(Half source, const StepScale& now, double time) = 0;
};

}  // namespace diracsea
