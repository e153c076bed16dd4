#!/bin/sh
# Prints the flags with which any compiler links the OpenMP runtime of this one.
# Usage: openmp.sh COMPILER FLAGS...
set -eu

plan=$("$@" -### -x c /dev/null 2>&1 | tr -d '"' | tr ' ' '\n')
runtime=$(echo "$plan" | sed -n -E 's/^-l(gomp|omp|iomp5)$/\1/p' | head -n 1)
if [ -z "$runtime" ]; then
    echo -fopenmp
    exit 0
fi

# A runtime often lies in a folder that only its own compiler searches.
for folder in $(echo "$plan" | sed -n 's/^-L//p'); do
    if [ -e "$folder/lib$runtime.so" ] || [ -e "$folder/lib$runtime.a" ] ||
        [ -e "$folder/lib$runtime.dylib" ]; then
        printf -- '-L%s ' "$(cd "$folder" && pwd -P)"
        break
    fi
done
echo "-l$runtime -ldl"
