/* The value of a caller's function for a node: at its point, or as a mean over its volume. */
#include "medium/shape.h"

static pnbc_status call(const pnbc_field *field, const double x[3], double *value) {
    *value = NAN;
    PNBCI_TRY(pnbci_check_callback("field", field->function(x, value, field->user)));
    if (!pnbci_is_finite(*value))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the field is %s at (%g, %g, %g); it must be finite",
                          PNBCI_DIGITS(*value), x[0], x[1], x[2]);
    if (*value < 0)
        *value = pnbci_snap(*value, 0, field->zero_scale);
    return PNBC_OK;
}

static int extent_count(const pnbci_cell *cell) {
    return (cell->high[0] > cell->low[0]) + (cell->high[1] > cell->low[1]) +
           (cell->high[2] > cell->low[2]);
}

/* The mean over a lattice of `side` points along each axis with an extent, the outermost `inset`
 * widths from the faces. `flat` stays true if all equal the mean that came in. */
static pnbc_status lattice_mean(const pnbc_field *field, const pnbci_cell *cell, int side,
                                double inset, double *mean, bool *flat) {
    const double pitch = side > 1 ? (1 - 2 * inset) / (side - 1) : 0, expected = *mean;
    int points = 1;
    for (int d = extent_count(cell); d > 0; d--)
        points *= side;
    double total = 0;
    for (int point = 0; point < points; point++) {
        double x[3], value = 0;
        for (int d = 0, digits = point; d < 3; d++) {
            x[d] =
                cell->low[d] + (cell->high[d] - cell->low[d]) * (inset + pitch * (digits % side));
            digits /= cell->high[d] > cell->low[d] ? side : 1;
        }
        PNBCI_TRY(call(field, x, &value));
        *flat = *flat && value == expected;
        *mean = point == 0 ? value : *mean;
        pnbci_add_to_mean(value, cell->radial ? x[0] : 1, mean, &total);
    }
    return PNBC_OK;
}

/* By Gauss's rule of three points. The values at the nodes would give a Gaussian spot that is one
 * cell wide 4% too much power, since r times it has a kink on the axis. */
static pnbc_status ring_mean(const pnbc_field *field, const pnbci_cell *cell, double *mean) {
    const double middle = (cell->low[0] + cell->high[0]) / 2;
    double total = 0;
    *mean = 0;
    for (int n = -1; n <= 1; n++) {
        const double x[3] = {middle + n * sqrt(0.6) * (cell->high[0] - middle), 0, cell->at[2]};
        double value = 0;
        PNBCI_TRY(call(field, x, &value));
        pnbci_add_to_mean(value, (n ? 5 : 8) * x[0], mean, &total);
    }
    return PNBC_OK;
}

pnbc_status pnbci_function_sample(const pnbc_field *field, const pnbci_cell *cell, double *value) {
    const bool across_z = cell->low[2] == cell->high[2] && cell->faces[2][0] < cell->faces[2][1];
    if (field->sampling == PNBC_SAMPLING_SMOOTH && cell->radial && across_z)
        return ring_mean(field, cell, value);
    if (field->sampling == PNBC_SAMPLING_SMOOTH)
        return call(field, cell->at, value);
    static const int fine_side[] = {1, 256, 32, 8};
    const int side = fine_side[extent_count(cell)];
    const double inset = 0.5 / side;
    /* Most cells hold no jump, which their middle and their corners show. */
    bool flat = false;
    *value = 0;
    PNBCI_TRY(lattice_mean(field, cell, 1, 0.5, value, &flat));
    flat = true;
    PNBCI_TRY(lattice_mean(field, cell, 2, inset, value, &flat));
    return flat ? PNBC_OK : lattice_mean(field, cell, side, inset, value, &flat);
}
