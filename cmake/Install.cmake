# What `cmake --install` installs, and the packages that cpack makes of it. The installed tree may
# be moved as a whole.

include(CMakePackageConfigHelpers)
set(data_directory ${CMAKE_INSTALL_DATADIR}/diracsea)
set(package_directory ${CMAKE_INSTALL_LIBDIR}/cmake/diracsea)

# The program finds libraries in unusual prefixes without LD_LIBRARY_PATH.
set_target_properties(diracsea_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS diracsea_program)

install(TARGETS diracsea EXPORT diracsea-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/diracsea TYPE INCLUDE)
install(EXPORT diracsea-targets NAMESPACE diracsea:: DESTINATION ${package_directory})
cmake_path(CONVERT "$ENV{CMAKE_PREFIX_PATH}" TO_CMAKE_PATH_LIST dependency_prefixes)
list(PREPEND dependency_prefixes ${CMAKE_PREFIX_PATH} ${HDF5_ROOT} ${FFTW_ROOT})
configure_file(cmake/diracsea-config.cmake.in install/diracsea-config.cmake @ONLY)
write_basic_package_version_file(install/diracsea-config-version.cmake
                                 COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/install/diracsea-config.cmake
              ${PROJECT_BINARY_DIR}/install/diracsea-config-version.cmake
        DESTINATION ${package_directory})
install(DIRECTORY cmake/modules DESTINATION ${package_directory})

install(DIRECTORY input examples DESTINATION ${data_directory} PATTERN build EXCLUDE)
install(DIRECTORY jobscripts DESTINATION ${data_directory} USE_SOURCE_PERMISSIONS)
# Link `submit` into bin, because its own folder is hard to find after Spack or dpkg installs it.
file(RELATIVE_PATH submit_from_bin ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/diracsea/jobscripts/submit)
file(CREATE_LINK ${submit_from_bin} ${PROJECT_BINARY_DIR}/install/diracsea-submit SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/install/diracsea-submit TYPE BIN)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/jobscripts/submit ${PROJECT_BINARY_DIR}/diracsea-submit
     SYMBOLIC)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CITATION.cff TYPE DOC)
# The manual links to the inputs as ../input.
file(RELATIVE_PATH input_from_docs ${CMAKE_INSTALL_FULL_DOCDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/diracsea/input)
file(CREATE_LINK ${input_from_docs} ${PROJECT_BINARY_DIR}/install/input SYMBOLIC)
install(FILES ${PROJECT_BINARY_DIR}/install/input TYPE DOC)

# The plot tool: one launcher for the build tree, and one for the installed tree.
install(DIRECTORY tools/diracsea tools/figures DESTINATION ${data_directory}/python
        PATTERN __pycache__ EXCLUDE)
install(PROGRAMS tools/make_figures.py DESTINATION ${data_directory}/python)
function(write_plot_launcher launcher bin_directory python_directory)
  file(RELATIVE_PATH python_from_bin ${bin_directory} ${python_directory})
  configure_file(cmake/diracsea-plot.in ${launcher} @ONLY)
endfunction()
file(REAL_PATH ${PROJECT_BINARY_DIR} real_binary_directory)
write_plot_launcher(diracsea-plot ${real_binary_directory} ${PROJECT_SOURCE_DIR}/tools)
write_plot_launcher(install/diracsea-plot ${CMAKE_INSTALL_FULL_BINDIR}
                    ${CMAKE_INSTALL_FULL_DATADIR}/diracsea/python)
install(PROGRAMS ${PROJECT_BINARY_DIR}/install/diracsea-plot TYPE BIN)

set(CPACK_GENERATOR TGZ)
find_program(DPKG_SHLIBDEPS dpkg-shlibdeps)
mark_as_advanced(DPKG_SHLIBDEPS)
if(DPKG_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_CONTACT "The diracsea project" CACHE STRING "Who maintains the package")
set(CPACK_PACKAGE_DESCRIPTION "Evolves classical scalar fields coupled to quantum fermions, in \
one to three\nspace dimensions, on any number of MPI ranks.")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SOURCE_GENERATOR "")  # `git archive` makes source tarballs, with the commit in them
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3, python3-numpy, python3-scipy, \
python3-h5py, python3-matplotlib, python3-yaml")
# For programs that link the library.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libopenmpi-dev, libhdf5-openmpi-dev, libfftw3-mpi-dev, \
libyaml-cpp-dev, libfmt-dev, libhwy-dev, libmuparser-dev")
include(CPack)
