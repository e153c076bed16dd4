# How a shared library is named and linked: as Mach-O if the compiler targets Apple, else as ELF.

MACHINE_OF_CC := $(shell $(CC) -dumpmachine 2>/dev/null || uname -m)

# $(call shared_name,STEM,.VERSION) is its file, and $(call shared_flags,STEM) links that.
ifneq ($(findstring -apple-,$(MACHINE_OF_CC)),)
shared_name = $1$2.dylib
PIC_FLAGS := -fPIC
SONAME_FOLDER := @rpath/
shared_flags = -dynamiclib -Wl,-install_name,$(SONAME_FOLDER)$(call shared_name,$1,.$(MAJOR)) \
    -Wl,-compatibility_version,$(MAJOR) -Wl,-current_version,$(VERSION) \
    '-Wl,-exported_symbol,_pnbc_*'
OWN_FOLDER := @loader_path
# What a program's link needs so that @rpath leads to the library, in the words of pnbc.pc.
PC_RPATH := -Wl,-rpath,$${libdir}
else
shared_name = $1.so$2
PIC_FLAGS := -fPIC -fno-semantic-interposition
SONAME_FOLDER :=
# It is never unloaded, since OpenMP's idle threads would go on running in unmapped code.
shared_flags = -shared -Wl,-soname,$(call shared_name,$1,.$(MAJOR)) -Wl,-z,nodelete \
    -Wl,--version-script=$(filter %.map,$^)
OWN_FOLDER := '$$ORIGIN'
PC_RPATH :=
endif
SHARED := $(call shared_name,,)

# $(call link_versions,FOLDER,STEM) links the plain name to the major version, and that to the file.
link_versions = ln -sf $(call shared_name,$2,.$(VERSION)) "$1/$(call shared_name,$2,.$(MAJOR))" && \
    ln -sf $(call shared_name,$2,.$(MAJOR)) "$1/$2$(SHARED)"

# $(call link_shared,LIBRARIES) is the recipe of $(BUILD)/libNAME$(SHARED).
# A library that needs libpnbc looks for it in its own folder.
STEM = $(basename $(@F))
link_shared = $(call step,LD) $(CC) $(CFLAGS) $(LDFLAGS) $(call shared_flags,$(STEM)) \
    $(if $(filter %$(SHARED),$^),-Xlinker -rpath -Xlinker $(OWN_FOLDER)) \
    $(filter %.o %$(SHARED),$^) $1 -o $(@D)/$(call shared_name,$(STEM),.$(VERSION)) && \
    $(call link_versions,$(@D),$(STEM))
