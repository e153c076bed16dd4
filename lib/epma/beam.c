#include "epma/beam.h"

#include <pnbc/state.h>

/* The Gaussian is held as voxels, whose means over the nodes keep the one electron on any grid.
 * They reach this many standard deviations from the centre. */
enum { VOXELS = 201, REACH = 5 };

/* The width of a point, in nm. */
static const double NARROWEST = 0.1;

pnbc_status pnbci_epma_broad_beam(double energy, double tilt, pnbc_source **source) {
    const double angle = tilt * RADIANS_PER_DEGREE, direction[3] = {sin(angle), 0, cos(angle)};
    pnbc_distribution *parallel;
    PNBCI_TRY(pnbc_distribution_create_damped(direction, 1 / cos(angle), &parallel));
    const pnbc_status status = pnbc_source_create(parallel, source);
    pnbc_distribution_destroy(parallel);
    PNBCI_TRY(status);
    return pnbc_source_set_flash(*source, energy);
}

/* The mean of the normal density over each voxel along a line. */
static void along_line(double width, double *density) {
    const double side = 2.0 * REACH / VOXELS, whole = 2 * erf(REACH / sqrt(2));
    for (int i = 0; i < VOXELS; i++) {
        const double from = i * side - REACH;
        density[i] = (erf((from + side) / sqrt(2)) - erf(from / sqrt(2))) / (whole * side * width);
    }
}

/* The same over rings around the centre. */
static void along_radius(double width, double *density) {
    const double side = (double)REACH / VOXELS, whole = -expm1(-REACH * REACH / 2.0);
    for (int i = 0; i < VOXELS; i++) {
        const double inner = i * i * side * side, outer = (i + 1) * (i + 1) * side * side;
        density[i] =
            (exp(-inner / 2) - exp(-outer / 2)) / (whole * PI * (outer - inner) * width * width);
    }
}

static pnbc_status create_profile(const pnbc_rhs *rhs, const double width[2],
                                  const double centre[2], pnbc_field **profile) {
    int64_t counts[3];
    double low[3] = {0, 0, -INFINITY}, high[3] = {0, 0, INFINITY}, density[2][VOXELS] = {{1}, {1}};
    PNBCI_TRY(pnbc_rhs_shape(rhs, 0, counts));
    if (counts[2] == 1)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the beam enters along z, but rhs has no such axis");
    counts[2] = 1;
    for (int axis = 0; axis < 2; axis++) {
        if (counts[axis] == 1)
            continue;
        counts[axis] = VOXELS;
        high[axis] = centre[axis] + REACH * width[axis];
        if (pnbc_private_is_radial(rhs)) {
            along_radius(width[axis], density[axis]);
        } else {
            low[axis] = centre[axis] - REACH * width[axis];
            along_line(width[axis], density[axis]);
        }
    }
    const int64_t length = counts[0] * counts[1];
    double *values;
    PNBCI_TRY(PNBCI_NEW(values, length));
    for (int64_t n = 0; n < length; n++)
        values[n] = density[0][n % counts[0]] * density[1][n / counts[0]];
    const pnbc_status status = pnbc_field_create_voxels(low, high, counts, values, length, profile);
    pnbci_free(values);
    return status;
}

pnbc_status pnbc_epma_beam_create(const pnbc_rhs *rhs, double energy, double tilt, double width,
                                  const double centre[2], pnbc_source **source) {
    PNBCI_REQUIRE(rhs);
    PNBCI_REQUIRE(centre);
    PNBCI_REQUIRE(source);
    double at[2] = {centre[0], centre[1]};
    PNBCI_TRY(check_energy("energy", &energy));
    PNBCI_TRY(check_tilt(&tilt));
    PNBCI_TRY(check_range("width", &width, 0, 1e12));
    for (int axis = 0; axis < 2; axis++)
        PNBCI_TRY(check_range("centre", &at[axis], -1e12, 1e12));
    if (pnbc_private_is_radial(rhs) && (tilt != 0 || at[0] != 0 || at[1] != 0))
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "with a radial axis the beam must run along z: no tilt, and centre 0");
    width = fmax(width, NARROWEST);
    const double footprint[2] = {width / cos(tilt * RADIANS_PER_DEGREE), width};
    pnbc_field *profile;
    pnbc_source *made = NULL;
    PNBCI_TRY(create_profile(rhs, footprint, at, &profile));
    pnbc_status status = pnbci_epma_broad_beam(energy, tilt, &made);
    if (status == PNBC_OK)
        status = pnbc_source_set_profile(made, profile);
    pnbc_field_destroy(profile);
    if (status == PNBC_OK)
        *source = made;
    else
        pnbc_source_destroy(made);
    return status;
}
