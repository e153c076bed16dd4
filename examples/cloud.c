/* Sunlight on the step cloud, case 1 of the Intercomparison of 3D Radiation Codes (Cahalan et al.,
 * 2005): a periodic layer over black ground, with the optical depth 2 in one half and 18 in the
 * other. It gives the currents that leave each column, and the radiances that an instrument sees
 * from straight above and below. Lengths are in m, and z points up. */
#include "common/example.h"

enum { COLUMNS = 32, RAYS_A_COLUMN = 4, RAYS = COLUMNS * RAYS_A_COLUMN };
static const double WIDTH = 500, HEIGHT = 250, THIN = 2, THICK = 18, MEAN_COSINE = 0.85;

typedef struct {
    double zenith, albedo, filter;
    int degree, cells, layers;
} settings;

static pnbc_rhs *create_cloud(settings s) {
    pnbc_sbp *x, *z;
    check(pnbc_sbp_create_periodic(4, (int64_t)COLUMNS * s.cells, 0, WIDTH, &x));
    check(pnbc_sbp_create(4, s.layers, 0, HEIGHT, &z));
    check(pnbc_sbp_set_refinement(z, 8, 8));
    pnbc_rhs *rhs = evaluator_on(s.degree, x, NULL, z);

    pnbc_material *droplets;
    pnbc_field *extinction;
    check(pnbc_material_create(1 - s.albedo, s.albedo, &droplets));
    check(pnbc_material_set_henyey_greenstein(droplets, MEAN_COSINE));
    check(pnbc_material_set_delta_m(droplets, 1));
    check(pnbc_field_create(THIN / HEIGHT, &extinction));
    check(pnbc_field_set_box(extinction, (double[]){WIDTH / 2, 0, 0}, (double[]){WIDTH, 0, HEIGHT},
                             THICK / HEIGHT));
    check(pnbc_rhs_add_material(rhs, droplets, extinction));
    /* Beside the steps, the harmonics of the forward peak ring in the opposite direction. */
    check(pnbc_rhs_set_filter(rhs, PNBC_FILTER_EXPONENTIAL, 8, s.filter * THICK / HEIGHT));
    pnbc_field_destroy(extinction);
    pnbc_material_destroy(droplets);
    return rhs;
}

/* It brings a current of 1 to the top, and shines toward the higher columns. */
static void add_sun(pnbc_rhs *rhs, double zenith) {
    const double angle = zenith * PI / 180, direction[3] = {sin(angle), 0, -cos(angle)};
    pnbc_distribution *parallel;
    pnbc_source *sun;
    check(pnbc_distribution_create_collimated(direction, 1 / cos(angle), &parallel));
    check(pnbc_source_create(parallel, &sun));
    check(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_HIGH, sun));
    pnbc_source_destroy(sun);
    pnbc_distribution_destroy(parallel);
}

static double mean_of(const double *values, int64_t count) {
    double sum = 0;
    for (int64_t i = 0; i < count; i++)
        sum += values[i];
    return sum / (double)count;
}

static void find_currents(pnbc_rhs *rhs, const double *u, pnbc_face face, int64_t cells,
                          double means[COLUMNS]) {
    double *map = new_array(COLUMNS * cells);
    pnbc_detector *leaving;
    check(pnbc_detector_create_leaving(face, &leaving));
    check(pnbc_detector_map(leaving, rhs, 0, u, map, COLUMNS * cells));
    for (int64_t column = 0; column < COLUMNS; column++)
        means[column] = mean_of(map + column * cells, cells);
    pnbc_detector_destroy(leaving);
    free(map);
}

/* An image from straight above or below, times pi: a white surface would give 1. */
static void find_radiances(pnbc_rhs *rhs, const double *u, bool upward, double means[COLUMNS]) {
    double points[3 * RAYS] = {0}, directions[3 * RAYS] = {0}, image[RAYS];
    for (int64_t ray = 0; ray < RAYS; ray++) {
        points[3 * ray] = ((double)ray + 0.5) * WIDTH / RAYS;
        points[3 * ray + 2] = upward ? HEIGHT : 0;
        directions[3 * ray + 2] = upward ? 1 : -1;
    }
    check(pnbc_rhs_radiance(rhs, 0, u, points, directions, RAYS, image, RAYS));
    for (int64_t column = 0; column < COLUMNS; column++)
        means[column] = PI * mean_of(image + column * RAYS_A_COLUMN, RAYS_A_COLUMN);
}

static void report(pnbc_rhs *rhs, const double *u, int cells, output csv) {
    double r[COLUMNS], t[COLUMNS], up[COLUMNS], down[COLUMNS], rates[PNBC_PARTICLES_TERMS];
    find_currents(rhs, u, PNBC_FACE_Z_HIGH, cells, r);
    find_currents(rhs, u, PNBC_FACE_Z_LOW, cells, t);
    find_radiances(rhs, u, true, up);
    find_radiances(rhs, u, false, down);
    for (int n = 0; n < COLUMNS; n++)
        csv_row(csv, (double[]){n + 1, r[n], t[n], up[n], down[n]}, 5);
    check(pnbc_rhs_particle_budget(rhs, 0, u, rates, PNBC_PARTICLES_TERMS));
    print_result("reflectance", mean_of(r, COLUMNS));
    print_result("transmittance", mean_of(t, COLUMNS));
    print_result("absorptance", rates[PNBC_PARTICLES_ABSORBED] / WIDTH);
    print_result("radiance_up", mean_of(up, COLUMNS));
    print_result("radiance_down", mean_of(down, COLUMNS));
}

int main(int argc, char **argv) {
    settings s = {.albedo = 1, .filter = 1, .degree = 15, .cells = 4, .layers = 40};
    const char *out = NULL;
    const option options[] = {
        option_real("zenith", &s.zenith, 0, 89, "the sun's angle from the zenith, in degrees"),
        option_real("albedo", &s.albedo, 0, 1, "the share of collisions that scatter"),
        option_degree(&s.degree),
        option_integer("cells", &s.cells, 1, 64, "across each of the 32 columns"),
        option_integer("layers", &s.layers, 8, 2048, "the cells from the bottom to the top"),
        option_real("filter", &s.filter, 0, 100, "its strength, over the thick half's extinction"),
        option_text("out", &out, "CSV with the columns column,R,T,Iu,Id"),
        option_end()};
    options_parse(argc, argv, "Sunlight on a cloud with a step in its optical depth.", options);

    const output csv = csv_open(out, "column,R,T,Iu,Id");
    pnbc_rhs *rhs = create_cloud(s);
    pnbc_steady *steady;
    double *u;
    add_sun(rhs, s.zenith);
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_steady_create(&steady));
    check(pnbc_steady_set_tolerance(steady, 1e-6));
    check(pnbc_steady_solve(steady, rhs, 0, u));
    report(rhs, u, s.cells, csv);
    warn_if_coarse(rhs, 0, true);
    warn_if_negative(rhs, 0, 0, u, true);
    output_close(csv);
    pnbc_steady_destroy(steady);
    pnbc_state_destroy(u);
    pnbc_rhs_destroy(rhs);
    return 0;
}
