# The same tests in other builds, each in its own folder.

.PHONY: test-sanitize test-minimal test-arm test-conda coverage
PACKAGES_test-sanitize := $(PACKAGES_test)
PACKAGES_test-minimal := $(PACKAGES_test) clang libblas-dev liblapack-dev
PACKAGES_test-arm := gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
PACKAGES_coverage := $(PACKAGES_test) gcovr

# These programs make long runs through code that shorter tests reach too.
LONG_RUNS := basis/test_projection examples/test_tissue operator/test_energy \
    $(addprefix rhs/test_,convergence general walls) $(addprefix step/test_,duct stability) \
    sweep/test_reference
KERNELS_THAT_RUN = X86_KERNELS='$(filter-out $(shell grep -qs avx512f /proc/cpuinfo || echo avx512),$(X86_KERNELS))'

# The check of scopes would keep the kernels' vectors in memory, which makes the tests far slower.
# ASan catches an access through NULL or beyond an object, so UBSan need not look as well.
SANITIZERS := -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all \
    -fno-sanitize-address-use-after-scope -fno-sanitize=null,object-size

# Tests ask for more memory than there is, and expect a status.
test-sanitize: ## the tests under ASan and UBSan
	@ASAN_OPTIONS=allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
	    $(MAKE) test BUILD=$(BUILD)/sanitize $(KERNELS_THAT_RUN) LEFT_OUT='$(LONG_RUNS)' \
	    CFLAGS='-O1 -g1 $(SANITIZERS)'

# Debian keeps the reference libraries in folders of their own. An old-style rpath also holds for
# the libraries that liblapacke loads.
REFERENCE_FOLDERS = $(addprefix /usr/lib/$(shell gcc -print-multiarch)/,lapack blas)
REFERENCE_BLAS = $(REFERENCE_FOLDERS:%=-L%) $(REFERENCE_FOLDERS:%=-Wl,-rpath,%) \
    -Wl,--disable-new-dtags -llapacke -llapack -lblas

# Its baseline kernel has eight lanes, so that their code is tested where AVX-512 does not run.
test-minimal: ## the library's tests with clang, no threads, and the reference BLAS and LAPACK
	@$(MAKE) lib test BUILD=$(BUILD)/minimal CC=clang OPENMP=0 BLAS_LIBS='$(REFERENCE_BLAS)' \
	    $(KERNELS_THAT_RUN) KERNEL_baseline='-DPNBCI_LANES=8 -Wno-psabi' \
	    CPPFLAGS='$(CPPFLAGS) -DPORTABLE_VECTORS' LEFT_OUT='$(LONG_RUNS) sweep/test_threads' \
	    ONLY='core onsager beams sweep operator rhs measure steady step faults'
	@! ldd $(BUILD)/minimal/libpnbc.so | grep -E 'openblas|libg?omp'

ARM := $(abspath $(BUILD))/arm
ARM_FOLDERS := $(addprefix $(ARM)/root/usr/lib/aarch64-linux-gnu/,. blas lapack)

$(ARM)/root/complete: .ci/arm-libraries.sh
	@sh $< $(@D) && touch $@

test-arm: $(ARM)/root/complete ## the kernel's tests, cross-compiled for Arm and run under qemu
	@LAUNCHER='qemu-aarch64 -L /usr/aarch64-linux-gnu' $(MAKE) test BUILD=$(ARM) \
	    CC=aarch64-linux-gnu-gcc AR=aarch64-linux-gnu-ar X86_KERNELS= \
	    CPPFLAGS='-DEMULATED $(addprefix -isystem $(ARM)/root/usr/include/,. aarch64-linux-gnu)' \
	    LDFLAGS='$(ARM_FOLDERS:%=-L%) $(ARM_FOLDERS:%=-Wl,-rpath,%) -Wl,--disable-new-dtags' \
	    BLAS_CFLAGS= BLAS_LIBS='-llapacke -llapack -lblas' ONLY=sweep LEFT_OUT=sweep/test_threads
	@aarch64-linux-gnu-objdump -d $(ARM)/lib/kernel/instance_baseline.o | grep -q 'fmla.*2d' || \
	    { echo 'the kernel has no fused multiply-add on Arm' >&2; exit 1; }

test-conda: ## some tests, with conda-forge's newest compilers, Python, BLAS and MPI; needs micromamba
	@bash .ci/conda-check.sh $(BUILD)/conda

# Counters that threads share would have to be atomic, which is slow; a lost count hides no line.
coverage: ## the lines of lib/ that the tests run, with a report in build/coverage/html
	@mkdir -p $(BUILD)/coverage/html && find $(BUILD)/coverage -name '*.gcda' -delete
	@$(MAKE) test BUILD=$(BUILD)/coverage CC=gcc CFLAGS='-Og -g --coverage -fprofile-update=single'
	@gcovr --root . --filter lib/ --gcov-ignore-parse-errors --txt \
	    --html-details $(BUILD)/coverage/html/index.html $(BUILD)/coverage/lib
