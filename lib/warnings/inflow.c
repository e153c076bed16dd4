/* Inflow that is parallel, or so narrow a cone that the degree cannot tell it from that. It rings,
 * and the flux on its face is still off by a fifth or more at P63. Particles that slow down cannot
 * be a beam, so they get a warning only where that shows: in the map of a current around a narrow
 * spot. A flash is told to change only where the ringing spoils what leaves the face: in a thin or
 * an absorbing medium. */
#include "basis/distribution.h"
#include "core/quadrature.h"
#include "warnings/rules.h"

#include <math.h>

static const double narrowest_cone = 2.2; /* its half angle in radians, times N + 1 */
static const double least_depth = 3;      /* of the box, in transport mean free paths */
static const double most_absorbed = 0.2;  /* sigma_a / sigma_tr */

/* A spot's standard deviation times N^2, in transport mean free paths. From there on, maps of the
 * electrons that copper sends back have converged. */
static const double narrowest_spot = 12;

/* The solid angle (the integral of |psi|)^2 / (that of psi^2). A function is asked only for the
 * directions that enter. */
static pnbc_status solid_angle(const pnbc_distribution *given, int axis, int side, double *angle) {
    enum { DIRECTIONS = 2000 };
    double sum = 0, length = 0;
    *angle = given->kind == PNBCI_DISTRIBUTION_COLLIMATED ? 0 : 4 * PNBCI_PI;
    for (int64_t i = 0; given->moments && i < given->length; i++)
        length = hypot(length, given->moments[i]);
    if (given->moments && length > 0 && given->moments[0] > 0) /* by Parseval's identity */
        *angle *= pow(given->moments[0] / length, 2);
    if (!given->function)
        return PNBC_OK;
    for (int i = 0; i < DIRECTIONS; i++) {
        double way[3], value = 0;
        pnbci_spread_direction((i + 0.5) / DIRECTIONS * (side ? -1 : 1), i, axis, way);
        PNBCI_TRY(pnbci_distribution_call(given, way, &value));
        sum += fabs(value);
        length = hypot(length, value);
    }
    *angle = 2 * PNBCI_PI / DIRECTIONS * (length > 0 ? pow(sum / length, 2) : 1);
    return PNBC_OK;
}

static bool is_too_narrow(const pnbci_inspection *s, double angle) {
    return angle < PNBCI_PI * pow(narrowest_cone / (double)s->problem->rate_count, 2);
}

/* The standard deviation of the profile in `work` along d, if it is a Gaussian. That has sqrt(2 /
 * pi) times its integral over its total variation, and so has half of one beside a mirror. */
static pnbc_status find_spot_width(const pnbci_inspection *s, int d, double *width) {
    double sums[2] = {0, 0};
    PNBCI_TRY(pnbci_fill_ghosts(&s->nodes, s->work));
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
        sums[0] += fabs(s->work[c.at]) * pnbci_width(&s->nodes, &c, d);
        sums[1] += fabs(s->work[c.at + s->nodes.stride[d]] - s->work[c.at]);
    }
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_SUM, sums, 2));
    *width = sums[1] > 0 ? sqrt(2 / PNBCI_PI) * sums[0] / sums[1] : (double)INFINITY;
    return PNBC_OK;
}

/* The longest transport mean free path under the profile in `work`, and at most the box's depth. */
static pnbc_status find_path(pnbci_inspection *s, int d, double peak, double *path) {
    const pnbc_sbp *normal = s->problem->layout.dim[d].sbp;
    const double least_rate = 1 / (normal->high - normal->low);
    *path = 0;
    PNBCI_TRY(pnbci_inspect_medium(s));
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        if (fabs(s->work[c.at]) > peak / 2)
            *path = fmax(*path, 1 / fmax(s->transport[c.at] - s->absorption[c.at], least_rate));
    return pnbci_reduce(s->problem, PNBCI_MAX, path, 1);
}

/* Following the uncollided particles would not cure this. Their first collisions are nearly as
 * narrow in place and in direction as the inflow, and ring alike. */
static pnbc_status check_spot(pnbci_inspection *s, const pnbci_inspected_source *source) {
    const pnbci_layout *layout = &s->problem->layout;
    const int normal = source->support.dim, degree = s->problem->system->degree;
    const pnbc_distribution *given = source->source->distribution;
    double angle = 0, path = 0;
    PNBCI_TRY(pnbci_agree(
        s->problem, solid_angle(given, layout->dim[normal].axis, source->support.side, &angle)));
    double parallel = given->kind == PNBCI_DISTRIBUTION_DAMPED || is_too_narrow(s, angle);
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &parallel, 1));
    if (parallel == 0)
        return PNBC_OK;
    pnbci_extreme peak;
    PNBCI_TRY(pnbci_nodes_sample(&s->nodes, source->source->profile, source->support, s->work));
    PNBCI_TRY(pnbci_find_peak(&s->nodes, s->work, &peak));
    PNBCI_TRY(find_path(s, normal, peak.size, &path));
    const double needed = narrowest_spot * path / (degree * degree);
    for (int d = 0; d < layout->dims; d++) {
        double width = INFINITY;
        if (d != normal)
            PNBCI_TRY(find_spot_width(s, d, &width));
        pnbci_warn(&s->found, PNBC_WARNING_PARALLEL_INFLOW, needed / width, peak.point,
                   "the map of a current rings around the inflow at %s, and can be negative there: "
                   "on this grid the spot has a width of %.3g, and P%d needs %.3g. The map's "
                   "integral is not affected; for the map, widen the spot or raise the degree",
                   PNBCI_PLACE(layout, peak.point), width, degree, needed);
    }
    return PNBC_OK;
}

pnbc_status pnbci_check_spots(pnbci_inspection *s) {
    for (int64_t i = 0; i < s->sources && s->problem->slowing; i++)
        if (s->source[i].support.dim >= 0 && s->source[i].source->distribution)
            PNBCI_TRY(check_spot(s, &s->source[i]));
    return PNBC_OK;
}

static pnbc_status check_source(pnbci_inspection *s, const pnbci_inspected_source *source) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbc_distribution *given = source->source->distribution;
    const int d = source->support.dim, side = source->support.side;
    double angle = 0;
    PNBCI_TRY(pnbci_agree(s->problem, solid_angle(given, layout->dim[d].axis, side, &angle)));
    double rings = is_too_narrow(s, angle);
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &rings, 1));
    if (rings == 0)
        return PNBC_OK;

    /* The brightest node of its face, among those where it matters. */
    PNBCI_TRY(pnbci_inspect_medium(s));
    PNBCI_TRY(pnbci_nodes_sample(&s->nodes, source->source->profile, source->support, s->work));
    const double depth = layout->dim[d].sbp->high - layout->dim[d].sbp->low;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES;
         source->source->flashes && pnbci_next_node(&s->nodes, &c);)
        if (s->transport[c.at] * depth > least_depth &&
            s->absorption[c.at] < most_absorbed * s->transport[c.at])
            s->work[c.at] = 0;
    pnbci_extreme peak;
    PNBCI_TRY(pnbci_find_peak(&s->nodes, s->work, &peak));
    pnbci_warn(&s->found, PNBC_WARNING_PARALLEL_INFLOW, peak.size > 0 ? 2 : 0, peak.point,
               "the inflow on %s is %s, so it rings: the flux near %s, and what leaves there, can "
               "be far off; %s%s",
               pnbci_face_word(layout, d, side),
               angle > 0 ? "too narrow a cone for this degree" : "parallel",
               PNBCI_PLACE(layout, peak.point),
               angle > 0 ? "raise the degree, or add it as a beam or a fibre" : "add it as a beam",
               source->source->flashes ? ", with a short pulse in place of the flash" : "");
    return PNBC_OK;
}

pnbc_status pnbci_check_inflow(pnbci_inspection *s) {
    for (int64_t i = 0; i < s->sources && !s->problem->slowing; i++)
        if (s->source[i].support.dim >= 0 && !s->source[i].beam &&
            s->source[i].source->distribution)
            PNBCI_TRY(check_source(s, &s->source[i]));
    return PNBC_OK;
}
