#include "epma/sample.h"

enum { MOST_LAYERS = 1000 };

/* Of the oxide in which an analysis of minerals reports each element, by rows of ten from Z = 0. */
static const signed char VALENCE[ELEMENTS] = {0, 1, 0, 1,  2, 3,  4, 5,  -2, -1, /* to F */
                                              0, 1, 2, 3,  4, 5,  6, -1, 0,  1,  /* to K */
                                              2, 3, 4, 3,  3, 2,  2, 2,  2,  2,  /* to Cu */
                                              2, 3, 4, 3,  4, -1, 0, 1,  2,  3,  /* to Y */
                                              4, 5, 6, 7,  4, 3,  2, 1,  2,  3,  /* to In */
                                              4, 3, 4, -1, 0, 1,  2, 3,  3,  3,  /* to Pr */
                                              3, 3, 3, 3,  3, 3,  3, 3,  3,  3,  /* to Tm */
                                              3, 3, 4, 5,  6, 7,  4, 4,  4,  3,  /* to Au */
                                              2, 1, 2, 3,  4, -1, 0, 1,  2,  3,  /* to Ac */
                                              4, 5, 4};

pnbc_status pnbc_epma_sample_create(pnbc_epma_sample **sample) {
    PNBCI_REQUIRE(sample);
    pnbc_epma_sample *made;
    PNBCI_TRY(PNBCI_NEW(made, 1));
    for (int z = 0; z <= HEAVIEST; z++)
        made->valence[z] = VALENCE[z];
    *sample = made;
    return PNBC_OK;
}

void pnbc_epma_sample_destroy(pnbc_epma_sample *sample) {
    if (sample)
        pnbci_free(sample->layer);
    pnbci_free(sample);
}

/* The layers, with room for one more. */
static pnbc_status copy_layers(const pnbc_epma_sample *sample, pnbci_epma_layer **layers) {
    PNBCI_TRY(PNBCI_NEW(*layers, sample->count + 1));
    for (int i = 0; i < sample->count; i++)
        (*layers)[i] = sample->layer[i];
    return PNBC_OK;
}

pnbc_status pnbci_epma_sample_copy(const pnbc_epma_sample *sample, pnbc_epma_sample **copy) {
    PNBCI_TRY(PNBCI_NEW(*copy, 1));
    **copy = *sample;
    return copy_layers(sample, &(*copy)->layer);
}

static bool has_substrate(const pnbc_epma_sample *sample) {
    return sample->count > 0 && isinf(sample->layer[sample->count - 1].mass);
}

pnbc_status pnbc_epma_sample_add_layer(pnbc_epma_sample *sample, const pnbc_epma_compound *compound,
                                       double thickness) {
    PNBCI_REQUIRE(sample);
    if (has_substrate(sample))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the sample has its substrate, so no layer fits below it");
    PNBCI_TRY(check_integer("the number of layers", sample->count + 1, 1, MOST_LAYERS));
    pnbci_epma_layer layer = {.mass = INFINITY};
    if (pnbci_is_nan(thickness) || thickness != INFINITY) {
        PNBCI_TRY(check_range("thickness", &thickness, 0, 1e12));
        PNBCI_TRY(pnbci_epma_require_density(compound));
        layer.mass = thickness * compound->density;
    }
    if (compound) {
        layer.matrix = *compound;
        memcpy(layer.fraction, compound->fraction, sizeof layer.fraction);
    }
    pnbci_epma_layer *layers;
    PNBCI_TRY(copy_layers(sample, &layers));
    layers[sample->count++] = layer;
    pnbci_free(sample->layer);
    sample->layer = layers;
    return PNBC_OK;
}

static pnbc_status check_layer(const pnbc_epma_sample *sample, int layer) {
    PNBCI_REQUIRE(sample);
    if (layer < 0 || layer >= sample->count)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "layer is %d, but the sample has %d, counted from 0",
                          layer, sample->count);
    return PNBC_OK;
}

pnbc_status pnbc_epma_sample_set_rule(pnbc_epma_sample *sample, int layer, int z,
                                      pnbc_epma_rule rule) {
    PNBCI_TRY(check_layer(sample, layer));
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    PNBCI_TRY(check_integer("rule", rule, PNBC_EPMA_RULE_FIXED, PNBC_EPMA_RULE_DIFFERENCE));
    pnbc_epma_rule *rules = sample->layer[layer].rule;
    if (rule == PNBC_EPMA_RULE_STOICHIOMETRY && z != OXYGEN)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "only oxygen follows by stoichiometry, not %s",
                          pnbc_epma_element_symbol(z));
    for (int other = 1; rule == PNBC_EPMA_RULE_DIFFERENCE && other <= HEAVIEST; other++)
        if (other != z && rules[other] == rule)
            return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                              "%s follows by difference already, and only one element can",
                              pnbc_epma_element_symbol(other));
    rules[z] = rule;
    return PNBC_OK;
}

pnbc_status pnbc_epma_sample_set_thickness_fitted(pnbc_epma_sample *sample, int layer, int on) {
    PNBCI_TRY(check_layer(sample, layer));
    PNBCI_TRY(check_integer("on", on, 0, 1));
    if (on && isinf(sample->layer[layer].mass))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "layer %d is the substrate, which has no thickness",
                          layer);
    sample->layer[layer].mass_is_fitted = on;
    return PNBC_OK;
}

pnbc_status pnbc_epma_sample_set_valence(pnbc_epma_sample *sample, int z, double valence) {
    PNBCI_REQUIRE(sample);
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    PNBCI_TRY(check_range("valence", &valence, -4, 8));
    if (z == OXYGEN && valence != -2)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "valence is %g; oxygen's must be -2", valence);
    sample->valence[z] = valence;
    return PNBC_OK;
}

pnbc_status pnbc_epma_sample_fraction(const pnbc_epma_sample *sample, int layer, int z,
                                      double *fraction, double *error) {
    PNBCI_TRY(check_layer(sample, layer));
    PNBCI_TRY(check_integer("z", z, 1, HEAVIEST));
    PNBCI_REQUIRE(fraction);
    PNBCI_REQUIRE(error);
    *fraction = sample->layer[layer].fraction[z];
    *error = sample->layer[layer].fraction_error[z];
    return PNBC_OK;
}

pnbc_status pnbc_epma_sample_thickness(const pnbc_epma_sample *sample, int layer, double *thickness,
                                       double *error) {
    PNBCI_TRY(check_layer(sample, layer));
    PNBCI_REQUIRE(thickness);
    PNBCI_REQUIRE(error);
    const pnbci_epma_layer *own = &sample->layer[layer];
    const double density = isinf(own->mass) ? 1 : own->matrix.density;
    *thickness = own->mass / density;
    *error = own->mass_error / density;
    return PNBC_OK;
}

pnbc_status pnbci_epma_sample_check(const char *name, const pnbc_epma_sample *sample, bool to_fit) {
    PNBCI_REQUIRE(sample);
    if (!has_substrate(sample))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the %s has no substrate; add a last layer of infinite thickness", name);
    for (int z = 1; z <= HEAVIEST; z++)
        if (to_fit || sample->layer[sample->count - 1].matrix.fraction[z] > 0)
            return PNBC_OK;
    return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the %s's substrate has no element yet", name);
}

double pnbci_epma_layer_complete(pnbci_epma_layer *layer, const double valence[ELEMENTS]) {
    const bool oxide = layer->rule[OXYGEN] == PNBC_EPMA_RULE_STOICHIOMETRY;
    double *fraction = layer->fraction, bound[ELEMENTS] = {0}; /* oxygen per mass of each element */
    double known = 0, oxygen = 0;
    int rest = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        if (oxide)
            bound[z] = valence[z] / 2 * atoms_per_mass(z) / atoms_per_mass(OXYGEN);
        if (layer->rule[z] == PNBC_EPMA_RULE_DIFFERENCE) {
            rest = z;
        } else if (layer->rule[z] != PNBC_EPMA_RULE_STOICHIOMETRY) {
            known += fraction[z];
            oxygen += bound[z] * fraction[z];
        }
    }
    if (rest)
        fraction[rest] = (1 - known - oxygen) / (1 + bound[rest]);
    if (oxide)
        fraction[OXYGEN] = oxygen + bound[rest] * fraction[rest];

    double total = 0, positive = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        total += fraction[z];
        positive += fmax(0, fraction[z]);
    }
    for (int z = 1; z <= HEAVIEST && positive > 0; z++)
        layer->matrix.fraction[z] = fmax(0, fraction[z]) / positive;
    return total;
}

bool pnbci_epma_sample_has(const pnbc_epma_sample *sample, int z) {
    for (int i = 0; i < sample->count; i++)
        if (sample->layer[i].matrix.fraction[z] > 0 && sample->layer[i].mass > 0)
            return true;
    return false;
}
