#!/usr/bin/env bash
# Prints the table of docs/choosing.md, and draws its figure. It fails if under 95% of the readings
# of a row are within their error bars, or one is over five of them away.
# Usage, from the top folder: coverage.sh COVERAGE_TABLE FOLDER
set -euo pipefail
program=$1
data=$2
mkdir -p "$data"
status=0

# row NAME FAMILY COUNT TOLERANCE WORK
row() {
    "$program" "$2" 0 "$3" "$4" "$5" >"$data/coverage_$1.csv"
    awk -F, -v family="$2" -v tolerance="$4" -v work="$5" '
        NR == 1 { next }
        { error = $9 > $12 ? $9 - $12 : $12 - $9
          ratio = error > $13 ? (error - $13) / $10 : 0
          readings++; within += ratio <= 1; if (ratio > worst) worst = ratio }
        !seen[$2]++ { problems++; met += $6; if ($7 / $8 > cost) cost = $7 / $8 }
        END { printf "| %d %s | %s | %s | %s | %d | %.1f%% | %.1f | %s |\n", problems, family,
                  (tolerance > 0 ? 100 * tolerance "%" : "own grid"), work, (tolerance > 0 ? met : ""),
                  readings, 100 * within / readings, worst, (tolerance > 0 ? sprintf("%.1f", cost) : "")
              exit within < 0.95 * readings || worst > 5 }' "$data/coverage_$1.csv" || status=1
}

row slabs slabs 300 0.003 1e9
row boxes boxes 60 0.02 2e9
row pulses pulses 18 0.01 1e9
row own_slabs slabs 300 0 1e9
row own_boxes boxes 60 0 2e9
gnuplot -e "data='$data/'; picture='docs/figures/coverage.png'" \
    examples/figures/style.gp examples/figures/coverage.gp
exit $status
