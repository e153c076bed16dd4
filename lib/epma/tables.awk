# Writes the arrays of tables.h. It reads bote_salvat.csv and then the continued elastic tables.
BEGIN {
    FS = ","
    print "#include \"epma/tables.h\""
    print "const double pnbci_epma_bote_salvat[93][SHELLS][COEFFICIENTS] = {"
}

/^# Z = / {
    if (!elastic++)
        print "};\nconst float pnbci_epma_elastic[93][ENERGY_ROWS][DEGREE_COLUMNS] = {"
    z = substr($0, 7) + 0
    row = 0
}

/^[0-9]/ && !elastic && $1 <= 92 {
    printf "[%d][%d] = {", $1, $2 - 1
    for (i = 3; i <= NF; i++)
        printf "%s,", $i
    print "},"
}

/^[0-9]/ && elastic {
    printf "[%d][%d] = {%.6ef,", z, row++, $2
    for (i = 3; i <= NF; i++)
        printf "%.6ef,", $2 * $i
    print "},"
}

END { print "};" }
