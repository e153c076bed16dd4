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
OPENMP_RUNTIME = $(if $(filter -fopenmp%,$(OPENMP_LIBS)), \
    $(shell sh pkgconfig/openmp.sh $(CC) $(CFLAGS) $(OPENMP_LIBS)),$(OPENMP_LIBS))
STATIC_LIBS = $(strip $(patsubst -lgfortran,-lgfortran $(QUADMATH),$(BLAS_STATIC_LIBS)) \
    $(OPENMP_RUNTIME) -pthread -lm $(LDLIBS))

# $(call install_library,NAME,MODULE,HEADERS) installs libNAME, the headers, MODULE.pc and the files
# for CMake. Their templates in this folder may name any of PC_VARIABLES between two @.
PC_VARIABLES = PREFIX LIBDIR INCLUDEDIR VERSION MAJOR STATIC_LIBS PC_RPATH SONAME_FOLDER
CMAKEDIR = $(LIBDIR)/cmake/pnbc
cmake_files = $(if $(filter pnbc,$1),pnbcConfig.cmake pnbcConfigVersion.cmake,$1.cmake)
define install_library
$(INSTALL) -d $(foreach folder,LIBDIR PKGCONFIGDIR CMAKEDIR,"$(DESTDIR)$($(folder))") \
    "$(DESTDIR)$(INCLUDEDIR)/pnbc"
$(INSTALL) -m 644 $3 "$(DESTDIR)$(INCLUDEDIR)/pnbc"
$(INSTALL) -m 644 $(BUILD)/lib$1.a "$(DESTDIR)$(LIBDIR)"
$(INSTALL) -m 755 $(BUILD)/$(call shared_name,lib$1,.$(VERSION)) "$(DESTDIR)$(LIBDIR)"
$(call link_versions,$(DESTDIR)$(LIBDIR),lib$1)
@$(call fill_in,$1,$2.pc,$(PKGCONFIGDIR),pc_value)
@$(foreach each,$(call cmake_files,$2),$(call fill_in,$1,$(each),$(CMAKEDIR),plain_value) &&) true
endef

# $(call fill_in,NAME,FILE,FOLDER,FUNCTION) installs a template, with FUNCTION of each variable.
fill_in = sed -e 's|@SONAME@|$(call shared_name,lib$1,.$(MAJOR))|' \
    $(foreach name,$(PC_VARIABLES),-e $(call quote,s|@$(name)@|$(call $4,$(name))|g)) \
    pkgconfig/$2.in > "$(DESTDIR)$3/$2" && chmod 644 "$(DESTDIR)$3/$2"
plain_value = $($1)
# Folders below the prefix are written relative to it, so that pkg-config can relocate them.
pc_value = $(if $(filter %DIR,$1),$(patsubst $(PREFIX)/%,$${prefix}/%,$($1)),$($1))

# $(call uninstall_library,NAME,MODULE,HEADERS) undoes it.
define uninstall_library
$(RM) $(foreach end,.a $(SHARED) $(call shared_name,,.$(MAJOR)) $(call shared_name,,.$(VERSION)), \
    "$(DESTDIR)$(LIBDIR)/lib$1$(end)")
$(RM) "$(DESTDIR)$(PKGCONFIGDIR)/$2.pc" $(patsubst include/%,"$(DESTDIR)$(INCLUDEDIR)/%",$3)
$(RM) $(foreach each,$(call cmake_files,$2),"$(DESTDIR)$(CMAKEDIR)/$(each)")
@rmdir "$(DESTDIR)$(INCLUDEDIR)/pnbc" "$(DESTDIR)$(CMAKEDIR)" 2>/dev/null || true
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
