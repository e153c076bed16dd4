# Copies tables, and continues each elastic one from 20 to 121 keV with 18 more rows at the same
# spacing. As in Rutherford's law, the cross section and its product with each G_l follow a power of
# momentum times speed. That power is the one between the last row and the last but two.
function momentum_speed(energy) {
    return energy * (energy + 2 * 510998.918) / (energy + 510998.918)
}

function continued(earlier, last, distance) {
    return last * exp(distance * log(last / earlier))
}

BEGIN { FS = "," }
FNR == 1 { rows = 0 }
{ sub(/\r$/, ""); print }
FILENAME !~ /elastic_[A-Za-z]*\.csv$/ || !/^[0-9]/ { next }
++rows == 59 { split($0, before) }
rows == 61 {
    span = log(momentum_speed($1) / momentum_speed(before[1]))
    for (row = 61; row < 79; row++) {
        energy = 50 * exp(row / 60 * log(400))
        distance = log(momentum_speed(energy) / momentum_speed($1)) / span
        printf "%.7g,%.7g", energy, continued(before[2], $2, distance)
        for (i = 3; i <= NF; i++)
            printf ",%.7g", continued(before[i], $i, distance)
        print ""
    }
}
