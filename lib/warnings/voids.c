/* Empty space that carries particles. In two and three dimensions P_N lets them flow around corners
 * there, which the damping of voids only reduces. A small hole does little harm, and neither does a
 * void that no light reaches, or one in a problem that is a slab in all but name. */
#include "voids/extent.h"
#include "warnings/rules.h"

#include <math.h>

/* A node is void if the box is under `empty` of its transport mean free paths across, as for the
 * damping. Haze beside a much denser medium errs alike until that number reaches hazy / (N + 1). */
static const double empty = 0.2, hazy = 12, much_denser = 16;
static const double least_reach = 0.25; /* the share of a side of the box that a void must span */

/* A beam that nothing scatters stays out of the state. */
static bool has_diffuse_light(const pnbci_inspection *s) {
    bool scatters = false;
    for (int c = 0; c < s->problem->constituents; c++)
        scatters |= s->rates->total.per_density[c] > s->rates->absorption.per_density[c];
    for (int face = 0; face < PNBCI_FACES; face++) {
        const pnbci_face *held = s->problem->face[face / 2][face % 2];
        scatters |= held && held->boundary->wall == PNBC_WALL_LAMBERT;
    }
    for (int64_t i = 0; i < s->sources; i++)
        if (scatters || !s->source[i].beam)
            return true;
    return s->nodal;
}

static bool differs(const double *value, int64_t stride) {
    return fabs(value[stride] - value[0]) > 1e-6 * fmax(value[stride], value[0]) + 1e-300;
}

/* A beam crosses the outside of a body, and a caller may well expect that of inflow too. */
static pnbc_status check_reach_of_inflow(pnbci_inspection *s, pnbci_support face) {
    double touches = 0;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        if (pnbci_on_face(&s->nodes, &c, face.dim, face.side) && pnbci_is_inside(&s->nodes, c.at))
            touches = 1;
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &touches, 1));
    pnbci_warn(&s->found, PNBC_WARNING_VOID, touches > 0 ? 0 : 1 / least_reach + 1, NULL,
               "the body hardly touches %s, and the inflow there does not cross the outside, so it "
               "is lost; add it on the surface, or as a beam",
               pnbci_face_word(&s->problem->layout, face.dim, face.side));
    return PNBC_OK;
}

pnbc_status pnbci_check_voids(pnbci_inspection *s) {
    const pnbci_nodes *nodes = &s->nodes;
    const pnbci_layout *layout = &s->problem->layout;
    for (int64_t i = 0; s->problem->body && i < s->sources; i++)
        if (s->source[i].support.dim >= 0 && !s->source[i].beam)
            PNBCI_TRY(check_reach_of_inflow(s, s->source[i].support));
    if ((layout->dims == 1 && !pnbci_is_radial(layout)) || !has_diffuse_light(s))
        return PNBC_OK;
    PNBCI_TRY(pnbci_inspect_medium(s));
    double extremes[2] = {-HUGE_VAL, 0};
    pnbci_density_sum_extremes(s->problem, &s->rates->rate[1], 0, extremes);
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, extremes, 2));
    pnbci_extent extent;
    PNBCI_TRY(pnbci_find_extent(s->problem, &s->rates->rate[1], extremes[1], &extent));
    if (extent.length == 0)
        return PNBC_OK;
    const double thin =
        fmax(empty / extent.length, fmin(hazy / (double)s->problem->rate_count / extent.length,
                                         extremes[1] / much_denser));
    double has_void = 0;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
        has_void = fmax(has_void, pnbci_is_inside(nodes, c.at) && s->transport[c.at] < thin);
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, &has_void, 1));
    if (has_void == 0)
        return PNBC_OK;

    PNBCI_TRY(pnbci_inspect_light(s));
    pnbci_extreme brightest = {0};
    /* By dimension, minus the low end of the lit voids and their high end; then whether the problem
     * varies across the dimension along which it could be a slab. */
    double found[7] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL, 0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);) {
        const bool counts = pnbci_is_inside(nodes, c.at) && s->transport[c.at] < thin &&
                            s->depth[c.at] < PNBCI_DEEPEST;
        if (counts)
            pnbci_consider(nodes, &c, 0, PNBCI_DEEPEST - s->depth[c.at], &brightest);
        for (int d = 0; d < layout->dims; d++) {
            const int64_t next = nodes->stride[d];
            for (int side = 0; side < 2 && counts; side++)
                found[2 * d + side] =
                    fmax(found[2 * d + side],
                         (side ? 1 : -1) * layout->dim[d].bound[PNBC_EVEN][c.node[d] + side]);
            if (d != extent.slab_dim &&
                (differs(&s->absorption[c.at], next) || differs(&s->transport[c.at], next) ||
                 fabs(s->depth[c.at + next] - s->depth[c.at]) > 1e-3))
                found[6] = 1;
        }
    }
    PNBCI_TRY(pnbci_settle(nodes, &brightest));
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, found, 7));
    if (brightest.size == 0 || (extent.slab_dim >= 0 && found[6] == 0 && !s->problem->body))
        return PNBC_OK;
    double reach = 0;
    for (int d = 0; d < 3 && layout->dim[d].sbp; d++)
        reach = fmax(reach, (found[2 * d] + found[2 * d + 1]) /
                                (layout->dim[d].sbp->high - layout->dim[d].sbp->low));
    pnbci_warn(&s->found, PNBC_WARNING_VOID, reach / least_reach, brightest.point,
               "particles cross the void at %s, where P_N lets them flow around corners, so weak "
               "signals can be many times too high; leave the empty space out of the box, or "
               "outside a body, or else compare with a much higher degree",
               PNBCI_PLACE(layout, brightest.point));
    return PNBC_OK;
}
