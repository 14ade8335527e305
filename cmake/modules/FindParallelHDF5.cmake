# Finds HDF5, as the target HDF5::HDF5. ParallelHDF5_FOUND is true only if it was built with MPI.

set(HDF5_PREFER_PARALLEL ON)

# FindHDF5 tests h5pcc by compiling a file in the build folder, which fails if that folder's path
# has a space. It then searches the usual paths, so add those that h5pcc would have given.
if(CMAKE_CURRENT_BINARY_DIR MATCHES " ")
  unset(HDF5_IS_PARALLEL CACHE)  # the failed test would contradict the cached value
  execute_process(COMMAND h5pcc -show OUTPUT_VARIABLE h5pcc_flags ERROR_QUIET)
  if(h5pcc_flags MATCHES " -I([^ ]*hdf5[^ ]*)")
    list(APPEND CMAKE_INCLUDE_PATH ${CMAKE_MATCH_1})
  endif()
  if(h5pcc_flags MATCHES " -L([^ ]*hdf5[^ ]*)")
    list(APPEND CMAKE_LIBRARY_PATH ${CMAKE_MATCH_1})
  endif()
endif()

find_package(HDF5 COMPONENTS C)

# HDF5 2 sets HDF5_PROVIDES_PARALLEL instead, which FindHDF5 knows only from CMake 4.3 on.
if(HDF5_FOUND AND (HDF5_IS_PARALLEL OR HDF5_PROVIDES_PARALLEL))
  set(ParallelHDF5_FOUND TRUE)
else()
  set(ParallelHDF5_FOUND FALSE)
endif()
