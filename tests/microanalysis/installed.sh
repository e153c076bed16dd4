#!/usr/bin/env bash
# Installs libpnbc_epma and its programs, and uses them from another folder with only pkg-config's
# flags. MAKE, CC and FC name the tools.
# shellcheck disable=SC2046,SC2086 # the tools and the flags are to be split
set -euo pipefail
here=$PWD/tests/microanalysis
prefix=$(mktemp -d)
trap 'rm -rf "$prefix"' EXIT
folders=(DESTDIR= PREFIX="$prefix" BINDIR="$prefix/bin" LIBDIR="$prefix/lib"
    INCLUDEDIR="$prefix/include" PKGCONFIGDIR="$prefix/lib/pkgconfig")

# Usage: expect TEXT COMMAND...
expect() {
    local output
    output=$("${@:2}" 2>/dev/null) || true
    [[ $output == *"$1"* ]] || { echo "installed.sh: ${*:2} gave '$output', not '$1'" >&2 && exit 1; }
}

$MAKE -s install-epma "${folders[@]}"
mkdir "$prefix/work"
(
    cd "$prefix/work"
    export PKG_CONFIG_PATH=$prefix/lib/pkgconfig${PKG_CONFIG_PATH:+:$PKG_CONFIG_PATH}
    $CC "$here/caller.c" $(pkg-config --cflags --libs pnbc-epma) -o shared
    $CC "$here/caller.c" "$prefix"/lib/libpnbc{_epma,}.a \
        $(pkg-config --cflags --static --libs pnbc-epma | sed 's/-lpnbc[_a-z]*//g') -o static
    $FC -std=f2008 -Wall -Werror -ffpe-trap=invalid,zero,overflow \
        $(pkg-config --variable=fortran_source pnbc) \
        $(pkg-config --variable=fortran_source pnbc-epma) "$here/fortran_caller.f90" \
        $(pkg-config --libs pnbc-epma) -o fortran
    expect "Fe 0.076" ./static
    expect wt_percent_Mg ../bin/quantify
    export LD_LIBRARY_PATH=$prefix/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}
    expect "Fe 0.076" ./shared
    expect "Al 50.0" ./fortran
)
rm -r "$prefix/work"
echo "not ours" >"$prefix/bin/film"
$MAKE -s uninstall "${folders[@]}"
expect "[$prefix/bin/film]" printf '[%s]' "$(find "$prefix" ! -type d)"
echo "The installed libpnbc_epma serves C and Fortran"
