#include "support/description.h"

#include <math.h>
#include <stdlib.h>

bool ref_bounded(const ref_region *region, int axis) {
    return region->low[axis] != region->high[axis];
}

bool ref_contains(const ref_region *region, const double x[3]) {
    for (int a = 0; a < 3; a++)
        if (ref_bounded(region, a) && (x[a] < region->low[a] || x[a] > region->high[a]))
            return false;
    return true;
}

double ref_density_at(const ref_density *density, const double x[3]) {
    for (int b = density->boxes - 1; b >= 0; b--)
        if (ref_contains(&density->box[b].region, x))
            return density->box[b].value;
    if (density->counts[0] == 0)
        return density->boxes == 0;
    const ref_region *block = &density->block;
    if (!ref_contains(block, x))
        return 0;
    int voxel = 0;
    for (int a = 2; a >= 0; a--) {
        const int count = density->counts[a];
        const double share =
            ref_bounded(block, a) ? (x[a] - block->low[a]) / (block->high[a] - block->low[a]) : 0;
        voxel = voxel * count + (int)fmin(share * count, count - 1);
    }
    return density->voxels[voxel];
}

/* Inserts x in order, unless it is outside or within rounding of an edge. */
static void insert(double x, double edges[REF_EDGES], int *intervals) {
    const double rounding = 1e-12 * (edges[*intervals] - edges[0]);
    for (int i = 0; i < *intervals; i++)
        if (x > edges[i] + rounding && x < edges[i + 1] - rounding) {
            if (++*intervals == REF_EDGES)
                abort();
            for (int j = *intervals; j > i + 1; j--)
                edges[j] = edges[j - 1];
            edges[i + 1] = x;
            return;
        }
}

static void insert_region(const ref_region *region, int axis, int parts, double edges[REF_EDGES],
                          int *intervals) {
    const double low = region->low[axis], high = region->high[axis];
    for (int i = 0; i <= parts && low != high; i++)
        insert(i == parts ? high : low + (high - low) * i / parts, edges, intervals);
}

int ref_edges(const ref_problem *problem, int axis, double edges[REF_EDGES]) {
    int intervals = 1;
    edges[0] = problem->box.low[axis];
    edges[1] = problem->box.high[axis];
    for (int m = 0; m < problem->materials; m++) {
        const ref_density *density = &problem->material[m].density;
        insert_region(&density->block, axis, density->counts[axis], edges, &intervals);
        for (int b = 0; b < density->boxes; b++)
            insert_region(&density->box[b].region, axis, 1, edges, &intervals);
    }
    for (int s = 0; s < problem->sources; s++)
        insert_region(&problem->source[s].region, axis, 1, edges, &intervals);
    for (int d = 0; d < problem->detectors; d++) {
        const ref_detector *detector = &problem->detector[d];
        insert_region(&detector->region, axis, 1, edges, &intervals);
        if (detector->kind == REF_PLANE && detector->face / 2 == axis)
            insert(detector->position, edges, &intervals);
    }
    return intervals;
}

double ref_fresnel(double index, double mu, double *refracted) {
    const double nu = sqrt(fmax(1 - index * index * (1 - mu * mu), 0));
    *refracted = nu;
    if (nu == 0)
        return 1;
    const double s = (index * mu - nu) / (index * mu + nu);
    const double p = (mu - index * nu) / (mu + index * nu);
    return (s * s + p * p) / 2;
}
