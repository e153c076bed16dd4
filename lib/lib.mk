# The static and the shared library.

STATIC_LIBRARY := $(BUILD)/libpnbc.a
SHARED_LIBRARY := $(BUILD)/libpnbc$(SHARED)
FLAGS_lib = -Ilib $(PIC_FLAGS) $(BLAS_CFLAGS)

# The kernels are compiled for each instruction set; the library picks one at run time.
KERNEL_SOURCE := $(wildcard lib/kernel/instance.c lib/kernel/solver_instance.c)
KERNELS := baseline
KERNEL_baseline := -DPNBCI_LANES=2
# Each is slow to compile, so a check may leave out the first.
X86_KERNELS := $(if $(filter x86_64% amd64%,$(MACHINE_OF_CC)),avx512 avx2)
ifneq ($(X86_KERNELS),)
FLAGS_lib += -DPNBCI_X86_KERNELS $(if $(filter avx512,$(X86_KERNELS)),-DPNBCI_AVX512_KERNEL)
KERNELS += $(X86_KERNELS)
KERNEL_avx512 := -DPNBCI_LANES=8 -mavx512f -mfma
KERNEL_avx2 := -DPNBCI_LANES=4 -mavx2 -mfma
endif
kernel_flags = -DPNBCI_KERNEL=pnbci_kernel_$1 -DPNBCI_SOLVER_KERNEL=pnbci_solver_kernel_$1 \
    $(KERNEL_$1)
KERNEL_OBJECTS := $(foreach kernel,$(KERNELS),$(KERNEL_SOURCE:%.c=$(BUILD)/%_$(kernel).o))

LIB_SOURCES := $(filter-out $(KERNEL_SOURCE) lib/epma/%, \
    $(call without_mpi,$(wildcard lib/*/*.c lib/*/*/*.c)))
LIB_OBJECTS := $(KERNEL_OBJECTS) $(call objects,$(sort $(LIB_SOURCES)))

# Unlike gcc, clang by default moves arithmetic ahead of the check that guards it, which would trap
# in a host that asks for traps. The flag stops it vectorising, so the loops over a state go without.
ifneq ($(CC_IS_CLANG),)
STATE_LOOPS := $(addprefix $(BUILD)/lib/,kernel/% sweep/% operator/vector.o) \
    $(call objects,$(shell grep -l 'pragma omp simd' $(LIB_SOURCES)))
$(filter-out $(STATE_LOOPS),$(LIB_OBJECTS)): private FLAGS_lib += -ftrapping-math
# A request to unroll or vectorise is a hint, and clang would warn where it cannot follow one.
$(LIB_OBJECTS): private FLAGS_lib += -Wno-pass-failed
endif

.PHONY: lib
all: lib
lib: $(STATIC_LIBRARY) $(SHARED_LIBRARY) ## the static and shared library alone

$(STATIC_LIBRARY): $(LIB_OBJECTS)

$(SHARED_LIBRARY): $(LIB_OBJECTS) lib/pnbc.map $(BUILD)/sources
	$(call link_shared,$(LIBS))

# To follow the variables through the unrolled loops would double the time to compile, so debug
# information has only the lines. Without the optimiser it is whole.
KERNEL_DEBUG = $(and $(filter -g -g2,$(CFLAGS)),$(filter-out -O0,$(lastword $(filter -O%,$(CFLAGS)))),-g1)
define kernel_rule
$(KERNELS:%=$(BUILD)/$(1:.c=)_%.o): $(BUILD)/$(1:.c=)_%.o: $1 $(BUILD)/flags
	$$(call step,CC) $$(COMPILE) $$(call kernel_flags,$$*) $$(KERNEL_DEBUG)
endef
$(foreach source,$(KERNEL_SOURCE),$(eval $(call kernel_rule,$(source))))

# One clear line in place of a wall of compiler errors.
$(LIB_OBJECTS): | $(BUILD)/probe
$(BUILD)/probe: lib/probe.sh $(BUILD)/flags
	@sh $< $@ $(call quote,$(CC) $(CPPFLAGS) $(CFLAGS) $(LDFLAGS)) \
	    $(call quote,$(BLAS_CFLAGS) $(BLAS_LIBS) $(LDLIBS)) \
	    $(call quote,$(if $(OPENMP_LIBS),$(OPENMP_CFLAGS) $(OPENMP_LIBS)))
