# examples/NAME.c becomes $(BUILD)/examples/NAME, linked with what the examples share.

FLAGS_examples = -Iexamples -I$(BUILD)/examples
EXAMPLE_COMMON := $(BUILD)/examples/libcommon.a
EXAMPLE_SOURCES := $(filter-out %_arkode.c,$(call without_mpi,$(wildcard examples/*.c)))
EXAMPLES := $(EXAMPLE_SOURCES:%.c=$(BUILD)/%)

# Those that read tables need libcsv. Without it, `make` builds the rest.
TABLE_EXAMPLES := $(patsubst %.c,$(BUILD)/%, \
    $(shell grep -lE 'common/(elastic|sheet|snapshots|stopping)\.h' $(EXAMPLE_SOURCES)))
HAS_CSV := $(or $(filter deps,$(MAKECMDGOALS)), \
    $(shell $(CC) $(CPPFLAGS) -include csv.h -E -x c /dev/null >/dev/null 2>&1 && echo yes))
CSV_LIBS ?= $(if $(HAS_CSV),-lcsv)
NO_CSV := libcsv was not found, so the examples that read tables are not built: run make deps
# What follows the archives in a link.
ARCHIVE_LIBS = $(if $(filter $(EXAMPLE_COMMON),$^),$(CSV_LIBS))

.PHONY: examples demo figures
all: examples
examples: $(filter-out $(if $(HAS_CSV),,$(TABLE_EXAMPLES)),$(EXAMPLES))
	@$(if $(HAS_CSV),:,echo '$(NO_CSV)')

ifeq ($(HAS_CSV),)
$(TABLE_EXAMPLES:%=%.o): no-csv
no-csv:
	@echo '$(NO_CSV)' >&2; exit 1
endif

$(EXAMPLE_COMMON): $(call objects,$(filter-out $(if $(HAS_CSV),,%/record.c), \
    $(call without_mpi,$(wildcard examples/common/*.c))))

$(EXAMPLES): %: %.o $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK) $(LIBS)

PACKAGES_demo := gnuplot-nox
demo: $(BUILD)/examples/electron_beam ## an electron beam in copper, drawn beside Monte Carlo
	@bash examples/demo.sh $(BUILD)

PACKAGES_figures := gnuplot-nox
figures: $(EXAMPLES) ## draw the figures of the manual
	bash examples/figures/draw.sh $(BUILD)
