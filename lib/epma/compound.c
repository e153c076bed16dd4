/* Electrons in a compound, whose elements add up by mass.
 *
 * Scattering is Mott's, from tables. The stopping power is that of Joy and Luo, Scanning 11 (1989)
 * 176, but with the mean excitation energy J = 11.5 Z eV up to Z = 12:
 *
 *     S = 2 pi e^4 n / E ln(1.166 (E + k J) / J),     with n electrons in a mass depth of 1.
 *
 * Above 20 keV, where the elastic tables are continued with relativity, 1 / E goes on as 1 / v^2.
 */
#include "epma/compound.h"

#include "epma/tables.h"

#include <locale.h>
#include <pthread.h>
#include <stdio.h>

static const char SYMBOLS[ELEMENTS][3] = {
    "",   "H",  "He", "Li", "Be", "B",  "C",  "N",  "O",  "F",  "Ne", "Na", "Mg", "Al", "Si", "P",
    "S",  "Cl", "Ar", "K",  "Ca", "Sc", "Ti", "V",  "Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Ga",
    "Ge", "As", "Se", "Br", "Kr", "Rb", "Sr", "Y",  "Zr", "Nb", "Mo", "Tc", "Ru", "Rh", "Pd", "Ag",
    "Cd", "In", "Sn", "Sb", "Te", "I",  "Xe", "Cs", "Ba", "La", "Ce", "Pr", "Nd", "Pm", "Sm", "Eu",
    "Gd", "Tb", "Dy", "Ho", "Er", "Tm", "Yb", "Lu", "Hf", "Ta", "W",  "Re", "Os", "Ir", "Pt", "Au",
    "Hg", "Tl", "Pb", "Bi", "Po", "At", "Rn", "Fr", "Ra", "Ac", "Th", "Pa", "U"};

/* 2 pi e^4 in eV^2 nm^2, as Joy and Luo round it. */
static const double TWO_PI_E4 = 7850 / 602.214076;

static const double TABLES_END = 20000;

/* Moller's law takes all electrons as free. Where the beam is slower than about six times J, its
 * jumps would then take more than this share of the mean loss, and in the end more than all. */
static const double MOST_IN_JUMPS = 0.6;

const char *pnbc_epma_element_symbol(int z) {
    return SYMBOLS[z > 0 && z <= HEAVIEST ? z : 0];
}

pnbc_status pnbc_epma_element_number(const char *symbol, int *z) {
    PNBCI_REQUIRE(symbol);
    PNBCI_REQUIRE(z);
    const int lower_case = 'a' - 'A';
    for (int n = 1; n <= HEAVIEST; n++) {
        const char *own = SYMBOLS[n];
        if (strlen(symbol) == strlen(own) && (symbol[0] | lower_case) == (own[0] | lower_case) &&
            (symbol[1] | lower_case) == (own[1] | lower_case)) {
            *z = n;
            return PNBC_OK;
        }
    }
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "'%.40s' is not the symbol of an element from H to U",
                      symbol);
}

pnbc_status pnbc_epma_compound_create_fractions(const int *elements, const double *fractions,
                                                int64_t count, double density,
                                                pnbc_epma_compound **compound) {
    PNBCI_REQUIRE(elements);
    PNBCI_REQUIRE(fractions);
    PNBCI_REQUIRE(compound);
    PNBCI_TRY(check_integer("count", count, 1, 1000));
    PNBCI_TRY(check_range("density", &density, 0, 100));
    pnbc_epma_compound made = {.density = density};
    double total = 0;
    for (int64_t i = 0; i < count; i++) {
        double fraction = fractions[i];
        PNBCI_TRY(check_integer("an element", elements[i], 1, HEAVIEST));
        PNBCI_TRY(check_range("a fraction", &fraction, -4.8e-7, 1e6));
        made.fraction[elements[i]] += fmax(0, fraction);
        total += fmax(0, fraction);
    }
    if (total == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "all fractions are 0; one must be above 0");
    for (int z = 1; z <= HEAVIEST; z++) {
        made.fraction[z] /= total;
        if (density == 0 && made.fraction[z] == 1)
            made.density = ElementDensity(z, NULL) < 0.1 ? 1 : ElementDensity(z, NULL);
    }
    pnbc_epma_compound *copy;
    PNBCI_TRY(PNBCI_NEW(copy, 1));
    *copy = made;
    *compound = copy;
    return PNBC_OK;
}

/* xraylib's parser sets the locale of numbers for the whole process, and may not restore it. */
static struct compoundData *parse(const char *formula) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    char host[256];
    (void)pthread_mutex_lock(&lock);
    (void)snprintf(host, sizeof host, "%s", setlocale(LC_NUMERIC, NULL));
    struct compoundData *parsed = CompoundParser(formula, NULL);
    (void)setlocale(LC_NUMERIC, host);
    (void)pthread_mutex_unlock(&lock);
    return parsed;
}

pnbc_status pnbc_epma_compound_create(const char *formula, double density,
                                      pnbc_epma_compound **compound) {
    PNBCI_REQUIRE(formula);
    fenv_t host;
    (void)feholdexcept(&host);
    struct compoundData *parsed = parse(formula);
    pnbc_status status;
    if (!parsed || parsed->nElements < 1)
        status =
            PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                       "'%.100s' is no chemical formula such as Fe, Al2O3 or Ca5(PO4)3F", formula);
    else if (parsed->Elements[parsed->nElements - 1] > HEAVIEST)
        status =
            PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "%.100s: its elements must be from H to U", formula);
    else
        status = pnbc_epma_compound_create_fractions(parsed->Elements, parsed->massFractions,
                                                     parsed->nElements, density, compound);
    if (parsed)
        FreeCompoundData(parsed);
    (void)fesetenv(&host);
    return status;
}

void pnbc_epma_compound_destroy(pnbc_epma_compound *compound) {
    pnbci_free(compound);
}

pnbc_status pnbc_epma_compound_fraction(const pnbc_epma_compound *compound, int z,
                                        double *fraction) {
    PNBCI_REQUIRE(compound);
    PNBCI_REQUIRE(fraction);
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    *fraction = compound->fraction[z];
    return PNBC_OK;
}

pnbc_status pnbc_epma_compound_density(const pnbc_epma_compound *compound, double *density) {
    PNBCI_REQUIRE(compound);
    PNBCI_REQUIRE(density);
    *density = compound->density;
    return PNBC_OK;
}

pnbc_status pnbci_epma_require_density(const pnbc_epma_compound *compound) {
    PNBCI_REQUIRE(compound);
    if (compound->density == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the compound has several elements, so give its density in g/cm^3");
    return PNBC_OK;
}

/* The variance of the loss per mass depth and electron: the integral of W^2 over Moller's cross
 * section, for losses W up to half the energy. */
static double moller_variance(double energy) {
    const double gamma = 1 + energy / ELECTRON_MASS, ln2 = log(2);
    const double integral = 2 - 2 * ln2 + (gamma - 1) * (gamma - 1) / (24 * gamma * gamma) -
                            (ln2 - 0.5) * (2 * gamma - 1) / (gamma * gamma);
    return TWO_PI_E4 * energy / (ELECTRON_MASS * beta_squared(energy)) * integral;
}

/* Jumps have the mean c E / (1 + c) and the mean square 2 c^2 E^2 / ((1 + c)(1 + 2 c)). They come
 * at the rate that gives Moller's variance. */
pnbci_epma_loss pnbci_epma_stopping(const pnbc_epma_compound *compound, double energy,
                                    bool straggling) {
    double electrons = 0, mean = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        if (compound->fraction[z] == 0)
            continue;
        const double j = z <= 12 ? 11.5 * z : 9.76 * z + 58.5 * pow(z, -0.19);
        const double n = compound->fraction[z] * z * atoms_per_mass(z);
        electrons += n;
        mean += TWO_PI_E4 * n / energy * log(1.166 * (energy / j + 0.731 + 0.0688 * log10(z)));
    }
    if (energy > TABLES_END)
        mean *= energy / beta_squared(energy) * beta_squared(TABLES_END) / TABLES_END;
    const double free_jumps =
        electrons * moller_variance(energy) * (1 + 2 * JUMP_SIZE) / (2 * JUMP_SIZE * energy);
    const double jumps = straggling ? fmin(free_jumps, MOST_IN_JUMPS * mean) : 0;
    return (pnbci_epma_loss){mean - jumps, jumps};
}

double pnbci_epma_range(const pnbc_epma_compound *compound, double high, double low,
                        bool straggling) {
    const int parts = 50;
    const double width = (high - low) / parts;
    double range = 0;
    for (int i = 0; i < parts; i++)
        range +=
            width / pnbci_epma_stopping(compound, low + (i + 0.5) * width, straggling).continuous;
    return range;
}

pnbc_status pnbc_epma_compound_range(const pnbc_epma_compound *compound, double energy,
                                     double lowest, double *range) {
    PNBCI_TRY(pnbci_epma_require_density(compound));
    PNBCI_REQUIRE(range);
    PNBCI_TRY(check_energy("energy", &energy));
    PNBCI_TRY(check_range("lowest", &lowest, PNBC_EPMA_LOWEST_ENERGY, energy));
    *range = pnbci_epma_range(compound, energy, lowest, false) / compound->density;
    return PNBC_OK;
}

/* A row of the elastic tables for the compound, per mass depth. */
static void mix_row(const pnbc_epma_compound *compound, int row, int columns, double *rates) {
    for (int l = 0; l < columns; l++)
        rates[l] = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        if (compound->fraction[z] == 0)
            continue;
        const double atoms = compound->fraction[z] * atoms_per_mass(z);
        for (int l = 0; l < columns; l++)
            rates[l] += atoms * (double)pnbci_epma_elastic[z][row][l];
    }
}

static double rows_per_e_fold(void) {
    return 60 / log(400);
}

pnbc_status pnbc_epma_compound_cross_sections(const pnbc_epma_compound *compound, double energy,
                                              double *stopping, double *scattering,
                                              double *transport) {
    PNBCI_TRY(pnbci_epma_require_density(compound));
    PNBCI_REQUIRE(stopping);
    PNBCI_REQUIRE(scattering);
    PNBCI_REQUIRE(transport);
    PNBCI_TRY(check_energy("energy", &energy));
    const double row = rows_per_e_fold() * log(energy / PNBC_EPMA_LOWEST_ENERGY);
    double below[2], above[2];
    mix_row(compound, (int)row, 2, below);
    mix_row(compound, (int)row + 1, 2, above);
    *stopping = compound->density * pnbci_epma_stopping(compound, energy, false).continuous;
    *scattering = compound->density * below[0] * pow(above[0] / below[0], row - floor(row));
    *transport = compound->density * below[1] * pow(above[1] / below[1], row - floor(row));
    return PNBC_OK;
}

pnbc_status pnbci_epma_material(const pnbc_epma_compound *compound, double density, int degree,
                                bool straggling, pnbc_material **material) {
    const int columns = degree + 1;
    double energy[ENERGY_ROWS], scattering[ENERGY_ROWS], stopping[ENERGY_ROWS];
    double moments[ENERGY_ROWS * DEGREE_COLUMNS];
    for (int row = 0; row < ENERGY_ROWS; row++) {
        double rates[DEGREE_COLUMNS] = {0};
        mix_row(compound, row, columns, rates);
        energy[row] = PNBC_EPMA_LOWEST_ENERGY * exp(row / rows_per_e_fold());
        stopping[row] = density * pnbci_epma_stopping(compound, energy[row], straggling).continuous;
        scattering[row] = density * rates[0];
        for (int l = 0; l < columns; l++)
            moments[row * columns + l] = l > 0 ? 1 - rates[l] / rates[0] : 1;
    }
    pnbc_material *made;
    PNBCI_TRY(
        pnbc_material_create_table(energy, NULL, scattering, ENERGY_ROWS, moments, columns, &made));
    const pnbc_status status =
        pnbc_material_set_stopping_table(made, energy, stopping, ENERGY_ROWS);
    if (status == PNBC_OK)
        *material = made;
    else
        pnbc_material_destroy(made);
    return status;
}

pnbc_status pnbc_epma_material_create(const pnbc_epma_compound *compound,
                                      pnbc_material **material) {
    PNBCI_TRY(pnbci_epma_require_density(compound));
    PNBCI_REQUIRE(material);
    return pnbci_epma_material(compound, compound->density, PNBC_EPMA_MAX_DEGREE, false, material);
}
