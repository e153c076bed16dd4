#!/usr/bin/env bash
# Builds and installs from the tarball and from a clone, then uses each installation as a stranger
# would: from another folder, with only pkg-config's flags, or by CMake after moving the prefix.
# Usage: install-check.sh TARBALL FIRST, where the program FIRST prints what is expected.
# shellcheck disable=SC2046 # pkg-config's flags are to be split
set -euo pipefail
tarball=$(realpath "$1") expected=$("$2") checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset MAKEFLAGS MAKELEVEL BUILD CFLAGS

fail() {
    echo "install-check: $*" >&2
    exit 1
}

quiet_make() {
    make -j"$(nproc)" "$@" >"$scratch/make.log" || fail "make $* failed"
}

expect_output() {
    local output
    output=$("./$1")
    [[ $output == "$expected" ]] || fail "$1 printed '$output', not '$expected'"
    echo "  $1 ok"
}

# Usage: try_languages shared|static LINK_FLAGS...
try_languages() {
    local kind=$1
    shift
    cc first.c $(pkg-config --cflags pnbc) "$@" -o "c_$kind"
    c++ -x c++ first.c $(pkg-config --cflags pnbc) "$@" -o "cpp_$kind"
    gfortran pnbc.o first_fortran.f90 "$@" -o "fortran_$kind"
    for language in c cpp fortran; do
        expect_output "${language}_$kind"
    done
}

# Usage: try_installation SOURCE LIBDIR
try_installation() (
    cp -r "$1/examples" "$1.user"
    cd "$1.user"
    export PKG_CONFIG_PATH=$2/pkgconfig
    gfortran -c "$(pkg-config --variable=fortran_source pnbc)"
    # glibc warns that a static libgomp could call dlopen.
    try_languages static -static $(pkg-config --static --libs pnbc)
    # Another compiler has another OpenMP runtime.
    clang first.c -static $(pkg-config --static --cflags --libs pnbc) -o clang_static
    expect_output clang_static
    export LD_LIBRARY_PATH=$2
    try_languages shared $(pkg-config --libs pnbc)
    [[ $(ldd c_shared) == *"$2/libpnbc.so.1 "* ]] || fail "c_shared does not load the soname"
)

# Usage: try_cmake SOURCE PREFIX LIBDIR PROJECT...     The prefix is elsewhere meanwhile.
try_cmake() (
    mv "$2" "$2.moved"
    cd "$1.user"
    for project in "${@:4}"; do
        # Debian's CMake does not look into lib64 by itself.
        cmake -S "$1/$project" -B "${project%/*}" -DCMAKE_PREFIX_PATH="$2.moved;$2.moved/$3/cmake"
        cmake --build "${project%/*}"
    done >"$scratch/cmake.log"
    expect_output examples/first
    if [[ $* == *tests/cmake* ]]; then
        tests/mpi || fail "the program of pnbc::mpi failed"
        [[ $(tests/epma) == *"Fe 0.076"* && $(tests/fortran) == *"Al 50.0"* ]] ||
            fail "a program of pnbc::epma failed"
        echo "  pnbc::mpi and pnbc::epma ok"
    fi
    mv "$2.moved" "$2"
)

expect_empty() {
    local left
    left=$(find "$1" ! -type d)
    [[ -z $left ]] || fail "make uninstall left $left"
}

! make deps tset >"$scratch/make.log" 2>&1 || fail "make deps tset succeeded"

echo "From the tarball, with PREFIX:"
mkdir "$scratch/tarball"
tar -xzf "$tarball" -C "$scratch/tarball" --strip-components=1
prefix=$scratch/prefix
quiet_make -C "$scratch/tarball" install-mpi install-lib-epma PREFIX="$prefix" CFLAGS=-O0
try_installation "$scratch/tarball" "$prefix/lib"
try_cmake "$scratch/tarball" "$prefix" lib examples/cmake tests/cmake
quiet_make -C "$scratch/tarball" uninstall PREFIX="$prefix"
expect_empty "$prefix"

echo "From a clone, as a packager would, with DESTDIR, LIBDIR, CC, CFLAGS and LDFLAGS:"
git clone -q "$checkout" "$scratch/clone"
prefix=$scratch/packaged
settings=(-C "$scratch/clone" PREFIX="$prefix" LIBDIR="$prefix/lib64" CC=gcc
    CFLAGS='-O0 -frecord-gcc-switches' 'LDFLAGS=-Wl,-z,now')
quiet_make "${settings[@]}" install DESTDIR="$scratch/stage"
[[ ! -e $prefix ]] || fail "make install wrote outside DESTDIR"
cp -a "$scratch/stage$prefix" "$prefix"
details=$(readelf --dynamic --string-dump=.GCC.command.line "$prefix/lib64/libpnbc.so")
[[ $details == *" -O0 "* && $details == *BIND_NOW* ]] || fail "CFLAGS or LDFLAGS was ignored"
try_installation "$scratch/clone" "$prefix/lib64"
try_cmake "$scratch/clone" "$prefix" lib64 examples/cmake
quiet_make "${settings[@]}" uninstall DESTDIR="$scratch/stage"
expect_empty "$scratch/stage"
