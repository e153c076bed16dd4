/* Each beam position at each energy is a source of one response, and each line is a detector. So
 * all signals of a line come from one adjoint run, and their gradient from one run more. */
#include "microanalysis/scan.h"

/* Over the highest energy. */
static const double ENERGY[ENERGIES] = {0.5, 2.0 / 3, 5.0 / 6, 1};

/* Over the range in the matrix. The sample is twice as wide as it is deep. */
static const double BEAM_WIDTH = 0.025, SCAN_REACH = 0.4, DEPTH = 0.9;

static const double TAKEOFF = 40 * PI / 180;

/* The path in a step over the side of a cell. */
static const double COURANT = 0.6;

/* The states that a gradient stores fill this many bytes, but are at least so many. */
static const double STORAGE = 3e8, LEAST_STATES = 20;

static double lowest_edge(const microprobe *probe) {
    return fmin(line_edge(probe->line[0]), line_edge(probe->line[probe->lines - 1]));
}

/* Per nm. */
static double attenuation_in(const pnbc_epma_compound *compound, const pnbc_epma_line *line) {
    double coefficient, density;
    check(pnbc_epma_line_absorption(line, compound, &coefficient));
    check(pnbc_epma_compound_density(compound, &density));
    return 1e-7 * coefficient * density;
}

microprobe microprobe_for(int matrix, int inclusion, double highest_energy) {
    microprobe probe = {.z = {matrix, inclusion}};
    for (int i = 0; i < ENERGIES; i++)
        probe.energy[i] = ENERGY[i] * highest_energy;
    for (int i = 0; i < ELEMENTS; i++) {
        probe.pure[i] = create_element(probe.z[i]);
        const char *name = choose_line(probe.z[i], probe.energy[0]);
        if (name) {
            probe.emitter[probe.lines] = i;
            check(pnbc_epma_line_create(probe.z[i], name, &probe.line[probe.lines++]));
        }
    }
    if (probe.lines == 0)
        die("neither element has an X-ray line that %g eV excite", probe.energy[0]);

    double range;
    check(
        pnbc_epma_compound_range(probe.pure[MATRIX], highest_energy, lowest_edge(&probe), &range));
    probe.beam_width = BEAM_WIDTH * range;
    probe.half_width = probe.depth = DEPTH * range;
    for (int i = 0; i < POSITIONS; i++)
        probe.position[i] = SCAN_REACH * range * (2.0 * i / (POSITIONS - 1) - 1);

    /* A line that the matrix soon absorbs is left out: a trace at the surface would explain it. */
    if (probe.lines == ELEMENTS &&
        sin(TAKEOFF) <
            3 * probe.beam_width * attenuation_in(probe.pure[MATRIX], probe.line[INCLUSION]))
        probe.lines = 1;
    probe.signals = ENERGIES * POSITIONS * probe.lines;
    return probe;
}

void microprobe_free(microprobe *probe) {
    for (int i = 0; i < ELEMENTS; i++) {
        pnbc_epma_line_destroy(probe->line[i]);
        pnbc_epma_compound_destroy(probe->pure[i]);
    }
}

double voxel_x(const voxels *grid, int index) {
    return grid->side * (index % grid->nx + 0.5 - grid->nx / 2.0);
}

double voxel_z(const voxels *grid, int index) {
    const int row = index / grid->nx;
    return grid->side * (row + 0.5);
}

static pnbc_rhs *create_sample(const microprobe *probe, const voxels *grid, int degree) {
    pnbc_sbp *x, *z;
    check(pnbc_sbp_create(2, grid->nx, -probe->half_width, probe->half_width, &x));
    check(pnbc_sbp_create(2, grid->nz, 0, probe->depth, &z));
    /* The sample goes on beyond the box, and mirrors cost less than open faces. */
    check(pnbc_sbp_set_mirror(x, PNBC_END_LOW));
    check(pnbc_sbp_set_mirror(x, PNBC_END_HIGH));
    check(pnbc_sbp_set_mirror(z, PNBC_END_HIGH));
    pnbc_rhs *rhs = evaluator_on(degree, x, NULL, z);
    for (int i = 0; i < ELEMENTS; i++) {
        pnbc_material *material;
        check(pnbc_epma_material_create(probe->pure[i], &material));
        check(pnbc_rhs_add_material(rhs, material, NULL));
        pnbc_material_destroy(material);
    }
    return rhs;
}

/* The X-rays leave at right angles to the scan. */
static void add_lines(pnbc_response *response, const microprobe *probe) {
    const double outward[3] = {0, cos(TAKEOFF), -sin(TAKEOFF)};
    for (int n = 0; n < probe->lines; n++) {
        double attenuation[ELEMENTS];
        for (int i = 0; i < ELEMENTS; i++)
            attenuation[i] = attenuation_in(probe->pure[i], probe->line[n]);
        pnbc_detector *detector;
        check(pnbc_epma_detector_create(probe->line[n], probe->pure[probe->emitter[n]], &detector));
        check(pnbc_detector_set_material(detector, probe->emitter[n]));
        check(pnbc_detector_set_attenuation(detector, outward, attenuation, ELEMENTS));
        check(pnbc_response_add_detector(response, detector));
        pnbc_detector_destroy(detector);
    }
}

static int beam_profile(const double x[3], double *value, void *user) {
    const spot *beam = user;
    *value = gaussian(x[0] - beam->position, beam->width);
    return 0;
}

static void add_beams(pnbc_response *response, const microprobe *probe, spot *spots) {
    pnbc_distribution *normal;
    pnbc_source *beam;
    check(pnbc_distribution_create_collimated((double[]){0, 0, 1}, 1, &normal));
    check(pnbc_source_create(normal, &beam));
    for (int i = 0; i < ENERGIES * POSITIONS; i++) {
        spot *here = &spots[i % POSITIONS];
        *here = (spot){probe->position[i % POSITIONS], probe->beam_width};
        pnbc_field *profile;
        check(pnbc_field_create_function(beam_profile, here, PNBC_SAMPLING_SMOOTH, &profile));
        check(pnbc_source_set_profile(beam, profile));
        check(pnbc_source_set_flash(beam, probe->energy[i / POSITIONS]));
        check(pnbc_response_add_inflow(response, PNBC_FACE_Z_LOW, beam));
        pnbc_field_destroy(profile);
    }
    pnbc_source_destroy(beam);
    pnbc_distribution_destroy(normal);
}

static void set_fractions(scan *self, const double *fraction) {
    const microprobe *probe = self->probe;
    const double low[3] = {-probe->half_width, 0, 0},
                 high[3] = {probe->half_width, 0, probe->depth};
    const int64_t counts[3] = {self->grid.nx, 1, self->grid.nz};
    double *values = new_array(self->grid.count);
    for (int i = 0; i < ELEMENTS; i++) {
        for (int n = 0; n < self->grid.count; n++)
            values[n] = i == INCLUSION ? fraction[n] : 1 - fraction[n];
        pnbc_field *density;
        check(pnbc_field_create_voxels(low, high, counts, values, self->grid.count, &density));
        check(pnbc_rhs_set_density(self->rhs, i, density));
        pnbc_field_destroy(density);
    }
    free(values);
}

static void read_lines(scan *self, const double *fraction, double *readings) {
    const microprobe *probe = self->probe;
    set_fractions(self, fraction);
    check(pnbc_response_advance(self->response, self->stepper, self->rhs,
                                probe->energy[ENERGIES - 1], lowest_edge(probe), NULL, readings,
                                probe->signals));
}

/* As a standard does for an instrument, this cancels most of the grid's own error. */
static void calibrate(scan *self) {
    const microprobe *probe = self->probe;
    double *fraction = new_array(self->grid.count);
    for (int n = 0; n < self->grid.count; n++)
        fraction[n] = TRACE;
    read_lines(self, fraction, self->unit);
    for (int i = 0; i < probe->signals; i++)
        self->unit[i] /= probe->emitter[i % probe->lines] == MATRIX ? 1 - TRACE : TRACE;
    free(fraction);
}

/* Safe in either element, so that the steps, and their error, do not change with the sample. */
static double common_step(const microprobe *probe, double side) {
    double step = INFINITY;
    for (int i = 0; i < ELEMENTS; i++) {
        double stopping, scattering, transport;
        check(pnbc_epma_compound_cross_sections(probe->pure[i], probe->energy[ENERGIES - 1],
                                                &stopping, &scattering, &transport));
        step = fmin(step, side * stopping);
    }
    return COURANT * step;
}

scan scan_create(const microprobe *probe, int degree, int cells, bool gradients) {
    scan self = {probe,
                 {2 * cells, cells, 2 * cells * cells, probe->depth / cells},
                 .spots = allocate(POSITIONS, sizeof(spot)),
                 .unit = new_array(probe->signals)};
    self.rhs = create_sample(probe, &self.grid, degree);
    check(pnbc_stepper_create(PNBC_METHOD_STRANG, &self.stepper));
    check(pnbc_stepper_set_max_step(self.stepper, common_step(probe, self.grid.side)));
    check(pnbc_response_create(&self.response));
    int64_t size;
    check(pnbc_rhs_size(self.rhs, &size));
    const double states = fmax(LEAST_STATES, STORAGE / ((double)size * sizeof(double)));
    check(pnbc_response_set_states(self.response, gradients ? (int64_t)states : 0));
    add_lines(self.response, probe);
    add_beams(self.response, probe, self.spots);
    calibrate(&self);
    return self;
}

void scan_free(scan *self) {
    pnbc_response_destroy(self->response);
    pnbc_stepper_destroy(self->stepper);
    pnbc_rhs_destroy(self->rhs);
    free(self->unit);
    free(self->spots);
}

void scan_measure(scan *self, const double *fraction, double *signals) {
    read_lines(self, fraction, signals);
    for (int i = 0; i < self->probe->signals; i++)
        signals[i] /= self->unit[i];
}

/* The inclusion's element takes the place of the matrix's. */
void scan_differentiate(scan *self, const double *weights, double *gradient) {
    const microprobe *probe = self->probe;
    const int count = self->grid.count;
    double of_readings[MAX_SIGNALS], *by_matrix = new_array(count);
    for (int i = 0; i < probe->signals; i++)
        of_readings[i] = weights[i] / self->unit[i];
    check(pnbc_response_differentiate(self->response, self->rhs, of_readings, probe->signals));
    check(pnbc_response_gradient(self->response, MATRIX, by_matrix, count));
    check(pnbc_response_gradient(self->response, INCLUSION, gradient, count));
    for (int n = 0; n < count; n++)
        gradient[n] -= by_matrix[n];
    free(by_matrix);
}
