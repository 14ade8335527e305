#include <gtest/gtest.h>

#include <cstdlib>

#include "lattice/communicator.hpp"

int main(int argc, char** argv) {
  const diracsea::MpiSession session;
  setenv("RC_PARAMS", "seed=1", 0);  // property tests repeat, on every rank alike
  testing::InitGoogleTest(&argc, argv);
  const auto world = diracsea::Communicator::world();
  if (!world.is_root()) GTEST_FLAG_SET(brief, true);
  return world.any(RUN_ALL_TESTS() != 0) ? 1 : 0;
}
