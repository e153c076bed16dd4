# What .ci/install-check.sh builds on an installation of all three libraries, after moving it.
cmake_minimum_required(VERSION 3.19)
project(components C Fortran)

foreach(unsuitable 0.9 1.999 2 1.0...1.1 "1.0...<1.2.0" "1.2;COMPONENTS;gpu")
  find_package(pnbc ${unsuitable} CONFIG QUIET)
  if(pnbc_FOUND)
    message(FATAL_ERROR "pnbc ${pnbc_VERSION} passes for ${unsuitable}")
  endif()
endforeach()
find_package(pnbc 1.0 CONFIG REQUIRED)
find_package(pnbc 1.2 CONFIG REQUIRED COMPONENTS mpi epma)

add_executable(mpi split_mpi.c)
target_link_libraries(mpi PRIVATE pnbc::mpi)

add_executable(epma ../microanalysis/caller.c)
target_link_libraries(epma PRIVATE pnbc::epma)

add_executable(fortran ../microanalysis/fortran_caller.f90
  ${pnbc_FORTRAN_SOURCE} ${pnbc_epma_FORTRAN_SOURCE})
target_link_libraries(fortran PRIVATE pnbc::epma)

if(NOT EXISTS ${pnbc_mpi_FORTRAN_SOURCE})
  message(FATAL_ERROR "${pnbc_mpi_FORTRAN_SOURCE} is missing")
endif()
