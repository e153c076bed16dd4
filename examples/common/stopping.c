#include "common/stopping.h"

#include <math.h>

#include "common/errors.h"

double constant_stopping(const elastic *element) {
    const double joule_per_ev = 1.602176634e-19, metre_per_nm = 1e-9;
    return 2e-13 * element->density * metre_per_nm / joule_per_ev; /* 2e-13 (J/m)/(kg/m^3) */
}

double joy_luo_excitation(double z) {
    return 9.76 * z + 58.5 * pow(z, -0.19);
}

double joy_luo_shift(double z) {
    return 0.731 + 0.0688 * log10(z);
}

/* Where the built-in elastic tables are continued with relativity, the stopping power is too. Its
 * 1 / E stands for 2 / (m v^2), which is larger by this factor. */
static const double TABLES_END = 20000, MASS = 510998.918;

static double relativity(double energy) {
    return 2 * (energy + MASS) * (energy + MASS) / (MASS * (energy + 2 * MASS));
}

static double joy_luo(const elastic *element, double energy, double *slope) {
    const double z = element->atomic_number;
    if (isnan(z))
        die("%s: the stopping power needs the atomic number; add a line '# Z = ...'",
            element->name);
    const double j = joy_luo_excitation(z), k = joy_luo_shift(z);
    const double factor = 7.85 * element->density * z / (element->atomic_weight * energy);
    const double value = factor * log(1.166 * (energy + k * j) / j);
    *slope = factor / (energy + k * j) - value / energy;
    if (!element->built_in || energy <= TABLES_END)
        return value;
    const double scale = relativity(energy) / relativity(TABLES_END);
    *slope = scale * (*slope + value * (2 / (energy + MASS) - 1 / (energy + 2 * MASS)));
    return scale * value;
}

static int joy_luo_callback(double energy, double *value, double *slope, void *element) {
    *value = joy_luo(element, energy, slope);
    return 0;
}

pnbc_material *joy_luo_material(elastic *element) {
    pnbc_material *material = elastic_material(element);
    check(pnbc_material_set_stopping_function(material, joy_luo_callback, element));
    return material;
}

double joy_luo_range(const elastic *element, double energy) {
    const int parts = 1000;
    const double width = (energy - CUTOFF_ENERGY) / parts;
    double range = 0, slope;
    for (int i = 0; i < parts; i++)
        range += width / joy_luo(element, CUTOFF_ENERGY + (i + 0.5) * width, &slope);
    return range;
}
