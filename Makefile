# libpnbc. `make help` lists the targets; docs/install.md explains the variables.
# Sources are found by wildcard, and each folder's rules stand in its own .mk file.

ifeq ($(filter undefine,$(.FEATURES)),)
$(error GNU Make $(MAKE_VERSION) is too old. On macOS, install a newer one and run gmake)
endif

# Only the command line sets it: in the environment, conda's compilers give it another meaning.
BUILD := build
CFLAGS ?= -O2 -g
OPENMP ?= 1
PKG_CONFIG ?= pkg-config

# BLAS and LAPACKE: name their pkg-config modules, or give BLAS_CFLAGS and BLAS_LIBS outright.
# By default they are the first of these sets that is installed.
BLAS_CHOICES := 'lapacke cblas blas' 'lapacke blas' 'lapacke openblas' openblas
BLAS ?= $(eval BLAS := $$(shell for modules in $(BLAS_CHOICES); do \
    $(PKG_CONFIG) --exists $$$$modules 2>/dev/null && break; done; echo $$$$modules))$(BLAS)
BLAS_CFLAGS ?= $(call ask_once,BLAS_CFLAGS,--cflags $(BLAS))
BLAS_LIBS ?= $(call ask_once,BLAS_LIBS,--libs $(BLAS))

# $(call ask_once,VARIABLE,arguments) runs pkg-config at first use, which is after `make deps`.
ask_once = $(eval $1 := $$(shell $(PKG_CONFIG) $2 2>/dev/null))$($1)

version_part = $(shell sed -n 's/^.define PNBC_VERSION_$1 \([0-9]*\).*/\1/p' include/pnbc/common.h)
MAJOR := $(call version_part,MAJOR)
VERSION := $(MAJOR).$(call version_part,MINOR).$(call version_part,PATCH)

WARNINGS := -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wcast-qual -Wvla
C_WARNINGS := $(WARNINGS) -Wstrict-prototypes -Wmissing-prototypes
CC_IS_CLANG := $(findstring clang,$(shell $(CC) --version 2>/dev/null))
# In C the constants of an enumeration are plain ints, and here they name counts. A new clang warns
# wherever one meets a double, as C++ would.
C_WARNINGS += $(if $(CC_IS_CLANG),-Wno-enum-float-conversion)
ifeq ($(OPENMP),0)
OPENMP_CFLAGS := -fopenmp-simd -Wno-unknown-pragmas
OPENMP_LIBS :=
else
OPENMP_CFLAGS ?= -fopenmp
OPENMP_LIBS ?= -fopenmp
endif

C_SOURCES := $(sort $(shell find lib examples tests -name '*.c'))
# Sources that include mpi.h. They get $(MPI_CFLAGS), and only lib/mpi/mpi.mk links them.
MPI_PATTERNS := lib/mpi/% tests/mpi/% %_mpi.c
without_mpi = $(filter-out $(MPI_PATTERNS),$1)
objects = $(patsubst %.c,$(BUILD)/%.o,$1)

# $(call source_flags,FILE): what a compiler or the linter needs to read a C file.
source_flags = -std=c11 -D_POSIX_C_SOURCE=200809L $(C_WARNINGS) $(OPENMP_CFLAGS) -Iinclude \
    $(FLAGS_$(firstword $(subst /, ,$1))) $(if $(filter $(MPI_PATTERNS),$1),$(MPI_CFLAGS)) $(CPPFLAGS)
# Without contraction, every path through the code rounds alike.
COMPILE = $(CC) $(call source_flags,$<) $(CFLAGS) -ffp-contract=off -MMD -MP -c $< -o $@
LIBS = $(BLAS_LIBS) $(OPENMP_LIBS) -lm $(LDLIBS)
LINK = $(CC) $(CFLAGS) $(LDFLAGS) $(filter %.o,$^) $(filter %.a,$^) $(ARCHIVE_LIBS) -o $@

# $(call step,LABEL) starts a recipe line: it makes the folder, and is brief unless V=1.
step = @mkdir -p $(@D); $(if $(filter 1,$(V)),set -x,echo '  $1 $@');
quote = '$(subst ','\'',$1)'
# $(call record,TEXT) rewrites the target only if TEXT has changed.
record = @mkdir -p $(@D); text=$(call quote,$1); \
    [ "$$text" = "$$(cat $@ 2>/dev/null)" ] || printf '%s\n' "$$text" > $@

# Another folder than ./build may be the user's own. It is marked as ours if we find it empty.
BUILD_MARK := $(BUILD)/.made-by-pnbc
OTHER_BUILD := $(filter-out $(abspath build),$(abspath $(BUILD)))
ifneq ($(words $(BUILD)),1)
$(error BUILD is '$(BUILD)'; it must name one folder, without spaces)
else ifneq ($(and $(OTHER_BUILD),$(filter-out clean deps help uninstall%,$(or $(MAKECMDGOALS),all))),)
$(shell mkdir -p $(BUILD) && [ -z "$$(ls -A $(BUILD))" ] && touch $(BUILD_MARK))
endif

GENERATED :=
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DELETE_ON_ERROR:
.PHONY: all clean help FORCE

all: ## the static and shared library, and the examples that need nothing else

include lib/shared.mk
include lib/lib.mk
include examples/examples.mk
include examples/interop.mk
include tests/tests.mk
include tests/variants.mk
include lib/epma/epma.mk
include examples/microanalysis/microanalysis.mk
include tests/interop/interop.mk
include pkgconfig/install.mk
include lib/python/python.mk
include docs/docs.mk
include .ci/checks.mk
-include examples/data/data.mk
-include lib/mpi/mpi.mk
include pkgconfig/deps.mk

$(BUILD)/%.o: %.c $(BUILD)/flags
	$(call step,CC) $(COMPILE)

# Everything that is compiled depends on this file, so a changed flag rebuilds it.
SETTINGS = $(CC) $(foreach folder,lib examples tests,$(call source_flags,$(folder))) $(CFLAGS) \
    $(foreach kernel,$(KERNELS),$(KERNEL_$(kernel))) $(LDFLAGS) $(LIBS)
$(BUILD)/flags: FORCE
	$(call record,$(SETTINGS))

# Archives depend on this file, so a deleted source leaves them.
$(BUILD)/sources: FORCE
	$(call record,$(C_SOURCES))

$(BUILD)/%.a: $(BUILD)/sources
	$(call step,AR) $(RM) $@ && $(AR) rcs $@ $(filter %.o,$^)

clean: ## remove everything that was built
	@[ -z '$(OTHER_BUILD)' ] || [ -e $(BUILD_MARK) ] || [ -z "$$(ls -A $(BUILD) 2>/dev/null)" ] || \
	    { echo '$(BUILD) may hold files of yours, as make did not create it; remove it by hand' >&2; exit 1; }
	$(RM) -r $(BUILD)

help: ## this list
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' $(filter-out %.d,$(MAKEFILE_LIST)) | \
	    awk -F'|' '{ printf "%-16s %s\n", $$1, $$2 }'

-include $(wildcard $(foreach top,lib examples tests,$(addprefix $(BUILD)/$(top)/,*.d */*.d */*/*.d)))
