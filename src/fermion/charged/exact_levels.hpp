#pragma once

namespace diracsea {

/// Which of a run's keys `fermions.initial.vacuum` and `output.particles` are `exact`. With gauge
/// fields their defaults depend on the start, so a branch takes them over from its first run.
struct ExactLevels {
  bool vacuum = false;
  bool particles = false;
};

}  // namespace diracsea
