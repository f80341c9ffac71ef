cmake_minimum_required(VERSION 3.16)
project(control LANGUAGES CXX)

find_package(lepage 0.1 REQUIRED)
add_executable(control control.cpp)
target_compile_features(control PRIVATE cxx_std_17)
target_link_libraries(control PRIVATE lepage::lepage)
