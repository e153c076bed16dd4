# libpnbc_epma, which needs xraylib. Its programs are in examples/microanalysis.

# XRAY_CFLAGS and XRAY_LIBS, which name xraylib and NLopt for the programs, serve here too if given.
XRAYLIB_CFLAGS ?= $(or $(XRAY_CFLAGS),$(shell $(PKG_CONFIG) --cflags libxrl 2>/dev/null))
XRAYLIB_LIBS ?= $(or $(XRAY_LIBS),$(shell $(PKG_CONFIG) --libs libxrl 2>/dev/null))

EPMA_STATIC_LIBRARY := $(BUILD)/libpnbc_epma.a
EPMA_SHARED_LIBRARY := $(BUILD)/libpnbc_epma$(SHARED)
EPMA_TABLES := $(BUILD)/lib/epma/tables.c
EPMA_OBJECTS := $(call objects,$(wildcard lib/epma/*.c)) $(EPMA_TABLES:.c=.o)

.PHONY: lib-epma install-lib-epma uninstall-lib-epma
PACKAGES_lib-epma := libxrl-dev
PACKAGES_install-lib-epma := $(PACKAGES_lib-epma)

lib-epma: lib $(EPMA_STATIC_LIBRARY) $(EPMA_SHARED_LIBRARY) ## libpnbc_epma alone

$(foreach folder,$(BUILD) lint strict,$(folder)/lib/epma/%): \
    private FLAGS_lib += $(patsubst -I%,-isystem %,$(XRAYLIB_CFLAGS))

$(BUILD)/epma_flags: $(BUILD)/flags FORCE
	@echo '#include <xraylib.h>' | $(CC) $(CPPFLAGS) $(XRAYLIB_CFLAGS) -E - >/dev/null 2>&1 || { echo \
	    'xraylib was not found: run `make deps lib-epma`, or set XRAYLIB_CFLAGS and XRAYLIB_LIBS' >&2; exit 1; }
	$(call record,$(XRAYLIB_CFLAGS) $(XRAYLIB_LIBS))
$(EPMA_OBJECTS): $(BUILD)/epma_flags

# The library reads no files, so the electrons' cross sections are compiled in.
$(EPMA_TABLES): lib/epma/tables.awk examples/data/continue.awk examples/data/bote_salvat.csv \
        $(sort $(wildcard examples/data/elastic_*.csv))
	$(call step,GEN) export LC_ALL=C; \
	    awk -f examples/data/continue.awk $(filter %.csv,$^) | awk -f $< > $@

$(EPMA_TABLES:.c=.o): $(EPMA_TABLES) lib/epma/tables.h
	$(call step,CC) $(CC) -std=c11 -fPIC -Ilib $(CPPFLAGS) $(CFLAGS) -c $< -o $@

$(EPMA_STATIC_LIBRARY): $(EPMA_OBJECTS)

$(EPMA_SHARED_LIBRARY): $(EPMA_OBJECTS) $(SHARED_LIBRARY) lib/epma/pnbc_epma.map $(BUILD)/sources
	$(call link_shared,$(XRAYLIB_LIBS) $(BLAS_LIBS) -pthread -lm)

install-lib-epma: PC_VARIABLES += XRAYLIB_LIBS
install-lib-epma: install lib-epma ## install libpnbc and libpnbc_epma, without the programs
	$(call install_library,pnbc_epma,pnbc-epma,$(EPMA_HEADERS))

uninstall: uninstall-lib-epma
uninstall-lib-epma:
	$(call uninstall_library,pnbc_epma,pnbc-epma,$(EPMA_HEADERS))
