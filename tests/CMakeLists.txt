find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

# Lets many ranks share few cores, also as root.
set(mpi_environment
  OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_rmaps_base_oversubscribe=1
  OMPI_MCA_pml=ob1 OMPI_MCA_btl=self,vader OMPI_MCA_ess_singleton_isolated=1
  OMPI_MCA_hwloc_base_binding_policy=none OMPI_MCA_mpi_yield_when_idle=1)

add_library(test_main OBJECT test_main.cpp)
target_link_libraries(test_main PUBLIC diracsea GTest::gtest rapidcheck)
target_include_directories(test_main PUBLIC .)
target_compile_definitions(test_main PUBLIC DIRACSEA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One program for each file. Those in parallel/ run on several rank counts.
file(GLOB test_sources CONFIGURE_DEPENDS unit/*.cpp parallel/*.cpp)
foreach(source IN LISTS test_sources)
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_main)
  target_compile_options(${name} PRIVATE -O1)
  if(source MATCHES "/parallel/[^/]*$")
    foreach(ranks 1 2 3 4 6)
      add_test(NAME ${name}.${ranks}
               COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
      set_tests_properties(${name}.${ranks} PROPERTIES ENVIRONMENT "${mpi_environment}" LABELS parallel)
    endforeach()
  else()
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment}" LABELS unit)
  endif()
endforeach()
