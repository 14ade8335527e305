# Keeps "version.hpp", in `version_directory`, in step with the checkout on every build.

set(version_directory ${PROJECT_BINARY_DIR}/generated)
set(write_version ${CMAKE_COMMAND} -Dsource=${PROJECT_SOURCE_DIR} -Dversion=${PROJECT_VERSION}
    -Dheader=${version_directory}/version.hpp -P ${CMAKE_CURRENT_LIST_DIR}/WriteVersion.cmake)
execute_process(COMMAND ${write_version})  # editors and linters need it before any build
add_custom_target(diracsea_version COMMAND ${write_version}
                  BYPRODUCTS ${version_directory}/version.hpp COMMENT "Reading the commit" VERBATIM)
