/* Finds an inclusion that is buried in a matrix, from X-ray line scans at several beam energies.
 *
 * The unknown is the fraction c of the inclusion's element in each voxel. From the pure matrix,
 * L-BFGS minimises the misfit of the signals s plus the total variation,
 *
 *     1/2 sum ((s - measured) / uncertainty)^2 + int |grad c| dx dz / beam width.
 *
 * Its variables are angles, with c = sin^2. That keeps c from 0 to 1 without bounds, on which
 * NLopt's L-BFGS stalls when thousands of them are active.
 *
 * The measurements are simulated, on a finer grid and with a higher degree, and then get noise. */
#include <nlopt.h>

#include "microanalysis/scan.h"

/* What the coarse model is trusted to, over the largest change that a line shows; and the least
 * signal that counts, for a soft line that hardly gets out. */
static const double MODEL_ERROR = 0.01, DETECTION_LIMIT = 1e-4;

/* The total variation is rounded off for smaller jumps between voxels. */
static const double SOFT_JUMP = 0.05;

/* The truth is an ellipse. Only the simulated measurements and the final report know it. */
typedef struct {
    double x, z, half_width, half_height;
} ellipse;

/* A sample, and how well it explains the measurements. */
typedef struct {
    double *fraction, signals[MAX_SIGNALS];
    double misfit; /* the mean square of the residuals over their uncertainties */
    double objective;
} estimate;

typedef struct {
    scan model;
    double measured[MAX_SIGNALS], uncertainty[MAX_SIGNALS];
    int evaluations, most_evaluations, improvements;
    estimate latest, best;
} inversion;

/* SplitMix64, so that a seed gives the same sample everywhere. */
static double uniform(uint64_t *state, double low, double high) {
    uint64_t bits = *state += 0x9E3779B97F4A7C15;
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9;
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB;
    return low + (high - low) * ldexp((double)((bits ^ bits >> 31) >> 11), -53);
}

static double normal(uint64_t *state) {
    const double radius = sqrt(-2 * log(uniform(state, 1, 0)));
    return radius * cos(uniform(state, 0, 2 * PI));
}

/* At least 2 beam widths of the matrix cover it. */
static ellipse random_inclusion(uint64_t *state, double beam_width) {
    ellipse e;
    e.half_width = beam_width * uniform(state, 2, 4);
    e.half_height = beam_width * uniform(state, 2, 3);
    e.x = beam_width * uniform(state, -8, 8);
    e.z = e.half_height + beam_width * uniform(state, 2, 7);
    return e;
}

/* The share of each voxel that lies in the ellipse. The caller frees it. */
static double *fractions_of(const ellipse *e, const voxels *grid) {
    enum { SAMPLES = 16 };
    double *fraction = new_array(grid->count);
    for (int n = 0; n < grid->count; n++)
        for (int i = 0; i < SAMPLES; i++)
            for (int k = 0; k < SAMPLES; k++) {
                const double x = voxel_x(grid, n) + grid->side * ((i + 0.5) / SAMPLES - 0.5);
                const double z = voxel_z(grid, n) + grid->side * ((k + 0.5) / SAMPLES - 0.5);
                if (hypot((x - e->x) / e->half_width, (z - e->z) / e->half_height) < 1)
                    fraction[n] += 1.0 / (SAMPLES * SAMPLES);
            }
    return fraction;
}

static void simulate(const microprobe *probe, const ellipse *truth, int degree, int cells,
                     double *signals) {
    scan fine = scan_create(probe, degree, cells, false);
    double *fraction = fractions_of(truth, &fine.grid);
    scan_measure(&fine, fraction, signals);
    free(fraction);
    scan_free(&fine);
}

static void set_uncertainties(inversion *self, double noise) {
    const microprobe *probe = self->model.probe;
    double largest[ELEMENTS] = {0};
    for (int i = 0; i < probe->signals; i++) {
        const int line = i % probe->lines;
        const double of_matrix = probe->emitter[line] == MATRIX;
        largest[line] = fmax(largest[line], fabs(self->measured[i] - of_matrix));
    }
    for (int i = 0; i < probe->signals; i++)
        self->uncertainty[i] =
            hypot(noise * self->measured[i],
                  fmax(DETECTION_LIMIT, MODEL_ERROR * largest[i % probe->lines]));
}

/* Half the sum of squares for the latest sample, and its gradient. */
static double squares(inversion *self, double *gradient) {
    const int signals = self->model.probe->signals;
    double weights[MAX_SIGNALS], sum = 0;
    scan_measure(&self->model, self->latest.fraction, self->latest.signals);
    for (int i = 0; i < signals; i++) {
        const double residual =
            (self->latest.signals[i] - self->measured[i]) / self->uncertainty[i];
        sum += residual * residual;
        weights[i] = residual / self->uncertainty[i];
    }
    scan_differentiate(&self->model, weights, gradient);
    self->latest.misfit = sum / signals;
    return sum / 2;
}

/* Adds its own gradient to `gradient`. */
static double variation(const voxels *grid, double weight, const double *c, double *gradient) {
    double sum = 0;
    for (int n = 0; n < grid->count; n++) {
        const int right = (n + 1) % grid->nx ? n + 1 : n;
        const int below = n + grid->nx < grid->count ? n + grid->nx : n;
        const double dx = c[right] - c[n], dz = c[below] - c[n];
        const double jump = sqrt(dx * dx + dz * dz + SOFT_JUMP * SOFT_JUMP);
        sum += weight * (jump - SOFT_JUMP);
        gradient[right] += weight * dx / jump;
        gradient[below] += weight * dz / jump;
        gradient[n] -= weight * (dx + dz) / jump;
    }
    return sum;
}

static double objective(unsigned count, const double *angle, double *gradient, void *user) {
    inversion *self = user;
    const voxels *grid = &self->model.grid;
    double *fraction = self->latest.fraction;
    for (unsigned n = 0; n < count; n++)
        fraction[n] = sin(angle[n]) * sin(angle[n]);
    double value = squares(self, gradient);
    value += variation(grid, grid->side / self->model.probe->beam_width, fraction, gradient);
    for (unsigned n = 0; n < count; n++)
        gradient[n] *= sin(2 * angle[n]);

    self->latest.objective = value;
    if (value < self->best.objective) {
        const estimate former = self->best;
        self->best = self->latest;
        self->latest = former;
        self->improvements++;
    }
    if (self->evaluations++ % 5 == 0)
        fprintf(stderr, "evaluation %d of about %d: misfit %.3g\n", self->evaluations,
                self->most_evaluations, self->best.misfit);
    return value;
}

/* An angle of exactly 0 has no gradient, so the matrix starts with a trace. */
static void invert(inversion *self) {
    const int count = self->model.grid.count;
    double *angle = new_array(count), least;
    for (int n = 0; n < count; n++)
        angle[n] = sqrt(TRACE);
    self->latest = (estimate){.fraction = new_array(count)};
    self->best = (estimate){.fraction = new_array(count), .objective = INFINITY};
    nlopt_opt optimiser = nlopt_create(NLOPT_LD_LBFGS, (unsigned)count);
    if (!optimiser || nlopt_set_min_objective(optimiser, objective, self) < 0 ||
        nlopt_set_maxeval(optimiser, self->most_evaluations) < 0)
        die("NLopt cannot be set up");
    /* A line search that finds nothing lower ends it with a failure, and leaves the best so far. */
    const nlopt_result result = nlopt_optimize(optimiser, angle, &least);
    const char *outcome =
        nlopt_result_to_string(result) ? nlopt_result_to_string(result) : "failure";
    if (self->evaluations < 2 || !isfinite(self->best.objective) ||
        (result < 0 && (result == NLOPT_OUT_OF_MEMORY || self->improvements < 2)))
        die("NLopt found no sample: it ended with %s after %d evaluations", outcome,
            self->evaluations);
    if (result < 0)
        print_warning("NLopt stopped early: %s", outcome);
    nlopt_destroy(optimiser);
    free(self->latest.fraction);
    free(angle);
}

/* The centre and the mass are those of all that was found, with no threshold. */
static void print_errors(const scan *model, const double *fraction, const ellipse *truth) {
    const voxels *grid = &model->grid;
    double sum = 0, x = 0, z = 0;
    for (int n = 0; n < grid->count; n++) {
        sum += fraction[n];
        x += fraction[n] * voxel_x(grid, n);
        z += fraction[n] * voxel_z(grid, n);
    }
    const double area = sum * grid->side * grid->side;
    const double true_area = PI * truth->half_width * truth->half_height;
    const double beam_width = model->probe->beam_width;
    print_result("beam_width_nm", beam_width);
    print_result("true_x_nm", truth->x);
    print_result("found_x_nm", x / sum);
    print_result("true_z_nm", truth->z);
    print_result("found_z_nm", z / sum);
    print_result("true_area_nm2", true_area);
    print_result("found_area_nm2", area);
    print_result("centre_error_beam_widths",
                 hypot(x / sum - truth->x, z / sum - truth->z) / beam_width);
    print_result("mass_error_percent", 100 * fabs(area / true_area - 1));
}

static void write_sample(output csv, const voxels *grid, const double *found,
                         const ellipse *truth) {
    double *exact = fractions_of(truth, grid);
    for (int n = 0; n < grid->count; n++)
        csv_row(csv, (double[]){voxel_x(grid, n), voxel_z(grid, n), exact[n], found[n]}, 4);
    output_close(csv);
    free(exact);
}

static void write_scans(output csv, const inversion *self) {
    const microprobe *probe = self->model.probe;
    for (int line = 0; line < probe->lines; line++)
        for (int beam = 0; beam < ENERGIES * POSITIONS; beam++) {
            const int i = beam * probe->lines + line;
            const double row[] = {probe->z[probe->emitter[line]], probe->energy[beam / POSITIONS],
                                  probe->position[beam % POSITIONS], self->measured[i],
                                  self->best.signals[i]};
            csv_row(csv, row, 5);
        }
    output_close(csv);
}

static int element_named(const char *key, const char *symbol) {
    int z;
    if (pnbc_epma_element_number(symbol, &z) != PNBC_OK)
        die("%s=%s: it must be the symbol of an element from H to U", key, symbol);
    return z;
}

int main(int argc, char **argv) {
    inversion self = {.most_evaluations = 50};
    int seed = 1, degree = 7, cells = 32;
    double energy = 12000, noise = 0.01;
    const char *matrix = "Al", *inclusion = "Cu", *out = NULL, *scans = NULL;
    const option options[] = {
        option_integer("seed", &seed, 0, INT32_MAX, "chooses the inclusion and the noise"),
        option_text("matrix", &matrix, "an element from H to U"),
        option_text("inclusion", &inclusion, "another; a gas gets the density of water in both"),
        option_real("energy", &energy, 1000, PNBC_EPMA_HIGHEST_ENERGY,
                    "the highest of four beams, in eV"),
        option_real("noise", &noise, 0, 0.2, "the relative standard deviation of each signal"),
        option_integer("degree", &degree, 1, PNBC_EPMA_MAX_DEGREE - 6,
                       "N of P_N; the data have N + 6"),
        option_integer("cells", &cells, 10, 500, "along the depth; the data have 2.5 times more"),
        option_integer("evaluations", &self.most_evaluations, 2, 100000,
                       "of the misfit and its gradient; the last line search may add some"),
        option_text("out", &out, "CSV of the sample, with the columns x_nm,z_nm,true,recovered"),
        option_text("scans", &scans, "CSV of the signals: Z,energy_eV,x_nm,measured,fitted"),
        option_end()};
    options_parse(argc, argv, "Finds a buried inclusion from X-ray line scans.", options);

    microprobe probe = microprobe_for(element_named("matrix", matrix),
                                      element_named("inclusion", inclusion), energy);
    if (probe.z[MATRIX] == probe.z[INCLUSION])
        die("matrix=%s and inclusion=%s are the same element", matrix, inclusion);
    const output sample_table = csv_open(out, "x_nm,z_nm,true,recovered");
    const output scan_table = csv_open(scans, "Z,energy_eV,x_nm,measured,fitted");

    uint64_t random = (uint64_t)seed;
    const ellipse truth = random_inclusion(&random, probe.beam_width);
    fputs("simulating the measurements\n", stderr);
    simulate(&probe, &truth, degree + 6, 5 * cells / 2, self.measured);
    for (int i = 0; i < probe.signals; i++)
        self.measured[i] *= 1 + noise * normal(&random);

    self.model = scan_create(&probe, degree, cells, true);
    set_uncertainties(&self, noise);
    invert(&self);

    write_sample(sample_table, &self.model.grid, self.best.fraction, &truth);
    write_scans(scan_table, &self);
    print_result("evaluations", self.evaluations);
    print_result("misfit", self.best.misfit);
    print_errors(&self.model, self.best.fraction, &truth);
    free(self.best.fraction);
    scan_free(&self.model);
    microprobe_free(&probe);
    return 0;
}
