# Installation and the tarball.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
PKGCONFIGDIR ?= $(LIBDIR)/pkgconfig
INSTALL ?= install

MPI_HEADERS := include/pnbc/mpi.h include/pnbc/pnbc_mpi.f90
EPMA_HEADERS := include/pnbc/epma.h include/pnbc/pnbc_epma.f90
HEADERS := $(filter-out $(MPI_HEADERS) $(EPMA_HEADERS),$(wildcard include/pnbc/*.h include/pnbc/*.f90))
TARBALL := $(BUILD)/pnbc-$(VERSION).tar.gz

# What a static link needs after -lpnbc.
BLAS_STATIC_LIBS ?= $(if $(filter file,$(origin BLAS_LIBS)), \
    $(shell $(PKG_CONFIG) --static --libs $(BLAS)),$(BLAS_LIBS))
# libgfortran.a needs libquadmath where there is one, which OpenBLAS's .pc files do not say.
QUADMATH = $(if $(filter /%,$(shell $(CC) -print-file-name=libquadmath.a)),-lquadmath)
# -fopenmp would pick the runtime of the caller's compiler, so name the one that built the library.
OPENMP_RUNTIME = $(if $(OPENMP_LIBS),$(shell sh pkgconfig/openmp.sh $(CC) $(CFLAGS) $(OPENMP_LIBS)))
STATIC_LIBS = $(strip $(patsubst -lgfortran,-lgfortran $(QUADMATH),$(BLAS_STATIC_LIBS)) \
    $(OPENMP_RUNTIME) -pthread -lm $(LDLIBS))

# $(call install_library,NAME,MODULE,HEADERS) installs libNAME, MODULE.pc and the headers.
# pkgconfig/MODULE.pc.in may name any variable of PC_VARIABLES between two @.
PC_VARIABLES = PREFIX LIBDIR INCLUDEDIR VERSION STATIC_LIBS
define install_library
$(INSTALL) -d "$(DESTDIR)$(LIBDIR)" "$(DESTDIR)$(PKGCONFIGDIR)" "$(DESTDIR)$(INCLUDEDIR)/pnbc"
$(INSTALL) -m 644 $3 "$(DESTDIR)$(INCLUDEDIR)/pnbc"
$(INSTALL) -m 644 $(BUILD)/lib$1.a "$(DESTDIR)$(LIBDIR)"
$(INSTALL) -m 755 $(BUILD)/lib$1.so.$(VERSION) "$(DESTDIR)$(LIBDIR)"
ln -sf lib$1.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/lib$1.so.$(MAJOR)"
ln -sf lib$1.so.$(MAJOR) "$(DESTDIR)$(LIBDIR)/lib$1.so"
@sed $(foreach name,$(PC_VARIABLES),-e $(call quote,s|@$(name)@|$(call pc_value,$(name))|g)) \
    pkgconfig/$2.pc.in > "$(DESTDIR)$(PKGCONFIGDIR)/$2.pc"
chmod 644 "$(DESTDIR)$(PKGCONFIGDIR)/$2.pc"
endef

# Folders below the prefix are written relative to it, so that pkg-config can relocate them.
pc_value = $(if $(filter %DIR,$1),$(patsubst $(PREFIX)/%,$${prefix}/%,$($1)),$($1))

# $(call uninstall_library,NAME,MODULE,HEADERS) undoes it.
define uninstall_library
$(RM) $(foreach end,a so so.$(MAJOR) so.$(VERSION),"$(DESTDIR)$(LIBDIR)/lib$1.$(end)")
$(RM) "$(DESTDIR)$(PKGCONFIGDIR)/$2.pc" $(patsubst include/%,"$(DESTDIR)$(INCLUDEDIR)/%",$3)
@rmdir "$(DESTDIR)$(INCLUDEDIR)/pnbc" 2>/dev/null || true
endef

.PHONY: install uninstall dist
install: lib ## install under PREFIX
	$(call install_library,pnbc,pnbc,$(HEADERS))

uninstall: ## remove what was installed
	$(call uninstall_library,pnbc,pnbc,$(HEADERS))

DIST_FILES := Makefile include lib examples tests docs pkgconfig .ci .clang-format .clang-tidy \
    .flake8 .gitignore pyproject.toml $(wildcard README.md LICENSE*)
dist: ## the source tarball
	@mkdir -p $(BUILD)
	@tar --sort=name --owner=0 --group=0 --numeric-owner --exclude=__pycache__ \
	    --transform='s,^,pnbc-$(VERSION)/,S' -czf $(TARBALL) $(DIST_FILES)
	@echo "Wrote $(TARBALL)"
