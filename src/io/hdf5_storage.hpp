#pragma once

#include "io/hdf5.hpp"

namespace diracsea::hdf5 {

/// HDF5 answers with a fill value, as a rule zero, for what a dataset does not hold. This throws
/// InputError, with the cause alone, for storage that was never written, lies in a file that is
/// away or short, or needs a filter that is not here.
void require_all_stored(hid_t dataset);

}  // namespace diracsea::hdf5
