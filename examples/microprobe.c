/* An electron beam on a matrix with a buried inclusion, by default gold in aluminium, in 3D: where
 * does its energy go? Lengths are in nm and energies in eV. The sample fills z < 0. */
#include "common/example.h"
#include "common/stopping.h"

/* Over the beam's energy: the width of its spectrum, and where the run starts. */
static const double SPREAD = 0.03, START = 1.15;

/* Over the range in the matrix: the width of the beam, and the corners of the inclusion. */
static const double BEAM_WIDTH = 0.06;
static const double INCLUSION_LOW[3] = {0, -0.125, -0.4}, INCLUSION_HIGH[3] = {0.25, 0.125, -0.2};

typedef struct {
    int degree, order, cells;
    double energy, range, beam_width;
    elastic matrix, inclusion;
} sample;

/* The detectors: the energy that leaves through each face, and then these. */
enum { FACES = 6, INCIDENT = FACES, ELECTRONS, DEPOSITED, DETECTORS };

static elastic read_element(const char *table, const sample *s) {
    elastic element = elastic_read(table);
    elastic_require(&element, s->degree, CUTOFF_ENERGY, START * s->energy);
    elastic_condense(&element);
    return element;
}

static void add_element(pnbc_rhs *rhs, elastic *element, double range, double in_inclusion) {
    double low[3], high[3];
    for (int axis = 0; axis < 3; axis++) {
        low[axis] = range * INCLUSION_LOW[axis];
        high[axis] = range * INCLUSION_HIGH[axis];
    }
    pnbc_material *material = joy_luo_material(element);
    pnbc_field *density;
    check(pnbc_field_create(1 - in_inclusion, &density));
    check(pnbc_field_set_box(density, low, high, in_inclusion));
    check(pnbc_rhs_add_material(rhs, material, density));
    pnbc_field_destroy(density);
    pnbc_material_destroy(material);
}

static int beam_spectrum(double energy, double *value, void *beam_energy) {
    *value = gaussian(energy / *(const double *)beam_energy - 1, SPREAD);
    return 0;
}

static void add_beam(pnbc_rhs *rhs, sample *s) {
    s->beam_width = BEAM_WIDTH * s->range;
    pnbc_distribution *downward;
    check(pnbc_distribution_create_collimated((double[]){0, 0, -1}, 1, &downward));
    pnbc_source *beam = gaussian_source(downward, &s->beam_width);
    check(pnbc_source_set_amplitude(beam, beam_spectrum, &s->energy));
    check(pnbc_rhs_add_inflow(rhs, PNBC_FACE_Z_HIGH, beam));
    pnbc_source_destroy(beam);
}

/* Scattering keeps nearly all electrons well inside their range. */
static pnbc_rhs *create_sample(sample *s) {
    const double spacing = s->range / s->cells, reach = 0.8 * s->range;
    pnbc_rhs *rhs = evaluator_on(s->degree, axis_around_zero(s->order, spacing, reach),
                                 axis_around_zero(s->order, spacing, reach),
                                 axis_from(s->order, spacing, 0, -s->range));
    add_element(rhs, &s->matrix, s->range, 0);
    add_element(rhs, &s->inclusion, s->range, 1);
    add_beam(rhs, s);
    return rhs;
}

/* Electrons that cross a face carry their energy with them. */
static int energy_carried(double energy, double *value, void *user) {
    (void)user;
    *value = energy;
    return 0;
}

static void add_face_detectors(pnbc_stepper *stepper) {
    for (int d = 0; d <= ELECTRONS; d++) {
        pnbc_detector *detector;
        check(d < FACES ? pnbc_detector_create_leaving((pnbc_face)d, &detector)
                        : pnbc_detector_create_entering(PNBC_FACE_Z_HIGH, &detector));
        if (d != ELECTRONS)
            check(pnbc_detector_set_amplitude(detector, energy_carried, NULL));
        check(pnbc_stepper_add_detector(stepper, detector));
        pnbc_detector_destroy(detector);
    }
}

/* The electrons that reach the cutoff stop where they are, and leave their energy there. */
static void stop_the_rest(pnbc_rhs *rhs, const double *u, const nodes *grid, double *deposit,
                          double *total) {
    double count, *density = new_array(grid->total);
    check(pnbc_rhs_particles(rhs, CUTOFF_ENERGY, u, &count));
    check(pnbc_rhs_quantity(rhs, PNBC_QUANTITY_PARTICLES, CUTOFF_ENERGY, u, density, grid->total));
    *total += CUTOFF_ENERGY * count;
    for (int64_t i = 0; i < grid->total; i++)
        deposit[i] += CUTOFF_ENERGY * density[i];
    free(density);
}

/* The density of electrons, integrated over the energy that they lose, is the energy deposited. */
static void slow_down(pnbc_rhs *rhs, double energy, const nodes *grid, double *deposit,
                      double readings[DETECTORS]) {
    double span[2] = {energy, CUTOFF_ENERGY}, *u;
    pnbc_stepper *stepper;
    pnbc_detector *electrons;
    check(pnbc_stepper_create(PNBC_METHOD_STRANG, &stepper));
    check(pnbc_stepper_set_max_step(stepper, SPREAD * energy / 3)); /* to resolve the spectrum */
    check(pnbc_stepper_set_progress(stepper, 16, progress_of_stepper, span));
    check(pnbc_detector_create(PNBC_QUANTITY_PARTICLES, &electrons));
    add_face_detectors(stepper);
    check(pnbc_stepper_add_map(stepper, electrons));
    check(pnbc_rhs_create_state(rhs, &u));
    check(pnbc_stepper_advance(stepper, rhs, CUTOFF_ENERGY, &energy, u));
    check(pnbc_stepper_readings(stepper, readings, DETECTORS));
    check(pnbc_stepper_map(stepper, DEPOSITED, deposit, grid->total));
    stop_the_rest(rhs, u, grid, deposit, &readings[DEPOSITED]);
    pnbc_state_destroy(u);
    pnbc_detector_destroy(electrons);
    pnbc_stepper_destroy(stepper);
}

static void write_deposit(const nodes *grid, double *deposit, double electrons, output csv,
                          vtk_file vtk) {
    for (int64_t i = 0; i < grid->total; i++) {
        double row[4];
        nodes_position(grid, i, row);
        row[3] = deposit[i] /= electrons;
        csv_row(csv, row, 4);
    }
    vtk_add(&vtk, "deposited_eV_per_nm3", deposit);
    output_close(csv);
    output_close(vtk.file);
}

static void print_balance(const double readings[DETECTORS]) {
    const double electrons = readings[ELECTRONS], backscattered = readings[PNBC_FACE_Z_HIGH];
    double leaked = 0;
    for (int face = 0; face < PNBC_FACE_Z_HIGH; face++)
        leaked += readings[face];
    const double accounted = readings[DEPOSITED] + backscattered + leaked;
    print_result("incident_eV", readings[INCIDENT] / electrons);
    print_result("deposited_eV", readings[DEPOSITED] / electrons);
    print_result("backscattered_eV", backscattered / electrons);
    print_result("leaked_eV", leaked / electrons);
    print_result("imbalance_percent", 100 * fabs(accounted / readings[INCIDENT] - 1));
}

int main(int argc, char **argv) {
    sample s = {.degree = 7, .order = 2, .cells = 32, .energy = 10000};
    const char *matrix = "Al", *inclusion = "Au", *out = NULL, *vtk = "microprobe.vtk";
    const option options[] = {
        option_real("energy", &s.energy, 1000, HIGHEST_BEAM, "of the beam, in eV"),
        option_text("matrix", &matrix, ELASTIC_HELP),
        option_text("inclusion", &inclusion, "the same; a gas gets the density of water in both"),
        option_degree(&s.degree),
        option_order(&s.order),
        option_integer("cells", &s.cells, 10, 10000, "cells along the range in the matrix"),
        option_text("out", &out, "CSV with the columns x,y,z,deposited_eV_per_nm3"),
        option_text("vtk", &vtk, "the same for ParaView"),
        option_end()};
    options_parse(argc, argv, "The energy that one electron leaves around an inclusion.", options);

    s.matrix = read_element(matrix, &s);
    s.inclusion = read_element(inclusion, &s);
    s.range = joy_luo_range(&s.matrix, s.energy);
    pnbc_rhs *rhs = create_sample(&s);

    nodes grid = nodes_of(rhs, 0);
    double readings[DETECTORS], *deposit = new_array(grid.total);
    const output csv = csv_open(out, "x,y,z,deposited_eV_per_nm3");
    const vtk_file picture = vtk_open(vtk, &grid);
    slow_down(rhs, START * s.energy, &grid, deposit, readings);
    write_deposit(&grid, deposit, readings[ELECTRONS], csv, picture);
    print_result("range_nm", s.range);
    print_balance(readings);
    warn_if_coarse(rhs, s.energy, true);

    free(deposit);
    nodes_free(&grid);
    pnbc_rhs_destroy(rhs);
    elastic_free(&s.inclusion);
    elastic_free(&s.matrix);
    return 0;
}
