#pragma once

#include <string>

#include "lattice/communicator.hpp"

// Highway compiles each kernel once for every target that is left here. Include this before it.
// The list names those that stay, since each release of Highway brings new ones. The bit after
// HWY_NEON is NEON without AES, which early releases have no name for.
#ifndef HWY_DISABLED_TARGETS
#define HWY_DISABLED_TARGETS \
  (~(HWY_AVX3 | HWY_AVX2 | HWY_NEON | (HWY_NEON << 1) | HWY_EMU128 | HWY_SCALAR))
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
