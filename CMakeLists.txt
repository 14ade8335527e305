cmake_minimum_required(VERSION 3.21)
project(diracsea VERSION 1.0.0 LANGUAGES C CXX
        DESCRIPTION "Real-time lattice field theory with quantum fermions")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -fno-math-errno)

include(cmake/Dependencies.cmake)

file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.cpp)
add_library(diracsea ${library_sources})
target_include_directories(diracsea PUBLIC include src)
target_link_libraries(diracsea PUBLIC diracsea_dependencies)
target_compile_definitions(diracsea PUBLIC DIRACSEA_VERSION="${PROJECT_VERSION}")

if(EXISTS ${PROJECT_SOURCE_DIR}/src/main.cpp)
  add_executable(diracsea_program src/main.cpp)
  target_link_libraries(diracsea_program PRIVATE diracsea)
  set_target_properties(diracsea_program PROPERTIES OUTPUT_NAME diracsea)
endif()

include(CTest)
if(BUILD_TESTING)
  add_subdirectory(tests)
endif()
