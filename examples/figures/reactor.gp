eval canvas(560, 460)
set size ratio -1
set autoscale fix
set title 'C5G7: the power of each pin, over their mean'
set xlabel 'x (cm)'
set ylabel 'y (cm)'
plot data.'reactor.csv' using 1:2:3 with image notitle
