#include "lattice/libraries.hpp"

#include <fftw3.h>
#include <mpi.h>

#include <array>

namespace diracsea {

std::string mpi_library_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> letters{};
  int length = 0;
  MPI_Get_library_version(letters.data(), &length);
  const std::string text = letters.data();
  return text.substr(0, text.find_first_of(",\n"));
}

std::string fftw_library_version() { return fftw_version; }

}  // namespace diracsea
