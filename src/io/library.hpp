#pragma once

#include <string>

namespace diracsea {

/// Call this before MPI starts. It keeps HDF5 from shutting down with MPI or at exit, because that
/// crashes if a full disk has kept a file from being closed.
void start_hdf5();

std::string hdf5_version();

/// This program's version and commit, as files record them.
std::string code_version();

}  // namespace diracsea
