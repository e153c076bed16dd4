#!/usr/bin/env bash
# Runs the examples and draws their output into docs/figures. Usage, from the top folder:
# draw.sh BUILD [microanalysis]
set -euo pipefail
programs=$1/examples
data=$1/figures
mkdir -p "$data" docs/figures

run() {
    echo "  RUN $*"
    "$programs/$1" "${@:2}" >/dev/null
}

# draw SCRIPT PICTURE [SETTINGS]
draw() {
    echo "  DRAW docs/figures/$2.png"
    gnuplot -e "data='$data/'; picture='docs/figures/$2.png'; ${3:-}" \
        examples/figures/style.gp "examples/figures/$1.gp"
}

# draw_electrons EXAMPLE REFERENCE SETTINGS
draw_electrons() {
    for degree in 3 7 13; do
        run "$1" degree=$degree out="$data/$1_$degree.csv"
    done
    draw maps "$1_maps" "name='$1'; $3"
    draw slices "$1_slices" "name='$1'; reference='tests/reference/$2.csv'; $3"
}

if [[ ${2:-} == microanalysis ]]; then
    run kratios out="$data/kratios.csv"
    draw kratios kratios
    run film density=10 thickness=24.9 out="$data/film.csv" phi="$data/phi.csv"
    draw film film
    run reconstruct out="$data/reconstruct.csv" scans="$data/scans.csv"
    draw reconstruct reconstruct
    exit
fi

run free_streaming samples=200 out="$data/energy.csv" density="$data/density.csv"
draw free_streaming free_streaming

run boundary_stability out="$data/boundary_stability.csv"
draw boundary_stability boundary_stability

draw_electrons electron_bulk epma_bulk \
    "energies='15000 13500 13000 12000'; sliced=2; low=-150; high=150; half=200; corner='right'"
draw_electrons electron_beam epma_beam \
    "energies='14100 14000 13900 13500'; sliced=1; low=-90; high=0; half=90; corner='left'"

run lattice out="$data/lattice.csv"
run microprobe out="$data/microprobe.csv" vtk="$data/microprobe.vtk"
draw materials materials

run tissue out="$data/tissue.csv" times="$data/tissue_times.csv"
draw tissue tissue

run reactor degree=7 cells=8 out="$data/reactor.csv"
draw reactor reactor

run cloud zenith=0 out="$data/cloud_0.csv"
run cloud zenith=60 out="$data/cloud_60.csv"
draw cloud cloud
