# `make deps GOAL...` installs what the goals need before anything else starts, also under -j.
# A goal lists its Debian packages, beyond those of the library, in PACKAGES_GOAL.

OTHER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
# Any other goal may build an example that reads tables.
LIBRARY_GOALS := lib lib-mpi lib-epma install install-mpi install-lib-epma python
PACKAGES = gcc libc6-dev pkg-config libopenblas-dev liblapacke-dev \
    $(if $(findstring clang,$(CC)),clang libomp-dev) \
    $(if $(filter-out $(LIBRARY_GOALS),$(or $(OTHER_GOALS),all)),libcsv-dev) \
    $(foreach goal,$(OTHER_GOALS),$(PACKAGES_$(goal)))

.PHONY: deps
deps: ## install the packages that the goals named beside it need
	@sh pkgconfig/deps.sh $(sort $(PACKAGES))

# A rule for a mistyped goal would make it exist, so only those of `make help` get one. Files that
# are named as goals wait through $(BUILD)/flags.
ifneq ($(filter deps,$(MAKECMDGOALS)),)
HELP_LINE := s/^\([a-z0-9-]*\):.*\#\# .*/\1/p
LISTED_GOALS := $(shell sed -n '$(HELP_LINE)' $(MAKEFILE_LIST))
$(BUILD)/flags $(filter $(LISTED_GOALS),$(OTHER_GOALS)): | deps
endif
