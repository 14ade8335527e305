#pragma once

namespace diracsea {

/// Lets HDF5 read h5py's `compression="lzf"`, a filter that HDF5 itself does not ship.
void register_lzf_filter();

}  // namespace diracsea
