# Finds double-precision FFTW 3 with its MPI layer, as the target FFTWMPI::FFTWMPI.
# Also looks where clusters' modules point: FFTW_ROOT, FFTW_HOME and FFTW_DIR.

set(fftw_hints ${FFTW_ROOT} $ENV{FFTW_ROOT} $ENV{FFTW_HOME} $ENV{FFTW_DIR})
find_path(FFTWMPI_INCLUDE_DIR fftw3-mpi.h HINTS ${fftw_hints} PATH_SUFFIXES include)
find_library(FFTWMPI_LIBRARY fftw3_mpi HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
if(FFTWMPI_LIBRARY)
  # The two halves must come from one build.
  get_filename_component(fftw_directory "${FFTWMPI_LIBRARY}" DIRECTORY)
  find_library(FFTWMPI_SERIAL_LIBRARY fftw3 HINTS "${fftw_directory}" NO_DEFAULT_PATH)
  find_library(FFTWMPI_SERIAL_LIBRARY fftw3 HINTS ${fftw_hints} PATH_SUFFIXES lib lib64)
endif()
mark_as_advanced(FFTWMPI_INCLUDE_DIR FFTWMPI_LIBRARY FFTWMPI_SERIAL_LIBRARY)

include(FindPackageHandleStandardArgs)
find_package_handle_standard_args(FFTWMPI
  REQUIRED_VARS FFTWMPI_LIBRARY FFTWMPI_SERIAL_LIBRARY FFTWMPI_INCLUDE_DIR)

if(FFTWMPI_FOUND AND NOT TARGET FFTWMPI::FFTWMPI)
  add_library(FFTWMPI::FFTWMPI UNKNOWN IMPORTED)
  set_target_properties(FFTWMPI::FFTWMPI PROPERTIES
    IMPORTED_LOCATION "${FFTWMPI_LIBRARY}"
    INTERFACE_INCLUDE_DIRECTORIES "${FFTWMPI_INCLUDE_DIR}"
    INTERFACE_LINK_LIBRARIES "${FFTWMPI_SERIAL_LIBRARY};$<TARGET_NAME_IF_EXISTS:MPI::MPI_CXX>")
endif()
