# tests/reference/coverage.sh writes the tables. A reading is left out if three standard errors of
# its Monte Carlo reference exceed its bar, since the point would show that noise.
eval canvas(940, 420)
set multiplot layout 1,2 margins 0.08,0.98,0.13,0.92 spacing 0.09,0
set logscale xy
set format xy '10^{%L}'
set xlabel 'estimated relative error'
set ylabel 'true relative error'
set key top left reverse Left
bar = "(column('noise') < column('estimate') ? column('estimate') / column('truth') : NaN):".\
    "(abs(column('value') / column('truth') - 1))"
table(name) = data.'coverage_'.name.'.csv'

set title 'converge'
set xrange [1e-5:1]
set yrange [1e-6:1]
plot table('slabs') using @bar with points pointtype 7 pointsize 0.3 linetype 1 title 'slabs', \
    table('boxes') using @bar with points pointtype 7 pointsize 0.4 linetype 2 title 'boxes', \
    table('pulses') using @bar with points pointtype 7 pointsize 0.4 linetype 3 title 'pulses', \
    x with lines linecolor '#000000' title 'equal', \
    5 * x with lines linecolor '#999999' dashtype 2 title 'five times'

set title 'estimate, on equal cells'
set xrange [1e-5:10]
set yrange [1e-6:10]
plot table('own_slabs') using @bar with points pointtype 7 pointsize 0.3 linetype 1 title 'slabs', \
    table('own_boxes') using @bar with points pointtype 7 pointsize 0.4 linetype 2 title 'boxes', \
    x with lines linecolor '#000000' notitle, \
    5 * x with lines linecolor '#999999' dashtype 2 notitle
unset multiplot
