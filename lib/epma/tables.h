/* The tables of examples/data, which tables.awk turns into C when the library is built. */
#ifndef PNBCI_EPMA_TABLES_H
#define PNBCI_EPMA_TABLES_H

/* The shells K, L1 to L3 and M1 to M5 count from 0, as in xraylib. */
enum { SHELLS = 9, ENERGY_ROWS = 79, DEGREE_COLUMNS = 41 };

/* The columns of bote_salvat.csv after Z and shell. */
enum { EDGE, A1, A2, A3, A4, A5, B0, A0, G1, G2, G3, G4, COEFFICIENTS };

/* By element and energy, in nm^2: the elastic cross section of an atom, and then that times
 * 1 - <P_l> for each degree from 1. Row r is at 50 eV times 400^(r / 60). */
extern const float pnbci_epma_elastic[93][ENERGY_ROWS][DEGREE_COLUMNS];

/* By element and shell; all 0 for a shell that it lacks. */
extern const double pnbci_epma_bote_salvat[93][SHELLS][COEFFICIENTS];

#endif
