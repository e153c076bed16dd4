/* A beam along an axis, which runs down the columns of rays/columns.h. Its uncollided flux is I
 * exp(-tau), summed over its passes between the walls, where tau is the optical depth along the
 * way.
 *
 * The flux that collides is the blend of rays/fading.h, times the factor of rays/balance.h. The
 * second half of the file is the reverse mode of the first, function by function. */
#include "beams/beam.h"

#include "grid/stencil.h"
#include "medium/amplitudes.h"
#include "problem/mixture.h"
#include "rays/balance.h"
#include "rays/columns.h"
#include "rays/fading.h"

/* What is left of a pass at a node: exactly, and as the quadrature needs it. */
typedef struct {
    double point, blended;
} faded;

/* What turns the sums of the passes at a node into its fluxes. */
typedef struct {
    faded ahead, back;
    double colliding, scalar; /* the factors of the balance */
} attenuation;

typedef struct {
    const pnbci_beam *beam;
    const pnbci_ray_columns *columns;
    const double *total;
    pnbci_beam_time time;
    int64_t held[2]; /* the nodes of the axis that are held here, by parity */
    /* By parity and pnbci_flux_kind: [kind][node held here], per unit of profile. */
    double *flux[2][PNBCI_FLUX_KINDS];
    double *arriving[2]; /* by side and kind: the current that reaches a face held here */

    double *crossing;  /* by kind: the optical depth of one pass */
    double *carried;   /* by kind: the share that starts the present pass */
    double *optical;   /* the data of one column, in optical depths along the beam */
    double *amplitude; /* scratch, by node */
    faded *along[2];   /* forward and backward, at each node of the whole axis */

    /* By parity and node held here. A beam with an amplitude keeps them for each kind, while the
     * cross sections stay `kept_total`. */
    attenuation *attenuation[2];
    double *kept_total;
    bool kept;
} axial;

static bool carries(const pnbci_beam *beam) {
    return beam->moves == 1 << beam->dim;
}

static pnbc_status prepare(const pnbci_problem *problem, pnbci_beam *beam) {
    pnbci_ray_columns *columns = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&beam->pool, columns, 1));
    beam->rays = columns;
    return pnbci_columns_init(columns, problem, beam->dim, beam->side, &beam->pool);
}

static pnbc_status create(const pnbci_problem *problem, const pnbci_beam *beam, pnbci_pool *pool,
                          void **flux) {
    const pnbci_ray_columns *columns = beam->rays;
    const int64_t *held = problem->layout.dim[beam->dim].count, kinds = columns->kinds;
    const int64_t nodes = columns->sbp->count[PNBC_EVEN];
    axial *f = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f, 1));
    *f = (axial){.beam = beam, .columns = columns, .held = {held[0], held[1]}};
    for (int n = 0; n < 2; n++) {
        for (int which = 0; which < PNBCI_FLUX_KINDS; which++)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, f->flux[n][which], kinds * held[n]));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, f->arriving[n], kinds));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, f->along[n], nodes));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, f->attenuation[n], (beam->retarded ? kinds : 1) * held[n]));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->kept_total, beam->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->crossing, kinds));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->carried, kinds));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->optical, columns->size));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, f->amplitude, nodes));
    *flux = f;
    return PNBC_OK;
}

/* ---- The passes ---- */

/* The share of a pass that starts the next. */
static double handed_on(const axial *f, int64_t kind, int pass) {
    const pnbci_beam *beam = f->beam;
    return pnbci_survival(f->crossing[kind]) *
           beam->reflectivity[beam->dim][(beam->side + pass + 1) % 2];
}

/* Without an amplitude the passes are a geometric series. With `slope`, this and the functions that
 * follow give the derivative by the optical depth of one pass instead. */
static pnbc_status sum_series(const axial *f, int64_t kind, bool slope, double sums[2]) {
    const double returning = handed_on(f, kind, 0), round = returning * handed_on(f, kind, 1);
    if (round >= 1 && f->beam->flux != 0)
        return pnbci_beam_trapped();
    const double forward = round < 1 ? f->beam->flux / (1 - round) : 0;
    sums[0] = slope && round < 1 ? -2 * round / (1 - round) * forward : forward;
    sums[1] = (slope ? sums[0] - forward : forward) * returning;
    return PNBC_OK;
}

static pnbc_status sum_steady(axial *f, bool slope) {
    for (int64_t kind = 0; kind < f->columns->kinds; kind++) {
        double sums[2] = {0, 0};
        PNBCI_TRY(sum_series(f, kind, slope, sums));
        for (int p = 0; p < 2; p++)
            for (int64_t i = kind * f->held[p]; i < (kind + 1) * f->held[p]; i++) {
                f->flux[p][PNBCI_FORWARD][i] = sums[0];
                f->flux[p][PNBCI_BACKWARD][i] = sums[1];
            }
    }
    return PNBC_OK;
}

static pnbc_status add_pass(const pnbci_problem *problem, axial *f, int parity, int pass,
                            bool slope) {
    const pnbci_beam *beam = f->beam;
    const double *x = problem->layout.dim[beam->dim].node[parity];
    const int64_t count = f->held[parity];
    const pnbc_sbp *sbp = problem->layout.dim[beam->dim].sbp;
    const double delay = (sbp->high - sbp->low) / beam->mu / problem->speed;
    const bool constant =
        pnbci_source_is_constant(beam->source, &f->time.flash, pass * delay, (pass + 1) * delay);
    for (int64_t i = 0; i < count; i++)
        if (constant && i > 0)
            f->amplitude[i] = f->amplitude[0];
        else
            PNBCI_TRY(pnbci_beam_amplitude(problem, beam, f->time, pass, x[i], &f->amplitude[i]));
    for (int64_t kind = 0; kind < f->columns->kinds; kind++) {
        double *sum = f->flux[parity][PNBCI_FORWARD + pass % 2] + kind * count;
        const double started = beam->flux * f->carried[kind] * (slope ? -pass : 1);
        for (int64_t i = 0; i < count; i++)
            sum[i] += started * f->amplitude[i];
    }
    return PNBC_OK;
}

/* Each kind of column drops out by its own share, so that no sum depends on the other columns. */
static pnbc_status sum_retarded(const pnbci_problem *problem, axial *f, bool slope) {
    const int64_t kinds = f->columns->kinds;
    for (int k = 0; k < 4; k++)
        memset(f->flux[k / 2][PNBCI_FORWARD + k % 2], 0,
               (size_t)(kinds * f->held[k / 2]) * sizeof(double));
    for (int64_t kind = 0; kind < kinds; kind++)
        f->carried[kind] = 1;
    for (int pass = 0; pass < PNBCI_MOST_PASSES; pass++) {
        PNBCI_TRY(add_pass(problem, f, PNBC_EVEN, pass, slope));
        PNBCI_TRY(add_pass(problem, f, PNBC_ODD, pass, slope));
        bool more = false;
        for (int64_t kind = 0; kind < kinds; kind++) {
            const double next = f->carried[kind] * handed_on(f, kind, pass);
            f->carried[kind] = next > PNBCI_NEGLIGIBLE ? next : 0;
            more = more || next > PNBCI_NEGLIGIBLE;
        }
        if (!more)
            return PNBC_OK;
    }
    return pnbci_beam_trapped();
}

/* Adds `count` of a kind's data from `first` on, in optical depths along the beam. */
static void add_optical(const axial *f, int64_t kind, int64_t first, int64_t count,
                        double *optical) {
    for (int c = 0; c < f->beam->constituents; c++)
        pnbci_density_sum_add(f->total[c] / f->beam->mu,
                              f->columns->medium[kind] + c * f->columns->size + first, count,
                              optical);
}

static int64_t far_point(const axial *f) {
    return f->beam->side ? 0 : 2 * f->columns->sbp->cells;
}

/* Leaves in the forward and the backward flux those with which such passes started, at the times
 * when what is now at each node started. */
static pnbc_status sum_passes(const pnbci_problem *problem, axial *f, const double *total,
                              pnbci_beam_time time, bool slope) {
    f->total = total;
    f->time = time;
    for (int64_t kind = 0; kind < f->columns->kinds; kind++) {
        f->crossing[kind] = 0;
        add_optical(f, kind, far_point(f), 1, &f->crossing[kind]);
    }
    return f->beam->retarded ? sum_retarded(problem, f, slope) : sum_steady(f, slope);
}

/* The current that reaches a face, from those sums at its node. */
static double arriving_at(const axial *f, int64_t kind, int side) {
    const int64_t count = f->held[PNBC_EVEN];
    const double *started = f->flux[PNBC_EVEN][PNBCI_FORWARD + (side == f->beam->side)];
    return f->beam->mu * started[kind * count + (side ? count - 1 : 0)] *
           pnbci_survival(f->crossing[kind]);
}

/* ---- Attenuation ---- */

/* One pass over the nodes of one parity. */
typedef struct {
    const double *sigma, *norm, *scale;
    int64_t count, first, step;
    bool half_cell_first; /* from a mirror to the first odd volume */
} walk;

static walk walk_of(const axial *f, int parity, int backward) {
    const pnbc_sbp *sbp = f->columns->sbp;
    const int start = f->beam->side ^ backward;
    return (walk){.sigma = f->optical + f->columns->density[parity],
                  .norm = sbp->norm[parity],
                  .scale = sbp->scale[parity],
                  .count = sbp->count[parity],
                  .first = start ? sbp->count[parity] - 1 : 0,
                  .step = start ? -1 : 1,
                  .half_cell_first = parity == PNBC_ODD && sbp->end[start] == PNBCI_END_MIRROR};
}

static double depth_before(const walk *w) {
    return w->half_cell_first ? w->sigma[w->first] * w->norm[w->first] / 2 : 0;
}

static void fade(const axial *f, int64_t kind, int parity, int backward) {
    const walk w = walk_of(f, parity, backward);
    double behind = depth_before(&w);
    for (int64_t n = 0, i = w.first; n < w.count; n++, i += w.step) {
        const double depth = f->optical[pnbci_sbp_point(f->columns->sbp, parity, i)];
        const double point = pnbci_survival(backward ? f->crossing[kind] - depth : depth);
        const double own = w.sigma[i] * w.norm[i];
        const double share = pnbci_share_of_mean(w.sigma[i] / w.scale[i]);
        f->along[backward][i] = (faded){point, point};
        if (share > 1e-16)
            f->along[backward][i].blended +=
                share * (pnbci_survival(behind) * -expm1(-own) / own - point);
        behind += own;
    }
}

/* That of rays/balance.h, at a node of the whole axis. */
static double width_at(const axial *f, int parity, int64_t node) {
    return f->optical[f->columns->density[parity] + node] * pnbci_balance_length(f->columns->sbp);
}

/* Fades both passes on the nodes of a parity. Only the even ones count particles. The first two
 * passes are balanced together, because at a mirror only their sum is smooth. */
static pnbci_balance fade_both(const axial *f, int64_t kind, int parity) {
    const double returning = handed_on(f, kind, 0);
    fade(f, kind, parity, 0);
    if (returning > 0) /* else the sum of the backward passes is 0 */
        fade(f, kind, parity, 1);
    pnbci_balance b = {.lost = -expm1(-f->crossing[kind]) * (1 + returning)};
    const walk w = walk_of(f, parity, 0);
    for (int64_t i = 0; parity == PNBC_EVEN && i < w.count; i++)
        pnbci_balance_count(&b, width_at(f, parity, i),
                            w.sigma[i] * w.norm[i] *
                                (f->along[0][i].blended + returning * f->along[1][i].blended));
    pnbci_balance_close(&b);
    if (b.even &&
        (b.excess < 1 / PNBCI_LARGEST_FACTOR - 1 || b.excess > PNBCI_LARGEST_FACTOR - 1)) {
        /* The nodes miss a density that the ray sees, and a larger factor would be no cure. */
        b.excess = (b.excess < 0 ? 1 / PNBCI_LARGEST_FACTOR : PNBCI_LARGEST_FACTOR) - 1;
        b.shared = 0;
    }
    return b;
}

/* The part of the balance's correction that the scalar flux takes, and its slope. */
static double part_taken(const axial *f, const pnbci_balance *b) {
    return f->columns->sbp->stretched ? pnbci_balance_part(b->lost) : 1;
}

static double part_slope(const axial *f, const pnbci_balance *b) {
    return f->columns->sbp->stretched ? pnbci_balance_part_slope(b->lost) : 0;
}

static void load_kind(const axial *f, int64_t kind) {
    memset(f->optical, 0, (size_t)f->columns->size * sizeof *f->optical);
    add_optical(f, kind, 0, f->columns->size, f->optical);
}

static attenuation *attenuation_of(const axial *f, int64_t kind, int parity) {
    return f->attenuation[parity] + (f->beam->retarded ? kind * f->held[parity] : 0);
}

static void find_attenuation(const pnbci_dim *dim, const axial *f, int64_t kind) {
    load_kind(f, kind);
    for (int p = 0; p < 2; p++) {
        const pnbci_balance b = fade_both(f, kind, p);
        const double left_out = 1 - part_taken(f, &b);
        for (int64_t i = 0, node = dim->first[p]; i < f->held[p]; i++, node++) {
            const double factor = pnbci_balance_factor(&b, width_at(f, p, node));
            attenuation_of(f, kind, p)[i] = (attenuation){f->along[0][node], f->along[1][node],
                                                          factor, factor - left_out * (factor - 1)};
        }
    }
}

/* Turns the sums of the passes along one kind of column into its fluxes. */
static void attenuate(const axial *f, int64_t kind, int parity) {
    const attenuation *by = attenuation_of(f, kind, parity);
    const double sign = parity == PNBC_ODD ? -1 : 1;
    double *const *flux = f->flux[parity];
    for (int64_t i = kind * f->held[parity]; i < (kind + 1) * f->held[parity]; i++, by++) {
        const double blended = flux[PNBCI_FORWARD][i] * by->ahead.blended +
                               sign * flux[PNBCI_BACKWARD][i] * by->back.blended;
        flux[PNBCI_COLLIDING][i] = by->colliding * blended;
        flux[PNBCI_SCALAR][i] = by->scalar * blended;
        flux[PNBCI_FORWARD][i] *= by->ahead.point;
        flux[PNBCI_BACKWARD][i] *= by->back.point;
    }
}

static pnbc_status fill(const pnbci_problem *problem, void *flux, const double *total,
                        pnbci_beam_time time) {
    axial *f = flux;
    const pnbci_dim *dim = &problem->layout.dim[f->beam->dim];
    const size_t bytes = (size_t)f->beam->constituents * sizeof *total;
    PNBCI_TRY(sum_passes(problem, f, total, time, false));
    const bool kept = f->kept && memcmp(f->kept_total, total, bytes) == 0;
    for (int64_t kind = 0; kind < f->columns->kinds; kind++) {
        for (int side = 0; side < 2; side++)
            f->arriving[side][kind] = dim->face[side] ? arriving_at(f, kind, side) : 0;
        if (!kept)
            find_attenuation(dim, f, kind);
        for (int p = 0; p < 2; p++)
            attenuate(f, kind, p);
    }
    memcpy(f->kept_total, total, bytes);
    f->kept = f->beam->retarded;
    return PNBC_OK;
}

/* ---- Reading ---- */

/* Where a line meets the columns. It lies along one of them, or crosses one at each of its nodes.
 */
typedef struct {
    int parity;
    int64_t column, node;
    bool along;
} line_view;

static line_view view_of(const pnbci_problem *problem, int dim, pnbci_beam_line line) {
    const pnbci_family *nodes = &problem->layout.family[line.family];
    const int64_t node[3] = {line.first, line.row % nodes->count[1], line.row / nodes->count[1]};
    return (line_view){pnbci_parity(line.family, dim), pnbci_face_index(nodes, dim, node),
                       node[dim], dim == 0};
}

static bool is_empty(const pnbci_problem *problem, const void *flux, pnbci_beam_line line) {
    const axial *f = flux;
    const line_view view = view_of(problem, f->beam->dim, line);
    for (int64_t i = 0; i < (view.along ? 1 : line.count); i++)
        if (f->beam->profile[view.column + i] != 0)
            return false;
    return true;
}

static void add_line(const pnbci_problem *problem, const void *filled, pnbci_beam_line line,
                     double factor, double *values) {
    const axial *f = filled;
    const line_view view = view_of(problem, f->beam->dim, line);
    const double *flux = f->flux[view.parity][line.kind] + view.node;
    const double *profile = f->beam->profile + view.column;
    const int64_t *kind = f->columns->kind + view.column, held = f->held[view.parity];
    if (view.along) {
        const double scale = factor * profile[0], *column = flux + kind[0] * held;
        for (int64_t i = 0; i < line.count; i++)
            values[i] += scale * column[i];
        return;
    }
    for (int64_t i = 0; i < line.count; i++)
        values[i] += factor * profile[i] * flux[kind[i] * held];
}

static double leaving(const void *flux, int dim, int side, int64_t node) {
    const axial *f = flux;
    return f->beam->profile[node] * (1 - f->beam->reflectivity[dim][side]) *
           f->arriving[side][f->columns->kind[node]];
}

/* The forward and the backward flux of a kind at x, in closed form. */
static pnbc_status flux_at(const pnbci_problem *problem, const axial *f, int64_t kind, double x,
                           double flux[2]) {
    const pnbci_beam *beam = f->beam;
    flux[0] = flux[1] = 0;
    if (!beam->retarded)
        PNBCI_TRY(sum_series(f, kind, false, flux));
    double carried = beam->retarded ? 1 : 0, depth = 0;
    for (int pass = 0; pass < PNBCI_MOST_PASSES && carried > PNBCI_NEGLIGIBLE; pass++) {
        double amplitude;
        PNBCI_TRY(pnbci_beam_amplitude(problem, beam, f->time, pass, x, &amplitude));
        flux[pass % 2] += beam->flux * carried * amplitude;
        carried *= handed_on(f, kind, pass);
    }
    for (int c = 0; c < beam->constituents; c++) {
        const double integral = pnbci_columns_integral(f->columns, problem, kind, c, x);
        pnbci_density_sum_add(f->total[c] / beam->mu, &integral, 1, &depth);
    }
    flux[0] *= pnbci_survival(depth);
    flux[1] *= pnbci_survival(f->crossing[kind] - depth);
    return PNBC_OK;
}

static pnbc_status add_point(const pnbci_problem *problem, const void *filled,
                             const double point[3], pnbci_point_flux *sum) {
    const axial *f = filled;
    const pnbci_beam *beam = f->beam;
    const pnbci_dim *dim = &problem->layout.dim[beam->dim];
    if (!pnbci_dim_holds(dim, point[dim->axis]))
        return PNBC_OK;
    pnbci_face_stencil columns;
    pnbci_face_stencil_at(&problem->layout, beam->dim, point, &columns);
    double flux[2] = {0, 0};
    int64_t kind = -1;
    for (int n = 0; n < columns.count; n++) {
        if (kind != f->columns->kind[columns.index[n]]) {
            kind = f->columns->kind[columns.index[n]];
            PNBCI_TRY(flux_at(problem, f, kind, point[dim->axis], flux));
        }
        for (int backward = 0; backward < 2; backward++)
            pnbci_point_flux_add(sum, backward << beam->dim, columns.weight[n],
                                 beam->profile[columns.index[n]] * flux[backward]);
    }
    return PNBC_OK;
}

/* ---- The reverse mode ---- */

typedef struct {
    axial *sums, *slopes; /* of the passes, not attenuated; the first is also scratch */
    /* The seeds, like `flux` and `arriving` but by column. */
    double *seed[2][PNBCI_FLUX_KINDS], *arriving[2];
    faded *by_along[2];
    double *by_optical;
    double *by_medium; /* the result: [column][constituent][size] */
    double *by_profile;
} axial_seeds;

static pnbc_status create_seeds(const pnbci_problem *problem, const pnbci_beam *beam,
                                double *by_profile, pnbci_pool *pool, void **seeds) {
    const pnbci_ray_columns *columns = beam->rays;
    axial_seeds *a = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a, 1));
    void *sums = NULL, *slopes = NULL;
    PNBCI_TRY(create(problem, beam, pool, &sums));
    PNBCI_TRY(create(problem, beam, pool, &slopes));
    *a = (axial_seeds){.sums = sums, .slopes = slopes, .by_profile = by_profile};
    for (int n = 0; n < 2; n++) {
        for (int which = 0; which < PNBCI_FLUX_KINDS; which++)
            PNBCI_TRY(PNBCI_POOL_NEW(pool, a->seed[n][which], columns->count * a->sums->held[n]));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, a->arriving[n], columns->count));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, a->by_along[n], columns->sbp->count[PNBC_EVEN]));
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->by_optical, columns->size));
    PNBCI_TRY(
        PNBCI_POOL_NEW(pool, a->by_medium, columns->count * beam->constituents * columns->size));
    *seeds = a;
    return PNBC_OK;
}

static void seed_line(const pnbci_problem *problem, void *seeds, pnbci_beam_line line,
                      double factor, const double *weights) {
    axial_seeds *a = seeds;
    const line_view view = view_of(problem, a->sums->beam->dim, line);
    const int64_t held = a->sums->held[view.parity], stride = view.along ? 1 : held;
    double *seed = a->seed[view.parity][line.kind] + view.column * held + view.node;
    for (int64_t i = 0; i < line.count; i++)
        seed[i * stride] += factor * weights[i];
}

static void seed_leaving(void *seeds, int dim, int side, int64_t node, double weight) {
    axial_seeds *a = seeds;
    a->arriving[side][node] += weight * (1 - a->sums->beam->reflectivity[dim][side]);
}

static void reverse_fade(axial_seeds *a, int parity, int backward) {
    const axial *f = a->sums;
    const walk w = walk_of(f, parity, backward);
    faded *by = a->by_along[backward];
    double *by_sigma = a->by_optical + f->columns->density[parity], behind = depth_before(&w);
    for (int64_t n = 0, i = w.first; n < w.count; n++, i += w.step) {
        const double own = w.sigma[i] * w.norm[i], width = w.sigma[i] / w.scale[i];
        const double share = pnbci_share_of_mean(width), point = f->along[backward][i].point;
        const double by_depth = -point * (by[i].point + (1 - share) * by[i].blended);
        a->by_optical[pnbci_sbp_point(f->columns->sbp, parity, i)] +=
            backward ? -by_depth : by_depth;
        a->by_optical[far_point(f)] += backward ? by_depth : 0;
        by[i].point = 0; /* from here on, the derivative by `behind` */
        if (share > 1e-16) {
            const double start = pnbci_survival(behind), mean = start * pnbci_mean_survival(own);
            by_sigma[i] +=
                by[i].blended * (pnbci_share_of_mean_slope(width) * (mean - point) / w.scale[i] +
                                 share * start * pnbci_mean_survival_slope(own) * w.norm[i]);
            by[i].point = -by[i].blended * share * mean;
        }
        behind += own;
    }
    double later = 0;
    for (int64_t n = w.count - 1; n >= 0; n--) {
        const int64_t i = w.first + n * w.step;
        by_sigma[i] += later * w.norm[i];
        later += by[i].point;
    }
    by_sigma[w.first] += w.half_cell_first ? later * w.norm[w.first] / 2 : 0;
}

static void reverse_balance(axial_seeds *a, int64_t kind, const pnbci_balance *b,
                            double by_excess) {
    const axial *f = a->sums;
    if (b->shared <= 0) /* the excess is a constant */
        return;
    const walk w = walk_of(f, PNBC_EVEN, 0);
    const double returning = handed_on(f, kind, 0), left = pnbci_survival(f->crossing[kind]);
    const double by_lost = by_excess / b->shared;
    double by_returning = by_lost * b->lost / (1 + returning);
    for (int64_t i = 0; i < w.count; i++) {
        const double width = width_at(f, PNBC_EVEN, i), factor = pnbci_balance_factor(b, width);
        const double by_blended = -by_lost * factor * w.sigma[i] * w.norm[i];
        a->by_optical[f->columns->density[PNBC_EVEN] + i] -=
            by_lost * (factor + width * pnbci_balance_factor_slope(b, width)) * w.norm[i] *
            (f->along[0][i].blended + returning * f->along[1][i].blended);
        a->by_along[0][i].blended += by_blended;
        a->by_along[1][i].blended += by_blended * returning;
        by_returning += by_blended * f->along[1][i].blended;
    }
    a->by_optical[far_point(f)] += by_lost * left * (1 + returning) - by_returning * returning;
}

static void reverse_attenuate(const pnbci_dim *dim, axial_seeds *a, int64_t column, int p) {
    const axial *f = a->sums;
    const int64_t kind = f->columns->kind[column], held = f->held[p];
    const pnbci_balance b = fade_both(f, kind, p);
    const int passes = handed_on(f, kind, 0) > 0 ? 2 : 1;
    const double *colliding = a->seed[p][PNBCI_COLLIDING] + column * held;
    const double *scalar = a->seed[p][PNBCI_SCALAR] + column * held;
    const double length = pnbci_balance_length(f->columns->sbp), part = part_taken(f, &b);
    double *by_sigma = a->by_optical + f->columns->density[p] + dim->first[p];
    double by_excess = 0, by_part = 0;
    for (int way = 0; way < passes; way++) {
        const double *one_way = a->seed[p][PNBCI_FORWARD + way] + column * held;
        const double *sum = f->flux[p][PNBCI_FORWARD + way] + kind * held;
        const double *slope = a->slopes->flux[p][PNBCI_FORWARD + way] + kind * held;
        const faded *along = f->along[way] + dim->first[p];
        memset(a->by_along[way], 0, (size_t)f->columns->sbp->count[p] * sizeof(faded));
        for (int64_t i = 0; i < held; i++) {
            const double sign = p == PNBC_ODD && way ? -1 : 1;
            const double seed = sign * (colliding[i] + part * scalar[i]);
            const double width = width_at(f, p, dim->first[p] + i);
            const double factor = pnbci_balance_factor(&b, width);
            const double by_factor = seed * sum[i] * along[i].blended;
            const double by_blended = seed * factor + sign * (1 - part) * scalar[i];
            a->by_along[way][dim->first[p] + i] = (faded){one_way[i] * sum[i], by_blended * sum[i]};
            by_excess += by_factor * pnbci_balance_share(&b, width);
            by_part += sign * scalar[i] * (factor - 1) * sum[i] * along[i].blended;
            by_sigma[i] += by_factor * pnbci_balance_factor_slope(&b, width) * length;
            a->by_optical[far_point(f)] +=
                slope[i] * (one_way[i] * along[i].point + by_blended * along[i].blended);
        }
    }
    const double returning = handed_on(f, kind, 0), left = pnbci_survival(f->crossing[kind]);
    a->by_optical[far_point(f)] +=
        by_part * part_slope(f, &b) * (left * (1 + returning) - (1 - left) * returning);
    reverse_balance(a, kind, &b, by_excess);
    for (int way = 0; way < passes; way++)
        reverse_fade(a, p, way);
}

static void reverse_column(const pnbci_dim *dim, axial_seeds *a, int64_t column) {
    const axial *f = a->sums;
    const pnbci_beam *beam = f->beam;
    const int64_t kind = f->columns->kind[column], size = f->columns->size;
    memset(a->by_optical, 0, (size_t)size * sizeof *a->by_optical);
    load_kind(f, kind);
    for (int p = 0; p < 2; p++)
        reverse_attenuate(dim, a, column, p);
    for (int side = 0; side < 2; side++)
        if (dim->face[side])
            a->by_optical[far_point(f)] +=
                a->arriving[side][column] *
                (arriving_at(a->slopes, kind, side) - arriving_at(f, kind, side));
    for (int c = 0; c < beam->constituents; c++)
        pnbci_density_sum_add(beam->profile[column] * f->total[c] / beam->mu, a->by_optical, size,
                              a->by_medium + (column * beam->constituents + c) * size);
}

/* The sum of seed * value over a column, per unit of profile. */
static double seeded_sum(const axial *f, const axial_seeds *a, int64_t column) {
    const int64_t kind = f->columns->kind[column];
    double sum = 0;
    for (int n = 0; n < 2; n++) {
        for (int which = 0; which < PNBCI_FLUX_KINDS; which++)
            for (int64_t i = 0; i < f->held[n]; i++)
                sum += a->seed[n][which][column * f->held[n] + i] *
                       f->flux[n][which][kind * f->held[n] + i];
        sum += a->arriving[n][column] * f->arriving[n][kind];
    }
    return sum;
}

static pnbc_status reverse(const pnbci_problem *problem, const void *flux, void *seeds) {
    const axial *f = flux;
    axial_seeds *a = seeds;
    const int64_t columns = f->columns->count;
    PNBCI_TRY(sum_passes(problem, a->sums, f->total, f->time, false));
    PNBCI_TRY(sum_passes(problem, a->slopes, f->total, f->time, true));
    for (int64_t column = 0; column < columns; column++) {
        a->by_profile[column] += seeded_sum(f, a, column);
        if (f->beam->profile[column] != 0)
            reverse_column(&problem->layout.dim[f->beam->dim], a, column);
    }
    for (int n = 0; n < 2; n++) {
        for (int which = 0; which < PNBCI_FLUX_KINDS; which++)
            memset(a->seed[n][which], 0, (size_t)(columns * f->held[n]) * sizeof(double));
        memset(a->arriving[n], 0, (size_t)columns * sizeof(double));
    }
    return PNBC_OK;
}

static void hand_on(const pnbci_problem *problem, void *seeds, const pnbci_density_sink *sink) {
    axial_seeds *a = seeds;
    const pnbci_ray_columns *columns = a->sums->columns;
    pnbci_columns_hand_on(columns, problem, a->by_medium, a->by_optical, sink);
    memset(a->by_medium, 0,
           (size_t)(columns->count * problem->constituents * columns->size) * sizeof(double));
}

const pnbci_beam_kind pnbci_axial_beam = {.carries = carries,
                                          .prepare = prepare,
                                          .one_way_on_even_nodes = true,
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
                                          .hand_on = hand_on};
