cmake_minimum_required(VERSION 3.21)
project(custom LANGUAGES C CXX)

find_package(diracsea REQUIRED)

add_executable(custom main.cpp)
target_link_libraries(custom PRIVATE diracsea::diracsea)
