# Finds every library, and names all that are missing in one message.
# Sets `linked_libraries` and `header_libraries`.

list(APPEND CMAKE_MODULE_PATH ${CMAKE_CURRENT_LIST_DIR}/modules)

set(missing "")
macro(require found what debian_package)
  if(NOT ${found})
    string(APPEND missing "  ${what} (Debian: ${debian_package})\n")
  endif()
endmacro()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI COMPONENTS C CXX)
require(MPI_FOUND "MPI" libopenmpi-dev)

find_package(ParallelHDF5)
require(HDF5_FOUND "parallel HDF5: load a module such as hdf5-parallel, or set HDF5_ROOT"
        libhdf5-openmpi-dev)
if(HDF5_FOUND AND NOT ParallelHDF5_FOUND)
  require(ParallelHDF5_FOUND "parallel HDF5: the one in ${HDF5_INCLUDE_DIRS} is serial. Load a \
module built with MPI, such as hdf5-parallel, or set HDF5_ROOT" libhdf5-openmpi-dev)
endif()
if(NOT ParallelHDF5_FOUND)
  # Forget this search, or the next one would keep the serial library.
  get_cmake_property(cached CACHE_VARIABLES)
  list(FILTER cached INCLUDE REGEX "^HDF5_")
  list(REMOVE_ITEM cached HDF5_ROOT HDF5_NO_FIND_PACKAGE_CONFIG_FILE)
  foreach(name IN LISTS cached)
    unset(${name} CACHE)
  endforeach()
endif()

find_package(FFTW)
require(FFTW_FOUND "FFTW 3 with its MPI library, fftw3_mpi: load its module, or set FFTW_ROOT"
        libfftw3-mpi-dev)
if(FFTW_FOUND AND MPI_FOUND)
  # An FFTW built for Open MPI links with an MPICH, or the reverse, and then crashes in the first
  # transform. Only code built for Open MPI names the symbol ompi_mpi_double.
  include(CheckCXXSymbolExists)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
  check_cxx_symbol_exists(OPEN_MPI mpi.h DIRACSEA_ON_OPEN_MPI)
  unset(CMAKE_REQUIRED_LIBRARIES)
  file(STRINGS "${FFTW_MPI_LIBRARY}" fftw_calls_mpi REGEX "MPI_Alltoall" LIMIT_COUNT 1)
  file(STRINGS "${FFTW_MPI_LIBRARY}" fftw_on_open_mpi REGEX "ompi_mpi_double" LIMIT_COUNT 1)
  if(fftw_calls_mpi AND ((fftw_on_open_mpi AND NOT DIRACSEA_ON_OPEN_MPI)
                         OR (DIRACSEA_ON_OPEN_MPI AND NOT fftw_on_open_mpi)))
    string(APPEND missing "  FFTW 3 built with this MPI: ${FFTW_MPI_LIBRARY} was built with "
           "another. Load a matching module, or set FFTW_ROOT\n")
    foreach(name FFTW_MPI_LIBRARY FFTW_MPI_INCLUDE_DIR FFTW_LIBRARY FFTW_INCLUDE_DIR
                 DIRACSEA_ON_OPEN_MPI)
      unset(${name} CACHE)  # so that the next run of cmake searches afresh
    endforeach()
  endif()
endif()
find_package(MuParser)
require(MuParser_FOUND "muParser" libmuparser-dev)
find_package(Random123)
require(Random123_FOUND "Random123" librandom123-dev)
find_package(yaml-cpp 0.7 CONFIG QUIET)
require(yaml-cpp_FOUND "yaml-cpp 0.7 or later" libyaml-cpp-dev)
find_package(fmt 9 CONFIG QUIET)
require(fmt_FOUND "fmt 9 or later" libfmt-dev)
find_package(hwy 1.0 CONFIG QUIET)
require(hwy_FOUND "Highway 1.0 or later" libhwy-dev)
find_package(CLI11 2 CONFIG QUIET)
require(CLI11_FOUND "CLI11 2" libcli11-dev)

if(missing)
  message(FATAL_ERROR "diracsea needs these libraries:\n${missing}"
          "Install them or load their modules, and run cmake again. Name libraries in other "
          "places with -DCMAKE_PREFIX_PATH=\"/one/prefix;/another\". See docs/install.md.")
endif()

set(linked_libraries HDF5::HDF5 FFTW::MPI MPI::MPI_CXX MuParser::MuParser fmt::fmt hwy::hwy)
if(TARGET yaml-cpp::yaml-cpp)
  list(APPEND linked_libraries yaml-cpp::yaml-cpp)
else()
  list(APPEND linked_libraries yaml-cpp)  # before 0.8
endif()
set(header_libraries CLI11::CLI11 Random123::Random123)
