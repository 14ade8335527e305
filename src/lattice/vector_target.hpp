#pragma once

#include <string>

#include "lattice/communicator.hpp"

// Highway compiles each kernel once for every target that is left here. Include this before it.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (HWY_SSSE3 | HWY_SSE4 | HWY_AVX3_DL | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV)
#endif

namespace diracsea {

/// Limits all ranks to the vector instructions that they share, so that copies of the scalar on
/// unlike nodes stay equal. The environment's DIRACSEA_VECTOR (such as AVX2) lowers the choice.
void agree_on_vector_target(const Communicator& ranks);

/// The vector instructions that the kernels use in this process.
std::string vector_target_name();

/// The width of those vectors.
int vector_bytes();

}  // namespace diracsea
