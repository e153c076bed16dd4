# The microprobe's programs, which need xraylib and NLopt. Each is one source of this folder, and
# the other sources are the physics that they share.

MICROANALYSIS_PROGRAMS := kratios film reconstruct
XRAY_CFLAGS ?= $(call ask_once,XRAY_CFLAGS,--cflags libxrl nlopt)
XRAY_LIBS ?= $(call ask_once,XRAY_LIBS,--libs libxrl nlopt)

MICROANALYSIS := $(MICROANALYSIS_PROGRAMS:%=$(BUILD)/examples/%)
MICROANALYSIS_PHYSICS := $(BUILD)/examples/libmicroanalysis.a
MICROANALYSIS_TESTS := $(call tests_in,microanalysis)

.PHONY: microanalysis test-microanalysis figures-microanalysis
PACKAGES_microanalysis := libxrl-dev libnlopt-dev
PACKAGES_test-microanalysis := $(PACKAGES_microanalysis) $(PACKAGES_test)
PACKAGES_figures-microanalysis := $(PACKAGES_microanalysis) $(PACKAGES_figures)

microanalysis: $(MICROANALYSIS) ## the examples of X-ray microanalysis

test-microanalysis: $(MICROANALYSIS_TESTS) ## their tests, and the comparison with measurements
	@$(RUN_TESTS) $^

figures-microanalysis: $(MICROANALYSIS) ## draw the figures of docs/inverse.md
	bash examples/figures/draw.sh $(BUILD) microanalysis

$(foreach folder,$(BUILD) lint strict,$(folder)/examples/microanalysis/%): \
    private FLAGS_examples += $(patsubst -I%,-isystem %,$(XRAY_CFLAGS))

$(MICROANALYSIS_PHYSICS): $(call objects,$(filter-out \
    $(MICROANALYSIS_PROGRAMS:%=examples/microanalysis/%.c),$(wildcard examples/microanalysis/*.c)))

$(MICROANALYSIS): $(BUILD)/examples/%: $(BUILD)/examples/microanalysis/%.o \
        $(MICROANALYSIS_PHYSICS) $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK) $(XRAY_LIBS) $(LIBS)

# The physics follows the archives that it uses, so those are named again.
$(MICROANALYSIS_TESTS): $(MICROANALYSIS_PHYSICS) | $(MICROANALYSIS)
$(MICROANALYSIS_TESTS): private TEST_LIBS = $(TEST_ARCHIVES) $(CSV_LIBS) $(XRAY_LIBS) -lcmocka -pthread $(LIBS)
