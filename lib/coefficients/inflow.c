#include "coefficients/inflow.h"

#include <string.h>

static int64_t g_size(const pnbci_family *family, int dim) {
    return pnbci_face_count(family, dim) * family->moments;
}

pnbc_status pnbci_inflow_reserve(pnbci_inflow *inflow, const pnbci_problem *problem, int faces,
                                 pnbci_pool *pool) {
    inflow->body = problem->body;
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int dim = face / 2, side = face % 2;
        if (!(faces >> face & 1) || !problem->layout.dim[dim].face[side])
            continue;
        for (int f = 0; f < PNBCI_FAMILIES; f++) {
            const pnbci_family *family = &problem->layout.family[f];
            if (!pnbci_parity(f, dim) || g_size(family, dim) == 0 || inflow->g[dim][side][f])
                continue;
            PNBCI_TRY(PNBCI_POOL_NEW(pool, inflow->g[dim][side][f], g_size(family, dim)));
            if (f == 1 << dim)
                PNBCI_TRY(PNBCI_POOL_NEW(pool, inflow->current[dim][side],
                                         pnbci_face_count(family, dim)));
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_inflow_reserve_surface(pnbci_inflow *inflow, const pnbci_problem *problem,
                                         pnbci_pool *pool) {
    const pnbci_body *body = problem->body;
    pnbci_surface_inflow *surface = &inflow->surface;
    if (surface->b)
        return PNBC_OK;
    surface->size = body->surface.size + 3 * body->cut.patches;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, surface->g,
                             pnbci_product(body->cut.patches, problem->system->full_size)));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, surface->b, surface->size));
    surface->entering = surface->b + body->surface.size;
    surface->leaving = surface->entering + body->cut.patches;
    surface->has_g = surface->leaving + body->cut.patches;
    return PNBC_OK;
}

void pnbci_inflow_clear(pnbci_inflow *inflow, const pnbci_layout *layout) {
    if (inflow->surface.b)
        memset(inflow->surface.b, 0, (size_t)inflow->surface.size * sizeof(double));
    for (int face = 0; face < PNBCI_FACES; face++) {
        const int dim = face / 2, side = face % 2;
        inflow->entering[dim][side] = 0;
        if (inflow->current[dim][side])
            memset(inflow->current[dim][side], 0,
                   (size_t)pnbci_face_count(&layout->family[1 << dim], dim) * sizeof(double));
        for (int f = 0; f < PNBCI_FAMILIES; f++)
            if (inflow->g[dim][side][f])
                memset(inflow->g[dim][side][f], 0,
                       (size_t)g_size(&layout->family[f], dim) * sizeof(double));
    }
}

void pnbci_inflow_add(pnbci_inflow *inflow, const pnbci_layout *layout, int dim, int side, int f,
                      int64_t index, double factor, const double *g, double current) {
    const pnbci_family *family = &layout->family[f];
    double *sum = inflow->g[dim][side][f] + index * family->moments;
    factor *= pnbci_body_aperture(inflow->body, dim, side, f, index);
    for (int64_t m = 0; m < family->moments; m++)
        sum[m] += factor * g[layout->stored[family->first_slot + m]];
    if (f != 1 << dim)
        return;
    int64_t node[3];
    pnbci_node_on_face(family, dim, side, index, node);
    inflow->current[dim][side][index] += factor * current;
    inflow->entering[dim][side] += factor * current * pnbci_face_norm(layout, f, dim, node);
}
