# tests/FOLDER/test_NAME.c becomes one cmocka program. All run from the top folder.

FLAGS_tests = -Ilib -Itests $(FLAGS_examples) -DBUILD_DIR='"$(BUILD)"'
# cmocka 2 deprecates assertions whose successors cmocka 1 lacks.
FLAGS_tests += -Wno-deprecated-declarations
TEST_SUPPORT := $(BUILD)/tests/libsupport.a
TEST_ARCHIVES := $(TEST_SUPPORT) $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
TEST_LIBS = -lcmocka -pthread $(LIBS)
RUN_TESTS := bash tests/run.sh

# $(call tests_in,FOLDERS) gives their programs.
tests_in = $(patsubst %.c,$(BUILD)/%,$(sort $(wildcard $(1:%=tests/%/test_*.c))))
TEST_FOLDERS := $(filter-out mpi,$(patsubst tests/%/,%,$(wildcard tests/*/)))
ONLY ?= $(filter-out interop large microanalysis,$(TEST_FOLDERS))
BENCH := $(BUILD)/tests/bench/bench
BENCH_BASELINE := $(BUILD)/tests/bench/baseline/bench
VERIFY := $(BUILD)/tests/verify/verify
UNTIDY_TABLE := $(BUILD)/tests/reference/untidy_table
COVERAGE_TABLE := $(BUILD)/tests/reference/coverage_table

.PHONY: coverage-study test test-large bench verify untidy-tables
PACKAGES_test := libcmocka-dev
PACKAGES_test-large := $(PACKAGES_test)
PACKAGES_bench := $(PACKAGES_test)
PACKAGES_verify := $(PACKAGES_test)
PACKAGES_untidy-tables := $(PACKAGES_test)
PACKAGES_coverage-study := $(PACKAGES_test) gnuplot-nox

test: $(filter-out $(addprefix $(BUILD)/tests/,$(LEFT_OUT)),$(call tests_in,$(ONLY))) ## the tests; ONLY="sbp rhs" picks folders of tests/
	@$(RUN_TESTS) $^

test-large: $(call tests_in,large) ## the tests that need much memory
	@$(RUN_TESTS) $^

bench: $(BENCH) $(if $(BASELINE),$(BENCH_BASELINE)) ## the benchmark; CASE=name picks cases, and BASELINE=DIR/libpnbc.so compares with that build
	@$< $(if $(BASELINE),--baseline=$(BENCH_BASELINE)) $(CASE)

verify: $(VERIFY) ## every published case beside its reference; CASE=name picks cases
	@$< $(CASE)

untidy-tables: $(UNTIDY_TABLE) ## write the Monte Carlo readings of the random boxes and pulses again
	@for set in boxes pulses; do \
	    $< $$set > $<.csv && mv $<.csv tests/reference/untidy_$$set.csv || exit; done

coverage-study: $(COVERAGE_TABLE) ## error bars beside true errors, on all the random problems
	@bash tests/reference/coverage.sh $< $(BUILD)/figures

$(BUILD)/tests/support/doubling.o: private FLAGS_tests += $(BLAS_CFLAGS)
$(TEST_SUPPORT): $(call objects,$(call without_mpi,$(wildcard tests/support/*.c)))

$(call tests_in,$(TEST_FOLDERS)) $(UNTIDY_TABLE) $(COVERAGE_TABLE): %: %.o $(TEST_ARCHIVES)
	$(call step,LD) $(LINK) $(TEST_LIBS)

# These run the examples.
$(call tests_in,examples) $(VERIFY): | $(EXAMPLES)

# This one loads the shared library.
$(BUILD)/tests/faults/test_host_threads: private TEST_LIBS += -ldl
$(BUILD)/tests/faults/test_host_threads: | $(SHARED_LIBRARY)

# These make each allocation fail in turn.
$(BUILD)/tests/faults/test_allocation%: private TEST_LIBS += -Wl,--wrap=calloc,--wrap=free

program_objects = $(call objects,$(call without_mpi,$(filter-out $1/test_%,$(wildcard $1/*.c))))

$(BENCH): $(call program_objects,tests/bench) $(TEST_ARCHIVES)
	$(call step,LD) $(LINK) $(TEST_LIBS)

$(BENCH_BASELINE): $(call objects,$(addprefix tests/bench/,baseline/main.c problem.c workload.c)) FORCE
	$(call step,LD) $(LINK) $(BASELINE) -Wl,-rpath,$(abspath $(dir $(BASELINE))) $(LIBS)

$(VERIFY): $(call program_objects,tests/verify) $(TEST_ARCHIVES)
	$(call step,LD) $(LINK) $(TEST_LIBS)

# The walks get the best that the compiler can do for this processor.
WALKS := $(BUILD)/tests/bench/peers/walks.so
.PHONY: bench-peers
PACKAGES_bench-peers = $(PACKAGES_python)
bench-peers: python-files $(WALKS) ## the time to an answer beside Monte Carlo; HEAD=FILE.npz adds the head
	@OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(RUN_PYTHON) tests/bench/peers/peers.py \
	    $(abspath $(WALKS)) $(HEAD) $(CASE)

$(WALKS): $(wildcard tests/bench/peers/*.[ch])
	$(call step,LD) $(CC) -std=c11 -Itests -O3 -march=native -fno-math-errno -shared -fPIC \
	    $(filter %.c,$^) -lm -o $@
