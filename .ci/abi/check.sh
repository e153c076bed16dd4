#!/usr/bin/env bash
# Compares the libraries in BUILD with the baselines in this folder, or records the baselines.
# Usage: check.sh check|record BUILD
set -euo pipefail
export LC_ALL=C
action=$1 build=$2 here=.ci/abi

fail() {
    echo "abi-check: $*" >&2
    exit 1
}

describe() {
    abidw --suppressions $here/private.ignore --exported-interfaces-only --no-architecture \
        --no-corpus-path --no-comp-dir-path --no-show-locs --no-elf-needed --type-id-style hash "$1" |
        grep -v "<elf-symbol name='pnbc_private_"
}

symbols() {
    nm --defined-only --extern-only "$@" |
        awk 'NF == 3 && $2 != "A" { sub(/@.*/, "", $3); print $3 }' | sort -u
}

declared() {
    sed -nE 's/^[a-z][a-z0-9_ ]*[ *](pnbc_\w+)\(.*/\1/p' include/pnbc/*.h | sort
}

# A caller compiles these in, but a library's debug information has only those that it uses.
constants() {
    sed -nE 's/^(#define| +) ?(PNBC_\w+) (= )?(-?[0-9][^ ,]*).*/\2 \4/p' include/pnbc/*.h |
        grep -v '^PNBC_VERSION_' | sort
}

diff <(declared) <(symbols --dynamic "$build"/libpnbc{,_mpi,_epma}.so | grep -v '^pnbc_private_') ||
    fail "the functions that the headers declare (<) are not those that are exported (>)"
if symbols "$build"/libpnbc{,_mpi,_epma}.a | grep -vE '^pnbci?_'; then
    fail "these symbols of the static libraries have no prefix"
fi

for library in libpnbc libpnbc_mpi libpnbc_epma; do
    describe "$build/$library.so" >"$build/$library.abi"
    if [[ $action == record ]]; then
        cp "$build/$library.abi" $here
    fi
    abidiff --no-added-syms $here/$library.abi "$build/$library.abi" ||
        fail "$library differs from its baseline by more than additions"
done

if [[ $action == record ]]; then
    constants >$here/constants.txt
fi
if comm -23 $here/constants.txt <(constants) | grep .; then
    fail "these constants of the baseline are gone or have another value"
fi
echo "$(declared | wc -l) functions and $(constants | wc -l) constants keep the baseline"
