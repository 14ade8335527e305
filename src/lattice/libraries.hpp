#pragma once

#include <string>

namespace diracsea {

// The versions that `diracsea --version` shows. They are those of the libraries loaded at run time.
std::string mpi_library_version();
/// FFTW-MPI is built together with FFTW, and has no version of its own.
std::string fftw_library_version();

}  // namespace diracsea
