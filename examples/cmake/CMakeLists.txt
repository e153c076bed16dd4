cmake_minimum_required(VERSION 3.13)
project(first C)

find_package(pnbc 1.2 CONFIG REQUIRED)

add_executable(first ../first.c)
target_link_libraries(first PRIVATE pnbc::pnbc)
