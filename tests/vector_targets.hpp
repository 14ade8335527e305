#pragma once

#include <gtest/gtest.h>

#include "lattice/vector_target.hpp"

// Keep this after the choice of targets.
#include <hwy/targets.h>

namespace diracsea {

/// Runs `check` with each instruction set that this build and this machine have.
template <class Check>
void on_every_target(const Check& check) {
  for (const auto target : hwy::SupportedAndGeneratedTargets()) {
    SCOPED_TRACE(hwy::TargetName(target));
    hwy::SetSupportedTargetsForTest(target);
    check();
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace diracsea
