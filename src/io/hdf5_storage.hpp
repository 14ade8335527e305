#pragma once

#include "io/hdf5.hpp"

namespace diracsea::hdf5 {

/// Where a dataset lacks values, HDF5 silently gives a fill value, as a rule zero. So this throws
/// InputError if values were never written, lie in another file that is missing or too short, or
/// need a filter that is not installed.
void require_all_stored(hid_t dataset);

/// Whether the dataset may pass through a filter that shrinks its chunks before they are
/// compressed.
bool may_have_shrunk_chunks(hid_t dataset);

/// HDF5's reason for failing on a user's file, with the likely causes where it names a version.
std::string explained(const Error& error);

}  // namespace diracsea::hdf5
