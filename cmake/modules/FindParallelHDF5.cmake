# Finds HDF5, as the target HDF5::HDF5. ParallelHDF5_FOUND is true only if it was built with MPI.

set(HDF5_PREFER_PARALLEL ON)

# FindHDF5 has h5pcc compile a file in the build folder, which fails where its path has a space.
# It then falls back on a plain search, which these paths guide.
if(CMAKE_CURRENT_BINARY_DIR MATCHES " ")
  unset(HDF5_IS_PARALLEL CACHE)  # or the failed call seems to contradict the last search
  execute_process(COMMAND h5pcc -show OUTPUT_VARIABLE h5pcc_flags ERROR_QUIET)
  if(h5pcc_flags MATCHES " -I([^ ]*hdf5[^ ]*)")
    list(APPEND CMAKE_INCLUDE_PATH ${CMAKE_MATCH_1})
  endif()
  if(h5pcc_flags MATCHES " -L([^ ]*hdf5[^ ]*)")
    list(APPEND CMAKE_LIBRARY_PATH ${CMAKE_MATCH_1})
  endif()
endif()

find_package(HDF5 COMPONENTS C)

# HDF5 2 sets the second, which FindHDF5 reads only from CMake 4.3.
if(HDF5_FOUND AND (HDF5_IS_PARALLEL OR HDF5_PROVIDES_PARALLEL))
  set(ParallelHDF5_FOUND TRUE)
else()
  set(ParallelHDF5_FOUND FALSE)
endif()
