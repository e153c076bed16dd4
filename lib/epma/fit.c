/* Fractions and thicknesses from k-ratios, by the method of Levenberg and Marquardt. It minimises
 *
 *     sum ((calculated - measured) / uncertainty)^2,
 *
 * where an uncertainty holds the counts' error, the model's, and the doubts about absorption. So of
 * two lines of an element, the reliable one decides. One more term for each layer can hold its
 * total at 1. Derivatives are differences, since one run of the electrons serves all lines of a
 * beam. */
#include "epma/probe.h"

#include <lapacke.h>
#include <stdio.h>

enum { MOST_ITERATIONS = 100 };

/* The model's relative error, the k-ratio below which it is absolute, and the slack of a total. */
static const double MODEL_ERROR = 0.02, SMALL_KRATIO = 1e-3, TOTAL_ERROR = 1e-4;

/* In uncertainties: a step that ends the fit, and one after which the derivatives still serve. */
static const double CONVERGED = 0.002, STILL_LINEAR = 1;

typedef struct {
    int layer, z; /* z is 0 for the mass per area */
} unknown;

typedef struct {
    pnbc_epma_probe *probe;
    pnbc_epma_sample *sample; /* a copy of the caller's */
    const double *measured, *errors;
    bool fits_mass;
    int unknowns, rows; /* a row for each measurement, and then for each layer */
    unknown *unknown;
    double *x, *next, *step;     /* by unknown */
    double *weight, *r, *r_next; /* by row; the weight is 0 for one that does not count */
    double *jacobian, *normal;   /* by columns */
} fit;

static double *value_of(const fit *f, int j) {
    pnbci_epma_layer *layer = &f->sample->layer[f->unknown[j].layer];
    return f->unknown[j].z ? &layer->fraction[f->unknown[j].z] : &layer->mass;
}

typedef struct {
    char text[64];
} description;

static description describe(const fit *f, int j) {
    description d;
    const unknown u = f->unknown[j];
    (void)snprintf(d.text, sizeof d.text, "the %s%s in layer %d",
                   u.z ? "fraction of " : "thickness", pnbc_epma_element_symbol(u.z), u.layer);
    return d;
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int i = 0; i < count; i++)
        sum += a[i] * b[i];
    return sum;
}

/* Gives the sample these unknowns, and writes each layer's total less 1. */
static void set_sample(const fit *f, const double *x, double *excess) {
    for (int j = 0; j < f->unknowns; j++)
        *value_of(f, j) = x[j];
    for (int i = 0; i < f->sample->count; i++)
        excess[i] = pnbci_epma_layer_complete(&f->sample->layer[i], f->sample->valence) - 1;
}

/* The weighted residuals of the intensities that the probe holds. */
static void weigh(const fit *f, double *r) {
    for (int i = 0; i < f->probe->count; i++) {
        const pnbci_epma_measurement *m = f->probe->measurement[i];
        r[i] = m->wanted ? pnbci_epma_kratio(m) - f->measured[i] : 0;
    }
    for (int i = 0; i < f->rows; i++)
        r[i] *= f->weight[i];
}

static pnbc_status evaluate(const fit *f, const double *x, double *r) {
    set_sample(f, x, r + f->probe->count);
    PNBCI_TRY(pnbci_epma_probe_measure(f->probe, f->sample));
    weigh(f, r);
    return PNBC_OK;
}

static pnbc_status list_unknowns(fit *f) {
    PNBCI_TRY(PNBCI_NEW(f->unknown, f->sample->count * ELEMENTS));
    bool fitted[ELEMENTS] = {false};
    for (int i = 0; i < f->sample->count; i++)
        for (int z = 0; z <= HEAVIEST; z++) {
            const pnbci_epma_layer *layer = &f->sample->layer[i];
            if (z ? layer->rule[z] == PNBC_EPMA_RULE_FITTED : layer->mass_is_fitted) {
                f->unknown[f->unknowns++] = (unknown){i, z};
                fitted[z] = true;
            }
        }
    if (f->unknowns == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the sample has no fraction or thickness to fit");
    f->fits_mass = fitted[0];
    for (int i = 0; i < f->probe->count; i++) {
        pnbci_epma_measurement *m = f->probe->measurement[i];
        m->wanted = f->fits_mass || fitted[m->line.part[0].z];
    }
    const int64_t p = f->unknowns, n = f->rows = f->probe->count + f->sample->count;
    PNBCI_TRY(PNBCI_NEW(f->x, 3 * p + 3 * n + n * p + p * p));
    f->next = f->x + p;
    f->step = f->next + p;
    f->weight = f->step + p;
    f->r = f->weight + n;
    f->r_next = f->r + n;
    f->jacobian = f->r_next + n;
    f->normal = f->jacobian + n * p;
    return PNBC_OK;
}

/* A missing fraction starts as its k-ratio times the standard's fraction. A layer starts thin
 * enough for the electrons to see both its faces. */
static pnbc_status guess(const fit *f, int j) {
    const int z = f->unknown[j].z;
    double start = *value_of(f, j), fastest = 0;
    bool measured = false;
    for (int i = 0; i < f->probe->count; i++) {
        const pnbci_epma_measurement *m = f->probe->measurement[i];
        const pnbc_epma_sample *standard = m->standard;
        fastest = fmax(fastest, m->run.energy);
        measured |= m->line.part[0].z == z;
        if (m->line.part[0].z == z && start <= 0)
            start = fmax(1e-4, f->measured[i] * standard->layer[standard->count - 1].fraction[z]);
    }
    if (z && !measured && !f->fits_mass)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "%s is to be fitted, but no line of it is measured",
                          describe(f, j).text);
    if (!z) {
        const pnbc_epma_compound *matrix = &f->sample->layer[f->unknown[j].layer].matrix;
        const double range = pnbci_epma_range(matrix, fastest, PNBC_EPMA_LOWEST_ENERGY, false);
        start = fmin(fmax(start, 1e-4 * range), 0.1 * range);
    }
    f->x[j] = start;
    return PNBC_OK;
}

/* Returns the number of rows that count. */
static int find_weights(const fit *f) {
    int counted = 0;
    for (int i = 0; i < f->probe->count; i++) {
        const pnbci_epma_measurement *m = f->probe->measurement[i];
        double relative = MODEL_ERROR;
        for (int z = 1; z <= HEAVIEST && m->wanted; z++)
            relative = hypot(relative, pnbci_epma_kratio_doubt(m, z));
        const double model = relative * (fabs(f->measured[i]) + SMALL_KRATIO);
        f->weight[i] = m->wanted ? 1 / hypot(model, f->errors ? f->errors[i] : 0) : 0;
    }
    for (int j = 0; j < f->unknowns && f->fits_mass; j++)
        if (f->unknown[j].z)
            f->weight[f->probe->count + f->unknown[j].layer] = 1 / TOTAL_ERROR;
    for (int i = 0; i < f->sample->count; i++)
        for (int z = 1; z <= HEAVIEST; z++)
            if (f->sample->layer[i].rule[z] == PNBC_EPMA_RULE_DIFFERENCE)
                f->weight[f->probe->count + i] = 0;
    for (int i = 0; i < f->rows; i++)
        counted += f->weight[i] > 0;
    return counted;
}

static pnbc_status differentiate(const fit *f) {
    for (int j = 0; j < f->unknowns; j++) {
        double *column = f->jacobian + (int64_t)j * f->rows;
        const double change =
            f->unknown[j].z ? 0.005 + 0.03 * fabs(f->x[j]) : 0.01 + 0.03 * f->x[j];
        memcpy(f->next, f->x, (size_t)f->unknowns * sizeof *f->x);
        f->next[j] += change;
        PNBCI_TRY(evaluate(f, f->next, column));
        for (int i = 0; i < f->rows; i++)
            column[i] = (column[i] - f->r[i]) / change;
        if (!(dot(column, column, f->rows) > 0))
            return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "no measured line depends on %s",
                              describe(f, j).text);
    }
    return PNBC_OK;
}

/* Solves (J^T J + damping D) step = J^T b, where D is the diagonal that the measurements give. */
static pnbc_status solve(const fit *f, double damping, const double *b) {
    const int64_t p = f->unknowns, n = f->rows;
    for (int64_t j = 0; j < p; j++) {
        const double *column = f->jacobian + j * n;
        for (int64_t k = 0; k <= j; k++)
            f->normal[j * p + k] = dot(column, f->jacobian + k * n, f->rows);
        f->normal[j * p + j] += damping * dot(column, column, f->probe->count);
        f->step[j] = dot(column, b, f->rows);
    }
    const int failed = LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', f->unknowns, 1, f->normal,
                                          f->unknowns, f->step, f->unknowns);
    if (failed)
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                          "the measurements cannot tell %s from the other unknowns; add lines or "
                          "beam energies",
                          describe(f, failed - 1).text);
    return PNBC_OK;
}

/* Sets `next`, and returns by how many uncertainties the calculated values should change. A mass
 * changes by at most a factor of 4, and a fraction by at most 0.5. */
static double propose(const fit *f) {
    for (int j = 0; j < f->unknowns; j++) {
        const double x = f->x[j], next = x - f->step[j];
        f->next[j] =
            f->unknown[j].z ? fmin(fmax(next, x - 0.5), x + 0.5) : fmin(fmax(next, x / 4), 4 * x);
    }
    double squares = 0;
    for (int64_t i = 0; i < f->rows; i++) {
        double change = 0;
        for (int64_t j = 0; j < f->unknowns; j++)
            change += f->jacobian[j * f->rows + i] * (f->next[j] - f->x[j]);
        squares += change * change;
    }
    return sqrt(squares);
}

static pnbc_status minimise(const fit *f) {
    double damping = 1e-6, moved = INFINITY; /* since the derivatives were found */
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        if (moved > STILL_LINEAR) {
            PNBCI_TRY(differentiate(f));
            moved = 0;
        }
        PNBCI_TRY(solve(f, damping, f->r));
        const double change = propose(f);
        if (change < CONVERGED)
            return PNBC_OK;
        PNBCI_TRY(evaluate(f, f->next, f->r_next));
        if (dot(f->r_next, f->r_next, f->rows) < dot(f->r, f->r, f->rows)) {
            memcpy(f->x, f->next, (size_t)f->unknowns * sizeof *f->x);
            memcpy(f->r, f->r_next, (size_t)f->rows * sizeof *f->r);
            damping = fmax(damping / 10, 1e-6);
            moved += change;
        } else {
            damping = fmax(10 * damping, 0.01);
        }
    }
    return PNBCI_FAIL(PNBC_ERROR_NUMERICAL,
                      "the fit has not converged in %d iterations; check the k-ratios, their "
                      "standards and the layers",
                      MOST_ITERATIONS);
}

/* Adds the squared changes of the sample for the shift `step` of the unknowns to its errors. The
 * rules are linear, so that covers the fractions by stoichiometry and by difference too. */
static void add_variances(const fit *f, const pnbci_epma_layer *best) {
    for (int j = 0; j < f->unknowns; j++)
        f->next[j] = f->x[j] + f->step[j];
    set_sample(f, f->next, f->r_next);
    for (int i = 0; i < f->sample->count; i++) {
        pnbci_epma_layer *layer = &f->sample->layer[i];
        if (layer->mass_is_fitted)
            layer->mass_error += pow(layer->mass - best[i].mass, 2);
        for (int z = 1; z <= HEAVIEST; z++)
            layer->fraction_error[z] += pow(layer->fraction[z] - best[i].fraction[z], 2);
    }
}

/* Sets the sample's errors for measurements that are off by `errors`, or for NULL by `scale` times
 * their uncertainties. */
static pnbc_status propagate(const fit *f, const pnbci_epma_layer *best, const double *errors,
                             double scale) {
    for (int i = 0; i < f->sample->count; i++) {
        pnbci_epma_layer *layer = &f->sample->layer[i];
        layer->mass_error = 0;
        memset(layer->fraction_error, 0, sizeof layer->fraction_error);
    }
    for (int i = 0; i < f->probe->count; i++) {
        memset(f->r_next, 0, (size_t)f->rows * sizeof *f->r_next);
        f->r_next[i] = errors ? errors[i] * f->weight[i] : 1;
        PNBCI_TRY(solve(f, 0, f->r_next));
        add_variances(f, best);
    }
    set_sample(f, f->x, f->r_next);
    for (int i = 0; i < f->sample->count; i++) {
        pnbci_epma_layer *layer = &f->sample->layer[i];
        layer->mass_error = layer->mass_is_fitted ? scale * sqrt(layer->mass_error) : 0;
        for (int z = 1; z <= HEAVIEST; z++)
            if (layer->fraction_error[z] > 0)
                layer->fraction_error[z] = scale * sqrt(layer->fraction_error[z]);
    }
    return PNBC_OK;
}

/* The sample holds the errors that the whole uncertainties give. */
static void review(const fit *f) {
    pnbc_epma_probe *probe = f->probe;
    pnbci_epma_probe_review(probe);
    for (int i = 0; i < probe->count; i++)
        if (fabs(f->r[i]) > 5)
            pnbci_epma_probe_warn(probe, "the fit gives %s at %g keV a k-ratio of %.4g, not %.4g",
                                  probe->measurement[i]->line.name,
                                  probe->measurement[i]->run.energy / EV_PER_KEV,
                                  f->measured[i] + f->r[i] / f->weight[i], f->measured[i]);
    for (int j = 0; j < f->unknowns; j++) {
        const int z = f->unknown[j].z;
        const pnbci_epma_layer *layer = &f->sample->layer[f->unknown[j].layer];
        if (z ? layer->fraction_error[z] > 0.1 : layer->mass_error > 0.25 * layer->mass)
            pnbci_epma_probe_warn(probe, "the measurements hardly determine %s",
                                  describe(f, j).text);
        double total = 0;
        for (int other = 1; other <= HEAVIEST; other++) {
            total += layer->fraction[other];
            if (layer->fraction[other] < -fmax(0.01, 3 * layer->fraction_error[other]))
                pnbci_epma_probe_warn(probe, "%s comes out as %.1f%% of layer %d",
                                      pnbc_epma_element_symbol(other), 100 * layer->fraction[other],
                                      f->unknown[j].layer);
        }
        if (fabs(total - 1) > 0.05)
            pnbci_epma_probe_warn(probe,
                                  "the fractions of layer %d add up to %.1f%%; an element may be "
                                  "missing, or a standard or a coat wrong",
                                  f->unknown[j].layer, 100 * total);
    }
}

static pnbc_status run(fit *f, pnbc_epma_sample **best) {
    PNBCI_TRY(list_unknowns(f));
    for (int j = 0; j < f->unknowns; j++)
        PNBCI_TRY(guess(f, j));
    double *excess = f->r + f->probe->count;
    set_sample(f, f->x, excess);
    PNBCI_TRY(pnbci_epma_sample_check("sample", f->sample, false));
    PNBCI_TRY(pnbci_epma_probe_measure(f->probe, f->sample));
    const int spare = find_weights(f) - f->unknowns;
    if (spare < 0)
        return PNBCI_FAIL(PNBC_ERROR_NUMERICAL, "%d unknowns need %d more measurements",
                          f->unknowns, -spare);
    weigh(f, f->r);
    PNBCI_TRY(minimise(f));

    set_sample(f, f->x, f->r_next);
    PNBCI_TRY(pnbci_epma_sample_copy(f->sample, best));
    PNBCI_TRY(propagate(f, (*best)->layer, NULL, 1));
    review(f);
    const double scatter = spare > 0 ? sqrt(dot(f->r, f->r, f->rows) / spare) : NAN;
    return propagate(f, (*best)->layer, f->errors, f->errors ? 1 : scatter);
}

pnbc_status pnbc_epma_probe_fit(pnbc_epma_probe *probe, pnbc_epma_sample *sample,
                                const double *kratios, const double *errors, int64_t count) {
    PNBCI_REQUIRE(probe);
    PNBCI_REQUIRE(kratios);
    PNBCI_TRY(pnbci_epma_sample_check("sample", sample, true));
    if (count != probe->count || count == 0)
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "count is %" PRId64
                          "; it must be the probe's %d measurements, and above 0",
                          count, probe->count);
    for (int64_t i = 0; i < count; i++) {
        PNBCI_TRY(check_range("a k-ratio", &(double){kratios[i]}, -1, 1e6));
        if (errors)
            PNBCI_TRY(check_range("an error", &(double){errors[i]}, 0, 1e6));
    }
    fenv_t host;
    (void)feholdexcept(&host);
    fit f = {.probe = probe, .measured = kratios, .errors = errors};
    pnbc_epma_sample *best = NULL;
    pnbc_status status = pnbci_epma_sample_copy(sample, &f.sample);
    if (status == PNBC_OK)
        status = run(&f, &best);
    if (status == PNBC_OK)
        memcpy(sample->layer, f.sample->layer, (size_t)sample->count * sizeof *sample->layer);
    pnbc_epma_sample_destroy(best);
    pnbc_epma_sample_destroy(f.sample);
    pnbci_free(f.unknown);
    pnbci_free(f.x);
    (void)fesetenv(&host);
    return status;
}
