# The examples that need more than the library: Fortran, C++ with Boost, and SUNDIALS.

ifeq ($(origin FC),default)
FC := gfortran
endif
FFLAGS ?= -O2 -g
CXXFLAGS ?= -O2 -g
# From version 7 on, SUNDIALS has a library for what its solvers share.
SUNDIALS_CORE = $(shell $(CC) $(CPPFLAGS) -include sundials/sundials_core.h -E -x c /dev/null \
    >/dev/null 2>&1 && echo -lsundials_core)
SUNDIALS_LIBS ?= -lsundials_arkode -lsundials_nvecserial $(SUNDIALS_CORE)

MODULES := $(BUILD)/modules
FORTRAN_MODULE := $(BUILD)/include/pnbc/pnbc.o
FORTRAN_COMMON := $(patsubst %.f90,$(BUILD)/%.o,$(wildcard examples/common/*.f90))
FORTRAN_EXAMPLES := $(patsubst %.f90,$(BUILD)/%,$(filter-out %_mpi.f90,$(wildcard examples/*.f90)))
CXX_EXAMPLES := $(patsubst %.cpp,$(BUILD)/%,$(wildcard examples/*.cpp))
ARKODE_EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*_arkode.c))
INTEROP_EXAMPLES := $(FORTRAN_EXAMPLES) $(CXX_EXAMPLES) $(ARKODE_EXAMPLES)

CXX_SOURCE_FLAGS = -std=c++17 $(WARNINGS) -Iinclude $(FLAGS_examples) $(CPPFLAGS)
# A callback must take every argument of its interface, whether it needs it or not.
FORTRAN_FLAGS = -std=f2008 -pedantic -Wall -Wextra -Wno-unused-dummy-argument -J$(MODULES) $(FFLAGS)
LINK_FORTRAN = $(FC) $(FFLAGS) $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) $(ARCHIVE_LIBS) -o $@

.PHONY: interop
PACKAGES_interop := gfortran g++ libboost-dev libsundials-dev
interop: $(INTEROP_EXAMPLES) ## the examples in Fortran and C++, and with SUNDIALS

$(BUILD)/interop_flags: $(BUILD)/flags FORCE
	@mkdir -p $(MODULES)
	$(call record,$(FC) $(FORTRAN_FLAGS) $(CXX) $(CXX_SOURCE_FLAGS) $(CXXFLAGS) $(SUNDIALS_LIBS))

$(BUILD)/%.o: %.f90 $(BUILD)/interop_flags
	$(call step,FC) $(FC) $(FORTRAN_FLAGS) -c $< -o $@

$(BUILD)/%.o: %.cpp $(BUILD)/interop_flags
	$(call step,CXX) $(CXX) $(CXX_SOURCE_FLAGS) $(CXXFLAGS) -MMD -MP -c $< -o $@

$(FORTRAN_COMMON): $(FORTRAN_MODULE)
$(FORTRAN_EXAMPLES:%=%.o): $(FORTRAN_MODULE) $(FORTRAN_COMMON)

$(FORTRAN_EXAMPLES): %: %.o $(FORTRAN_MODULE) $(FORTRAN_COMMON) $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK_FORTRAN) $(LIBS)

$(CXX_EXAMPLES): %: %.o $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(CXX) $(CXXFLAGS) $(LDFLAGS) $^ -o $@ $(LIBS)

$(ARKODE_EXAMPLES): %: %.o $(EXAMPLE_COMMON) $(STATIC_LIBRARY) $(BUILD)/interop_flags
	$(call step,LD) $(LINK) $(SUNDIALS_LIBS) $(LIBS)
