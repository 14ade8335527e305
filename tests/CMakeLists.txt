# Labels: unit (one rank), parallel (1 to 6 ranks) and python (the program and the tools).

option(DIRACSEA_REQUIRE_TESTS "Fail where tests would be left out for want of a library" OFF)
function(leave_out reason)
  if(DIRACSEA_REQUIRE_TESTS)
    message(FATAL_ERROR "${reason}")
  endif()
  message(STATUS "${reason}, and are left out")
endfunction()

file(STRINGS mpi.env mpi_environment REGEX "^[A-Z]")

function(register_test name label)
  add_test(NAME ${name} COMMAND ${ARGN})
  # Open MPI jobs that start and end together race for a shared session folder.
  set(own OMPI_MCA_orte_tmpdir_base=${CMAKE_CURRENT_BINARY_DIR}/sessions/${name})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${mpi_environment};${own}" LABELS ${label}
                                          TIMEOUT 900)
endfunction()

function(add_test_program name folder)
  add_executable(${name} ${ARGN})
  join_folders(${name})
  target_link_libraries(${name} PRIVATE test_main)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1>)  # compiles faster
  target_compile_options(${name} PRIVATE -Wno-missing-field-initializers)
  add_dependencies(cpp_tests ${name})
  if(folder STREQUAL "parallel")
    foreach(ranks 1 2 3 4 6)
      register_test(${name}.${ranks} parallel
                    ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks} $<TARGET_FILE:${name}>)
      # Ranks that wait for each other crawl beside a busy process.
      set_tests_properties(${name}.${ranks} PROPERTIES PROCESSORS ${ranks})
    endforeach()
  elseif(CMAKE_UNITY_BUILD)
    foreach(half 0 1)  # side by side
      register_test(${name}.${half} unit ${name})
      set_property(TEST ${name}.${half} APPEND PROPERTY ENVIRONMENT
                   GTEST_TOTAL_SHARDS=2 GTEST_SHARD_INDEX=${half})
    endforeach()
  else()
    register_test(${name} unit ${name})
  endif()
endfunction()

find_package(GTest QUIET)
find_package(rapidcheck CONFIG QUIET)
if(GTest_FOUND AND rapidcheck_FOUND)
  add_library(test_main OBJECT test_main.cpp)
  target_link_libraries(test_main PUBLIC diracsea GTest::gtest rapidcheck)
  target_include_directories(test_main PUBLIC .)
  target_compile_definitions(test_main PUBLIC DIRACSEA_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  set_target_properties(test_main PROPERTIES UNITY_BUILD OFF)
  add_custom_target(cpp_tests)

  # One program for each file; in a unity build, one for each folder.
  foreach(folder unit parallel)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    if(CMAKE_UNITY_BUILD)
      add_test_program(${folder} ${folder} ${sources})
    else()
      foreach(source IN LISTS sources)
        cmake_path(GET source STEM name)
        add_test_program(${name} ${folder} ${source})
      endforeach()
    endif()
  endforeach()
else()
  leave_out("The C++ tests need GoogleTest and RapidCheck")
endif()

add_executable(count_traffic traffic/count_traffic.cpp)
target_link_libraries(count_traffic PRIVATE diracsea)
target_link_options(count_traffic PRIVATE LINKER:--wrap=fftw_mpi_execute_r2r)
set_target_properties(count_traffic PROPERTIES UNITY_BUILD OFF)

add_executable(with_tracer tracer/main.cpp tracer/tracer.cpp)
target_link_libraries(with_tracer PRIVATE diracsea)
target_include_directories(with_tracer PRIVATE .)

include(${PROJECT_SOURCE_DIR}/cmake/Python.cmake)
find_python_with(DIRACSEA_TEST_PYTHON pytest numpy scipy h5py yaml matplotlib)
if(DIRACSEA_TEST_PYTHON)
  file(GLOB python_tests CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
       system/test_*.py ${PROJECT_SOURCE_DIR}/tools/tests/test_*.py)
  foreach(file IN LISTS python_tests)
    string(REGEX REPLACE "^.*(system|tools).*/test_(.*)\\.py$" "\\1.\\2" name ${file})
    register_test(${name} python
                  ${DIRACSEA_TEST_PYTHON} -m pytest -q -rs -p no:cacheprovider ${file})
    set_property(TEST ${name} APPEND PROPERTY ENVIRONMENT
                 DIRACSEA=${PROJECT_BINARY_DIR}/diracsea MPIEXEC=${MPIEXEC_EXECUTABLE}
                 PYTHONPATH=${PROJECT_SOURCE_DIR}/tools OPENBLAS_NUM_THREADS=1)
    # These take longest, so they start first.
    set_tests_properties(${name} PROPERTIES WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} COST 60
                         SKIP_REGULAR_EXPRESSION "(^|\n)[0-9]+ skipped in ")
  endforeach()
else()
  leave_out("The Python tests need pytest, NumPy, SciPy, h5py, PyYAML and Matplotlib")
endif()
