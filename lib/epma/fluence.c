/* libpnbc marches the electrons down in energy, with their scattering and their continuous loss S.
 *
 * Straggling adds a second state w, the electrons in the middle of a jump in energy. They keep
 * their place and direction. With the rate of jumps nu, their size c E, and n = S psi:
 *
 *     -dn/dE = (transport) - nu psi + w / (c E),        -dw/dE = nu psi - w / (c E).
 *
 * That exchange is local, and is solved exactly at the bound between two bins of energy, for the
 * stretch from the middle of one to that of the next. The splitting is of second order. */
#include "epma/fluence.h"

#include "epma/beam.h"

#include <pnbc/state.h>

/* The top cell over the mean one. Cells widen linearly with their number. The fluence rises steeply
 * just under the surface, where thin films and soft lines come from. */
static const double FINEST = 0.1;

/* A bin spans at most this share of its energy. */
static const double WIDEST_BIN = 0.2;

typedef struct {
    const pnbc_epma_sample *sample;
    const pnbci_epma_run *run;
    const pnbci_epma_method *method;
    int layers; /* those that electrons reach */
    int64_t size;
    pnbc_rhs *rhs;
    pnbc_stepper *first, *later; /* for the first bins, and for the others */
    double *u, *w;
    double *share;        /* for each layer, its share of the mass at each unknown */
    double *loss, *jumps; /* the two parts of the stopping power at each unknown */
} march;

pnbci_epma_run pnbci_epma_run_for(double energy, double tilt, double edge) {
    double span = energy - PNBC_EPMA_LOWEST_ENERGY;
    while (span / 2 >= energy - edge)
        span /= 2;
    return (pnbci_epma_run){energy, tilt, fmax(energy - span, PNBC_EPMA_LOWEST_ENERGY), edge};
}

/* No electron gets deeper than its range in the layer that slows it least. */
static double find_reach(march *m) {
    double range = 0, top = 0;
    for (m->layers = 0; m->layers < m->sample->count && top <= range; m->layers++) {
        const pnbci_epma_layer *layer = &m->sample->layer[m->layers];
        if (layer->mass > 0)
            range = fmax(range, pnbci_epma_range(&layer->matrix, m->run->energy, m->run->floor,
                                                 m->method->straggling));
        top += layer->mass;
    }
    return range;
}

static int stretch(double xi, double *x, double *slope, void *user) {
    (void)user;
    *x = xi * (FINEST + (1 - FINEST) * xi);
    *slope = FINEST + 2 * (1 - FINEST) * xi;
    return 0;
}

/* The cells ignore the interfaces, so that results are smooth in the thicknesses. Per mass, layers
 * scatter and slow alike enough for that. The far end is a mirror, which no electron reaches. */
static pnbc_status create_evaluator(march *m, double reach) {
    pnbc_basis *basis = NULL;
    pnbc_sbp *z = NULL;
    pnbc_status status = pnbc_basis_create(m->method->degree, &basis);
    if (status == PNBC_OK)
        status = pnbc_sbp_create(2, 2 * m->method->cells, 0, 1.1 * reach, &z);
    if (status == PNBC_OK)
        status = pnbc_sbp_set_map(z, stretch, NULL);
    if (status == PNBC_OK)
        status = pnbc_sbp_set_mirror(z, PNBC_END_HIGH);
    if (status == PNBC_OK)
        status = pnbc_rhs_create(basis, PNBC_MOMENTS_AVERAGED, NULL, NULL, z, &m->rhs);
    pnbc_sbp_destroy(z);
    pnbc_basis_destroy(basis);
    PNBCI_TRY(status);
    PNBCI_TRY(pnbc_rhs_set_threads(m->rhs, 1));
    return pnbc_rhs_size(m->rhs, &m->size);
}

/* A state whose moments all equal the field is that field as the evaluator samples it. */
static pnbc_status sample_on_unknowns(const march *m, const pnbc_field *field, double *values) {
    const int degree = m->method->degree;
    double ones[DEGREE_COLUMNS * DEGREE_COLUMNS] = {0};
    for (int l = 0; l <= degree; l++)
        ones[l * l + l] = 1;
    pnbc_distribution *all;
    pnbc_source *source = NULL;
    PNBCI_TRY(pnbc_distribution_create_moments(ones, (degree + 1) * (degree + 1), &all));
    pnbc_status status = pnbc_source_create(all, &source);
    if (status == PNBC_OK)
        status = pnbc_source_set_profile(source, field);
    if (status == PNBC_OK)
        status = pnbc_rhs_set_state(m->rhs, source, m->run->energy, values);
    pnbc_source_destroy(source);
    pnbc_distribution_destroy(all);
    return status;
}

static pnbc_status add_layer(const march *m, int index, double top, double bottom) {
    pnbc_material *material = NULL;
    pnbc_field *inside;
    PNBCI_TRY(pnbc_field_create(m->layers == 1, &inside));
    pnbc_status status = PNBC_OK;
    if (m->layers > 1)
        status = pnbc_field_set_box(inside, (double[]){0, 0, top}, (double[]){0, 0, bottom}, 1);
    if (status == PNBC_OK)
        status = pnbci_epma_material(&m->sample->layer[index].matrix, 1, m->method->degree,
                                     m->method->straggling, &material);
    if (status == PNBC_OK)
        status = pnbc_rhs_add_material(m->rhs, material, inside);
    if (status == PNBC_OK)
        status = sample_on_unknowns(m, inside, m->share + index * m->size);
    pnbc_material_destroy(material);
    pnbc_field_destroy(inside);
    return status;
}

static int energy_lost(double energy, double *value, void *beam) {
    *value = *(const double *)beam - energy;
    return 0;
}

static pnbc_status create_stepper(pnbc_method method, double *beam, pnbc_stepper **stepper) {
    pnbc_detector *flux;
    PNBCI_TRY(pnbc_stepper_create(method, stepper));
    PNBCI_TRY(pnbc_detector_create(PNBC_QUANTITY_SCALAR_FLUX, &flux));
    pnbc_status status = pnbc_stepper_add_map(*stepper, flux);
    if (status == PNBC_OK)
        status = pnbc_detector_set_amplitude(flux, energy_lost, beam);
    if (status == PNBC_OK)
        status = pnbc_stepper_add_map(*stepper, flux);
    pnbc_detector_destroy(flux);
    return status;
}

static pnbc_status set_up(march *m) {
    PNBCI_TRY(create_evaluator(m, find_reach(m)));
    PNBCI_TRY(PNBCI_NEW(m->u, (4 + m->layers) * m->size));
    m->w = m->u + m->size;
    m->loss = m->w + m->size;
    m->jumps = m->loss + m->size;
    m->share = m->jumps + m->size;
    double top = 0;
    for (int i = 0; i < m->layers; i++) {
        const double bottom = i + 1 < m->layers ? top + m->sample->layer[i].mass : INFINITY;
        if (bottom > top)
            PNBCI_TRY(add_layer(m, i, top, bottom));
        top = bottom;
    }
    pnbc_source *beam = NULL;
    pnbc_status status = pnbci_epma_broad_beam(m->run->energy, m->run->tilt, &beam);
    if (status == PNBC_OK)
        status = pnbc_rhs_add_inflow(m->rhs, PNBC_FACE_Z_LOW, beam);
    pnbc_source_destroy(beam);
    return status;
}

/* From `high` down to `low`, w relaxes toward the jumps' share of the mean loss, weighted by
 * 1 + c, and n + w stays. */
static void exchange(const march *m, double high, double low) {
    const double energy = (high + low) / 2, e_folds = log(high / low) / JUMP_SIZE;
    memset(m->loss, 0, 2 * (size_t)m->size * sizeof *m->loss);
    for (int layer = 0; layer < m->layers; layer++) {
        const pnbci_epma_loss s =
            pnbci_epma_stopping(&m->sample->layer[layer].matrix, energy, true);
        const double *share = m->share + layer * m->size;
        for (int64_t i = 0; i < m->size; i++) {
            m->loss[i] += share[i] * s.continuous;
            m->jumps[i] += share[i] * s.jumps;
        }
    }
    double ratio = -1, decay = 0;
    for (int64_t i = 0; i < m->size; i++) {
        const double here = (1 + JUMP_SIZE) * m->jumps[i] / m->loss[i];
        if (here != ratio) /* it is the same throughout a layer */
            decay = exp(-(1 + here) * e_folds);
        ratio = here;
        const double both = m->loss[i] * m->u[i] + m->w[i], settled = both * ratio / (1 + ratio);
        m->w[i] = settled + (m->w[i] - settled) * decay;
        m->u[i] = (both - m->w[i]) / m->loss[i];
    }
}

/* The middle of the bin after the one around `middle`. The first is around the beam's energy. */
static double next_middle(const march *m, double middle) {
    const pnbci_epma_run *run = m->run;
    const double width = fmin((run->energy - run->floor) / m->method->cells, WIDEST_BIN * middle);
    return middle - 1.01 * width > run->floor ? middle - width : run->floor;
}

static pnbc_status allocate(const march *m, pnbci_epma_fluence *f) {
    int64_t shape[3];
    PNBCI_TRY(pnbc_rhs_shape(m->rhs, 0, shape));
    f->depths = (int)shape[2];
    double middle = m->run->energy;
    for (double bound = middle; bound > m->run->lowest; f->bins++) {
        const double next = next_middle(m, middle);
        bound = (middle + next) / 2;
        middle = next;
    }
    PNBCI_TRY(PNBCI_NEW(f->depth, (2 * f->bins + 1) * shape[2] + f->bins + 1));
    f->flux = f->depth + f->depths;
    f->flux_loss = f->flux + f->bins * shape[2];
    f->bound = f->flux_loss + f->bins * shape[2];
    return pnbc_rhs_nodes(m->rhs, 0, PNBC_AXIS_Z, f->depth, f->depths);
}

static pnbc_status slow_down(march *m, pnbci_epma_fluence *f) {
    PNBCI_TRY(set_up(m));
    PNBCI_TRY(allocate(m, f));
    PNBCI_TRY(create_stepper(PNBC_METHOD_RK4, f->bound, &m->first));
    PNBCI_TRY(create_stepper(PNBC_METHOD_STRANG, f->bound, &m->later));
    double energy = f->bound[0] = m->run->energy, middle = energy;
    for (int64_t bin = 0; bin < f->bins; bin++) {
        const double next = next_middle(m, middle);
        f->bound[bin + 1] = (middle + next) / 2;
        /* The flash leaves waves as short as the finest cells. Runge-Kutta damps them, while the
         * faster Strang would keep them, and the exchange would then sample them at random. */
        pnbc_stepper *stepper = 8 * bin < m->method->cells ? m->first : m->later;
        PNBCI_TRY(pnbc_stepper_advance(stepper, m->rhs, f->bound[bin + 1], &energy, m->u));
        PNBCI_TRY(pnbc_stepper_map(stepper, 0, f->flux + bin * f->depths, f->depths));
        PNBCI_TRY(pnbc_stepper_map(stepper, 1, f->flux_loss + bin * f->depths, f->depths));
        if (m->method->straggling)
            exchange(m, middle, next);
        middle = next;
    }
    return PNBC_OK;
}

pnbc_status pnbci_epma_fluence_find(const pnbc_epma_sample *sample, const pnbci_epma_run *run,
                                    const pnbci_epma_method *method, pnbci_epma_fluence *fluence) {
    const int usual_degree = 15, needed = pnbci_epma_degree_for_tilt(run->tilt);
    pnbci_epma_method chosen = *method;
    if (chosen.degree == 0)
        chosen.degree = needed > usual_degree ? needed : usual_degree;
    march m = {.sample = sample, .run = run, .method = &chosen};
    const pnbc_status status = slow_down(&m, fluence);
    pnbc_stepper_destroy(m.later);
    pnbc_stepper_destroy(m.first);
    pnbc_rhs_destroy(m.rhs);
    pnbci_free(m.u);
    return status;
}

void pnbci_epma_fluence_release(pnbci_epma_fluence *fluence) {
    pnbci_free(fluence->depth);
    *fluence = (pnbci_epma_fluence){0};
}

/* Adds the integral of the fluence times a weight that is 0 below `threshold`. In each bin the
 * weight is replaced by the straight line that fits it best, by Gauss's rule. */
static void add_map(const pnbci_epma_fluence *f, double threshold, double scale,
                    double (*weight)(const void *context, double energy), const void *context,
                    double *map) {
    for (int64_t bin = 0; bin < f->bins && f->bound[bin] > threshold; bin++) {
        const double high = f->bound[bin], width = high - f->bound[bin + 1];
        const double middle = high - width / 2, part = fmin(width, high - threshold);
        double mean = 0, slope = 0;
        for (int side = -1; side <= 1; side += 2) {
            const double energy = high - part * (0.5 + side / sqrt(12));
            const double term = scale * weight(context, energy) * part / (2 * width);
            mean += term;
            slope += term * (energy - middle) * 12 / (width * width);
        }
        const double at_beam = mean + slope * (f->bound[0] - middle);
        const double *flux = f->flux + bin * f->depths, *flux_loss = f->flux_loss + bin * f->depths;
        for (int n = 0; n < f->depths; n++)
            map[n] += at_beam * flux[n] - slope * flux_loss[n];
    }
}

typedef struct {
    const pnbci_epma_transition *transition;
    int shell;
} subshell;

static double ionisation_weight(const void *context, double energy) {
    const subshell *s = context;
    return pnbci_epma_shell_ionisation(s->transition->z, s->shell, s->transition->edges[s->shell],
                                       energy);
}

void pnbci_epma_map_ionisation(const pnbci_epma_fluence *fluence,
                               const pnbci_epma_transition *transition, double *map) {
    memset(map, 0, (size_t)fluence->depths * sizeof *map);
    for (subshell s = {transition, 0}; s.shell < SHELLS; s.shell++)
        if (transition->edges[s.shell] > 0)
            add_map(fluence, transition->edges[s.shell],
                    transition->feed[s.shell] * atoms_per_mass(transition->z), ionisation_weight,
                    &s, map);
}

static double continuum_weight(const void *context, double energy) {
    (void)context;
    return 1 / beta_squared(energy);
}

void pnbci_epma_map_continuum(const pnbci_epma_fluence *fluence, double energy, double *map) {
    memset(map, 0, (size_t)fluence->depths * sizeof *map);
    add_map(fluence, energy, 1, continuum_weight, NULL, map);
}

double pnbci_epma_map_at(const pnbci_epma_fluence *fluence, const double *map, double depth) {
    const double *z = fluence->depth;
    int low = 0, high = fluence->depths - 1;
    if (depth >= z[high])
        return 0;
    while (high - low > 1)
        *(depth < z[(low + high) / 2] ? &high : &low) = (low + high) / 2;
    return map[low] + (map[high] - map[low]) * (depth - z[low]) / (z[high] - z[low]);
}
