/* Seen from above, a ray is a straight line that passes the axis at a distance b. With p the way
 * along it from that point, it is at the radius sqrt(b^2 + p^2), which gives its path through each
 * ring of the medium exactly. */
#include "rays/rings.h"

#include "core/quadrature.h"
#include "grid/stencil.h"
#include "rays/fading.h"

#include <math.h>

/* Midpoints of half a turn, which is Gauss's rule for a periodic function. */
enum { AZIMUTHS = 16 };

/* Nothing that matters escapes from beyond this optical depth. */
static const double opaque = 50;

/* A ray that crosses the rings and layers this often leads to no face. */
enum { MOST_CROSSINGS = 10000 };

typedef struct {
    pnbci_ray_medium medium;
    double level, rise; /* the sine and the cosine of the direction's angle with z */
    double *sigma, *by_sigma;
    pnbci_pool pool;
} rings;

/* Returns the optical depth from a node, or infinity if the ray is trapped. Adds `weight` times
 * each path to by_sigma. */
static double trace(const rings *self, const int64_t node[2], double azimuth, double weight) {
    const pnbci_dim *radius = &self->medium.layout.dim[0], *height = radius + 1;
    const int64_t *count = self->medium.count;
    const double *r = radius->bound[PNBC_EVEN], *z = height->bound[PNBC_EVEN];
    const double start = radius->node[PNBC_EVEN][node[0]], b = start * sin(azimuth);
    double p = start * cos(azimuth), at = height->node[PNBC_EVEN][node[1]], depth = 0;
    double rise = height->sbp ? self->rise : 0;
    int64_t i = pnbci_find_volume(r, count[0], start);
    int64_t j = height->sbp ? pnbci_find_volume(z, count[1], at) : 0;
    for (int64_t left = MOST_CROSSINGS * (count[0] + count[1]); depth < opaque; left--) {
        const bool outward = p >= 0 || r[i] <= b, upward = rise > 0;
        const double edge = r[i + outward], half = sqrt(fmax((edge - b) * (edge + b), 0));
        const double to_ring =
            self->level > 0 ? fmax((outward ? half : -half) - p, 0) / self->level : HUGE_VAL;
        const double to_layer = rise != 0 ? fmax((z[j + upward] - at) / rise, 0) : HUGE_VAL;
        const double path = fmin(to_ring, to_layer);
        if (left == 0 || path == HUGE_VAL)
            return HUGE_VAL;
        depth += path * self->sigma[i + j * count[0]];
        self->by_sigma[i + j * count[0]] += weight * path;
        p += path * self->level;
        at += path * rise;

        const bool radial = !height->sbp || to_ring < to_layer, high = radial ? outward : upward;
        int64_t *index = radial ? &i : &j;
        const int end = (radial ? radius : height)->sbp->end[high];
        if (*index != high * (count[!radial] - 1)) {
            *index += high ? 1 : -1;
        } else if (end == PNBCI_END_CLOSURE) {
            break;
        } else if (radial) {
            p = -p;
        } else if (end == PNBCI_END_MIRROR) {
            rise = -rise;
        } else {
            j = count[1] - 1 - j;
            at = z[j + !upward];
        }
    }
    return depth;
}

static pnbc_status run(rings *self, const pnbci_problem *problem, const double *per_density,
                       double *share, const double *weighted, const pnbci_density_sink *sink) {
    const pnbci_layout *layout = &problem->layout;
    const int64_t *count = layout->family[0].count;
    const int azimuths = self->level > 0 ? AZIMUTHS : 1;
    double *line = NULL;
    PNBCI_TRY(pnbci_ray_medium_init(&self->medium, problem));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->sigma, self->medium.nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, self->by_sigma, self->medium.nodes));
    PNBCI_TRY(PNBCI_POOL_NEW(&self->pool, line, self->medium.count[0]));
    pnbci_ray_medium_sum(&self->medium, per_density, self->sigma);
    for (int64_t n = 0; n < count[0] * count[1]; n++) {
        const int64_t node[2] = {layout->dim[0].first[PNBC_EVEN] + n % count[0],
                                 layout->dim[1].first[PNBC_EVEN] + n / count[0]};
        double survival[AZIMUTHS], sum = 0;
        for (int a = 0; a < azimuths; a++) {
            const double depth = trace(self, node, PNBCI_PI * (a + 0.5) / azimuths, 0);
            if (depth == HUGE_VAL)
                return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                                  "the direction of the attenuation leads to no face of the box");
            sum += survival[a] = pnbci_survival(depth);
        }
        if (share)
            share[n] = sum / azimuths;
        for (int a = 0; !share && weighted[n] != 0 && a < azimuths; a++)
            trace(self, node, PNBCI_PI * (a + 0.5) / azimuths, -weighted[n] * survival[a] / sum);
    }
    for (int c = 0; !share && c < self->medium.constituents; c++)
        pnbci_ray_medium_hand_on(&self->medium, c, per_density[c], self->by_sigma, line, sink);
    return PNBC_OK;
}

pnbc_status pnbci_escape_through_rings(const pnbci_problem *problem, const double direction[3],
                                       const double *per_density, double *share,
                                       const double *weighted, const pnbci_density_sink *sink) {
    rings self = {.level = hypot(direction[0], direction[1]), .rise = direction[2]};
    const pnbc_status status = run(&self, problem, per_density, share, weighted, sink);
    pnbci_ray_medium_release(&self.medium);
    pnbci_pool_free(&self.pool);
    return status;
}
