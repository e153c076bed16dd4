/* Cells that are too wide for the medium. The width of a node's cell in attenuation lengths is
 *
 *     y = h sqrt(sigma_a sigma_tr).
 *
 * Its coarseness is y max(contrast, lighting). The contrast is the second difference of a cross
 * section along that axis, over the largest of its three values: 1 behind an edge of the medium, 2
 * in a film, and of order h^2 where it is smooth. The lighting is 1 on a face through which
 * something enters, or 1 / sqrt(mu) if that is parallel light with the cosine mu. Isotropic light
 * makes a boundary layer only as far as the medium absorbs, and has the lighting
 * sqrt(sigma_a / sigma_tr).
 *
 * Light that leaves through a face makes such a layer too, and so does the edge of a source. */
#include "basis/distribution.h"
#include "warnings/rules.h"

#include <math.h>

/* At these limits the flux on a face is off by about 10%, and an outflow by a few percent. */
static const double emitting_face[2] = {0.12, 0.25}; /* of y, at order 2 and above it */
static const double source_edge = 0.7;               /* of y */
static const double reached_face = 0.5;              /* of h sigma_a */
static const double faint = 7; /* attenuation lengths, beyond which a face does not count */

typedef struct {
    double directed[3][2]; /* by dimension and side: the lighting by light that is not isotropic */
    bool diffuse[3][2];    /* isotropic light enters */
} lighting;

static lighting find_lighting(const pnbci_inspection *s) {
    lighting light = {{{0}}, {{false}}};
    for (int face = 0; face < PNBCI_FACES && s->conditions; face++)
        light.directed[face / 2][face % 2] =
            s->problem->face[face / 2][face % 2] && s->problem->face[face / 2][face % 2]->g;
    for (int64_t i = 0; i < s->sources; i++) {
        const int d = s->source[i].support.dim, side = s->source[i].support.side;
        const pnbc_distribution *given = s->source[i].source->distribution;
        if (d < 0 || s->source[i].share == 0)
            continue;
        if (given && given->kind == PNBCI_DISTRIBUTION_ISOTROPIC) {
            light.diffuse[d][side] = true;
            continue;
        }
        const double mu =
            given && given->kind == PNBCI_DISTRIBUTION_COLLIMATED && !s->source[i].source->is_fibre
                ? fabs(given->direction[s->problem->layout.dim[d].axis])
                : 1;
        light.directed[d][side] = fmax(light.directed[d][side], mu > 0 ? 1 / sqrt(mu) : 0);
    }
    return light;
}

static double attenuation_lengths(const pnbci_inspection *s, const pnbci_cursor *c, int d) {
    return pnbci_width(&s->nodes, c, d) * sqrt(s->absorption[c->at]) * sqrt(s->transport[c->at]);
}

static double contrast(const pnbci_nodes *nodes, const double *value, int d) {
    return fabs(pnbci_second_difference(nodes, value, d)) /
           fmax(value[0], fmax(value[-nodes->stride[d]], value[nodes->stride[d]]));
}

pnbc_status pnbci_check_jumps(pnbci_inspection *s, pnbci_extreme *worst) {
    PNBCI_TRY(pnbci_inspect_medium(s));
    const pnbci_nodes *nodes = &s->nodes;
    const lighting light = find_lighting(s);
    pnbci_extreme cell = {0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);) {
        const double *absorption = &s->absorption[c.at], *transport = &s->transport[c.at];
        if (!pnbci_is_inside(nodes, c.at))
            continue;
        for (int d = 0; d<s->problem->layout.dims && * absorption> 0 && *transport > 0; d++) {
            double weight = fmax(contrast(nodes, absorption, d), contrast(nodes, transport, d));
            for (int side = 0; side < 2; side++)
                if (pnbci_on_face(nodes, &c, d, side))
                    weight =
                        fmax(fmax(weight, light.directed[d][side]),
                             light.diffuse[d][side] ? sqrt(*absorption) / sqrt(*transport) : 0);
            pnbci_consider(nodes, &c, d, attenuation_lengths(s, &c, d) * weight, &cell);
        }
    }
    PNBCI_TRY(pnbci_settle(nodes, &cell));
    const double *x = cell.point;
    const char axis = "xyz"[cell.axis];
    pnbci_warn(
        &s->found, PNBC_WARNING_COARSE_CELL, cell.size / PNBCI_TOO_COARSE, x,
        "the cell at (%g, %g, %g) has a coarseness of %.3g along %c; above %g the result can "
        "be wrong, so make the cells near %c = %g finer, with more cells or a graded axis",
        x[0], x[1], x[2], cell.size, axis, PNBCI_TOO_COARSE, axis, x[cell.axis]);
    *worst = cell;
    return PNBC_OK;
}

/* How much of a layer a wall makes, roughly. */
static double openness(pnbc_wall wall, double parameter) {
    return wall == PNBC_WALL_SPECULAR || wall == PNBC_WALL_LAMBERT ? sqrt(1 - parameter) : 1;
}

/* That of the faces, or of the surface of a body, that a node touches along d; or 0. */
static double openness_at(const pnbci_inspection *s, const pnbci_cursor *c, int d) {
    const pnbci_body_walls *surface = s->problem->body_walls;
    double most =
        pnbci_on_surface(&s->nodes, c, d) ? openness(surface->wall, surface->parameter) : 0;
    for (int side = 0; side < 2; side++)
        if (pnbci_on_face(&s->nodes, c, d, side)) {
            const pnbci_face *face = s->problem->face[d][side];
            most = fmax(
                most, face->custom ? 1 : openness(face->boundary->wall, face->boundary->parameter));
        }
    return most;
}

/* Before the light is known, it takes the worst: a source that is everywhere, and jumps. */
static pnbc_status find_layers(const pnbci_inspection *s, pnbci_extreme *face,
                               pnbci_extreme *edge) {
    const pnbci_nodes *nodes = &s->nodes;
    *face = *edge = (pnbci_extreme){0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);)
        for (int d = 0; d < s->problem->layout.dims && pnbci_is_inside(nodes, c.at); d++) {
            const double y = attenuation_lengths(s, &c, d), open = openness_at(s, &c, d);
            const double *emission = s->depth ? &s->emission[c.at] : NULL;
            const double jump = emission ? fabs(pnbci_second_difference(nodes, emission, d)) : 1;
            if (!pnbci_on_surface(nodes, &c, d))
                pnbci_consider(nodes, &c, d, y * fmin(jump, 1) / source_edge, edge);
            if (open == 0 || (s->depth && s->depth[c.at] > faint))
                continue;
            const double emitted = y * (emission ? fmin(10 * *emission, 1) : 1) /
                                   emitting_face[s->problem->layout.dim[d].sbp->order > 2];
            const double reached = pnbci_width(nodes, &c, d) * s->absorption[c.at] / reached_face;
            pnbci_consider(nodes, &c, d, open * fmax(emitted, reached), face);
        }
    PNBCI_TRY(pnbci_settle(nodes, face));
    return pnbci_settle(nodes, edge);
}

pnbc_status pnbci_check_layers(pnbci_inspection *s, pnbci_extreme *worst) {
    pnbci_extreme layer[2];
    PNBCI_TRY(pnbci_inspect_medium(s));
    PNBCI_TRY(find_layers(s, &layer[0], &layer[1]));
    if (layer[0].size <= 1 && layer[1].size <= 1)
        return PNBC_OK;
    PNBCI_TRY(pnbci_inspect_light(s));
    PNBCI_TRY(find_layers(s, &layer[0], &layer[1]));
    for (int i = 0; i < 2; i++) {
        const char axis = "xyz"[layer[i].axis];
        pnbci_warn(
            &s->found, PNBC_WARNING_BOUNDARY_LAYER, layer[i].size, layer[i].point,
            "the cell at %s is %.3g times too wide for the layer %s, so what leaves it can be "
            "wrong; make the cells near %c = %g finer, with more cells or a graded axis",
            PNBCI_PLACE(&s->problem->layout, layer[i].point), layer[i].size,
            i == 0 ? (s->problem->body ? "under the surface" : "under that face")
                   : "at the edge of a source",
            axis, layer[i].point[layer[i].axis]);
        pnbci_raise(worst, &layer[i]);
    }
    return PNBC_OK;
}
