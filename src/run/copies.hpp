#pragma once

#include "evolve/system.hpp"

namespace diracsea {

/// Collective. Ranks that share a block each evolve their own copy of its classical fields. Copies
/// on unlike processors may round differently, since the maths library and FFTW choose their code
/// by processor, and chaos lets one differing bit grow to any size. If the copies differ, this
/// gives all of them the values of the first, and returns true.
bool equalise_copies(System& system);

}  // namespace diracsea
