/* A slanted beam. The tubes of rays/tubes.h leave their flux on the nodes of each family, and their
 * losses on the faces. In a step of optical depth delta a tube of cross section W loses
 *
 *     W (I_before - I_after) = W delta I_mean
 *
 * to collisions, and its mean flux I_mean, spread by its overlaps, collides with exactly that many.
 * But the scheme wants point values while cells are thin. So the mean is multiplied by what turns
 * it into the blend of rays/fading.h in a uniform layer, and by the factor of rays/balance.h. A
 * first march finds each tube's balance, and a second leaves the fluxes.
 *
 * Every result is a sum over steps of I_before * (a function of that step's delta), so its
 * derivative by one delta is that term's own slope minus all later terms. The reverse mode thus
 * needs the same two marches, one for the totals and one for the rest, and stores no step. */
#include "beams/beam.h"

#include "core/dense.h"
#include "grid/stencil.h"
#include "problem/mixture.h"
#include "rays/balance.h"
#include "rays/ray.h"
#include "rays/tubes.h"

typedef enum {
    IN_LAYER, /* the flux that collides, or its part that runs one way sideways */
    ON_PLANE, /* the flux at the odd nodes of the leading dimension that runs one way along it */
    AT_END,   /* the current that leaves through an end of the leading dimension */
    AT_SIDE   /* the current that leaves through a side */
} role;

/* An array of results, on the nodes held here. */
typedef struct {
    role role;
    pnbci_onto onto[2];
    int parity;  /* along the leading dimension */
    int way;     /* ON_PLANE: 1 for backward; otherwise the side of a face */
    int lateral; /* AT_SIDE: which of the two */
    bool scalar; /* IN_LAYER: it takes only a part of the balance's correction */
    int64_t first[3], count[3], size;
    double *values;
    double *steady; /* by kept pass: the same for the amplitude 1, if the beam has an amplitude */
} target;

/* The families, the scalar flux, two ways along each dimension, and the faces. */
enum { MOST_TARGETS = PNBCI_FAMILIES + 1 + 2 * PNBCI_FACES };

/* A function of a step's optical depth. */
typedef struct {
    double value, slope;
} term;

/* What is summed along one tube. */
typedef struct {
    pnbci_balance balance;
    /* Of seed * result: over the results that take the factor, without it; the same times the
     * share; and over the others. */
    double balanced, shared, other;
    double scalar, scalar_shared; /* the first two for the scalar flux */
    double by_lost;               /* through the part of the correction that it takes */
} ledger;

typedef struct {
    const pnbci_beam *beam;
    const pnbci_tubes *tubes;
    pnbci_march march;
    target target[MOST_TARGETS];
    int targets;
    const target *flux[PNBCI_FLUX_KINDS][PNBCI_FAMILIES], *leaving[3][2];

    pnbci_beam_time time; /* of the last fill */
    double *total;        /* likewise */
    double *sigma;        /* at the nodes of the medium */
    int64_t changes;      /* the beam's + 1, if the factors are those of `total` */
    /* The passes of a beam with an amplitude are kept for the amplitude 1, so that a fill only
     * scales and adds them. `steady` has room for some, and holds `kept` from `first_kept` on. For
     * seeds, those are the passes whose seeds wait. */
    int room, first_kept, kept;
    int passes, bright[2]; /* all; and the first and the end of those that count at t */
    double *started;       /* by pass: the largest share of a tube that starts it */
    double *amplitude[2];  /* by parity and layer, for the present pass */
    int pass;              /* the one that they are for */

    ledger *ledger;    /* the rest is by tube */
    term *in_layer[2]; /* by parity: what this step adds to a layer's flux */
    double *profile, *on_tubes, *by_depth;

    /* Only for seeds, which are written to the results of one that is never filled. */
    double *by_sigma, *by_density, *by_profile; /* the second is [constituent][node] */
    double *line;                               /* scratch */
} slanted;

static bool carries(const pnbci_beam *beam) {
    return beam->moves != 1 << beam->dim;
}

static pnbc_status prepare(const pnbci_problem *problem, pnbci_beam *beam) {
    pnbci_tubes *tubes = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, tubes, 1));
    beam->rays = tubes;
    beam->whole = &tubes->medium.layout;
    return pnbci_tubes_init(tubes, problem, beam->dim, beam->direction,
                            (const double(*)[2])beam->reflectivity, &beam->pool);
}

static void release(void *rays) {
    pnbci_tubes *tubes = rays;
    pnbci_ray_medium_release(&tubes->medium);
}

/* ---- The results ---- */

static pnbc_status add_target(const pnbci_layout *layout, slanted *s, target shape,
                              pnbci_pool *pool, const target **added) {
    const pnbci_tubes *tubes = s->tubes;
    shape.size = 1;
    for (int k = 0; k < 3; k++) {
        const int d = k < 2 ? tubes->across[k].dim : tubes->dim;
        const int parity = k < 2 ? shape.onto[k] != PNBCI_ONTO_EVEN : shape.parity;
        const bool flat = k < 2 ? shape.onto[k] == PNBCI_ONTO_FACE : shape.role == AT_END;
        shape.first[d] = flat ? 0 : layout->dim[d].first[parity];
        shape.count[d] = flat ? 1 : layout->dim[d].count[parity];
        shape.size *= shape.count[d];
    }
    if (shape.role == AT_END)
        shape.first[tubes->dim] = shape.way ? tubes->sbp->count[PNBC_ODD] - 1 : 0;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, shape.values, shape.size));
    s->target[s->targets] = shape;
    *added = &s->target[s->targets++];
    return PNBC_OK;
}

static pnbc_status add_families(const pnbci_layout *layout, slanted *s, pnbci_pool *pool) {
    const pnbci_tubes *tubes = s->tubes;
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        if (f & ~s->beam->moves)
            continue;
        const target shape = {.role = IN_LAYER,
                              .onto = {(pnbci_onto)pnbci_parity(f, tubes->across[0].dim),
                                       (pnbci_onto)pnbci_parity(f, tubes->across[1].dim)},
                              .parity = pnbci_parity(f, tubes->dim)};
        PNBCI_TRY(add_target(layout, s, shape, pool, &s->flux[PNBCI_COLLIDING][f]));
        s->flux[PNBCI_FORWARD][f] = s->flux[PNBCI_SCALAR][f] = s->flux[PNBCI_COLLIDING][f];
    }
    const target scalar = {.role = IN_LAYER, .scalar = true};
    return tubes->sbp->stretched ? add_target(layout, s, scalar, pool, &s->flux[PNBCI_SCALAR][0])
                                 : PNBC_OK;
}

/* The one-way fluxes along a dimension in which the beam moves, and its losses at the ends. */
static pnbc_status add_dimension(const pnbci_layout *layout, slanted *s, int d, pnbci_pool *pool) {
    const pnbci_beam *beam = s->beam;
    const bool leads = d == beam->dim, reverses = pnbci_parity(beam->reverses, d);
    const int lateral = d == s->tubes->across[1].dim;
    for (int way = 0; way < 2; way++) {
        target one_way = {.role = leads ? ON_PLANE : IN_LAYER, .parity = leads, .way = way};
        target face = {leads ? AT_END : AT_SIDE, .parity = leads, .way = way, .lateral = lateral};
        if (!leads) {
            one_way.onto[lateral] = way ? PNBCI_ONTO_BACKWARD : PNBCI_ONTO_FORWARD;
            face.onto[lateral] = PNBCI_ONTO_FACE;
        }
        if (reverses || (leads && way == 0))
            PNBCI_TRY(add_target(layout, s, one_way, pool, &s->flux[PNBCI_FORWARD + way][1 << d]));
        if (layout->dim[d].face[way] && beam->reflectivity[d][way] < 1)
            PNBCI_TRY(add_target(layout, s, face, pool, &s->leaving[d][way]));
    }
    return PNBC_OK;
}

static pnbc_status allocate(slanted *s, pnbci_pool *pool) {
    const pnbci_tubes *tubes = s->tubes;
    PNBCI_TRY(pnbci_march_init(&s->march, tubes, pool));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->total, s->beam->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->sigma, tubes->medium.nodes));
    for (int p = 0; p < 2; p++) {
        PNBCI_TRY(PNBCI_POOL_NEW(pool, s->amplitude[p], tubes->sbp->count[p]));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, s->in_layer[p], tubes->count));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->ledger, tubes->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->profile, tubes->count));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->on_tubes, tubes->count));
    return PNBCI_POOL_NEW(pool, s->by_depth, tubes->count);
}

/* 16 are enough between two faces of glass, and a small box can afford more. Memory for those that
 * never count is never touched. */
static int passes_to_keep(const slanted *s) {
    enum { FEWEST = 16, AFFORDED_VALUES = 1 << 21 };
    const pnbci_beam *beam = s->beam;
    int64_t size = 0;
    for (int n = 0; n < s->targets; n++)
        size += s->target[n].size;
    int passes = 0;
    double left = beam->retarded ? 1 : 0;
    while (left > PNBCI_NEGLIGIBLE && (passes < FEWEST || passes * size < AFFORDED_VALUES))
        left *= beam->reflectivity[beam->dim][(beam->side + ++passes) % 2];
    return passes;
}

static pnbc_status create_with_room(const pnbci_problem *problem, const pnbci_beam *beam,
                                    int least_room, pnbci_pool *pool, void **made) {
    slanted *s = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s, 1));
    s->beam = beam;
    s->tubes = beam->rays;
    PNBCI_TRY(add_families(&problem->layout, s, pool));
    for (int d = 0; d < 3; d++)
        if (pnbci_parity(beam->moves, d))
            PNBCI_TRY(add_dimension(&problem->layout, s, d, pool));
    PNBCI_TRY(allocate(s, pool));
    s->room = beam->retarded ? passes_to_keep(s) : least_room;
    for (target *to = s->target; to < s->target + s->targets; to++)
        PNBCI_TRY(PNBCI_POOL_NEW(pool, to->steady, s->room * to->size));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->started, beam->retarded ? PNBCI_MOST_PASSES + 1 : 0));
    *made = s;
    return PNBC_OK;
}

static pnbc_status create(const pnbci_problem *problem, const pnbci_beam *beam, pnbci_pool *pool,
                          void **flux) {
    return create_with_room(problem, beam, 0, pool, flux);
}

/* The values of a line; NULL if they are always 0. */
static double *line_of(const pnbci_problem *problem, const slanted *s, pnbci_beam_line line) {
    const target *to = s->flux[line.kind][pnbci_family_of_nodes(&problem->layout, line.family)];
    return to ? to->values + line.row * to->count[0] + line.first : NULL;
}

static bool is_empty(const pnbci_problem *problem, const void *flux, pnbci_beam_line line) {
    const double *values = line_of(problem, flux, line);
    for (int64_t i = 0; values && i < line.count; i++)
        if (values[i] != 0)
            return false;
    return true;
}

static void add_line(const pnbci_problem *problem, const void *flux, pnbci_beam_line line,
                     double factor, double *values) {
    const double *own = line_of(problem, flux, line);
    for (int64_t i = 0; own && i < line.count; i++)
        values[i] += factor * own[i];
}

static double leaving(const void *flux, int dim, int side, int64_t node) {
    const slanted *s = flux;
    return s->leaving[dim][side] ? s->leaving[dim][side]->values[node] : 0;
}

/* ---- One step ---- */

/* The blend over the mean, in a uniform layer of optical depth `depth` whose node lies at the
 * share `place` of it, and whose cell has the optical width `ratio` * depth. */
static term blend(double depth, double place, double ratio, bool with_slope) {
    const double share = pnbci_share_of_mean(ratio * depth);
    if (share == 1)
        return (term){1, 0};
    const double mean = pnbci_mean_survival(depth), point = pnbci_survival(place * depth) / mean;
    term result = {point + share * (1 - point), 0};
    if (with_slope)
        result.slope = -(1 - share) * point * (place + pnbci_mean_survival_slope(depth) / mean) +
                       ratio * pnbci_share_of_mean_slope(ratio * depth) * (1 - point);
    return result;
}

static void find_layer_terms(slanted *s, int parity, bool with_slopes) {
    const pnbci_march *m = &s->march;
    const pnbc_sbp *sbp = m->tubes->sbp;
    const int64_t k = m->stretch->layer[parity];
    if (k < 0 || m->length == 0)
        return;
    const double *bound = sbp->bound[parity] + k, thickness = bound[1] - bound[0];
    const double place = fabs(sbp->node[parity][k] - bound[m->falling]) / thickness;
    const double ratio = 1 / (sbp->scale[parity][k] * thickness), steps = thickness / m->length;
    const double weight = (parity == PNBC_ODD && m->pass % 2 ? -1 : 1) / steps;
    for (int64_t t = 0; t < m->tubes->count; t++) {
        const term c =
            m->before[t] > 0 ? blend(steps * m->depth[t], place, ratio, with_slopes) : (term){0, 0};
        s->in_layer[parity][t].value = weight * m->mean[t] * c.value;
        if (with_slopes)
            s->in_layer[parity][t].slope =
                weight * (m->before[t] * pnbci_mean_survival_slope(m->depth[t]) * c.value +
                          m->mean[t] * c.slope * steps);
    }
}

/* What the quadrature counts as a tube's collisions in this step, over area * depth. */
static double quadrature_weight(const pnbci_march *m) {
    return m->tubes->sbp->norm[PNBC_EVEN][m->stretch->layer[PNBC_EVEN]] / m->length;
}

/* Turns the optical depth of this step into the width of rays/balance.h. */
static double width_per_depth(const pnbci_march *m) {
    return pnbci_balance_length(m->tubes->sbp) / m->length;
}

/* The cross section of a tube where it starts. */
static double area_of(const pnbci_tubes *tubes, int64_t t) {
    const int64_t fast = tubes->across[0].count;
    return tubes->across[0].width[t % fast] * tubes->across[1].width[t / fast];
}

static double share_lost(const slanted *s, int64_t t) {
    return s->ledger[t].balance.lost / area_of(s->tubes, t);
}

/* What this step adds to an even layer, with the factor on it, or that of the scalar flux. */
static term balanced_term(const slanted *s, int64_t t, bool scalar) {
    pnbci_balance balance = s->ledger[t].balance;
    balance.excess *= scalar ? pnbci_balance_part(share_lost(s, t)) : 1;
    const double scale = width_per_depth(&s->march), width = scale * s->march.depth[t];
    const double factor = pnbci_balance_factor(&balance, width);
    const term flux = s->in_layer[PNBC_EVEN][t];
    return (term){factor * flux.value,
                  factor * flux.slope +
                      scale * pnbci_balance_factor_slope(&balance, width) * flux.value};
}

static void count_collisions(slanted *s) {
    const pnbci_march *m = &s->march;
    const double weight = m->length > 0 ? quadrature_weight(m) : 0;
    for (int64_t t = 0; weight > 0 && t < m->tubes->count; t++) {
        s->ledger[t].balance.lost += m->area[t] * m->depth[t] * m->mean[t];
        pnbci_balance_count(&s->ledger[t].balance, width_per_depth(m) * m->depth[t],
                            m->area[t] * m->depth[t] * weight * s->in_layer[PNBC_EVEN][t].value);
    }
}

/* A tube's cross section is a product of two widths. Each half of the step takes from it the
 * change of one width times the mean of the other. */
static term side_term(const pnbci_march *m, const target *to, int64_t t) {
    const int64_t fast = m->tubes->across[0].count, tube[2] = {t % fast, t / fast};
    const pnbci_tube_motion *own = &m->across[to->lateral], *other = &m->across[!to->lateral];
    const int64_t a = tube[to->lateral], b = tube[!to->lateral];
    if (m->before[t] == 0)
        return (term){0, 0};
    const double early = (other->lost[0][0][b] + other->lost[1][0][b]) / other->width[b];
    const double late = (other->lost[0][1][b] + other->lost[1][1][b]) / other->width[b];
    const double first = m->before[t] * own->lost[to->way][0][a] * (1 + early / 2);
    const double second = m->after[t] * own->lost[to->way][1][a] * (1 - late / 2);
    return (term){first + second, -second};
}

static term term_of(const slanted *s, const target *to, int64_t t) {
    if (to->role == IN_LAYER)
        return s->in_layer[to->parity][t];
    return to->role == AT_SIDE ? side_term(&s->march, to, t) : (term){s->march.before[t], 0};
}

static bool is_balanced(const target *to) {
    return to->role == IN_LAYER && to->parity == PNBC_EVEN;
}

/* The factor with which this step's terms reach a target; 0 if they do not. */
static double weight_of(const slanted *s, const target *to) {
    const pnbci_march *m = &s->march;
    const pnbci_beam *beam = s->beam;
    const int64_t k = m->stretch->layer[to->parity], here = k - to->first[beam->dim];
    if (here < 0 || here >= to->count[beam->dim] ||
        (m->length > 0) != (to->role == IN_LAYER || to->role == AT_SIDE))
        return 0;
    const double flux = beam->flux * s->amplitude[to->parity][k];
    if (to->role == AT_END)
        return m->falling == to->way
                   ? 0
                   : flux * beam->mu * (1 - beam->reflectivity[beam->dim][to->way]);
    if (to->role == AT_SIDE)
        return m->across[to->lateral].loses[to->way]
                   ? flux * beam->mu / m->tubes->sbp->norm[PNBC_EVEN][k]
                   : 0;
    return to->role == IN_LAYER || m->pass % 2 == to->way ? flux : 0;
}

/* Adds the march's plane, per volume, to this step's layer of a target; or the transpose. */
static void exchange_plane(const pnbci_march *m, const target *to, double *array, double weight,
                           bool transposed) {
    static const double one = 1;
    const pnbci_tubes *tubes = m->tubes;
    const int fast = tubes->across[0].dim, slow = tubes->across[1].dim;
    const int64_t stride[3] = {1, to->count[0], to->count[0] * to->count[1]};
    const int64_t pitch = m->across[0].onto[to->onto[0]].nodes;
    const double *inverse[2];
    for (int a = 0; a < 2; a++)
        inverse[a] = to->onto[a] == PNBCI_ONTO_FACE
                         ? &one
                         : tubes->across[a].cells[to->onto[a] != PNBCI_ONTO_EVEN].inverse +
                               to->first[tubes->across[a].dim];
    if (transposed)
        memset(m->plane, 0,
               (size_t)(pitch * m->across[1].onto[to->onto[1]].nodes) * sizeof(double));
    for (int64_t j = 0; j < to->count[slow]; j++) {
        double *plane = m->plane + (to->first[slow] + j) * pitch + to->first[fast];
        double *values =
            array + j * stride[slow] +
            (m->stretch->layer[to->parity] - to->first[tubes->dim]) * stride[tubes->dim];
        for (int64_t i = 0; i < to->count[fast]; i++)
            if (transposed)
                plane[i] = weight * inverse[1][j] * inverse[0][i] * values[i * stride[fast]];
            else
                values[i * stride[fast]] += weight * inverse[1][j] * inverse[0][i] * plane[i];
    }
}

static void leave_terms(slanted *s, const target *to, double *array) {
    const double weight = weight_of(s, to);
    if (weight == 0)
        return;
    for (int64_t t = 0; t < s->march.tubes->count; t++)
        s->on_tubes[t] =
            s->profile[t] *
            (is_balanced(to) ? balanced_term(s, t, to->scalar) : term_of(s, to, t)).value;
    pnbci_march_spread(&s->march, to->onto, s->on_tubes);
    exchange_plane(&s->march, to, array, weight, false);
}

/* ---- Marches ---- */

static int64_t origin_of(const pnbci_tubes *tubes, int64_t t) {
    const pnbci_tube_axis *across = tubes->across;
    return across[0].origin[t % across[0].count] +
           tubes->medium.count[across[0].dim] * across[1].origin[t / across[0].count];
}

static void start_ledgers(slanted *s) {
    for (int64_t t = 0; t < s->tubes->count; t++) {
        s->ledger[t] = (ledger){.other = 0};
        s->profile[t] = s->beam->profile[origin_of(s->tubes, t)];
    }
}

static pnbc_status close_ledgers(slanted *s) {
    if (s->march.trapped)
        return pnbci_beam_trapped();
    for (int64_t t = 0; t < s->tubes->count; t++)
        pnbci_balance_close(&s->ledger[t].balance);
    return PNBC_OK;
}

/* With `retarded`, those of the beam at each layer; otherwise 1. */
static pnbc_status find_amplitudes(const pnbci_problem *problem, slanted *s, int pass,
                                   bool retarded) {
    const pnbc_sbp *sbp = s->tubes->sbp;
    s->pass = pass;
    for (int p = 0; p < 2; p++)
        for (int64_t k = 0; k < sbp->count[p]; k++) {
            s->amplitude[p][k] = 1;
            if (retarded)
                PNBCI_TRY(pnbci_beam_amplitude(problem, s->beam, s->time, pass, sbp->node[p][k],
                                               &s->amplitude[p][k]));
        }
    return PNBC_OK;
}

static void clear_targets(const slanted *s) {
    for (const target *to = s->target; to < s->target + s->targets; to++)
        memset(to->values, 0, (size_t)to->size * sizeof *to->values);
}

static void clear_kept_passes(const slanted *s) {
    for (const target *to = s->target; to < s->target + s->targets; to++)
        memset(to->steady, 0, (size_t)(s->kept * to->size) * sizeof *to->steady);
}

static pnbc_status find_factors(slanted *s) {
    start_ledgers(s);
    for (pnbci_march_start(&s->march, s->sigma); pnbci_march_step(&s->march);) {
        find_layer_terms(s, PNBC_EVEN, false);
        count_collisions(s);
        if (s->beam->retarded)
            s->started[s->march.pass] = s->march.brightest;
    }
    s->passes = s->march.pass + 1;
    return close_ledgers(s);
}

/* Where a target keeps the present pass. Without an amplitude, all passes share one place. */
static double *kept_pass(const slanted *s, const target *to) {
    return to->steady + (s->beam->retarded ? (s->pass - s->first_kept) * to->size : 0);
}

/* Marches the passes from `first` up to `end` into the results, or with `keep` into their places.
 */
static pnbc_status leave_fluxes(const pnbci_problem *problem, slanted *s, int first, int end,
                                bool keep) {
    s->pass = -1;
    for (pnbci_march_start(&s->march, s->sigma);
         pnbci_march_step(&s->march) && s->march.pass < end;) {
        if (s->march.pass < first)
            continue;
        if (s->pass != s->march.pass)
            PNBCI_TRY(find_amplitudes(problem, s, s->march.pass, !keep));
        for (int p = 0; p < 2; p++)
            find_layer_terms(s, p, false);
        for (const target *to = s->target; to < s->target + s->targets; to++)
            leave_terms(s, to, keep ? kept_pass(s, to) : to->values);
    }
    return PNBC_OK;
}

/* If not all passes can be kept, those in which a pulse is not present are left out. */
static pnbc_status find_bright_passes(const pnbci_problem *problem, slanted *s) {
    double most = 0;
    s->bright[0] = 0;
    s->bright[1] = s->passes <= s->room ? s->passes : 0;
    for (int pass = 0; s->passes > s->room && pass < s->passes; pass++) {
        PNBCI_TRY(find_amplitudes(problem, s, pass, true));
        double *const *amplitude = s->amplitude;
        const double share =
            s->started[pass] * fmax(pnbci_dense_largest(amplitude[0], s->tubes->sbp->count[0]),
                                    pnbci_dense_largest(amplitude[1], s->tubes->sbp->count[1]));
        if (share * PNBCI_NEGLIGIBLE > most)
            s->bright[0] = pass;
        most = fmax(most, share);
        if (share > most * PNBCI_NEGLIGIBLE)
            s->bright[1] = pass + 1;
    }
    return PNBC_OK;
}

static bool keeps(const slanted *s, const int bright[2]) {
    return bright[0] == bright[1] ||
           (bright[0] >= s->first_kept && bright[1] <= s->first_kept + s->kept);
}

/* Makes room for the bright passes, and for as many on each side as fit, if they fit at all. */
static void choose_kept(slanted *s, const int bright[2], int passes) {
    const int spare = s->room - (bright[1] - bright[0]);
    clear_kept_passes(s);
    s->kept = spare < 0 ? 0 : passes < s->room ? passes : s->room;
    s->first_kept = (int)pnbci_clamp(bright[0] - spare / 2, 0, passes - s->kept);
}

/* Adds a kept pass to the results, or the transpose. Within a pass, the amplitude is one factor on
 * each layer. */
static void exchange_kept_pass(const slanted *s, const target *to, bool transposed) {
    const int dim = s->beam->dim;
    const int64_t count = to->count[0];
    const double *amplitude = s->amplitude[to->parity] + to->first[dim];
    double *steady = kept_pass(s, to), *sum = transposed ? steady : to->values;
    const double *added = transposed ? to->values : steady;
    for (int64_t row = 0; row < to->count[1] * to->count[2]; row++) {
        const int64_t k = dim == 1 ? row % to->count[1] : row / to->count[1];
        for (int64_t i = 0; i < count; i++)
            sum[row * count + i] += amplitude[dim == 0 ? i : k] * added[row * count + i];
    }
}

static pnbc_status exchange_kept_passes(const pnbci_problem *problem, slanted *s, bool transposed) {
    for (int pass = s->bright[0]; pass < s->bright[1]; pass++) {
        PNBCI_TRY(find_amplitudes(problem, s, pass, true));
        for (int n = 0; n < s->targets; n++)
            exchange_kept_pass(s, &s->target[n], transposed);
    }
    return PNBC_OK;
}

/* While the cross sections stay the same, only what the amplitude changes is done again. */
static pnbc_status fill(const pnbci_problem *problem, void *flux, const double *total,
                        pnbci_beam_time time) {
    slanted *s = flux;
    const pnbci_beam *beam = s->beam;
    const size_t bytes = (size_t)beam->constituents * sizeof *total;
    s->time = time;
    if (s->changes != beam->changes + 1 || memcmp(s->total, total, bytes) != 0) {
        s->changes = 0;
        memcpy(s->total, total, bytes);
        pnbci_ray_medium_sum(&s->tubes->medium, total, s->sigma);
        PNBCI_TRY(find_factors(s));
        clear_kept_passes(s);
        s->kept = 0;
        clear_targets(s);
        if (!beam->retarded)
            PNBCI_TRY(leave_fluxes(problem, s, 0, s->passes, false));
        s->changes = beam->changes + 1;
    }
    if (!beam->retarded)
        return PNBC_OK;
    PNBCI_TRY(find_bright_passes(problem, s));
    clear_targets(s);
    if (!keeps(s, s->bright)) {
        choose_kept(s, s->bright, s->passes);
        if (s->kept == 0)
            return leave_fluxes(problem, s, s->bright[0], s->bright[1], false);
        PNBCI_TRY(leave_fluxes(problem, s, s->first_kept, s->first_kept + s->kept, true));
    }
    return exchange_kept_passes(problem, s, false);
}

/* ---- Point values ---- */

static pnbc_status add_entry(const pnbci_problem *problem, const slanted *s, const pnbci_ray *ray,
                             double share, int turned, pnbci_point_flux *sum) {
    const pnbci_beam *beam = s->beam;
    const pnbci_layout *layout = &s->tubes->medium.layout;
    double point[3] = {0, 0, 0}, amplitude;
    for (int d = 0; d < layout->dims; d++) {
        if (ray->dim[d].sign * beam->direction[d] > 0)
            return PNBC_OK; /* the beam does not enter in that direction */
        point[layout->dim[d].axis] = pnbci_ray_position(&ray->dim[d], ray->path);
    }
    PNBCI_TRY(
        pnbci_beam_amplitude_after(problem, beam, s->time, ray->path + ray->skipped, &amplitude));
    pnbci_face_stencil nodes;
    pnbci_face_stencil_at(layout, beam->dim, point, &nodes);
    for (int n = 0; n < nodes.count; n++)
        pnbci_point_flux_add(sum, turned, nodes.weight[n],
                             share * beam->flux * amplitude * beam->profile[nodes.index[n]]);
    return PNBC_OK;
}

/* Follows one ray back from the point, to each place where it could have entered. */
static pnbc_status trace_back(const pnbci_problem *problem, const slanted *s, const double point[3],
                              int turned, pnbci_point_flux *sum) {
    const pnbci_beam *beam = s->beam;
    double back[3], depth = 0, reflected = 1;
    for (int d = 0; d < 3; d++)
        back[d] = pnbci_parity(turned, d) ? beam->direction[d] : -beam->direction[d];
    pnbci_ray ray = pnbci_ray_start(&s->tubes->medium.layout, point, back);
    pnbci_laps laps =
        pnbci_laps_start(&s->tubes->medium.layout, beam->dim, back, beam->reflectivity);
    for (int64_t n = 0; depth < PNBCI_OPAQUE; n++) {
        if (n == PNBCI_MOST_CROSSINGS)
            return pnbci_beam_trapped();
        double length;
        const int64_t node = pnbci_ray_advance_in_laps(&ray, &laps, &length);
        depth += length * s->sigma[node];
        const int dim = pnbci_ray_face(&ray);
        if (dim < 0)
            continue;
        const int side = ray.dim[dim].sign > 0;
        if (dim == beam->dim && side == beam->side)
            PNBCI_TRY(add_entry(problem, s, &ray, reflected * pnbci_survival(depth), turned, sum));
        reflected *= beam->reflectivity[dim][side];
        if (reflected * (dim == beam->dim ? pnbci_survival(depth) : 1) <= PNBCI_NEGLIGIBLE)
            break;
        pnbci_ray_reflect(&ray, dim);
    }
    return PNBC_OK;
}

static pnbc_status add_point(const pnbci_problem *problem, const void *flux, const double point[3],
                             pnbci_point_flux *sum) {
    const slanted *s = flux;
    for (int d = 0; d < problem->layout.dims; d++)
        if (!pnbci_dim_holds(&problem->layout.dim[d], point[problem->layout.dim[d].axis]))
            return PNBC_OK;
    for (int turned = 0; turned < PNBCI_FAMILIES; turned++)
        if (!(turned & ~s->beam->reverses))
            PNBCI_TRY(trace_back(problem, s, point, turned, sum));
    return PNBC_OK;
}

/* ---- The reverse mode ---- */

/* Without an amplitude, all passes have the same seeds. */
static pnbc_status create_seeds(const pnbci_problem *problem, const pnbci_beam *beam,
                                double *by_profile, pnbci_pool *pool, void **seeds) {
    PNBCI_TRY(create_with_room(problem, beam, 1, pool, seeds));
    slanted *s = *seeds;
    const pnbci_ray_medium *medium = &s->tubes->medium;
    s->by_profile = by_profile;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->by_sigma, medium->nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->by_density, beam->constituents * medium->nodes));
    return PNBCI_POOL_NEW(pool, s->line, medium->count[0]);
}

static void seed_line(const pnbci_problem *problem, void *seeds, pnbci_beam_line line,
                      double factor, const double *weights) {
    double *seed = line_of(problem, seeds, line);
    for (int64_t i = 0; seed && i < line.count; i++)
        seed[i] += factor * weights[i];
}

static void seed_leaving(void *seeds, int dim, int side, int64_t node, double weight) {
    const slanted *s = seeds;
    if (s->leaving[dim][side])
        s->leaving[dim][side]->values[node] += weight;
}

/* Leaves on the tubes the seeds of a target that this step reaches. False if there are none. */
static bool collect_seeds(slanted *s, const target *from) {
    const double weight = weight_of(s, from);
    const bool waits = s->kept > 0;
    if (weight == 0 ||
        (waits && s->beam->retarded && !keeps(s, (const int[]){s->pass, s->pass + 1})))
        return false;
    exchange_plane(&s->march, from, waits ? kept_pass(s, from) : from->values, weight, true);
    pnbci_march_collect(&s->march, from->onto, s->on_tubes);
    return true;
}

static void add_to_totals(slanted *s) {
    const pnbci_march *m = &s->march;
    count_collisions(s);
    for (const target *from = s->target; from < s->target + s->targets; from++)
        if (collect_seeds(s, from))
            for (int64_t t = 0; t < m->tubes->count; t++) {
                ledger *l = &s->ledger[t];
                const double seeded = s->on_tubes[t] * term_of(s, from, t).value;
                *(from->scalar        ? &l->scalar
                  : is_balanced(from) ? &l->balanced
                                      : &l->other) += seeded;
                if (is_balanced(from))
                    *(from->scalar ? &l->scalar_shared : &l->shared) +=
                        seeded * pnbci_balance_share(&l->balance, width_per_depth(m) * m->depth[t]);
            }
}

/* The excess changes by d (lost - sum of factor * collisions) / shared, at a fixed excess. `other`
 * is what is still to come of the tube's terms, to which this adds one whose total is 0. */
static void differentiate_excess(slanted *s) {
    const pnbci_march *m = &s->march;
    const double weight = quadrature_weight(m);
    for (int64_t t = 0; t < m->tubes->count; t++) {
        ledger *l = &s->ledger[t];
        if (l->balance.shared <= 0)
            continue;
        const term flux = balanced_term(s, t, false);
        const double scale = l->shared * (m->area[t] / l->balance.shared);
        l->other -= scale * m->depth[t] * (m->mean[t] - weight * flux.value);
        s->by_depth[t] += scale * (m->after[t] - weight * (flux.value + m->depth[t] * flux.slope));
        l->other -= l->by_lost * m->area[t] * m->depth[t] * m->mean[t];
        s->by_depth[t] += l->by_lost * m->area[t] * m->after[t];
    }
}

static void differentiate_step(slanted *s) {
    const pnbci_march *m = &s->march;
    memset(s->by_depth, 0, (size_t)m->tubes->count * sizeof *s->by_depth);
    for (const target *from = s->target; from < s->target + s->targets; from++)
        if (collect_seeds(s, from))
            for (int64_t t = 0; t < m->tubes->count; t++) {
                const term own =
                    is_balanced(from) ? balanced_term(s, t, from->scalar) : term_of(s, from, t);
                s->ledger[t].other -= s->on_tubes[t] * own.value;
                s->by_depth[t] += s->on_tubes[t] * own.slope;
            }
    if (m->length == 0)
        return;
    differentiate_excess(s);
    for (int64_t t = 0; t < m->tubes->count; t++)
        s->by_depth[t] =
            m->before[t] > 0 ? s->profile[t] * (s->by_depth[t] - s->ledger[t].other) : 0;
    pnbci_march_add_to_sigma(m, s->by_depth, s->by_sigma);
}

static pnbc_status march_with_seeds(const pnbci_problem *problem, slanted *s, bool totals) {
    s->pass = -1;
    for (pnbci_march_start(&s->march, s->sigma); pnbci_march_step(&s->march);) {
        if (s->pass != s->march.pass)
            PNBCI_TRY(find_amplitudes(problem, s, s->march.pass, s->kept == 0));
        for (int p = 0; p < 2; p++)
            find_layer_terms(s, p, !totals);
        if (totals)
            add_to_totals(s);
        else
            differentiate_step(s);
    }
    return PNBC_OK;
}

static pnbc_status reverse_marches(const pnbci_problem *problem, slanted *seeds) {
    const pnbci_tubes *tubes = seeds->tubes;
    const int64_t nodes = tubes->medium.nodes;
    start_ledgers(seeds);
    PNBCI_TRY(march_with_seeds(problem, seeds, true));
    PNBCI_TRY(close_ledgers(seeds));
    for (int64_t t = 0; t < tubes->count; t++) {
        ledger *l = &seeds->ledger[t];
        const double lost = share_lost(seeds, t),
                     scalar = l->balance.even ? l->scalar : l->scalar_shared;
        l->shared = (l->balance.even ? l->balanced : l->shared) + pnbci_balance_part(lost) * scalar;
        l->other += l->balanced + l->scalar + l->balance.excess * l->shared;
        seeds->by_profile[origin_of(tubes, t)] += l->other;
        l->by_lost =
            l->balance.excess * scalar * pnbci_balance_part_slope(lost) / area_of(tubes, t);
        l->other += l->by_lost * l->balance.lost;
    }
    memset(seeds->by_sigma, 0, (size_t)nodes * sizeof *seeds->by_sigma);
    PNBCI_TRY(march_with_seeds(problem, seeds, false));
    for (int c = 0; c < seeds->beam->constituents; c++)
        pnbci_density_sum_add(seeds->total[c], seeds->by_sigma, nodes,
                              seeds->by_density + c * nodes);
    return PNBC_OK;
}

static void finish(const pnbci_problem *problem, void *waiting) {
    slanted *seeds = waiting;
    if (seeds->kept == 0)
        return;
    /* It calls no amplitude, and a fill has come through with these cross sections. */
    (void)reverse_marches(problem, seeds);
    clear_kept_passes(seeds);
    seeds->kept = 0;
}

/* While the cross sections stay the same, the seeds of all times wait in the kept passes, each
 * times its amplitude, and are marched once. */
static pnbc_status reverse(const pnbci_problem *problem, const void *flux, void *seeded) {
    const slanted *s = flux;
    slanted *seeds = seeded;
    const pnbci_beam *beam = s->beam;
    const size_t bytes = (size_t)beam->constituents * sizeof *seeds->total;
    seeds->bright[0] = s->bright[0];
    seeds->bright[1] = beam->retarded ? s->bright[1] : 1;
    if (memcmp(seeds->total, s->total, bytes) != 0 || !keeps(seeds, seeds->bright))
        finish(problem, seeds);
    if (seeds->kept == 0) {
        choose_kept(seeds, seeds->bright, beam->retarded ? s->passes : 1);
        memcpy(seeds->total, s->total, bytes);
        memcpy(seeds->sigma, s->sigma, (size_t)s->tubes->medium.nodes * sizeof(double));
    }
    seeds->time = s->time;
    PNBCI_TRY(seeds->kept > 0 ? exchange_kept_passes(problem, seeds, true)
                              : reverse_marches(problem, seeds));
    clear_targets(seeds);
    return PNBC_OK;
}

static void hand_on(const pnbci_problem *problem, void *seeds, const pnbci_density_sink *sink) {
    slanted *s = seeds;
    finish(problem, s);
    pnbci_ray_medium_hand_on_all(&s->tubes->medium, s->by_density, s->line, sink);
}

const pnbci_beam_kind pnbci_slanted_beam = {.carries = carries,
                                            .prepare = prepare,
                                            .release = release,
                                            .create = create,
                                            .fill = fill,
                                            .is_empty = is_empty,
                                            .add_line = add_line,
                                            .leaving = leaving,
                                            .add_point = add_point,
                                            .create_seeds = create_seeds,
                                            .seed_line = seed_line,
                                            .seed_leaving = seed_leaving,
                                            .reverse = reverse,
                                            .finish = finish,
                                            .hand_on = hand_on};
