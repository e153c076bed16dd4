#!/usr/bin/env bash
# Installs the Python package by each of pip's routes, and uses it from another folder.
# Usage: python-install-check.sh PYTHON BUILD VERSION, after `make python dist`.
set -euo pipefail
python=$1 build=$(realpath "$2") version=$3 checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MAKELEVEL PYTHONPATH

"$python" -m venv --system-site-packages --without-pip "$scratch/venv"
venv=$scratch/venv/bin/python
cp examples/python/first.py "$scratch"

pip() {
    "$venv" -m pip --quiet --no-cache-dir "$@"
}

# Usage: try LABEL WHAT
try() {
    pip install --no-index "$2"
    local found
    found=$(cd "$scratch" && "$venv" first.py && "$venv" -c "import pnbc.epma, importlib.metadata as m
assert pnbc.epma.kratio('Si', 'Si Ka', 5000) == 1
print(pnbc.__version__, m.version('pnbc'), pnbc.__file__.startswith('$scratch/venv'))")
    if [[ $found != "reflectance 0.478"$'\n'"$version $version True" ]]; then
        echo "python-install-check: $1 gave '$found'" >&2
        exit 1
    fi
    pip uninstall --yes --root-user-action=ignore pnbc
    echo "  $1 ok"
}

try wheel "$build"/pnbc-"$version"-*.whl
# As under `make -C`, and with what conda's compilers set.
PNBC_BUILD=$2 MAKEFLAGS=w MAKELEVEL=1 BUILD=$scratch/foreign try checkout "$checkout"
[[ ! -e $scratch/foreign ]]
# These two compile the library anew, which is several times quicker without the optimiser.
export CFLAGS=-O0
try tarball "$build/pnbc-$version.tar.gz"
try "git URL" "git+file://$checkout@$(git rev-parse HEAD)"
