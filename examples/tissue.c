/* A pencil of light on three layers of tissue: how much comes back at each distance from it, and
 * how long the light of a flash takes to reach a fibre. These are the layers of the sample run of
 * MCML (Wang, Jacques and Zheng, 1995). Lengths are in mm and times in ps. The tissue fills z > 0,
 * and all is symmetric about the beam, so the grid has a radius and z. */
#include "common/example.h"

enum { LAYERS = 3, GATES = 100 };
static const double DEPTH[LAYERS + 1] = {0, 1, 2, 4};
static const double ABSORPTION[LAYERS] = {0.1, 0.1, 0.2}, SCATTERING[LAYERS] = {10, 1, 1};
static const double MEAN_COSINE[LAYERS] = {0.9, 0, 0.7};
static const double INDEX = 1.37, LIGHT_SPEED = 0.299792458;

/* The radius of the sample, the width of the fibre, and the time that is recorded. */
static const double REACH = 30, FIBRE = 0.4, DURATION = 200;

/* Cells are `finest` wide at the beam, and grow away from it. */
typedef struct {
    int degree, order;
    double finest, growth;
} resolution;

static void add_layer(pnbc_rhs *rhs, int layer) {
    pnbc_material *material;
    pnbc_field *density;
    check(pnbc_material_create(ABSORPTION[layer], SCATTERING[layer], &material));
    check(pnbc_material_set_henyey_greenstein(material, MEAN_COSINE[layer]));
    check(pnbc_material_set_delta_m(material, 1));
    check(pnbc_field_create(0, &density));
    check(pnbc_field_set_box(density, (double[]){0, -INFINITY, DEPTH[layer]},
                             (double[]){REACH, INFINITY, DEPTH[layer + 1]}, 1));
    check(pnbc_rhs_add_material(rhs, material, density));
    pnbc_field_destroy(density);
    pnbc_material_destroy(material);
}

/* Its cells are `size` wide at the radius `middle`. The radius has only order 2, so they grow half
 * as fast as along z. */
static pnbc_rhs *create_tissue(resolution r, double middle, double size) {
    const double sizes[LAYERS + 1] = {r.finest, 0.15, 0.3, 0.3};
    pnbc_sbp *radius, *z;
    check(pnbc_sbp_create_graded(2, (double[]){0, middle, REACH},
                                 (double[]){r.finest, size, INFINITY}, 3, r.growth / 2, INFINITY,
                                 &radius));
    check(pnbc_sbp_set_radial(radius));
    check(pnbc_sbp_create_graded(r.order, DEPTH, sizes, LAYERS + 1, r.growth, INFINITY, &z));
    pnbc_rhs *rhs = evaluator_on(r.degree, radius, NULL, z);
    for (int layer = 0; layer < LAYERS; layer++)
        add_layer(rhs, layer);
    check(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_LOW, PNBC_WALL_FRESNEL, INDEX));
    check(pnbc_rhs_set_wall(rhs, PNBC_FACE_Z_HIGH, PNBC_WALL_FRESNEL, INDEX));
    check(pnbc_rhs_set_speed(rhs, LIGHT_SPEED / INDEX));
    return rhs;
}

/* A Gaussian of power 1. */
static pnbc_source *create_pencil(double *sigma) {
    pnbc_distribution *normal;
    check(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1 / (2 * PI * *sigma * *sigma),
                                              &normal));
    return gaussian_source(normal, sigma);
}

static void print_shares(pnbc_rhs *rhs, const double *u) {
    double rates[PNBC_PARTICLES_TERMS];
    check(pnbc_rhs_particle_budget(rhs, 0, u, rates, PNBC_PARTICLES_TERMS));
    print_result("diffuse_reflectance", rates[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_LOW]);
    print_result("transmittance", rates[PNBC_PARTICLES_LEAVING + PNBC_FACE_Z_HIGH]);
    print_result("absorptance", rates[PNBC_PARTICLES_ABSORBED]);
}

static void write_reflectance(pnbc_rhs *rhs, const double *u, output csv) {
    nodes grid = nodes_of(rhs, 0);
    double *map = new_array(grid.count[0]);
    pnbc_detector *surface;
    check(pnbc_detector_create_leaving(PNBC_FACE_Z_LOW, &surface));
    check(pnbc_detector_map(surface, rhs, 0, u, map, grid.count[0]));
    for (int64_t i = 0; i < grid.count[0]; i++)
        csv_row(csv, (double[]){grid.along[0][i], map[i]}, 2);
    pnbc_detector_destroy(surface);
    free(map);
    nodes_free(&grid);
}

static void shine(resolution r, output csv) {
    pnbc_rhs *rhs = create_tissue(r, REACH, INFINITY);
    pnbc_source *pencil = create_pencil(&r.finest);
    pnbc_steady *steady;
    double *u;
    check(pnbc_rhs_add_beam(rhs, PNBC_FACE_Z_LOW, pencil));
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_steady_create(&steady));
    check(pnbc_steady_set_tolerance(steady, 1e-5));
    check(pnbc_steady_solve(steady, rhs, 0, u));
    write_reflectance(rhs, u, csv);
    print_shares(rhs, u);
    warn_if_coarse(rhs, 0, true);
    pnbc_steady_destroy(steady);
    pnbc_state_destroy(u);
    pnbc_source_destroy(pencil);
    pnbc_rhs_destroy(rhs);
}

/* The mean over the ring that the fibre covers as it turns about the beam, in each gate of time. */
static void add_gates(pnbc_stepper *stepper, double distance) {
    pnbc_field *area;
    pnbc_detector *fibre;
    check(pnbc_field_create(0, &area));
    check(pnbc_field_set_box(area, (double[]){distance - FIBRE / 2, -INFINITY, 0},
                             (double[]){distance + FIBRE / 2, INFINITY, 1},
                             1 / (2 * PI * distance * FIBRE)));
    check(pnbc_detector_create_leaving(PNBC_FACE_Z_LOW, &fibre));
    check(pnbc_detector_set_profile(fibre, area));
    for (int gate = 0; gate < GATES; gate++) {
        check(
            pnbc_detector_set_gate(fibre, DURATION * gate / GATES, DURATION * (gate + 1) / GATES));
        check(pnbc_stepper_add_detector(stepper, fibre));
    }
    pnbc_detector_destroy(fibre);
    pnbc_field_destroy(area);
}

static void flash(resolution r, double distance, double counts[GATES]) {
    pnbc_rhs *rhs = create_tissue(r, distance, FIBRE / 2);
    pnbc_source *pencil = create_pencil(&r.finest);
    pnbc_stepper *stepper;
    double t = 0, span[2] = {0, DURATION}, *u;
    check(pnbc_source_set_flash(pencil, 0));
    check(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_LOW, pencil));
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    check(pnbc_stepper_set_progress(stepper, 32, progress_of_stepper, span));
    add_gates(stepper, distance);
    check(pnbc_stepper_advance(stepper, rhs, DURATION, &t, u));
    check(pnbc_stepper_readings(stepper, counts, GATES));
    pnbc_stepper_destroy(stepper);
    pnbc_state_destroy(u);
    pnbc_source_destroy(pencil);
    pnbc_rhs_destroy(rhs);
}

static void write_times(const double counts[GATES], output csv) {
    const double width = DURATION / GATES;
    double sum = 0, moment = 0;
    for (int gate = 0; gate < GATES; gate++) {
        csv_row(csv, (double[]){(gate + 0.5) * width, counts[gate] / width}, 2);
        sum += counts[gate];
        moment += counts[gate] * (gate + 0.5) * width;
    }
    print_result("fibre_reflectance_per_mm2", sum);
    print_result("mean_time_of_flight_ps", moment / sum);
}

int main(int argc, char **argv) {
    resolution steady = {.degree = 15, .order = 4, .finest = 0.04, .growth = 0.3};
    double distance = 3, counts[GATES];
    const char *out = NULL, *times = NULL;
    const option options[] = {
        option_degree(&steady.degree),
        option_order(&steady.order),
        option_real("width", &steady.finest, 0.005, 0.5,
                    "of the finest cells, and the standard deviation of the beam, in mm"),
        option_real("growth", &steady.growth, 0.02, 0.5, "of the cells, from one to the next"),
        option_real("distance", &distance, 1, 8, "from the beam to the fibre, in mm"),
        option_text("out", &out, "CSV with the columns r_mm,reflectance_per_mm2"),
        option_text("times", &times, "CSV with the columns time_ps,reflectance_per_mm2_ps"),
        option_end()};
    options_parse(argc, argv, "The light that comes back out of three layers of tissue.", options);

    const output by_distance = csv_open(out, "r_mm,reflectance_per_mm2");
    const output by_time = csv_open(times, "time_ps,reflectance_per_mm2_ps");
    shine(steady, by_distance);
    output_close(by_distance);

    /* Light that reaches the fibre has scattered often, and has forgotten the width of the beam.
     * So a low degree will do, and wider cells, which allow longer steps. */
    const resolution pulsed = {steady.degree < 7 ? steady.degree : 7, steady.order,
                               3 * steady.finest, steady.growth};
    flash(pulsed, distance, counts);
    write_times(counts, by_time);
    output_close(by_time);
    return 0;
}
