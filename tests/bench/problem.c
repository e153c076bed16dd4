#include "bench/bench.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* A baseline from before 1.2.0 lacks it, and runs no case that calls it. */
#pragma weak pnbc_sbp_set_radial

void must(pnbc_status status) {
    if (status == PNBC_OK)
        return;
    fprintf(stderr, "bench: %s\n", pnbc_last_error());
    exit(EXIT_FAILURE);
}

int pulse(double t, double *value, void *user) {
    (void)user;
    *value = 1 + 0.5 * sin(t);
    return 0;
}

/* Cross sections that double between t = 0 and t = 1000. */
static pnbc_material *ageing_material(int degree, double absorption, double scattering, double g) {
    const double times[2] = {0, 1000};
    const double absorptions[2] = {absorption, 2 * absorption};
    const double scatterings[2] = {scattering, 2 * scattering};
    double moments[2 * 64];
    for (int l = 0; l <= degree; l++)
        moments[l] = moments[degree + 1 + l] = pow(g, l);
    pnbc_material *material = NULL;
    must(pnbc_material_create_table(times, absorptions, scatterings, 2, moments, degree + 1,
                                    &material));
    return material;
}

/* A host with a layer and an inclusion, off the grid's lines. */
static void add_mixture(pnbc_rhs *rhs, int degree) {
    const double low[2][3] = {{-1, -1, 0.613}, {0.307, 0.281, 0.203}};
    const double high[2][3] = {{2, 2, 0.797}, {0.671, 0.733, 0.511}};
    for (int k = 0; k < 3; k++) {
        pnbc_material *material = ageing_material(degree, 0.1 * (k + 1), 1 + k, 0.3 * k);
        pnbc_field *density = NULL;
        must(pnbc_field_create(k == 2, &density));
        for (int box = 0; box < 2; box++)
            must(pnbc_field_set_box(density, low[box], high[box], box == k));
        must(pnbc_rhs_add_material(rhs, material, density));
        pnbc_field_destroy(density);
        pnbc_material_destroy(material);
    }
}

static void add_beam(pnbc_rhs *rhs) {
    const double down[3] = {0, 0, -1}, low[3] = {0.25, 0.25, -1}, high[3] = {0.75, 0.75, 2};
    pnbc_distribution *direction = NULL;
    pnbc_field *spot = NULL;
    pnbc_source *beam = NULL;
    must(pnbc_distribution_create_collimated(down, 1, &direction));
    must(pnbc_field_create(0, &spot));
    must(pnbc_field_set_box(spot, low, high, 1));
    must(pnbc_source_create(direction, &beam));
    must(pnbc_source_set_profile(beam, spot));
    must(pnbc_source_set_amplitude(beam, pulse, NULL));
    must(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_HIGH, beam));
    pnbc_source_destroy(beam);
    pnbc_field_destroy(spot);
    pnbc_distribution_destroy(direction);
}

pnbc_field *create_random_voxels(const int64_t cells[3], int seed) {
    const int64_t counts[3] = {cells[0] + !cells[0], cells[1] + !cells[1], cells[2] + !cells[2]};
    const int64_t count = counts[0] * counts[1] * counts[2];
    double *values = calloc((size_t)count, sizeof *values);
    for (int64_t i = 0; values && i < count; i++)
        values[i] = 1.2 + 0.2 * sin(1e3 * (double)(i + seed * count));
    pnbc_field *field = NULL;
    must(pnbc_field_create_voxels((double[]){0, 0, 0}, (double[]){1, 1, 1}, counts, values, count,
                                  &field));
    free(values);
    return field;
}

static void add_material(pnbc_rhs *rhs, const problem *p, int k) {
    pnbc_field *density = p->voxels ? create_random_voxels(p->cells, k) : NULL;
    pnbc_material *material = p->ageing ? ageing_material(p->degree, 0.1, 1 + k, 0.6) : NULL;
    if (!material) {
        must(pnbc_material_create(0.1, 1 + k, &material));
        must(pnbc_material_set_henyey_greenstein(material, 0.6));
    }
    must(pnbc_rhs_add_material(rhs, material, density));
    pnbc_material_destroy(material);
    pnbc_field_destroy(density);
}

pnbc_rhs *build(const problem *p) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *axis[3] = {NULL, NULL, NULL};
    pnbc_rhs *rhs = NULL;
    must(pnbc_basis_create(p->degree, &basis));
    for (int a = 0; a < 3; a++)
        if (p->cells[a])
            must((p->periodic ? pnbc_sbp_create_periodic : pnbc_sbp_create)(
                p->order ? p->order : 2, p->cells[a], 0, 1, &axis[a]));
    if (p->mirrored)
        must(pnbc_sbp_set_mirror(axis[0], PNBC_END_LOW));
    if (p->radial)
        must(pnbc_sbp_set_radial(axis[0]));
    if (p->mixture)
        must(pnbc_sbp_set_refinement(axis[2], 1, 4));
    must(pnbc_rhs_create(basis, PNBC_MOMENTS_SYMMETRIC, axis[0], axis[1], axis[2], &rhs));
    must(pnbc_rhs_set_threads(rhs, p->threads ? p->threads : 1));
    must(pnbc_rhs_set_kernel(rhs, p->kernel));
    if (p->mixture) {
        add_mixture(rhs, p->degree);
        add_beam(rhs);
    } else {
        for (int k = 0; k == 0 || k < p->voxels; k++)
            add_material(rhs, p, k);
    }
    for (int a = 0; a < 3; a++)
        pnbc_sbp_destroy(axis[a]);
    pnbc_basis_destroy(basis);
    return rhs;
}
