/* Long characteristics on a lattice of parallel rays. The rays are followed from one plane of
 * nodes to the next, starting where they leave, and each adds up its optical depth exactly. A node
 * then takes from the rays r around it, with linear weights w,
 *
 *     tau = (its own path to the face) (sum of w_r tau_r) / (sum of w_r path_r),
 *
 * which is exact in a uniform medium. Nothing is interpolated twice, so the edge of a shadow does
 * not spread, and the work is proportional to the number of nodes.
 *
 * Along each dimension, y is the distance from the end behind the rays. It goes on rising through
 * the images in mirrors and periodic ends. */
#include "rays/escape.h"

#include "rays/ray.h"
#include "rays/rings.h"

/* The rays along one dimension. The leading one has a single entry. */
typedef struct {
    const pnbc_sbp *sbp;
    double cosine, length; /* signed; of the axis */
    double reach;          /* the y of the face; infinite if there is none */
    double period;         /* in y, if there is no face */
    int64_t rays;
    double origin, spacing; /* ray r crosses the leading y = 0 at origin + r spacing */
    double shift;           /* what they have moved since, at the present plane */
    pnbci_ray_axis *start;  /* by ray, on that plane */
    double *path;           /* by ray: from there to this dimension's face */
} lattice_axis;

typedef struct {
    const pnbci_problem *problem;
    pnbci_ray_medium medium;
    lattice_axis dim[3];
    int lead; /* the dimension whose face is reached soonest, across the planes */
    int64_t rays;
    double *on_nodes; /* of the whole box: the coefficient, or the derivative by it */
    double *on_rays;  /* the optical depth, or the derivative by it */
    pnbci_pool pool;
} lattice;

static double y_of(const lattice_axis *axis, double x) {
    return axis->cosine < 0 ? axis->sbp->high - x : x - axis->sbp->low;
}

static double path_from(const lattice_axis *axis, double y) {
    return axis->cosine == 0 ? INFINITY : fmax(axis->reach - y, 0) / fabs(axis->cosine);
}

static lattice_axis describe_axis(const pnbc_sbp *sbp, double cosine) {
    lattice_axis axis = {.sbp = sbp, .cosine = sbp ? cosine : 0, .reach = INFINITY, .rays = 1};
    if (!sbp || cosine == 0)
        return axis;
    const int ahead = sbp->end[cosine > 0], behind = sbp->end[cosine < 0];
    axis.length = sbp->high - sbp->low;
    if (ahead == PNBCI_END_CLOSURE || behind == PNBCI_END_CLOSURE)
        axis.reach = ahead == PNBCI_END_CLOSURE ? axis.length : 2 * axis.length;
    else
        axis.period = ahead == PNBCI_END_PERIODIC ? axis.length : 2 * axis.length;
    return axis;
}

/* A dimension along which the rays do not move has one on each node. */
static pnbc_status space_rays(lattice *l, lattice_axis *axis) {
    if (axis->cosine == 0) {
        axis->rays = axis->sbp ? axis->sbp->count[PNBC_EVEN] : 1;
        return PNBC_OK;
    }
    const lattice_axis *lead = &l->dim[l->lead];
    const double slope = fabs(axis->cosine / lead->cosine);
    axis->spacing = pnbci_ray_spacing(axis->sbp, l->medium.layout.dims);
    if (slope * lead->reach > PNBCI_MOST_CROSSINGS * axis->spacing)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "the direction is too grazing: a ray would cross more than %d cells "
                          "before it meets a face",
                          PNBCI_MOST_CROSSINGS);
    /* Rays that hardly move sideways must run through the nodes. In 3D there is one to a cell. */
    const double offset = l->medium.layout.dims == 3 ? 0.5 : 0;
    if (axis->period > 0) {
        axis->rays = llround(axis->period / axis->spacing);
        axis->spacing = axis->period / (double)axis->rays;
        axis->origin = offset * axis->spacing;
    } else {
        axis->origin = -slope * lead->length - offset * axis->spacing;
        axis->rays = (int64_t)((axis->length - axis->origin) / axis->spacing) + 2;
    }
    return PNBC_OK;
}

static pnbc_status build(lattice *l, const double direction[3]) {
    const pnbci_layout *layout = &l->problem->layout;
    double cosine[3];
    pnbci_ray_direction(layout, direction, cosine);
    for (int d = 0; d < 3; d++) {
        l->dim[d] = describe_axis(layout->dim[d].sbp, cosine[d]);
        if (path_from(&l->dim[d], 0) < path_from(&l->dim[l->lead], 0))
            l->lead = d;
    }
    if (isinf(path_from(&l->dim[l->lead], 0)))
        return PNBCI_FAIL(PNBC_ERROR_ARGUMENT,
                          "the direction (%g, %g, %g) must lead to a face of the box", direction[0],
                          direction[1], direction[2]);
    PNBCI_TRY(pnbci_ray_medium_init(&l->medium, l->problem));
    l->rays = 1;
    for (int d = 0; d < 3; d++) {
        if (d != l->lead)
            PNBCI_TRY(space_rays(l, &l->dim[d]));
        PNBCI_TRY(PNBCI_POOL_NEW(&l->pool, l->dim[d].start, l->dim[d].rays));
        PNBCI_TRY(PNBCI_POOL_NEW(&l->pool, l->dim[d].path, l->dim[d].rays));
        l->rays *= l->dim[d].rays;
    }
    PNBCI_TRY(PNBCI_POOL_NEW(&l->pool, l->on_nodes, l->medium.nodes));
    return PNBCI_POOL_NEW(&l->pool, l->on_rays, l->rays);
}

static pnbci_ray_axis start_at(const lattice_axis *axis, double y) {
    y = axis->period > 0 ? fmod(y, axis->period) : y;
    const bool mirrored = y > axis->length;
    const double cosine = mirrored ? -axis->cosine : axis->cosine;
    y -= mirrored ? axis->length : 0;
    return pnbci_ray_axis_start(axis->sbp, cosine < 0 ? axis->sbp->high - y : axis->sbp->low + y,
                                cosine);
}

/* Planes are numbered as y rises. */
static int64_t node_of_plane(const lattice *l, int64_t plane) {
    return l->dim[l->lead].cosine < 0 ? l->medium.count[l->lead] - 1 - plane : plane;
}

static double y_of_plane(const lattice *l, int64_t plane) {
    const lattice_axis *lead = &l->dim[l->lead];
    return plane == l->medium.count[l->lead]
               ? lead->reach
               : y_of(lead, lead->sbp->node[PNBC_EVEN][node_of_plane(l, plane)]);
}

/* Puts the rays on a plane, and returns their path to the next. */
static double move_to_plane(lattice *l, int64_t plane) {
    const double at = y_of_plane(l, plane), cosine = fabs(l->dim[l->lead].cosine);
    for (int d = 0; d < 3; d++) {
        lattice_axis *axis = &l->dim[d];
        axis->shift = at * fabs(axis->cosine) / cosine;
        for (int64_t r = 0; r < axis->rays; r++) {
            const double y = axis->origin + (double)r * axis->spacing + axis->shift;
            axis->path[r] = path_from(axis, y);
            axis->start[r] = axis->cosine != 0
                                 ? start_at(axis, y)
                                 : pnbci_ray_axis_start(
                                       axis->sbp, l->medium.layout.dim[d].node[PNBC_EVEN][r], 0);
            /* A node on the bound of its volume belongs to it all the same. */
            axis->start[r].node = axis->cosine != 0 ? axis->start[r].node : r;
            axis->start[r].at_face = axis->path[r] == 0;
        }
    }
    return (y_of_plane(l, plane + 1) - at) / cosine;
}

/* Adds the optical depth over the next `path` to each ray, or does the transpose of that. */
static void follow_rays(lattice *l, double path, bool transposed) {
    const int64_t fast = l->dim[0].rays, middle = l->dim[1].rays;
    for (int64_t r = 0; r < l->rays; r++) {
        pnbci_ray ray = {{l->dim[0].start[r % fast], l->dim[1].start[r / fast % middle],
                          l->dim[2].start[r / fast / middle]},
                         0,
                         0};
        while (ray.path < path && pnbci_ray_face(&ray) < 0) {
            const double from = ray.path;
            const int64_t node = pnbci_ray_advance(&ray, path);
            if (transposed)
                l->on_nodes[node] += (ray.path - from) * l->on_rays[r];
            else
                l->on_rays[r] += (ray.path - from) * l->on_nodes[node];
        }
    }
}

/* The rays around a node along one dimension. */
typedef struct {
    int count;
    int64_t ray[2];
    double weight[2], path; /* the node's own */
} bracket;

static bracket bracket_of(const lattice *l, int d, int64_t node) {
    const lattice_axis *axis = &l->dim[d];
    if (axis->cosine == 0)
        return (bracket){1, {node}, {1}, INFINITY};
    if (d == l->lead)
        return (bracket){1, {0}, {1}, axis->path[0]};
    const double y = y_of(axis, axis->sbp->node[PNBC_EVEN][node]);
    const double at = (y - axis->shift - axis->origin) / axis->spacing;
    const int64_t rays = axis->rays, below = (int64_t)floor(at);
    const int64_t first = axis->period > 0 ? below : pnbci_clamp(below, 0, rays - 2);
    const double beyond = fmin(fmax(at - (double)first, 0), 1);
    const int64_t ray = (first % rays + rays) % rays;
    return (bracket){2, {ray, (ray + 1) % rays}, {1 - beyond, beyond}, path_from(axis, y)};
}

/* tau at a node is the sum of weight * tau over these rays. */
typedef struct {
    int count;
    int64_t ray[4];
    double weight[4];
} stencil;

static stencil stencil_of(const lattice *l, const int64_t node[3]) {
    bracket b[3];
    for (int d = 0; d < 3; d++)
        b[d] = bracket_of(l, d, l->problem->layout.dim[d].first[PNBC_EVEN] + node[d]);
    stencil s = {.count = b[0].count * b[1].count * b[2].count};
    double mean_path = 0;
    for (int n = 0; n < s.count; n++) {
        double path = INFINITY;
        s.weight[n] = 1;
        for (int d = 2, rest = n; d >= 0; rest /= b[d--].count) {
            const int64_t ray = b[d].ray[rest % b[d].count];
            s.ray[n] = s.ray[n] * l->dim[d].rays + ray;
            s.weight[n] *= b[d].weight[rest % b[d].count];
            path = fmin(path, l->dim[d].path[ray]);
        }
        mean_path += s.weight[n] * path;
    }
    const double own = fmin(b[0].path, fmin(b[1].path, b[2].path));
    for (int n = 0; n < s.count; n++)
        s.weight[n] *= mean_path > 0 ? own / mean_path : 0;
    return s;
}

/* Writes `share` at the nodes of a plane that are held here, or spreads `weighted` from them. */
static void meet_nodes(lattice *l, int64_t plane, double *share, const double *weighted) {
    const pnbci_family *family = &l->problem->layout.family[0];
    const int64_t here = node_of_plane(l, plane) - l->problem->layout.dim[l->lead].first[PNBC_EVEN];
    if (here < 0 || here >= family->count[l->lead])
        return;
    for (int64_t n = 0; n < pnbci_face_count(family, l->lead); n++) {
        int64_t node[3];
        pnbci_node_on_face(family, l->lead, 0, n, node);
        node[l->lead] = here;
        const int64_t at = node[0] + family->count[0] * (node[1] + family->count[1] * node[2]);
        const stencil s = stencil_of(l, node);
        double depth = 0;
        for (int k = 0; k < s.count; k++)
            if (weighted)
                l->on_rays[s.ray[k]] -= s.weight[k] * weighted[at];
            else
                depth += s.weight[k] * l->on_rays[s.ray[k]];
        if (share)
            share[at] = pnbci_survival(depth);
    }
}

static void release(lattice *l) {
    pnbci_ray_medium_release(&l->medium);
    pnbci_pool_free(&l->pool);
}

static pnbc_status find_shares(lattice *l, const double direction[3], const double *per_density,
                               double *share) {
    PNBCI_TRY(build(l, direction));
    pnbci_ray_medium_sum(&l->medium, per_density, l->on_nodes);
    for (int64_t plane = l->medium.count[l->lead] - 1; plane >= 0; plane--) {
        follow_rays(l, move_to_plane(l, plane), false);
        meet_nodes(l, plane, share, NULL);
    }
    return PNBC_OK;
}

pnbc_status pnbci_escape_share(const pnbci_problem *problem, const double direction[3],
                               const double *per_density, double *share) {
    if (pnbci_is_radial(&problem->layout))
        return pnbci_escape_through_rings(problem, direction, per_density, share, NULL, NULL);
    lattice l = {.problem = problem};
    const pnbc_status status = find_shares(&l, direction, per_density, share);
    release(&l);
    return status;
}

static pnbc_status differentiate(lattice *l, const double direction[3], const double *per_density,
                                 const double *weighted, const pnbci_density_sink *sink) {
    PNBCI_TRY(build(l, direction));
    double *line = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&l->pool, line, l->medium.count[0]));
    for (int64_t plane = 0; plane < l->medium.count[l->lead]; plane++) {
        const double path = move_to_plane(l, plane);
        meet_nodes(l, plane, NULL, weighted);
        follow_rays(l, path, true);
    }
    for (int c = 0; c < l->medium.constituents; c++)
        pnbci_ray_medium_hand_on(&l->medium, c, per_density[c], l->on_nodes, line, sink);
    return PNBC_OK;
}

pnbc_status pnbci_escape_share_transpose(const pnbci_problem *problem, const double direction[3],
                                         const double *per_density, const double *weighted,
                                         const pnbci_density_sink *sink) {
    if (pnbci_is_radial(&problem->layout))
        return pnbci_escape_through_rings(problem, direction, per_density, NULL, weighted, sink);
    lattice l = {.problem = problem};
    const pnbc_status status = differentiate(&l, direction, per_density, weighted, sink);
    release(&l);
    return status;
}
