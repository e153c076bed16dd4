#!/usr/bin/env bash
# Builds and tests with the newest Python, NumPy, clang, gcc, OpenBLAS and Open MPI of conda-forge.
# Usage: conda-check.sh FOLDER, which gets the environment and the build.
set -euo pipefail
folder=$1

if ! command -v micromamba >/dev/null; then
    echo "conda-check: SKIPPED, as micromamba is not installed"
    exit 0
fi
mkdir -p "$folder"
prefix=$(realpath "$folder")/env
if [[ ! -e $prefix/complete ]]; then
    rm -rf "$prefix"
    micromamba create --quiet --yes --prefix "$prefix" --override-channels --channel conda-forge \
        python numpy scipy cffi matplotlib-base pytest pip clang llvm-openmp c-compiler \
        fortran-compiler openblas pkg-config openmpi cmocka xraylib
    touch "$prefix/complete"
fi
micromamba list --prefix "$prefix" |
    awk '$1 ~ /^(python|numpy|clang|gcc|openblas|openmpi)$/ { print "  " $1, $2 }'

export CC=clang CFLAGS='-O2 -Werror' PYTHON=$prefix/bin/python PKG_CONFIG_LIBDIR=$prefix/lib/pkgconfig
unset MAKEFLAGS MAKELEVEL PKG_CONFIG_PATH
conda_make() {
    micromamba run --prefix "$prefix" make -s -j"$(nproc)" BUILD="$folder/build" "$@"
}

# The other stages test the numerics in full. These parts are those that meet the new tools.
conda_make python test ONLY='core onsager'
conda_make test-python

# Without xraylib pip installs all else, and pnbc.epma says what it lacks.
site=$prefix/../site
rm -rf "$site"
PNBC_BUILD=$folder/build XRAYLIB_LIBS='' micromamba run --prefix "$prefix" \
    pip install --quiet --no-index --no-deps --root-user-action=ignore --target "$site" .
PYTHONPATH=$site "$PYTHON" examples/python/first.py
refusal=$(PYTHONPATH=$site "$PYTHON" -c 'import pnbc; pnbc.epma' 2>&1) || true
if [[ $refusal != *"ImportError: pnbc.epma needs the C library xraylib"* ]]; then
    echo "conda-check: without xraylib, pnbc.epma gave '$refusal'" >&2
    exit 1
fi

conda_make test-mpi RANKS=3 MPI_TESTS="$folder/build/tests/mpi/test_steady"
# The sources that are left out need libraries that this environment lacks.
mapfile -t sources < <(find lib examples tests -name '*.c' -exec grep -LE '<(csv|nlopt|arkode/.*)\.h>' {} +)
conda_make "${sources[@]/#/strict/}"
