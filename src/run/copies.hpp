#pragma once

#include "evolve/system.hpp"

namespace diracsea {

/// Collective. Ranks that share a block each step their own copy of its scalars. The maths library
/// and FFTW choose their code by processor, and chaos makes one differing bit grow to any size. So
/// where the copies differ, this gives all of them the first one's values, and returns true.
bool equalise_copies(System& system);

}  // namespace diracsea
