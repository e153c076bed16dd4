#!/bin/sh
# Unpacks Debian's Arm builds of the libraries that the tests link into a folder. It keeps its own
# lists of packages, so the system gains no foreign architecture.
# Usage: arm-libraries.sh FOLDER
set -eu
mkdir -p "$1/lists/partial" "$1/packages"
cd "$1"
set -- -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User=root \
    -o Dir::State::Lists="$PWD/lists" -o Dir::State::Status=/dev/null -o Dir::Cache="$PWD/packages"
apt-get "$@" update
cd packages
apt-get "$@" download libcmocka0 libcmocka-dev libblas3 libblas-dev liblapack3 liblapack-dev \
    liblapacke liblapacke-dev libtmglib3 libgfortran5 libcsv3 libcsv-dev
for package in ./*.deb; do
    dpkg -x "$package" ..
done
ln -sf cblas-netlib.h ../usr/include/aarch64-linux-gnu/cblas.h # as installing would
