/* A sample is one pass over the rows of a state. It reads the flux of a row once for all detectors,
 * each of which has its weight in t folded into a density sum, and then the terms in that row. */
#include "measure/tally.h"

#include "measure/reading.h"
#include "operator/vector.h"

/* Those of the Strang steps that wait for their pass, and of the move after them. */
enum { RING = PNBCI_MOST_DEPTH + 2 };

/* The sum of one term of a detector. No two rows add to the same number. */
typedef struct term_sum {
    struct term_sum *next; /* of those that are read with the same row */
    const pnbci_detector_term *term;
    int detector;
    double sum;
} term_sum;

/* What is summed for one detector. */
typedef struct {
    pnbci_sampled_detector sampled;
    double weights[PNBCI_MOST_SAMPLES]; /* of the present step */
    double *map;                        /* until the run starts: the room for its map */
    double *rows, *direct;              /* by row, unless it has a map; by patch */
    term_sum *terms;
} account;

/* The weights of one detector in a sample. */
typedef struct {
    pnbci_density_sum factor; /* of the flux */
    double weight[2];         /* of the terms, by degree parity */
    bool counts;              /* false if all are 0 */
} share;

typedef struct {
    const pnbci_tally *tally;
    int parts;
    const pnbci_coefficients *coefficients; /* of the sources */
    const double *u;
    const pnbci_inertia *inertia; /* NULL, or it multiplies the flux */
    share *share;                 /* by detector */
    bool counts;
    bool collisions; /* which of their two fluxes the beams give, and so which detectors read */
} sample;

struct pnbci_tally {
    const pnbci_plan *plan;
    pnbci_integral *integrals;
    account *accounts;
    int count;
    bool calls_back;
    bool mixed; /* some density varies in space */
    sample ring[RING];
    int next;
    sample sources; /* where nothing varies, it waits until the results are asked for */
    sample of_inertia;
    term_sum **first[PNBCI_FAMILIES]; /* by family of odd degrees and row */
    double *readings;
    double *lines; /* scratch: three for each thread */
    pnbci_pool pool;
};

static void clear(sample *s) {
    const int constituents = s->tally->plan->problem->constituents;
    for (int d = 0; s->counts && d < s->tally->count; d++) {
        s->share[d] = (share){.factor.per_density = s->share[d].factor.per_density};
        memset(s->share[d].factor.per_density, 0, (size_t)constituents * sizeof(double));
    }
    s->counts = false;
}

/* Adds the weights of sample `index` of the present step, to the even or the odd shares. */
static void add_weights(sample *s, int index, double sign, int parts, const pnbci_rates *rates) {
    for (int d = 0; d < s->tally->count; d++) {
        const account *a = &s->tally->accounts[d];
        const double weight = sign * a->weights[index];
        if (weight == 0)
            continue;
        if (parts & PNBCI_READ_EVEN)
            pnbci_detector_add_factor(&a->sampled, rates, weight, &s->share[d].factor);
        for (int parity = 0; parity < 2; parity++)
            s->share[d].weight[parity] += parts >> parity & 1 ? weight : 0;
        s->share[d].counts = s->counts = true;
    }
}

static bool reads_flux(const sample *s, int d, int64_t row) {
    const pnbci_sampled_detector *sampled = &s->tally->accounts[d].sampled;
    return s->share[d].counts && row < sampled->rows &&
           (!(s->parts & PNBCI_READ_SOURCES) || s->collisions == pnbci_counts_collisions(sampled));
}

/* The scratch lines of a thread. */
typedef struct {
    double *flux, *factor;
    double *normed; /* the flux times the norm; NULL unless the medium is mixed */
} lines;

static void add_to_map(const pnbci_sampled_detector *sampled, const pnbci_density_sum *factor,
                       int64_t row, const lines *own, double *map) {
    const pnbci_problem *problem = sampled->problem;
    const pnbci_span at = sampled->support[row];
    const double *weight = sampled->line[row] + at.first, *flux = own->flux + at.first;
    double *line = own->factor;
    map += row * problem->layout.family[0].count[0] + at.first;
    if (!own->normed) {
        const double uniform = pnbci_density_sum_uniform(problem, factor);
#pragma omp simd
        for (int64_t i = 0; i < at.count; i++)
            map[i] += uniform * weight[i] * flux[i];
        return;
    }
    pnbci_density_sum_line(problem, factor, 0, row, at.first, at.count, line);
#pragma omp simd
    for (int64_t i = 0; i < at.count; i++)
        map[i] += line[i] * weight[i] * flux[i];
}

/* Adds a row to the sums of the detectors without a map, for the part of their factors that goes
 * with the density of constituent c, or for c = -1 the uniform part. Plain detectors share one sum.
 */
static void add_row_sums(const sample *s, int c, int64_t row, const lines *own) {
    const pnbci_problem *problem = s->tally->plan->problem;
    const double *by = c < 0 ? problem->layout.dim[0].norm[PNBC_EVEN]
                             : problem->constituent[c].density.line[0][row];
    const double *flux = c < 0 ? own->flux : own->normed;
    bool has_plain = false;
    double plain = 0;
    for (int d = 0; d < s->tally->count; d++) {
        const account *a = &s->tally->accounts[d];
        if (!reads_flux(s, d, row) || s->tally->integrals[d].mapped)
            continue;
        const pnbci_density_sum *sum = &s->share[d].factor;
        const double factor = c < 0 ? pnbci_density_sum_uniform(problem, sum) : sum->per_density[c];
        const pnbci_span at = a->sampled.support[row];
        if (factor == 0 || at.count == 0)
            continue;
        const double dot = a->sampled.plain && has_plain
                               ? plain
                               : pnbci_weighted_dot(a->sampled.line[row] + at.first, by + at.first,
                                                    flux + at.first, at.count);
        plain = a->sampled.plain ? dot : plain;
        has_plain = has_plain || a->sampled.plain;
        a->rows[row] += factor * dot;
    }
}

static void add_flux_row(const sample *s, const double *u, int64_t row, int thread) {
    const pnbci_tally *tally = s->tally;
    const pnbci_problem *problem = tally->plan->problem;
    bool wanted = false;
    for (int d = 0; d < tally->count && !wanted; d++) {
        const pnbci_sampled_detector *sampled = &tally->accounts[d].sampled;
        wanted = reads_flux(s, d, row) && sampled->support[row].count > 0;
    }
    if (!wanted)
        return;
    const int64_t count = problem->layout.family[0].count[0];
    const double *norm = problem->layout.dim[0].norm[PNBC_EVEN];
    double *scratch = tally->lines + 3 * pnbci_padded(count) * thread;
    const lines own = {scratch, scratch + count, tally->mixed ? scratch + 2 * count : NULL};
    pnbci_quantity flux = pnbci_flux_of(problem, s->coefficients, s->parts, u);
    flux.collisions = s->collisions;
    pnbci_quantity_line(&flux, row, (pnbci_span){0, count}, own.flux);
    if (s->inertia)
        pnbci_inertia_multiply(problem, *s->inertia, row, own.flux, own.factor);
    if (own.normed) {
#pragma omp simd
        for (int64_t i = 0; i < count; i++)
            own.normed[i] = norm[i] * own.flux[i];
    }
    for (int d = 0; d < tally->count; d++)
        if (reads_flux(s, d, row) && tally->integrals[d].mapped)
            add_to_map(&tally->accounts[d].sampled, &s->share[d].factor, row, &own,
                       tally->integrals[d].map);
    for (int c = -1; c < problem->constituents; c++)
        if (c < 0 || !problem->constituent[c].density.constant)
            add_row_sums(s, c, row, &own);
}

/* A family of even degrees is read with a neighbour of odd degrees. When an odd move has finished a
 * row of that, it has just read the row with the same j and k, and the next even move has yet to
 * change it. */
static int observed_with(int family) {
    return pnbci_degree_parity(family) ? family : family ? family & (family - 1) : 1;
}

static void observe_row(void *context, const double *u, int family, int64_t row, int thread) {
    const sample *s = context;
    const pnbci_layout *layout = &s->tally->plan->problem->layout;
    if (family == observed_with(0))
        add_flux_row(s, u, row, thread);
    for (term_sum *own = s->tally->first[family][row]; own; own = own->next) {
        const pnbci_detector_term *term = own->term;
        const double weight = s->share[own->detector].weight[pnbci_degree_parity(term->family)];
        if (weight != 0)
            own->sum += weight * term->weight *
                        pnbci_node_dot(&layout->family[term->family], term->at, term->a, u);
    }
}

static void read_row(void *context, int family, int64_t row, int thread) {
    const sample *s = context;
    if (family == 0)
        add_flux_row(s, s->u, row, thread);
    else
        observe_row(context, s->u, family, row, thread);
}

/* Reads the flux alone, or all that an odd move would observe. */
static void read_state(sample *s, bool flux_alone) {
    const pnbci_plan *plan = s->tally->plan;
    pnbci_visit_rows(&plan->problem->layout, plan->threads,
                     flux_alone ? 1 : pnbci_families_of(PNBCI_ODD_DEGREES), read_row, s);
}

static void read_sources(pnbci_tally *tally) {
    sample *s = &tally->sources;
    for (int n = 0; n < 2 && s->counts && s->coefficients->beams > 0; n++) {
        s->collisions = n;
        read_state(s, true);
    }
    for (int d = 0; d < tally->count; d++) {
        const account *a = &tally->accounts[d];
        const pnbci_detector_kind *kind = a->sampled.detector->kind;
        if (s->share[d].counts && kind->add_direct)
            kind->add_direct(&a->sampled, s->coefficients, s->share[d].weight[0], a->direct);
    }
    clear(s);
}

void pnbci_tally_add_sources(pnbci_tally *tally, int index, double sign,
                             const pnbci_coefficients *coefficients) {
    if (!tally)
        return;
    add_weights(&tally->sources, index, sign, PNBCI_READ_EVEN, &coefficients->rates);
    tally->sources.coefficients = coefficients;
    if (pnbci_varies(tally->plan->problem, coefficients->sources))
        read_sources(tally);
}

void pnbci_tally_add(pnbci_tally *tally, int index, const pnbci_coefficients *coefficients,
                     const double *u) {
    if (!tally)
        return;
    pnbci_tally_add_sources(tally, index, 1, coefficients);
    add_weights(tally->ring, index, 1, PNBCI_READ_EVEN | PNBCI_READ_ODD, &coefficients->rates);
    tally->ring->u = u;
    if (tally->ring->counts)
        read_state(tally->ring, false);
    clear(tally->ring);
}

pnbci_observer pnbci_tally_observe_settling(pnbci_tally *tally) {
    if (!tally)
        return (pnbci_observer){0};
    sample *s = &tally->ring[tally->next];
    tally->next = (tally->next + 1) % RING;
    clear(&tally->ring[tally->next]);
    return (pnbci_observer){s->counts ? observe_row : NULL, s};
}

pnbci_observer pnbci_tally_observe_step(pnbci_tally *tally, const pnbci_coefficients *middle) {
    if (!tally)
        return (pnbci_observer){0};
    pnbci_tally_add_sources(tally, PNBCI_MIDDLE, 1, middle);
    add_weights(&tally->ring[tally->next], PNBCI_EVEN_BEFORE, 1, PNBCI_READ_EVEN, &middle->rates);
    add_weights(&tally->ring[tally->next], PNBCI_MIDDLE, 1, PNBCI_READ_ODD, &middle->rates);
    const pnbci_observer observer = pnbci_tally_observe_settling(tally);
    add_weights(&tally->ring[tally->next], PNBCI_EVEN_AFTER, 1, PNBCI_READ_EVEN, &middle->rates);
    return observer;
}

bool pnbci_tally_has_inertia(const pnbci_tally *tally, pnbci_inertia inertia) {
    for (int d = 0; tally && d < tally->count; d++)
        if (tally->accounts[d].sampled.rows > 0 &&
            tally->accounts[d].weights[PNBCI_EVEN_BEFORE] != 0)
            return pnbci_inertia_may_exceed(tally->plan->problem, inertia);
    return false;
}

void pnbci_tally_add_inertia(pnbci_tally *tally, pnbci_inertia inertia, double sign,
                             const double *u) {
    sample *s = &tally->of_inertia;
    add_weights(s, PNBCI_EVEN_BEFORE, sign, PNBCI_READ_EVEN, inertia.rates);
    s->u = u;
    s->inertia = &inertia;
    read_state(s, true);
    s->inertia = NULL;
    clear(s);
}

pnbc_status pnbci_tally_weigh(pnbci_tally *tally, const pnbci_step_rule *rule, double from,
                              double to) {
    pnbc_status status = PNBC_OK;
    for (int d = 0; tally && d < tally->count && status == PNBC_OK; d++)
        status = pnbci_step_rule_weights(rule, tally->integrals[d].detector, from, to,
                                         tally->accounts[d].weights);
    return tally && tally->calls_back ? pnbci_agree(tally->plan->problem, status) : status;
}

const pnbci_sampled_detector *pnbci_tally_detector(const pnbci_tally *tally, int detector) {
    return &tally->accounts[detector].sampled;
}

double pnbci_tally_weight(const pnbci_tally *tally, int detector) {
    double sum = 0;
    for (int s = 0; s < PNBCI_MOST_SAMPLES; s++)
        sum += tally->accounts[detector].weights[s];
    return sum;
}

pnbc_status pnbci_tally_weigh_instant(pnbci_tally *tally, double t, double length) {
    pnbc_status status = PNBC_OK;
    for (int d = 0; tally && d < tally->count && status == PNBC_OK; d++) {
        const pnbc_detector *detector = tally->integrals[d].detector;
        double amplitude = 0;
        if (t != detector->gate[!tally->plan->problem->slowing])
            status = pnbci_detector_amplitude(detector, t, &amplitude);
        tally->accounts[d].weights[0] = status == PNBC_OK ? length * amplitude : 0;
    }
    return tally && tally->calls_back ? pnbci_agree(tally->plan->problem, status) : status;
}

/* The reading so far, over this part. It completes the map, which may be NULL. */
static double total_of(const account *a, double *map) {
    const pnbci_sampled_detector *sampled = &a->sampled;
    const pnbci_layout *layout = &sampled->problem->layout;
    const int64_t count = layout->family[0].count[0];
    double *values = map ? map : sampled->values, total = 0;
    for (int64_t row = 0; row < sampled->rows; row++) {
        double sum = a->rows[row];
        for (int64_t i = 0; map && i < count; i++)
            sum += layout->dim[0].norm[PNBC_EVEN][i] * map[row * count + i];
        total += pnbci_row_norm(layout, 0, row) * sum;
    }
    memcpy(values, a->direct, (size_t)sampled->patches * sizeof *values);
    for (int64_t n = 0; n < sampled->terms; n++)
        values[sampled->term[n].patch] += a->terms[n].sum;
    for (int64_t n = 0; n < sampled->patches; n++)
        total += sampled->area[n] * values[n];
    return total;
}

pnbc_status pnbci_tally_collect(pnbci_tally *tally) {
    if (!tally)
        return PNBC_OK;
    const pnbci_problem *problem = tally->plan->problem;
    read_sources(tally);
    for (int d = 0; d < tally->count; d++) {
        double *map = tally->integrals[d].map;
        tally->readings[d] = total_of(&tally->accounts[d], map);
        if (map)
            PNBCI_TRY(pnbci_detector_share_map(&tally->accounts[d].sampled, map));
    }
    PNBCI_TRY(pnbci_reduce(problem, PNBCI_SUM, tally->readings, tally->count));
    for (int d = 0; d < tally->count; d++)
        tally->integrals[d].reading = tally->readings[d];
    return PNBC_OK;
}

static pnbc_status open_account(pnbci_tally *tally, int d) {
    const pnbci_problem *problem = tally->plan->problem;
    const pnbci_integral *integral = &tally->integrals[d];
    account *a = &tally->accounts[d];
    const pnbci_sampled_detector *sampled = &a->sampled;
    PNBCI_EXPECT(problem, "a detector", integral->mapped);
    PNBCI_TRY(pnbci_sampled_detector_init(&a->sampled, problem, integral->detector));
    tally->calls_back = tally->calls_back || integral->detector->amplitude;
    if (integral->mapped)
        PNBCI_TRY(PNBCI_NEW(a->map, sampled->nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&tally->pool, a->rows, sampled->rows));
    PNBCI_TRY(PNBCI_POOL_NEW(&tally->pool, a->direct, sampled->patches));
    PNBCI_TRY(PNBCI_POOL_NEW(&tally->pool, a->terms, sampled->terms));
    for (int64_t n = sampled->terms - 1; n >= 0; n--) {
        const pnbci_detector_term *term = &sampled->term[n];
        const int f = observed_with(term->family);
        term_sum **first =
            &tally->first[f][term->node[1] + term->node[2] * problem->layout.family[f].count[1]];
        a->terms[n] = (term_sum){*first, term, d, 0};
        *first = &a->terms[n];
    }
    return PNBC_OK;
}

static pnbc_status make_sample(pnbci_tally *tally, int parts, sample *s) {
    const int64_t constituents = tally->plan->problem->constituents;
    double *per_density = NULL;
    *s = (sample){.tally = tally, .parts = parts};
    PNBCI_TRY(PNBCI_POOL_NEW(&tally->pool, s->share, tally->count));
    PNBCI_TRY(PNBCI_POOL_NEW(&tally->pool, per_density, tally->count * constituents));
    for (int d = 0; d < tally->count; d++)
        s->share[d].factor.per_density = per_density + d * constituents;
    return PNBC_OK;
}

pnbc_status pnbci_tally_create(const pnbci_plan *plan, pnbci_integral *integrals, int count,
                               pnbci_tally **tally) {
    PNBCI_EXPECT(plan->problem, "the number of detectors", count);
    *tally = NULL;
    if (count == 0)
        return PNBC_OK;
    PNBCI_TRY(PNBCI_NEW(*tally, 1));
    pnbci_tally *made = *tally;
    *made = (pnbci_tally){plan, .integrals = integrals};
    PNBCI_TRY(PNBCI_POOL_NEW(&made->pool, made->accounts, count));
    made->count = count;
    for (int c = 0; c < plan->problem->constituents; c++)
        made->mixed = made->mixed || !plan->problem->constituent[c].density.constant;
    const pnbci_family *family = plan->problem->layout.family;
    PNBCI_TRY(PNBCI_POOL_NEW(&made->pool, made->lines,
                             3 * pnbci_padded(family->count[0]) * plan->threads.most));
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        if (pnbci_degree_parity(f))
            PNBCI_TRY(PNBCI_POOL_NEW(&made->pool, made->first[f], pnbci_row_count(&family[f])));
    for (int d = 0; d < count; d++)
        PNBCI_TRY(open_account(made, d));
    for (int n = 0; n < RING; n++)
        PNBCI_TRY(make_sample(made, PNBCI_READ_EVEN | PNBCI_READ_ODD, &made->ring[n]));
    PNBCI_TRY(make_sample(made, PNBCI_READ_EVEN, &made->of_inertia));
    PNBCI_TRY(make_sample(made, PNBCI_READ_SOURCES, &made->sources));
    return PNBCI_POOL_NEW(&made->pool, made->readings, count);
}

void pnbci_tally_start(pnbci_tally *tally) {
    for (int d = 0; tally && d < tally->count; d++) {
        pnbci_integral *integral = &tally->integrals[d];
        pnbci_free(integral->map);
        integral->reading = 0;
        integral->map = tally->accounts[d].map;
        integral->nodes = tally->accounts[d].sampled.nodes;
        tally->accounts[d].map = NULL;
    }
}

void pnbci_tally_destroy(pnbci_tally *tally) {
    if (!tally)
        return;
    for (int d = 0; d < tally->count; d++) {
        pnbci_sampled_detector_release(&tally->accounts[d].sampled);
        pnbci_free(tally->accounts[d].map);
    }
    pnbci_pool_free(&tally->pool);
    pnbci_free(tally);
}
