#!/bin/sh
# Says in one line what the library needs and the compiler cannot find.
# Usage: probe.sh OUTPUT COMPILER BLAS_FLAGS OPENMP_FLAGS
output=$1 compiler=$2 blas=$3 openmp=$4

# Usage: require MESSAGE FLAGS HEADERS EXPRESSION
require() {
    # shellcheck disable=SC2086 # the lists are to be split
    { printf '#include <%s>\n' $3 && echo "int main(void) { return $4; }"; } >"$output.c"
    eval "$compiler \"\$output.c\" $2 -o \"\$output\"" >"$output.log" 2>&1 && return
    echo "$1 (details in $output.log)" >&2
    exit 1
}

require "The C compiler does not work: run 'make deps', or check CC, CFLAGS and LDFLAGS" "" stdlib.h 0
require "LAPACKE or CBLAS was not found: run 'make deps', or set BLAS or BLAS_CFLAGS and BLAS_LIBS" \
    "$blas -lm" "cblas.h lapacke.h" "LAPACKE_dlamch_work('e') > cblas_dnrm2(0, 0, 1)"
[ -z "$openmp" ] ||
    require "OpenMP was not found: install the compiler's runtime, or build with OPENMP=0" \
        "$openmp" omp.h "omp_get_max_threads()"
