# Caches in `variable` the first python3 that has all the named modules. The first on PATH, such
# as one from pyenv or conda, may not see the system's packages.
function(find_python_with variable)
  if(${variable})
    return()
  endif()
  cmake_path(CONVERT "$ENV{PATH}" TO_CMAKE_PATH_LIST directories)
  foreach(directory IN LISTS directories ITEMS /usr/bin)
    execute_process(
      COMMAND "${directory}/python3" -c
              "import importlib.util as u, sys; sys.exit(not all(map(u.find_spec, sys.argv[1:])))"
              ${ARGN}
      RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
    if(status EQUAL 0)
      set(${variable} "${directory}/python3" CACHE FILEPATH "A Python that has: ${ARGN}" FORCE)
      return()
    endif()
  endforeach()
endfunction()
