#include "rays/ray.h"

#include "core/rounding.h"

double pnbci_ray_spacing(const pnbc_sbp *sbp, int dims) {
    const double mean = (sbp->high - sbp->low) / (double)sbp->cells;
    double finest = mean;
    for (int64_t point = 0; point <= 2 * sbp->cells; point++)
        finest = fmin(finest, sbp->metric.width[point]);
    return dims == 3 ? fmax(finest, mean / 2) : fmax(finest / 2, mean / 8);
}

void pnbci_ray_direction(const pnbci_layout *layout, const double by_axis[3], double by_dim[3]) {
    for (int d = 0; d < 3; d++)
        by_dim[d] = pnbci_snap(by_axis[layout->dim[d].axis], 0, 1);
}

static double bound_ahead(const pnbci_ray_axis *axis) {
    return axis->sbp->bound[PNBC_EVEN][axis->node + (axis->sign > 0)];
}

pnbci_ray_axis pnbci_ray_axis_start(const pnbc_sbp *sbp, double x, double cosine) {
    pnbci_ray_axis axis = {sbp, 0, cosine < 0 ? -1 : 1, fabs(cosine), INFINITY, x, false};
    if (!sbp)
        return axis;
    axis.node = pnbci_find_volume(sbp->bound[PNBC_EVEN], sbp->count[PNBC_EVEN], x);
    if (cosine != 0)
        axis.next = fmax((bound_ahead(&axis) - x) / cosine, 0);
    return axis;
}

pnbci_ray pnbci_ray_start(const pnbci_layout *layout, const double point[3],
                          const double direction[3]) {
    pnbci_ray ray = {.path = 0};
    for (int d = 0; d < 3; d++)
        ray.dim[d] =
            pnbci_ray_axis_start(layout->dim[d].sbp, point[layout->dim[d].axis], direction[d]);
    return ray;
}

int pnbci_ray_face(const pnbci_ray *ray) {
    for (int d = 0; d < 3; d++)
        if (ray->dim[d].at_face)
            return d;
    return -1;
}

static void enter_volume(pnbci_ray_axis *axis) {
    const double *bound = axis->sbp->bound[PNBC_EVEN] + axis->node;
    axis->next += (bound[1] - bound[0]) / axis->cosine;
}

static void cross_bound(pnbci_ray_axis *axis) {
    const int64_t count = axis->sbp->count[PNBC_EVEN], beyond = axis->node + axis->sign;
    const int end = axis->sbp->end[axis->sign > 0];
    if (beyond >= 0 && beyond < count)
        axis->node = beyond;
    else if (end == PNBCI_END_PERIODIC)
        axis->node = (beyond + count) % count;
    else if (end == PNBCI_END_MIRROR)
        axis->sign = -axis->sign;
    else
        axis->at_face = true;
    if (!axis->at_face)
        enter_volume(axis);
}

int64_t pnbci_ray_advance(pnbci_ray *ray, double limit) {
    pnbci_ray_axis *first = ray->dim;
    int64_t node = 0;
    for (int d = 2; d >= 0; d--) {
        pnbci_ray_axis *axis = &ray->dim[d];
        node = axis->sbp ? node * axis->sbp->count[PNBC_EVEN] + axis->node : 0;
        first = axis->next < first->next ? axis : first;
    }
    ray->path = first->next < limit ? first->next : limit;
    if (first->sbp && first->next < limit)
        cross_bound(first);
    return node;
}

void pnbci_ray_reflect(pnbci_ray *ray, int dim) {
    pnbci_ray_axis *axis = &ray->dim[dim];
    axis->at_face = false;
    axis->sign = -axis->sign;
    enter_volume(axis);
}

double pnbci_ray_period(const pnbc_sbp *sbp, double cosine) {
    return (sbp->end[0] == PNBCI_END_PERIODIC ? 1 : 2) * (sbp->high - sbp->low) / fabs(cosine);
}

void pnbci_ray_skip(pnbci_ray *ray, double length) {
    ray->skipped += length;
    for (int d = 0; d < 3; d++) {
        pnbci_ray_axis *axis = &ray->dim[d];
        if (!axis->sbp || axis->cosine == 0)
            continue;
        axis->next -= fmod(length, pnbci_ray_period(axis->sbp, axis->cosine));
        while (axis->next < ray->path) {
            cross_bound(axis);
            if (axis->at_face)
                pnbci_ray_reflect(ray, d);
        }
    }
}

pnbci_laps pnbci_laps_start(const pnbci_layout *layout, int dim, const double direction[3],
                            const double reflectivity[3][2]) {
    enum { PERIODS = 8 };
    double longest = 0;
    int moves = 0;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        if (d == dim || direction[d] == 0)
            continue;
        const bool lossless =
            sbp->end[0] == PNBCI_END_PERIODIC || reflectivity[d][0] * reflectivity[d][1] == 1;
        longest = lossless ? fmax(longest, pnbci_ray_period(sbp, direction[d])) : (double)INFINITY;
        moves++;
    }
    return (pnbci_laps){dim,
                        moves == 0   ? (double)INFINITY
                        : moves == 1 ? longest
                                     : PERIODS * longest,
                        0, 1};
}

int64_t pnbci_ray_advance_in_laps(pnbci_ray *ray, pnbci_laps *laps, double *length) {
    if (laps->repeats > 1 && ray->path >= laps->end) {
        pnbci_ray_skip(ray, (laps->repeats - 1) * laps->length);
        laps->repeats = 1;
    }
    /* It stops short of the layer's bound, which rounding could otherwise carry it across. */
    const double from = ray->path, room = 0.999 * (ray->dim[laps->dim].next - from);
    if (laps->repeats == 1 && room > 2 * laps->length) {
        laps->repeats = floor(room / laps->length);
        laps->end = from + laps->length;
    }
    const int64_t node = pnbci_ray_advance(ray, laps->repeats > 1 ? laps->end : (double)INFINITY);
    *length = laps->repeats * (ray->path - from);
    return node;
}

double pnbci_ray_position(const pnbci_ray_axis *axis, double path) {
    const double x = axis->cosine == 0
                         ? axis->start
                         : bound_ahead(axis) - axis->sign * axis->cosine * (axis->next - path);
    return fmin(fmax(x, axis->sbp->low), axis->sbp->high);
}
