cmake_minimum_required(VERSION 3.21)
# C is enabled for FindHDF5 alone.
project(diracsea VERSION 1.2.0 LANGUAGES C CXX
        DESCRIPTION "Real-time lattice field theory with quantum fermions")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
add_compile_options(-Wall -Wextra -fno-math-errno)
option(DIRACSEA_WERROR "Treat compiler warnings as errors" OFF)
if(DIRACSEA_WERROR)
  add_compile_options(-Werror)
endif()

include(GNUInstallDirs)
include(cmake/Dependencies.cmake)
include(cmake/Unity.cmake)
include(cmake/Version.cmake)

# What our own code, tests and tools see beyond the public headers. It is not installed.
add_library(diracsea_internals INTERFACE)
target_include_directories(diracsea_internals INTERFACE src ${version_directory})
target_link_libraries(diracsea_internals INTERFACE ${linked_libraries} ${header_libraries})

file(GLOB library_sources CONFIGURE_DEPENDS src/*/*.cpp src/*/*/*.cpp)
add_library(diracsea STATIC ${library_sources})
add_library(diracsea::diracsea ALIAS diracsea)
join_folders(diracsea)
add_dependencies(diracsea diracsea_version)
target_compile_features(diracsea PUBLIC cxx_std_20)
target_include_directories(diracsea PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(diracsea PUBLIC $<BUILD_INTERFACE:diracsea_internals>
                               PRIVATE ${linked_libraries})

add_executable(diracsea_program src/main.cpp)
target_link_libraries(diracsea_program PRIVATE diracsea)
set_target_properties(diracsea_program PROPERTIES OUTPUT_NAME diracsea UNITY_BUILD OFF)
include(cmake/Install.cmake)

add_subdirectory(tools/benchmark)

option(BUILD_TESTING "Build the tests, where their libraries are installed" ON)
if(BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
