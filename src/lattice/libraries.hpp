#pragma once

#include <string>

namespace diracsea {

std::string mpi_library_version();
std::string fftw_library_version();

}  // namespace diracsea
