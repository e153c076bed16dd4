# The microprobe's programs, on libpnbc_epma. Each is one source of this folder, and the other
# sources are what they share. reconstruct also needs NLopt.

MICROANALYSIS_PROGRAMS := kratios quantify film reconstruct
NLOPT_CFLAGS ?= $(or $(XRAY_CFLAGS),$(shell $(PKG_CONFIG) --cflags nlopt 2>/dev/null))
NLOPT_LIBS ?= $(or $(XRAY_LIBS),$(shell $(PKG_CONFIG) --libs nlopt 2>/dev/null))
BINDIR ?= $(PREFIX)/bin

MICROANALYSIS := $(MICROANALYSIS_PROGRAMS:%=$(BUILD)/examples/%)
MICROANALYSIS_COMMON := $(BUILD)/examples/libmicroanalysis.a
MICROANALYSIS_ARCHIVES := $(MICROANALYSIS_COMMON) $(EPMA_STATIC_LIBRARY)
MICROANALYSIS_TESTS := $(call tests_in,microanalysis)
FAILING_NLOPT := $(BUILD)/tests/microanalysis/failing_nlopt.so

.PHONY: microanalysis test-microanalysis figures-microanalysis bench-microanalysis
.PHONY: install-epma uninstall-epma
PACKAGES_microanalysis := $(PACKAGES_lib-epma) libnlopt-dev
PACKAGES_bench-microanalysis := $(PACKAGES_microanalysis)
PACKAGES_install-epma := $(PACKAGES_microanalysis)
PACKAGES_test-microanalysis := $(PACKAGES_microanalysis) $(PACKAGES_test) gfortran
PACKAGES_figures-microanalysis := $(PACKAGES_microanalysis) $(PACKAGES_figures)

microanalysis: lib-epma $(MICROANALYSIS) ## libpnbc_epma and the programs of X-ray microanalysis

test-microanalysis: $(MICROANALYSIS_TESTS) lib-epma ## their tests, and the comparison with measurements
	@$(RUN_TESTS) $(MICROANALYSIS_TESTS)
	@+MAKE=$(call quote,$(MAKE)) CC=$(call quote,$(CC) $(filter -fsanitize=%,$(CFLAGS))) \
	    FC=$(call quote,$(FC) $(filter -fsanitize=%,$(CFLAGS))) bash tests/microanalysis/installed.sh

bench-microanalysis: $(MICROANALYSIS) ## the time to quantify one glass, and that of 826 k-ratios
	@bash -c 'TIMEFORMAT="quantify %R s"; time $(BUILD)/examples/quantify oxygen=stoichiometry &>/dev/null'
	@bash -c 'TIMEFORMAT="kratios %R s"; time $(BUILD)/examples/kratios >/dev/null'

figures-microanalysis: $(MICROANALYSIS) ## draw the figures of docs/microanalysis.md
	bash examples/figures/draw.sh $(BUILD) microanalysis

install-epma: install-lib-epma $(MICROANALYSIS) ## install libpnbc, libpnbc_epma and its programs
	$(INSTALL) -d "$(DESTDIR)$(BINDIR)"
	$(INSTALL) -m 755 $(MICROANALYSIS) "$(DESTDIR)$(BINDIR)"

# The programs have common names, so only files that are built on the library are removed.
uninstall: uninstall-epma
uninstall-epma: uninstall-lib-epma
	@for program in $(MICROANALYSIS_PROGRAMS:%="$(DESTDIR)$(BINDIR)/%"); do \
	    ! grep -qs 'is no chemical formula such as' "$$program" || $(RM) "$$program"; done

$(foreach folder,$(BUILD) lint strict,$(folder)/examples/microanalysis/%): \
    private FLAGS_examples += $(patsubst -I%,-isystem %,$(NLOPT_CFLAGS))

$(foreach folder,$(BUILD) lint strict,$(folder)/tests/microanalysis/%): \
    private FLAGS_tests += $(patsubst -I%,-isystem %,$(XRAYLIB_CFLAGS))

$(MICROANALYSIS_COMMON): $(call objects,$(filter-out \
    $(MICROANALYSIS_PROGRAMS:%=examples/microanalysis/%.c),$(wildcard examples/microanalysis/*.c)))

$(MICROANALYSIS): $(BUILD)/examples/%: $(BUILD)/examples/microanalysis/%.o \
        $(MICROANALYSIS_ARCHIVES) $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK) $(if $(filter reconstruct,$*),$(NLOPT_LIBS)) $(XRAYLIB_LIBS) -pthread $(LIBS)

# These archives follow those that they use, so those are named again.
$(MICROANALYSIS_TESTS): $(MICROANALYSIS_ARCHIVES) | $(MICROANALYSIS) $(FAILING_NLOPT)
$(MICROANALYSIS_TESTS): private TEST_LIBS = $(TEST_ARCHIVES) $(CSV_LIBS) $(XRAYLIB_LIBS) -lcmocka \
    -pthread $(LIBS) $(WRAPPED)
$(BUILD)/tests/microanalysis/test_failures: private WRAPPED := -Wl,--wrap=calloc,--wrap=free

$(FAILING_NLOPT): tests/microanalysis/failing_nlopt.c $(BUILD)/flags
	$(call step,CC) $(CC) $(CFLAGS) $(LDFLAGS) -shared -fPIC $< -o $@
