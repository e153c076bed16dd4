# Checks of the sources and of the interface. .ci/run calls each; each can be run alone.

FORMATTED := $(sort $(shell find include lib examples tests -name '*.[ch]' -o -name '*.cpp'))
SCRIPTS := .ci/run $(shell find .ci lib examples tests pkgconfig -name '*.sh')
# $(call check_flags,FILE): the kernel is checked as its baseline variant.
check_flags = $(call source_flags,$1) \
    $(if $(filter $(KERNEL_SOURCE),$1),$(call kernel_flags,baseline))

.PHONY: format format-check lint strict header-check snippet-check layer-check python-lint
PACKAGES_format := clang-format
PACKAGES_format-check := clang-format
PACKAGES_strict := clang libomp-dev libcmocka-dev libopenmpi-dev libsundials-dev $(PACKAGES_microanalysis)
PACKAGES_lint := clang-tidy shellcheck $(PACKAGES_strict)
PACKAGES_header-check := g++ clang libopenmpi-dev
PACKAGES_snippet-check := python3
PACKAGES_layer-check := python3
PACKAGES_python-lint := flake8 mypy python3-numpy

format: ## format the C and C++ sources
	@clang-format -i $(FORMATTED)

format-check: ## fail if a source is not formatted
	@clang-format --dry-run --Werror $(FORMATTED)

lint: $(addprefix lint/,$(C_SOURCES)) ## clang-tidy and shellcheck; `make lint/FILE` checks one
	@shellcheck $(SCRIPTS)

strict: $(addprefix strict/,$(C_SOURCES)) $(addprefix strict-kernel/,$(X86_KERNELS)) ## gcc and clang with warnings as errors

header-check: $(patsubst include/%,alone/%,$(wildcard include/pnbc/*.h)) ## each header alone, as C11 and C++17

snippet-check: ## the code in the manual is code that the tests compile
	@python3 .ci/snippets.py
	@python3 -B .ci/links.py

layer-check: ## each folder of lib/ uses only those before it, and no includes circle
	@python3 .ci/layers.py

# The package is checked where it is built, beside its generated module.
python-lint: $(PYTHON_MODULES) ## flake8 on all Python files, and mypy on all but the tests
	@flake8 $(shell find .ci lib examples tests -name '*.py')
	@mypy --strict --cache-dir=$(BUILD)/mypy $(PYTHON_PACKAGE) \
	    $(wildcard .ci/*.py .ci/*/*.py lib/python/tools/*.py examples/python/*.py)

# GENERATED lists the files that make writes and sources include.
.SECONDEXPANSION:
lint/%.c: $(BUILD)/flags $$(GENERATED) FORCE
	@clang-tidy --quiet $*.c -- $(call check_flags,$*.c) -fno-caret-diagnostics

strict/%.c: $(BUILD)/flags $$(GENERATED) FORCE
	@gcc $(call check_flags,$*.c) -Werror -fsyntax-only $*.c
	@clang $(call check_flags,$*.c) -Werror -fsyntax-only $*.c

strict-kernel/%: $(BUILD)/flags FORCE
	@clang $(call source_flags,$(KERNEL_SOURCE)) $(call kernel_flags,$*) -Werror -fsyntax-only \
	    $(KERNEL_SOURCE)

alone/%.h: $(BUILD)/flags FORCE
	@for compiler in {gcc,clang}' -x c -std=c11 $(C_WARNINGS)' \
	        {g++,clang++}' -x c++ -std=c++17 $(WARNINGS) -Wold-style-cast'; do \
	    printf '#include <%s>\n' $*.h $*.h | $$compiler -Werror -fsyntax-only -Iinclude \
	        $(if $(filter pnbc/mpi,$*),$(patsubst -I%,-isystem %,$(MPI_CFLAGS))) - || exit 1; \
	done
	@case $* in pnbc/pnbc|pnbc/mpi|pnbc/epma) ;; *) grep -q '<$*.h>' include/pnbc/pnbc.h || \
	    { echo 'pnbc.h does not include $*.h' >&2; exit 1; } ;; esac
alone/%.h: private SHELL := bash

# The ABI is read from a build of its own, so that it does not depend on the caller's flags.
# No struct is public, so that build leaves their insides out of its debug information.
ABI_BUILD := $(BUILD)/abi
.PHONY: abi-check abi-baseline abi-libraries
PACKAGES_abi-check := abigail-tools libopenmpi-dev $(PACKAGES_lib-epma)
PACKAGES_abi-baseline := $(PACKAGES_abi-check)

abi-check: abi-libraries ## fail if the ABI differs from the baseline by more than additions
	@bash .ci/abi/check.sh check $(ABI_BUILD)

abi-baseline: abi-libraries ## record the ABI as the new baseline
	@bash .ci/abi/check.sh record $(ABI_BUILD)

abi-libraries: $(BUILD)/flags
	@$(MAKE) -s lib-mpi lib-epma BUILD=$(ABI_BUILD) CC=gcc \
	    CFLAGS='-O0 -g -femit-struct-debug-detailed=none' >/dev/null

.PHONY: fortran-module fortran-check install-check
PACKAGES_fortran-module := python3
PACKAGES_fortran-check := python3
PACKAGES_install-check := g++ clang gfortran cmake git libopenmpi-dev $(PACKAGES_lib-epma)

fortran-module: ## write the Fortran modules anew from the headers
	@python3 -B .ci/fortran/generate.py

fortran-check: ## fail if the Fortran modules disagree with the headers
	@python3 -B .ci/fortran/generate.py --check

install-check: dist $(BUILD)/examples/first ## install from the tarball and a clone, and link to it
	@bash .ci/install-check.sh $(TARBALL) $(BUILD)/examples/first
