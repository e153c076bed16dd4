/* xraylib has two tables of photoabsorption. Kissel's is split by shell, but far above the K edge
 * of a light element it falls short by orders of magnitude. So above 1 keV it gives only each
 * shell's share of Elam's. Below that it counts alone; for H and He, below the end of Elam's. */
#include "epma/absorption.h"

enum { HELIUM = 2, NEON = 10, EUROPIUM = 63 };

static const double ELAM_BEGINS = 101, ELAM_COUNTS = 1000;

/* xraylib leaves out a shell whose binding energy it lacks. Only europium's 4f matters. Each of
 * those electrons gets the mean of the neighbouring elements'. */
static double kissel(int z, double energy) {
    double sum = CS_Photo_Total(z, energy / EV_PER_KEV, NULL);
    for (int shell = N6_SHELL; z == EUROPIUM && shell <= N7_SHELL; shell++) {
        if (CS_Photo_Partial(z, shell, energy / EV_PER_KEV, NULL) > 0)
            continue;
        for (int other = z - 1; other <= z + 1; other += 2)
            sum += CS_Photo_Partial(other, shell, energy / EV_PER_KEV, NULL) / 2 *
                   ElectronConfig(z, shell, NULL) / ElectronConfig(other, shell, NULL);
    }
    return CM2_PER_G * sum;
}

static double elam(int z, double energy) {
    return CM2_PER_G * CS_Photo(z, energy / EV_PER_KEV, NULL);
}

double pnbci_epma_absorption(int z, double energy) {
    return energy < (z > HELIUM ? ELAM_COUNTS : ELAM_BEGINS) ? kissel(z, energy) : elam(z, energy);
}

double pnbci_epma_compound_absorption(const pnbc_epma_compound *compound, double energy) {
    double sum = 0;
    for (int z = 1; z <= HEAVIEST; z++)
        if (compound->fraction[z] > 0)
            sum += compound->fraction[z] * pnbci_epma_absorption(z, energy);
    return sum;
}

double pnbci_epma_shell_absorption(int z, int shell, double energy) {
    const double part = CM2_PER_G * CS_Photo_Partial(z, shell, energy / EV_PER_KEV, NULL);
    return part > 0 ? part * pnbci_epma_absorption(z, energy) / kissel(z, energy) : 0;
}

/* Bonds shift an edge by a few eV, and put peaks just above it that no table of free atoms has.
 * The K lines of the lightest elements are close to their own edges, but stay below them. */
pnbci_epma_doubt pnbci_epma_absorption_doubt(int z, double energy, int emitter) {
    const double below = 6 + 0.001 * energy, above = 15 + 0.005 * energy, most = 1.5;
    pnbci_epma_doubt doubt = {.factor = 1};
    for (int shell = z == emitter && z <= NEON; shell <= N5_SHELL; shell++) {
        const double edge = EV_PER_KEV * EdgeEnergy(z, shell, NULL);
        if (edge == 0 || energy < edge - below || energy > edge + above)
            continue;
        const double before = pnbci_epma_absorption(z, 0.98 * edge);
        const double jump = before > 0 ? pnbci_epma_absorption(z, 1.02 * edge) / before : most;
        if (fmin(jump, most) > doubt.factor)
            doubt = (pnbci_epma_doubt){fmin(jump, most), edge};
    }
    if (z > HELIUM && energy >= ELAM_BEGINS && energy < ELAM_COUNTS) {
        const double ratio = elam(z, energy) / kissel(z, energy);
        if (fmax(ratio, 1 / ratio) > fmax(1.25, doubt.factor))
            doubt = (pnbci_epma_doubt){.factor = ratio};
    }
    return doubt;
}
