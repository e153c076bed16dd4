/* A beam that is a bundle of weighted rays with many directions: a fibre, or any beam on a body.
 * Each station of a ray gives the nodes around it, by the hats of rays/track.h, the moments
 *
 *     power * amplitude * track * Y(direction) / (the node's volume in the body).
 *
 * Every result is thus a sum over strides of the power before the stride times a function of the
 * stride's two cross sections. Its derivative with respect to one of those is that term's own
 * slope, less half the stride's length times all later terms. So the reverse mode follows each ray
 * twice, once for its total and once for the rest, and stores no station. */
#include "basis/harmonics.h"
#include "beams/launch.h"
#include "core/dense.h"
#include "core/quadrature.h"
#include "rays/ray.h"

enum { MOST_KNOTS = 1 << 14 };

/* For the beam's `work`: that of a stride, and of one moment of a station, in 2D. */
static const double STRIDE_WORK = 80, MOMENT_WORK = 4;

/* The results at one t, or the seeds of them. */
typedef struct {
    const pnbci_beam *beam;
    const pnbci_launch *launch;
    /* By family and row: [channel][node that is reached]. The channels are the moments and, if the
     * family is odd along one dimension alone, the currents toward its two sides, per area of the
     * whole node. */
    double **row[PNBCI_FAMILIES];
    int64_t channels[PNBCI_FAMILIES];
    double *current[2][PNBCI_PORTS]; /* what enters, and what leaves */
    double *leaving;                 /* by leg: the power that leaves at its end */
    double *values;                  /* holds all those */
    int64_t size;

    /* The amplitude is linear between knots, which are `spacing` apart along the rays. */
    double *amplitude, spacing;
    int64_t knots;
    double pulse[2]; /* beyond these paths it is negligible, and is taken as 0 */
    double *total;
    double *surviving; /* by leg: the share of its ray at its end, for `total`; or 0 if unknown */
    int64_t changes;   /* the beam's + 1, if the results are those of `amplitude` and `total` */
    bool empty;

    double *harmonics, *factor[PNBCI_FAMILIES]; /* scratch: all by their index; by channel */
    double direction[3];                        /* that those are for */
    double *by_density, *by_profile, *line;     /* only for seeds */
} bundle;

static bool carries(const pnbci_beam *beam) {
    return !beam->parallel;
}

/* Hands out the arrays of results, or only counts them while `values` is NULL. */
static double *take(bundle *b, int64_t count) {
    b->size += count;
    return b->values ? b->values + b->size - count : NULL;
}

static void lay_out(const pnbci_problem *problem, bundle *b) {
    b->size = 0;
    for (int f = 0; f < PNBCI_FAMILIES; f++)
        for (int64_t row = 0; row < pnbci_row_count(&problem->layout.family[f]); row++)
            b->row[f][row] = take(b, b->channels[f] * b->launch->reached[f][row].count);
    for (int n = 0; n < 2 * PNBCI_PORTS; n++)
        b->current[n % 2][n / 2] = take(b, pnbci_port_size(problem, n / 2));
    b->leaving = take(b, b->launch->legs);
}

static pnbc_status create(const pnbci_problem *problem, const pnbci_beam *beam, pnbci_pool *pool,
                          void **flux) {
    const pnbci_layout *layout = &problem->layout;
    bundle *b = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b, 1));
    *b = (bundle){.beam = beam, .launch = beam->rays, .spacing = INFINITY, .knots = 1};
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const int64_t moments = layout->family[f].moments;
        b->channels[f] = moments + (moments > 0 && (f == 1 || f == 2 || f == 4) ? 2 : 0);
        PNBCI_TRY(PNBCI_POOL_NEW(pool, b->row[f], pnbci_row_count(&layout->family[f])));
        PNBCI_TRY(PNBCI_POOL_NEW(pool, b->factor[f], b->channels[f]));
    }
    lay_out(problem, b);
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b->values, b->size));
    lay_out(problem, b);
    if (beam->retarded) {
        for (int d = 0; d < layout->dims; d++)
            b->spacing = fmin(b->spacing, pnbci_ray_spacing(layout->dim[d].sbp, 2));
        b->spacing = fmax(b->spacing, b->launch->longest / MOST_KNOTS);
        b->knots = 2 + (int64_t)(b->launch->longest / b->spacing);
    }
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b->amplitude, b->knots));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b->total, beam->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b->surviving, b->launch->legs));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, b->harmonics, problem->system->full_size));
    *flux = b;
    return PNBC_OK;
}

static double amplitude_after(const bundle *b, double path) {
    if (b->knots == 1)
        return b->amplitude[0];
    if (path < b->pulse[0] || path > b->pulse[1])
        return 0;
    const int64_t k = pnbci_clamp((int64_t)(path / b->spacing), 0, b->knots - 2);
    return b->amplitude[k] +
           (path / b->spacing - (double)k) * (b->amplitude[k + 1] - b->amplitude[k]);
}

static void find_factors(const pnbci_problem *problem, bundle *b, const double direction[3]) {
    const pnbci_layout *layout = &problem->layout;
    if (direction[0] == b->direction[0] && direction[1] == b->direction[1] &&
        direction[2] == b->direction[2])
        return;
    memcpy(b->direction, direction, sizeof b->direction);
    pnbci_harmonics(problem->system->degree, direction, b->harmonics);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        const pnbci_family *family = &layout->family[f];
        for (int64_t m = 0; m < family->moments; m++)
            b->factor[f][m] =
                b->harmonics[problem->system->index[layout->stored[family->first_slot + m]]];
        for (int64_t side = 0; family->moments + side < b->channels[f]; side++)
            b->factor[f][family->moments + side] =
                fmax((side ? 1 : -1) * direction[layout->dim[f / 2].axis], 0);
    }
}

/* Adds `track` times the moments of a station to the nodes. With `transposed` it changes nothing,
 * and returns the sum of the nodes' values times what a unit track would add. */
static double exchange(const pnbci_tracer *tracer, bundle *b, const pnbci_station *station,
                       double track, bool transposed) {
    const pnbci_layout *layout = &tracer->problem->layout;
    double sum = 0;
    find_factors(tracer->problem, b, station->direction);
    for (int f = 0; f < PNBCI_FAMILIES; f++) {
        pnbci_hats hats;
        if (b->channels[f] == 0)
            continue;
        pnbci_station_hats(tracer, station, f, &hats);
        for (int n = 0; n < hats.count; n++) {
            int64_t node[3];
            if (!pnbci_node_here(layout, f, hats.node[n], node))
                continue;
            const int64_t row = node[1] + node[2] * layout->family[f].count[1];
            const pnbci_span span = b->launch->reached[f][row];
            const double weight = hats.weight[n] / pnbci_node_volume(layout, f, node);
            double *value = b->row[f][row] + node[0] - span.first;
            const double in_body =
                weight / pnbci_body_share(tracer->problem->body, f, row, node[0]);
            for (int64_t c = 0; c < b->channels[f]; c++) {
                const double unit =
                    (c < layout->family[f].moments ? in_body : weight) * b->factor[f][c];
                if (transposed)
                    sum += unit * value[c * span.count];
                else
                    value[c * span.count] += track * unit;
            }
        }
    }
    return sum;
}

/* The same for the power that passes a port. */
static double exchange_current(const pnbci_tracer *tracer, double *current, int port,
                               const pnbci_leg *leg, bool at_end, double power, bool transposed) {
    pnbci_port_taps taps;
    double sum = 0;
    pnbci_port_taps_at(tracer, port, leg, at_end, &taps);
    for (int n = 0; n < taps.count; n++)
        if (transposed)
            sum += taps.weight[n] * current[taps.index[n]];
        else
            current[taps.index[n]] += taps.weight[n] * power;
    return sum;
}

static pnbc_status deposit_ray(const pnbci_tracer *tracer, bundle *b, const pnbci_launched_ray *ray,
                               double power) {
    const pnbci_leg *leg = b->launch->leg + ray->first_leg;
    const double station_work =
        ldexp(STRIDE_WORK + MOMENT_WORK * (double)b->beam->slots, tracer->problem->layout.dims - 2);
    double left = 1, path = ray->delay;
    exchange_current(tracer, b->current[0][ray->port], ray->port, leg, false,
                     power * amplitude_after(b, path), false);
    for (; leg < b->launch->leg + ray->end_leg && left > PNBCI_NEGLIGIBLE; leg++) {
        double *surviving = &b->surviving[leg - b->launch->leg];
        if (path + leg->length < b->pulse[0] && *surviving > 0) {
            left = *surviving * leg->reflected;
            path += leg->length;
            continue;
        }
        pnbci_station station[2];
        pnbci_station_at(tracer, leg, 0, &station[0]);
        double waiting = 0; /* the station's track from the stride before it */
        for (int n = 0;; n = !n) {
            const pnbci_station *here = &station[n];
            const bool last = here->path == leg->length || left <= PNBCI_NEGLIGIBLE;
            pnbci_stride stride = {.left = 1};
            if (!last) {
                pnbci_station_at(tracer, leg, here->next, &station[!n]);
                stride = pnbci_stride_of(here->next - here->path, here->sigma, station[!n].sigma);
            }
            const double track =
                power * amplitude_after(b, path + here->path) * (waiting + left * stride.track[0]);
            if (track != 0)
                exchange(tracer, b, here, track, false);
            *b->beam->work += track != 0 ? station_work : STRIDE_WORK;
            waiting = left * stride.track[1];
            left *= stride.left;
            if (path + here->path > b->pulse[1])
                return PNBC_OK;
            if (last)
                break;
        }
        *surviving = left;
        if (leg->port != PNBCI_NO_PORT && left > PNBCI_NEGLIGIBLE) {
            const double leaving =
                power * amplitude_after(b, path + leg->length) * left * (1 - leg->reflected);
            b->leaving[leg - b->launch->leg] = leaving;
            exchange_current(tracer, b->current[1][leg->port], leg->port, leg, true, leaving,
                             false);
        }
        left *= leg->reflected;
        path += leg->length;
    }
    return left > PNBCI_MOST_LOST ? pnbci_beam_trapped() : PNBC_OK;
}

static void find_pulse(bundle *b) {
    const double least = PNBCI_NEGLIGIBLE * pnbci_dense_largest(b->amplitude, b->knots);
    int64_t first = 0, last = b->knots - 1;
    while (first < last && fabs(b->amplitude[first]) <= least)
        first++;
    while (last > first && fabs(b->amplitude[last]) <= least)
        last--;
    b->pulse[0] = first > 0 ? (double)(first - 1) * b->spacing : 0;
    b->pulse[1] = last < b->knots - 1 ? (double)(last + 1) * b->spacing : (double)INFINITY;
}

/* Nothing is done again while the cross sections and the amplitudes stay the same. */
static pnbc_status fill(const pnbci_problem *problem, void *flux, const double *total,
                        pnbci_beam_time time) {
    bundle *b = flux;
    const pnbci_tracer tracer = {problem, &b->launch->medium, b->total};
    const size_t bytes = (size_t)b->beam->constituents * sizeof *total;
    bool same = b->changes == b->beam->changes + 1 && memcmp(b->total, total, bytes) == 0;
    if (!same)
        memset(b->surviving, 0, (size_t)b->launch->legs * sizeof *b->surviving);
    b->changes = 0;
    b->empty = true;
    memcpy(b->total, total, bytes);
    for (int64_t k = 0; k < b->knots; k++) {
        const double before = b->amplitude[k];
        PNBCI_TRY(pnbci_beam_amplitude_after(problem, b->beam, time, k ? (double)k * b->spacing : 0,
                                             &b->amplitude[k]));
        same = same && b->amplitude[k] == before;
        b->empty = b->empty && b->amplitude[k] == 0;
    }
    find_pulse(b);
    if (!same)
        memset(b->values, 0, (size_t)b->size * sizeof *b->values);
    for (int64_t n = 0; !same && !b->empty && n < b->launch->rays; n++) {
        const pnbci_launched_ray *ray = &b->launch->ray[n];
        if (b->beam->profile[ray->sample] != 0)
            PNBCI_TRY(deposit_ray(&tracer, b, ray, ray->power * b->beam->profile[ray->sample]));
    }
    b->changes = b->beam->changes + 1;
    return PNBC_OK;
}

/* ---- Reading ---- */

static pnbci_beam_row moments(const void *flux, int family, int64_t row) {
    const bundle *b = flux;
    const pnbci_span span = b->launch->reached[family][row];
    return (pnbci_beam_row){b->row[family][row], span.first, b->empty ? 0 : span.count};
}

/* Adds factor * a flux to `values`, or else factor * `weights` to the seeds of it. A current is a
 * mean over its node's hat, which is not its volume in a closure. The colliding flux of such a
 * family stands for the net current. */
static void exchange_line(const pnbci_problem *problem, const bundle *b, pnbci_beam_line line,
                          double factor, double *values, const double *weights) {
    const pnbci_layout *layout = &problem->layout;
    const pnbci_beam_row own = moments(b, line.family, line.row);
    const pnbci_dim *dim = &layout->dim[line.family / 2];
    const int64_t across = layout->family[line.family].count[1];
    const int64_t backward = layout->family[line.family].moments;
    const bool net = line.family > 0 && line.kind == PNBCI_COLLIDING;
    const int64_t channel =
        line.family == 0 ? pnbci_within(layout, 0, 0) : backward + (line.kind != PNBCI_BACKWARD);
    const int64_t end = pnbci_clamp(line.first + line.count, 0, own.first + own.count);
    for (int64_t i = pnbci_clamp(line.first, own.first, INT64_MAX); i < end; i++) {
        double scale = line.family == 0 ? factor * sqrt(4 * PNBCI_PI) : factor;
        if (line.family > 0 && dim->sbp) {
            const int64_t node = dim->first[PNBC_ODD] + (line.family == 1   ? i
                                                         : line.family == 2 ? line.row % across
                                                                            : line.row / across);
            scale *= pnbci_volume_per_hat(dim->sbp, PNBC_ODD, node);
        }
        if (net)
            pnbci_body_weigh(problem->body, line.family, line.row, i, 1, &scale);
        for (int64_t c = net ? backward : channel; c <= channel; c++) {
            double *value = &own.values[c * own.count + i - own.first];
            const double signed_scale = c < channel ? -scale : scale;
            if (values)
                values[i - line.first] += signed_scale * *value;
            else
                *value += signed_scale * weights[i - line.first];
        }
    }
}

static void add_line(const pnbci_problem *problem, const void *flux, pnbci_beam_line line,
                     double factor, double *values) {
    exchange_line(problem, flux, line, factor, values, NULL);
}

static double *currents(const void *flux, int port, bool leaving) {
    const bundle *b = flux;
    return b->current[leaving][port];
}

static double leaving(const void *flux, int dim, int side, int64_t node) {
    return currents(flux, 2 * dim + side, true)[node];
}

/* Returns what a detector accepts of the rays that leave, or else adds `scale` to the seeds of it.
 */
static double accept(const pnbci_problem *problem, const void *flux,
                     const pnbci_acceptance *acceptance, const double *scale) {
    const bundle *b = flux;
    const pnbci_tracer tracer = {problem, &b->launch->medium, b->total};
    double sum = 0;
    for (const pnbci_launched_ray *ray = b->launch->ray;
         !b->empty && ray < b->launch->ray + b->launch->rays; ray++)
        for (int64_t n = ray->first_leg; n < ray->end_leg; n++) {
            const pnbci_leg *leg = &b->launch->leg[n];
            if (leg->port != acceptance->port || leg->cosine == 0 || (!scale && b->leaving[n] == 0))
                continue;
            double share = pnbci_accepted_share(acceptance, leg->outside, leg->cosine, ray->spread);
            if (share > 0)
                share *=
                    exchange_current(&tracer, acceptance->weight, leg->port, leg, true, 0, true);
            if (scale)
                b->leaving[n] += *scale * share;
            else
                sum += share * b->leaving[n];
        }
    return sum;
}

/* ---- The reverse mode ---- */

static pnbc_status create_seeds(const pnbci_problem *problem, const pnbci_beam *beam,
                                double *by_profile, pnbci_pool *pool, void **seeds) {
    PNBCI_TRY(create(problem, beam, pool, seeds));
    bundle *s = *seeds;
    s->by_profile = by_profile;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, s->by_density, beam->constituents * s->launch->medium.nodes));
    return PNBCI_POOL_NEW(pool, s->line, s->launch->medium.count[0]);
}

static void seed_line(const pnbci_problem *problem, void *seeds, pnbci_beam_line line,
                      double factor, const double *weights) {
    exchange_line(problem, seeds, line, factor, NULL, weights);
}

static void seed_leaving(void *seeds, int dim, int side, int64_t node, double weight) {
    currents(seeds, 2 * dim + side, true)[node] += weight;
}

static void add_by_sigma(const pnbci_tracer *tracer, const bundle *s, const pnbci_station *station,
                         double by_sigma) {
    const pnbci_ray_medium *medium = tracer->medium;
    for (int n = 0; n < station->even.count; n++)
        for (int c = 0; c < medium->constituents; c++)
            s->by_density[c * medium->nodes + pnbci_medium_node(medium, station->even.node[n])] +=
                by_sigma * station->even.weight[n] * tracer->total[c];
}

/* Returns the sum of seed * result over a ray of unit power, but for its entry. Unless `power` is
 * 0, `total` is that sum, and the derivatives of a ray with that power are added up. */
static double reverse_ray(const pnbci_tracer *tracer, const bundle *b, bundle *s,
                          const pnbci_launched_ray *ray, double power, double total) {
    const pnbci_leg *leg = b->launch->leg + ray->first_leg;
    double left = 1, path = ray->delay, sum = 0;
    for (; leg < b->launch->leg + ray->end_leg && left > PNBCI_NEGLIGIBLE; leg++) {
        pnbci_station station[2];
        pnbci_station_at(tracer, leg, 0, &station[0]);
        double seed[2] = {0, amplitude_after(b, path) * exchange(tracer, s, &station[0], 0, true)};
        for (int n = 0; station[n].path < leg->length && left > PNBCI_NEGLIGIBLE; n = !n) {
            const pnbci_station *here = &station[n], *next = &station[!n];
            const double length = here->next - here->path;
            pnbci_station_at(tracer, leg, here->next, &station[!n]);
            const pnbci_stride stride = pnbci_stride_of(length, here->sigma, next->sigma);
            seed[0] = seed[1];
            seed[1] = amplitude_after(b, path + next->path) * exchange(tracer, s, next, 0, true);
            sum += left * (stride.track[0] * seed[0] + stride.track[1] * seed[1]);
            for (int j = 0; power != 0 && j < 2; j++)
                add_by_sigma(
                    tracer, s, j ? next : here,
                    power * (left * (stride.slope[0][j] * seed[0] + stride.slope[1][j] * seed[1]) -
                             length / 2 * (total - sum)));
            left *= stride.left;
        }
        if (leg->port != PNBCI_NO_PORT && left > PNBCI_NEGLIGIBLE)
            sum +=
                amplitude_after(b, path + leg->length) * left * (1 - leg->reflected) *
                (s->leaving[leg - b->launch->leg] +
                 exchange_current(tracer, s->current[1][leg->port], leg->port, leg, true, 0, true));
        left *= leg->reflected;
        path += leg->length;
    }
    return sum;
}

static pnbc_status reverse(const pnbci_problem *problem, const void *flux, void *seeds) {
    const bundle *b = flux;
    bundle *s = seeds;
    const pnbci_tracer tracer = {problem, &b->launch->medium, b->total};
    for (int64_t n = 0; !b->empty && n < b->launch->rays; n++) {
        const pnbci_launched_ray *ray = &b->launch->ray[n];
        const double total = reverse_ray(&tracer, b, s, ray, 0, 0),
                     sample = b->beam->profile[ray->sample];
        const double entering = amplitude_after(b, ray->delay) *
                                exchange_current(&tracer, s->current[0][ray->port], ray->port,
                                                 b->launch->leg + ray->first_leg, false, 0, true);
        s->by_profile[ray->sample] += ray->power * (entering + total);
        if (sample != 0)
            reverse_ray(&tracer, b, s, ray, ray->power * sample, total);
    }
    memset(s->values, 0, (size_t)s->size * sizeof *s->values);
    return PNBC_OK;
}

static void hand_on(const pnbci_problem *problem, void *seeds, const pnbci_density_sink *sink) {
    const bundle *s = seeds;
    (void)problem;
    pnbci_ray_medium_hand_on_all(&s->launch->medium, s->by_density, s->line, sink);
}

const pnbci_beam_kind pnbci_bundle_beam = {.carries = carries,
                                           .prepare = pnbci_launch_prepare,
                                           .release = pnbci_launch_release,
                                           .cover = pnbci_launch_cover,
                                           .create = create,
                                           .fill = fill,
                                           .add_line = add_line,
                                           .leaving = leaving,
                                           .moments = moments,
                                           .currents = currents,
                                           .accept = accept,
                                           .create_seeds = create_seeds,
                                           .seed_line = seed_line,
                                           .seed_leaving = seed_leaving,
                                           .reverse = reverse,
                                           .hand_on = hand_on};
