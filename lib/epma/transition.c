/* Electrons ionise inner shells by the formulas of Bote, Salvat et al., At. Data Nucl. Data Tables
 * 95 (2009) 871, which stand in examples/data/bote_salvat.csv. Everything else is from xraylib. */
#include "epma/transition.h"

#include "epma/absorption.h"

enum { LANTHANUM = 57, GADOLINIUM = 64 };

static const double BOHR_RADIUS = 5.291772108e-2;

/* The first transition of each shell. */
static const int FIRST[SHELLS + 1] = {KL1_LINE,  L1L2_LINE, L2L3_LINE, L3M1_LINE, M1M2_LINE,
                                      M2M3_LINE, M3M4_LINE, M4M5_LINE, M5N1_LINE, N1N2_LINE};

/* Lines from levels that are empty in the free atom, or that have no binding energy in xraylib. It
 * lacks them, but solids emit them. The energies are to the nearest eV. Those of Na, Mg and Ca are
 * the measured ones of NIST's X-Ray Transition Energies Database, those of Ma are from table 1-3 of
 * Berkeley's X-Ray Data Booklet, and those of Mb from the database of Elam, Ravel and Sieber. */
static const struct {
    int z, number;
    double energy;
} FROM_VALENCE[] = {{11, KM3_LINE, 1071},  {12, KM3_LINE, 1302}, {20, L3M5_LINE, 341},
                    {20, L2M4_LINE, 345},  {57, M5N7_LINE, 833}, {57, M4N6_LINE, 853},
                    {63, M5N7_LINE, 1131}, {63, M4N6_LINE, 1153}};

static double energy_of(int z, int number) {
    for (size_t i = 0; i < sizeof FROM_VALENCE / sizeof *FROM_VALENCE; i++)
        if (FROM_VALENCE[i].z == z && FROM_VALENCE[i].number == number)
            return FROM_VALENCE[i].energy;
    return EV_PER_KEV * LineEnergy(z, number, NULL);
}

/* The share of its shell's photons. From La to Eu xraylib has none for the lines from 4f, so those
 * elements take all of gadolinium's for M4 and M5. */
static double share_of(int z, int number) {
    const bool lacking = z >= LANTHANUM && z < GADOLINIUM && number <= FIRST[M4_SHELL];
    return RadRate(lacking ? GADOLINIUM : z, number, NULL);
}

/* Where xraylib has no share or no yield, it is that of the next element that has one. A k-ratio of
 * a single line does not depend on them. */
static double yield_of(int z, int shell, int number, bool doublet) {
    double share = 0, yield = 0;
    if (z < 5) /* lithium and beryllium have one line */
        share = 1;
    for (int other = z; other <= HEAVIEST && share == 0; other++)
        share = share_of(other, number) + (doublet ? share_of(other, number + 1) : 0);
    for (int other = z; other <= HEAVIEST && yield < 1e-9; other++)
        yield = FluorYield(other, shell, NULL);
    return share * yield;
}

/* A Coster-Kronig transition moves a vacancy outward within the L or the M shells. */
static void find_feed(pnbci_epma_transition *t) {
    static const int MOVES[][3] = {
        {M4_SHELL, M5_SHELL, FM45_TRANS}, {M3_SHELL, M5_SHELL, FM35_TRANS},
        {M3_SHELL, M4_SHELL, FM34_TRANS}, {M2_SHELL, M5_SHELL, FM25_TRANS},
        {M2_SHELL, M4_SHELL, FM24_TRANS}, {M2_SHELL, M3_SHELL, FM23_TRANS},
        {M1_SHELL, M5_SHELL, FM15_TRANS}, {M1_SHELL, M4_SHELL, FM14_TRANS},
        {M1_SHELL, M3_SHELL, FM13_TRANS}, {M1_SHELL, M2_SHELL, FM12_TRANS},
        {L2_SHELL, L3_SHELL, FL23_TRANS}, {L1_SHELL, L3_SHELL, FL13_TRANS},
        {L1_SHELL, L2_SHELL, FL12_TRANS}};
    t->feed[t->shell] = 1;
    for (size_t i = 0; i < sizeof MOVES / sizeof *MOVES; i++)
        if (t->feed[MOVES[i][1]] > 0)
            t->feed[MOVES[i][0]] +=
                t->feed[MOVES[i][1]] * CosKronTransProb(t->z, MOVES[i][2], NULL);
    for (int shell = 0; shell < SHELLS; shell++)
        if (t->feed[shell] > 0)
            t->edges[shell] = EV_PER_KEV * EdgeEnergy(t->z, shell, NULL);
    t->edge = t->edges[t->shell];
}

pnbci_epma_transition pnbci_epma_transition_of(int z, int number, bool doublet) {
    pnbci_epma_transition t = {z, number, .energy = energy_of(z, number)};
    while (number <= FIRST[t.shell + 1])
        t.shell++;
    t.yield = yield_of(z, t.shell, number, doublet);
    find_feed(&t);
    if (t.edge < PNBC_EPMA_LOWEST_ENERGY || pnbci_epma_bote_salvat[z][t.shell][EDGE] == 0)
        t.energy = 0;
    return t;
}

int pnbci_epma_transitions(int z, double above, pnbci_epma_transition *list) {
    int count = 0;
    for (int number = FIRST[0]; number > FIRST[SHELLS] && count < MOST_TRANSITIONS; number--)
        if (share_of(z, number) >= 0.005 && energy_of(z, number) > above) {
            list[count] = pnbci_epma_transition_of(z, number, false);
            count += list[count].energy > 0;
        }
    return count;
}

/* The overvoltage u counts from xraylib's measured edge, not from the formulas' calculated one. */
double pnbci_epma_shell_ionisation(int z, int shell, double edge, double energy) {
    const double *c = pnbci_epma_bote_salvat[z][shell];
    const double area = 4 * PI * BOHR_RADIUS * BOHR_RADIUS;
    if (edge == 0 || energy <= edge || c[EDGE] == 0)
        return 0;
    const double u = energy / edge;
    if (u <= 16) {
        const double v = 1 / (1 + u);
        const double sum = c[A1] + c[A2] * u + v * (c[A3] + v * v * (c[A4] + v * v * c[A5]));
        return area * (u - 1) * sum * sum / (u * u);
    }
    const double e = u * c[EDGE], beta2 = beta_squared(e), m = ELECTRON_MASS;
    const double x = sqrt(e * (e + 2 * m)) / m;
    return area * c[A0] / beta2 * u / (u + c[B0]) *
           ((2 * log(x) - beta2) * (1 + c[G1] / x) + c[G2] + c[G3] * sqrt(m / (e + m)) + c[G4] / x);
}

double pnbci_epma_ionisation(const pnbci_epma_transition *t, double energy) {
    double sum = 0;
    for (int shell = 0; shell <= t->shell; shell++)
        if (t->feed[shell] > 0)
            sum +=
                t->feed[shell] * pnbci_epma_shell_ionisation(t->z, shell, t->edges[shell], energy);
    return sum;
}

double pnbci_epma_photoionisation(const pnbci_epma_transition *t, double energy) {
    double sum = 0;
    for (int shell = 0; shell <= t->shell; shell++)
        if (t->edges[shell] > 0 && energy > t->edges[shell])
            sum += t->feed[shell] * pnbci_epma_shell_absorption(t->z, shell, energy);
    return sum;
}
