# The Python package. $(BUILD)/python/pnbc is what a wheel holds, and can be imported as it is.

# Only the system's interpreter sees the packages that `make deps` installs.
PYTHON ?= $(if $(wildcard /etc/debian_version),/usr/bin/python3,python3)
PYTHON_PACKAGE := $(BUILD)/python/pnbc
PYTHON_COPIES := $(patsubst lib/python/%,$(BUILD)/python/%, \
    $(wildcard lib/python/pnbc/*.py) lib/python/pnbc/py.typed)
PYTHON_MODULES := $(PYTHON_COPIES) $(addprefix $(PYTHON_PACKAGE)/,capi.py _epma_capi.py)
# pnbc.epma gets its library where xraylib is present, or `make deps` is about to install it.
HAS_XRAYLIB := $(or $(and $(filter deps,$(MAKECMDGOALS)),$(wildcard /etc/debian_version)), \
    $(strip $(XRAYLIB_LIBS)))
# Under Mach-O each keeps the name by which the other asks for it.
PYTHON_SHARED := $(if $(filter .so,$(SHARED)),.so,$(call shared_name,,.$(MAJOR)))
PYTHON_LIBRARIES := $(patsubst %,$(PYTHON_PACKAGE)/lib%$(PYTHON_SHARED), \
    pnbc $(if $(HAS_XRAYLIB),pnbc_epma))
PYTHON_FILES := $(PYTHON_MODULES) $(PYTHON_LIBRARIES) \
    $(addprefix $(PYTHON_PACKAGE)/,declarations.h epma_declarations.h)
RUN_PYTHON := PYTHONPATH=$(call quote,$(abspath $(BUILD)/python)) $(PYTHON) -B

.PHONY: python python-files test-python bench-python python-install-check python-figures
PACKAGES_python := python3 python3-numpy python3-cffi python3-scipy python3-matplotlib \
    python3-pip python3-venv $(PACKAGES_lib-epma)
PACKAGES_test-python := $(PACKAGES_python) python3-pytest
PACKAGES_bench-python := $(PACKAGES_python)
PACKAGES_python-install-check := $(PACKAGES_python) git
PACKAGES_python-figures := $(PACKAGES_python)

python: $(PYTHON_FILES) ## the Python package, and a wheel of it
	@PNBC_BUILD=$(BUILD) $(PYTHON) -B -m pip wheel --quiet --no-index --no-deps \
	    --no-build-isolation --no-cache-dir --wheel-dir $(BUILD) .
	@echo "Install it:  pip install" $(BUILD)/pnbc-$(VERSION)-*.whl
	@echo "Or try it:   PYTHONPATH=$(BUILD)/python $(PYTHON) examples/python/first.py"

# lib/python/tools/backend.py reads this list.
python-files: $(PYTHON_FILES)
	@echo $(VERSION) $(notdir $^) > $(BUILD)/python-files.txt

test-python: $(PYTHON_FILES) ## the tests of the Python package
	@$(RUN_PYTHON) -m pytest --quiet -o cache_dir=$(BUILD)/pytest

bench-python: $(PYTHON_FILES) $(BUILD)/tests/python/electron_beam ## what Python adds to a run
	@$(RUN_PYTHON) tests/python/bench.py $(BUILD)/tests/python/electron_beam

python-install-check: python dist ## pip installs the checkout, the tarball, a git URL and the wheel
	@bash .ci/python-install-check.sh $(PYTHON) $(BUILD) $(VERSION)

python-figures: $(PYTHON_FILES) ## draw the figures of docs/python.md and docs/guides
	@$(RUN_PYTHON) examples/python/tomography.py picture=docs/figures/tomography.png
	@cd docs/figures && for guide in ../guides/*.md; do \
	    awk '/^```/ { code = /python/; next } code' $$guide | $(RUN_PYTHON) - || exit; done

$(PYTHON_COPIES): $(BUILD)/python/%: lib/python/%
	@mkdir -p $(@D); cp $< $@

$(PYTHON_LIBRARIES): $(PYTHON_PACKAGE)/%$(PYTHON_SHARED): $(BUILD)/%$(SHARED)
	@mkdir -p $(@D); $(RM) $@; cp $< $@

$(addprefix $(PYTHON_PACKAGE)/,declarations.h epma_declarations.h _epma_capi.py): \
    $(PYTHON_PACKAGE)/capi.py ;
$(PYTHON_PACKAGE)/capi.py: lib/python/tools/write_capi.py .ci/fortran/headers.py \
        $(wildcard include/pnbc/*.h) | $(filter deps,$(MAKECMDGOALS))
	$(call step,GEN) PYTHONPATH=.ci/fortran $(PYTHON) -B $< $(@D)

$(BUILD)/tests/python/electron_beam: %: %.o $(EXAMPLE_COMMON) $(STATIC_LIBRARY)
	$(call step,LD) $(LINK) $(LIBS)
