# Script: writes `header` for the tree in `source`, and leaves it untouched if nothing changed.

set(commit "$Format:%h$")  # `git archive` fills this in
if(EXISTS "${source}/.git")
  execute_process(COMMAND git describe --always --abbrev=12 --dirty --exclude=*
                  WORKING_DIRECTORY "${source}" OUTPUT_VARIABLE commit
                  OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
endif()
if(NOT commit MATCHES "^[0-9a-f]+(-dirty)?$")
  if(EXISTS "${source}/.git" AND EXISTS "${header}")
    return()  # git refuses another user's checkout, as in `sudo make install`
  endif()
  set(commit unknown)
endif()

file(CONFIGURE OUTPUT "${header}" CONTENT [[
#pragma once

#define DIRACSEA_VERSION "@version@"
#define DIRACSEA_COMMIT "@commit@"
]] @ONLY)
