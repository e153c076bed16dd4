# libpnbc_mpi, with its example, tests and benchmark. No other goal needs MPI.

# MPI: name its pkg-config module, or give MPI_CFLAGS and MPI_LIBS outright.
# By default it is the first of these that is installed.
MPI ?= $(shell for module in mpi-c ompi-c mpich; do \
    $(PKG_CONFIG) --exists $$module 2>/dev/null && break; done; echo $$module)
MPI_CFLAGS ?= $(call ask_once,MPI_CFLAGS,--cflags $(MPI))
MPI_LIBS ?= $(call ask_once,MPI_LIBS,--libs $(MPI))
MPIFC ?= mpifort
MPIRUN ?= mpirun
RANKS ?= 1 2 3 4 8

MPI_STATIC_LIBRARY := $(BUILD)/libpnbc_mpi.a
MPI_SHARED_LIBRARY := $(BUILD)/libpnbc_mpi$(SHARED)
MPI_LIB_OBJECTS := $(call objects,$(wildcard lib/mpi/*.c))
MPI_EXAMPLE_COMMON := $(BUILD)/examples/libcommon_mpi.a
MPI_EXAMPLES := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/*_mpi.c))
MPI_TESTS := $(call tests_in,mpi)
MPI_TEST_SUPPORT := $(call objects,$(filter-out tests/mpi/test_% %/bench.c,$(wildcard tests/mpi/*.c)))
MPI_FORTRAN_CALLER := $(BUILD)/tests/mpi/fortran_caller
MPI_BENCH := $(BUILD)/tests/mpi/bench
MPI_ARCHIVES := $(MPI_EXAMPLE_COMMON) $(MPI_STATIC_LIBRARY)

.PHONY: mpi lib-mpi install-mpi uninstall-mpi test-mpi bench-mpi
PACKAGES_lib-mpi := libopenmpi-dev
PACKAGES_install-mpi := $(PACKAGES_lib-mpi)
PACKAGES_mpi := $(PACKAGES_lib-mpi) openmpi-bin
PACKAGES_bench-mpi := $(PACKAGES_mpi)
PACKAGES_test-mpi := $(PACKAGES_mpi) $(PACKAGES_test) gfortran

mpi: lib-mpi $(MPI_EXAMPLES) ## libpnbc_mpi and its example
lib-mpi: lib $(MPI_STATIC_LIBRARY) $(MPI_SHARED_LIBRARY)

$(BUILD)/mpi_flags: $(BUILD)/flags FORCE
	@echo '#include <mpi.h>' | $(CC) $(CPPFLAGS) $(MPI_CFLAGS) -E - >/dev/null 2>&1 || { echo \
	    'mpi.h was not found: run `make deps mpi`, or set MPI_CFLAGS and MPI_LIBS' >&2; exit 1; }
	$(call record,$(MPI_CFLAGS) $(MPI_LIBS) $(MPIFC))
$(call objects,$(filter $(MPI_PATTERNS),$(C_SOURCES))): $(BUILD)/mpi_flags

$(MPI_STATIC_LIBRARY): $(MPI_LIB_OBJECTS)

$(MPI_SHARED_LIBRARY): $(MPI_LIB_OBJECTS) $(SHARED_LIBRARY) lib/mpi/pnbc_mpi.map
	$(call link_shared,$(MPI_LIBS) -lm)

install-mpi: PC_VARIABLES += MPI_CFLAGS MPI_LIBS
install-mpi: install lib-mpi ## install libpnbc and libpnbc_mpi under PREFIX
	$(call install_library,pnbc_mpi,pnbc-mpi,$(MPI_HEADERS))

uninstall: uninstall-mpi
uninstall-mpi:
	$(call uninstall_library,pnbc_mpi,pnbc-mpi,$(MPI_HEADERS))

$(MPI_EXAMPLE_COMMON): $(call objects,$(wildcard examples/common/*_mpi.c))

$(MPI_EXAMPLES) $(MPI_BENCH): %: %.o $(MPI_ARCHIVES) $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK) $(MPI_LIBS) $(LIBS)

$(MPI_TESTS): %: %.o $(MPI_TEST_SUPPORT) $(MPI_ARCHIVES) $(TEST_ARCHIVES)
	$(call step,LD) $(LINK) $(MPI_LIBS) $(TEST_LIBS)

$(BUILD)/tests/mpi/test_faults: private TEST_LIBS += -Wl,--wrap=calloc

# Built as a user would: from an installation, with only the flags of pkg-config.
MPI_TRIAL := $(abspath $(BUILD))/tests/mpi/prefix
$(MPI_FORTRAN_CALLER): tests/mpi/fortran_caller.f90 $(HEADERS) $(MPI_HEADERS) \
    $(STATIC_LIBRARY) $(MPI_STATIC_LIBRARY) $(MPI_SHARED_LIBRARY) pkgconfig/pnbc-mpi.pc.in
	@$(MAKE) -s install-mpi DESTDIR= PREFIX=$(MPI_TRIAL) LIBDIR=$(MPI_TRIAL)/lib \
	    INCLUDEDIR=$(MPI_TRIAL)/include PKGCONFIGDIR=$(MPI_TRIAL)/lib/pkgconfig
	$(call step,FC) export PKG_CONFIG_PATH=$(MPI_TRIAL)/lib/pkgconfig && \
	    $(MPIFC) -std=f2008 -Wall -J$(@D) $(LDFLAGS) $(filter -fsanitize=%,$(CFLAGS)) \
	    $$($(PKG_CONFIG) --variable=fortran_source pnbc) \
	    $$($(PKG_CONFIG) --variable=fortran_source pnbc-mpi) $< \
	    $$($(PKG_CONFIG) --libs pnbc-mpi) -Wl,-rpath,$(MPI_TRIAL)/lib -o $@

# Open MPI's settings for ranks on this machine alone, over shared memory, also as root and on
# fewer cores than ranks. Other implementations ignore them.
LOCAL_RANKS := OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMPI_MCA_pml=ob1 \
    OMPI_MCA_btl=self,vader OMPI_MCA_rmaps_base_oversubscribe=1 \
    PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe \
    OMPI_MCA_hwloc_base_binding_policy=none OPENBLAS_NUM_THREADS=1

test-mpi: $(MPI_TESTS) $(MPI_FORTRAN_CALLER) $(MPI_EXAMPLES) $(BUILD)/examples/lattice ## the tests of libpnbc_mpi; RANKS="2 3" picks the numbers of ranks
	@$(LOCAL_RANKS) OMPI_MCA_mpi_yield_when_idle=1 OMP_NUM_THREADS=2 OMP_WAIT_POLICY=passive \
	    MPIRUN=$(call quote,$(MPIRUN)) bash tests/mpi/run.sh $(BUILD) '$(RANKS)' $(MPI_TESTS)

BENCH_RANKS ?= 2
bench-mpi: $(MPI_BENCH) ## two ranks against two threads; also BENCH_RANKS=8 ARGS="order=4"
	@$(LOCAL_RANKS) $(MPIRUN) -n $(BENCH_RANKS) $< $(ARGS)
