# Finds double-precision FFTW 3 with its MPI library, as the target FFTW::MPI. Find MPI first.
# Also looks where clusters' modules point: FFTW_ROOT, FFTW_HOME and FFTW_DIR.

set(fftw_hints ${FFTW_ROOT} $ENV{FFTW_ROOT} $ENV{FFTW_HOME} $ENV{FFTW_DIR})
find_path(FFTW_MPI_INCLUDE_DIR fftw3-mpi.h HINTS ${fftw_hints} PATH_SUFFIXES include ../include)
find_library(FFTW_MPI_LIBRARY fftw3_mpi HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
if(FFTW_MPI_LIBRARY)
  # The MPI library calls the serial one's internals, so the two must come from one build.
  get_filename_component(fftw_mpi_folder "${FFTW_MPI_LIBRARY}" DIRECTORY)
  find_library(FFTW_LIBRARY fftw3 HINTS "${fftw_mpi_folder}" NO_DEFAULT_PATH)
  find_library(FFTW_LIBRARY fftw3 HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
  find_path(FFTW_INCLUDE_DIR fftw3.h HINTS "${FFTW_MPI_INCLUDE_DIR}" ${fftw_hints}
            PATH_SUFFIXES include ../include)
endif()
mark_as_advanced(FFTW_INCLUDE_DIR FFTW_LIBRARY FFTW_MPI_INCLUDE_DIR FFTW_MPI_LIBRARY)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(
  FFTW REQUIRED_VARS FFTW_MPI_LIBRARY FFTW_MPI_INCLUDE_DIR FFTW_LIBRARY FFTW_INCLUDE_DIR)

if(FFTW_FOUND AND NOT TARGET FFTW::MPI)
  add_library(FFTW::MPI UNKNOWN IMPORTED)
  set_target_properties(FFTW::MPI PROPERTIES
    IMPORTED_LOCATION "${FFTW_MPI_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${FFTW_MPI_INCLUDE_DIR};${FFTW_INCLUDE_DIR}"
    INTERFACE_LINK_LIBRARIES "${FFTW_LIBRARY};MPI::MPI_CXX")
endif()
