#include "converge/survey.h"

#include "converge/field_scan.h"
#include "core/quadrature.h"
#include "rhs/rebuild.h"

#include <math.h>

/* Cells of the coarsest grid at a jump, in mean free paths. A slab can afford finer ones. */
static const double SLAB_CELL = 0.25, BOX_CELL = 0.5;
/* They are this much wider at a face that nothing enters and no detector watches. */
static const double QUIET_FACE = 4;
/* Cells between a source and a detector, in diffusion lengths; half of it at order 2. */
static const double WAY_CELL = 0.7;
/* A jump among few gets an edge, and one among many only if its voxel is optically thick. */
static const double LEAST_SHARE = 1.0 / 16;
static const double LEAST_COSINE = 0.02;
/* What is at stake if the nodes miss or hit a narrow, smooth profile. */
static const double ALIASING = 4;
/* A medium is a void if it has fewer mean free paths than this along the box. */
static const double VOID_DEPTH = 0.5;

/* A layer's thickness is set by the rates of the low degrees. With a peaked kernel, that of this
 * degree lies between the transport and the total cross section. */
enum {
    TYPICAL_DEGREE = 3,
    TIMES = 8,
    FACE_SAMPLES = 8,
    RAY_STEPS = 256,
    CELLS_ACROSS_BODY = 12,
    CELLS_OF_WAY = 16
};

typedef struct {
    pnbci_survey *survey;
    const pnbci_problem *problem;
    pnbci_region box;
    double cell;
    double *fading;      /* by material, per unit density: about one over the diffusion length */
    double *rate;        /* by material, per unit density */
    double base_rate;    /* from the length of a run, or from a frequency */
    double hull[3][2];   /* by axis: the interval that the sites' planes and changes span */
    pnbci_changes jumps; /* of all densities */
    pnbci_pool pool;
} surveyor;

static double length_of(const surveyor *s, int axis) {
    return s->box.cell.high[axis] - s->box.cell.low[axis];
}

static void take_box(surveyor *s) {
    const pnbci_layout *layout = &s->problem->layout;
    s->survey->dims = layout->dims;
    s->cell = layout->dims == 1 ? SLAB_CELL : BOX_CELL;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const int a = layout->dim[d].axis;
        pnbci_surveyed_axis *axis = &s->survey->axis[a];
        axis->present = true;
        axis->radial = sbp->radial;
        axis->needs_order_2 = sbp->radial || s->problem->body;
        s->box.cell.low[a] = s->box.cell.faces[a][0] = axis->low = sbp->low;
        s->box.cell.high[a] = s->box.cell.faces[a][1] = axis->high = sbp->high;
        memcpy(axis->end, sbp->end, sizeof axis->end);
        s->box.node[a] = sbp->metric.x;
        s->box.nodes[a] = 2 * sbp->cells + 1;
        s->box.periodic[a] = sbp->end[0] == PNBCI_END_PERIODIC;
    }
}

/* In time or among groups, a material counts at its densest. Slowing down, it counts at the middle
 * energy: almost no grid resolves the end of the range, where little is left to happen. No layer is
 * thicker than a quarter of the way that particles travel, or than a radian of their modulation. */
static pnbc_status find_rates(surveyor *s, const pnbci_sites *sites, int most_degree,
                              const pnbci_period *period) {
    const pnbci_problem *problem = s->problem;
    const int degree = most_degree < TYPICAL_DEGREE ? 1 : TYPICAL_DEGREE;
    const double span = fabs(period->end - period->start);
    const int times = problem->slowing ? 1 : TIMES;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->rate, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(&s->pool, s->fading, problem->constituents));
    s->base_rate = span > 0 && !problem->slowing ? 4 / (problem->speed * span) : 0;
    s->base_rate += 2 * PNBCI_PI * period->frequency / problem->speed;
    for (int c = 0; c < problem->constituents; c++) {
        for (int k = 0; k < pnbci_period_samples(period, times); k++) {
            double rate[TYPICAL_DEGREE + 2];
            pnbci_material_values values;
            const double t = pnbci_period_sample(period, times, k);
            PNBCI_TRY(
                pnbci_material_eval(problem->constituent[c].material, degree, t, rate, &values));
            const double slowing = span > 0 ? 4 * values.stopping / span : 0;
            s->rate[c] = fmax(s->rate[c], rate[degree] + slowing);
            s->fading[c] = fmax(s->fading[c],
                                sqrt(fmax(rate[0], 0) + slowing + s->base_rate) * sqrt(s->rate[c]));
        }
        for (const pnbci_site *site = sites->site; site < sites->site + sites->count; site++)
            if (c < site->attenuation_count)
                s->rate[c] = fmax(s->rate[c], site->attenuation[c]);
    }
    return PNBC_OK;
}

/* The sum over the materials of their densities times a value for each. */
static pnbc_status mix_at(const surveyor *s, const double *by_material, const double point[3],
                          double *sum) {
    *sum = 0;
    for (int c = 0; c < s->problem->constituents; c++) {
        double density = 0;
        PNBCI_TRY(pnbci_field_at(s->problem->constituent[c].field, &s->box, point, &density));
        *sum += fmax(density, 0) * by_material[c];
    }
    return PNBC_OK;
}

/* It is 0 outside a body. The survey looks at both sides of every change, so this is also where it
 * meets any void. */
static pnbc_status rate_at(const surveyor *s, const double point[3], double *rate) {
    double level = 1, x[3];
    for (int d = 0; d < 3; d++)
        x[d] = fmin(fmax(point[d], s->box.cell.low[d]), s->box.cell.high[d]);
    if (s->problem->body)
        PNBCI_TRY(pnbci_shape_level(&s->problem->body->shape, x, &level));
    *rate = 0;
    if (level <= 0)
        return PNBC_OK;
    PNBCI_TRY(mix_at(s, s->rate, x, rate));
    if (*rate * pnbci_longest_side(s->problem) < VOID_DEPTH)
        s->survey->has_void = true;
    *rate += s->base_rate;
    return PNBC_OK;
}

/* That of the denser side of a plane. */
static pnbc_status rate_beside(const surveyor *s, const double point[3], int axis, double *rate) {
    const double low = s->box.cell.low[axis], high = s->box.cell.high[axis];
    *rate = 0;
    for (int side = -1; side <= 1; side += 2) {
        double x[3] = {point[0], point[1], point[2]}, here = 0;
        x[axis] += side * (1e-10 * (high - low) + 1e-14 * fabs(x[axis]));
        if (s->box.periodic[axis] && x[axis] < low)
            x[axis] = high;
        PNBCI_TRY(rate_at(s, x, &here));
        *rate = fmax(*rate, here);
    }
    return PNBC_OK;
}

/* The cells for a layer with this rate. In a void, the box sets the scale. */
static double cell_for(const surveyor *s, int axis, double rate) {
    return s->cell / fmax(rate, s->cell / length_of(s, axis));
}

static pnbc_status add_feature(surveyor *s, int axis, pnbci_feature feature) {
    pnbci_surveyed_axis *along = &s->survey->axis[axis];
    PNBCI_TRY(PNBCI_GROW(along->feature, along->features));
    along->feature[along->features++] = feature;
    return PNBC_OK;
}

static pnbc_status add_soft(surveyor *s, int axis, double position, double size) {
    return add_feature(s, axis, (pnbci_feature){position, size, .soft_size = size});
}

/* `layer` is the size for the layer behind a jump, and `size` what this jump needs of it. */
static pnbci_feature feature_of(const surveyor *s, const pnbci_change *change, double layer,
                                double size) {
    const double position = change->point[change->axis], length = length_of(s, change->axis);
    if (change->smooth)
        return (pnbci_feature){position, change->thickness, .soft_size = change->thickness};
    pnbci_feature feature = {.position = position, .size = size};
    if (change->paired) {
        feature.width = change->thickness;
        feature.middle = change->middle;
    }
    /* Cells that cannot follow a surface must still not merge its two sides. */
    feature.soft_size = fmax(size, fmin(2 * change->thickness, length / 8));
    if (change->flat && (change->share >= LEAST_SHARE || size < 2 * change->spacing))
        feature.priority = change->share;
    /* Every edge costs a band of fine cells through the box, so two that are close count as one. */
    const double scale = fmin(layer, length / 4);
    feature.reach =
        s->survey->dims == 1 ? scale / 1000 : fmax(fmin(scale, change->thickness) / 8, scale / 100);
    if (change->thickness < feature.reach)
        feature.size = fmin(size, scale / 8);
    return feature;
}

static void note_variation(surveyor *s, const pnbci_changes *changes) {
    s->survey->curved = s->survey->curved || changes->curved;
    for (int d = 0; d < 3; d++)
        s->survey->axis[d].varies = s->survey->axis[d].varies || changes->varies[d];
}

/* An absorber in a thick scatterer has a layer of one diffusion length, and a weak jump needs less
 * than a strong one. The geometric mean of the jump and the whole rate gives both. */
static pnbc_status add_medium_changes(surveyor *s, int material, const pnbci_changes *changes) {
    note_variation(s, changes);
    for (int64_t i = 0; i < changes->count; i++) {
        const pnbci_change *change = &changes->change[i];
        const double jump = change->change * s->rate[material];
        double rate = 0;
        PNBCI_TRY(rate_beside(s, change->point, change->axis, &rate));
        const double size = cell_for(s, change->axis, sqrt(jump) * sqrt(fmax(rate, jump)));
        pnbci_feature feature = feature_of(s, change, size, size);
        feature.stake = fmin(s->cell * change->thickness / size, 1);
        s->survey->axis[change->axis].jumps += !change->smooth;
        PNBCI_TRY(add_feature(s, change->axis, feature));
        PNBCI_TRY(PNBCI_GROW(s->jumps.change, s->jumps.count));
        s->jumps.change[s->jumps.count++] = *change;
    }
    return PNBC_OK;
}

static pnbc_status add_medium(surveyor *s) {
    for (int c = 0; c < s->problem->constituents; c++) {
        pnbci_changes changes = {0};
        pnbc_status status = pnbci_field_scan(s->problem->constituent[c].field, &s->box, &changes);
        if (status == PNBC_OK)
            status = add_medium_changes(s, c, &changes);
        pnbci_free(changes.change);
        PNBCI_TRY(status);
    }
    return PNBC_OK;
}

/* The largest rate on a plane: on a lattice, and beside each change of the medium. */
static pnbc_status rate_on_plane(const surveyor *s, int axis, double position, double *rate) {
    const int across[2] = {(axis + 1) % 3, (axis + 2) % 3};
    const int64_t lattice = s->survey->dims == 1 ? 1 : FACE_SAMPLES * FACE_SAMPLES;
    *rate = 0;
    for (int64_t k = 0; k < lattice + s->jumps.count; k++) {
        const pnbci_change *change = k < lattice ? NULL : &s->jumps.change[k - lattice];
        if (change && change->axis == axis)
            continue;
        double x[3], here = 0;
        x[axis] = position;
        for (int n = 0; n < 2; n++) {
            const int d = across[n], index = (int)(n ? k / FACE_SAMPLES : k) % FACE_SAMPLES;
            x[d] = change ? change->point[d]
                          : s->box.cell.low[d] + length_of(s, d) * (index + 0.5) / FACE_SAMPLES;
        }
        PNBCI_TRY(rate_beside(s, x, change ? change->axis : axis, &here));
        *rate = fmax(*rate, here);
    }
    return PNBC_OK;
}

/* Brings a coordinate of a straight ray back into the box. False if it has left through a face. */
static bool fold(const pnbci_surveyed_axis *axis, double *x) {
    const double length = axis->high - axis->low;
    if (!axis->present) {
        *x = 0;
    } else if (axis->end[0] == PNBCI_END_PERIODIC) {
        *x -= length * floor((*x - axis->low) / length);
    } else if (*x < axis->low || *x > axis->high) {
        if (axis->end[*x > axis->high] != PNBCI_END_MIRROR)
            return false;
        *x = axis->low + fabs(remainder(*x - axis->low, 2 * length));
    }
    return true;
}

/* Where a beam that enters at `start` has passed an optical depth, and the rate there. That is 0 if
 * it leaves the box first. */
static pnbc_status find_depth(const surveyor *s, const pnbci_site *site, const double start[3],
                              double depth, double point[3], double *rate) {
    double way = 0, step = pnbci_longest_side(s->problem) / RAY_STEPS;
    if (site->axis >= 0)
        step = length_of(s, site->axis) / fmax(fabs(site->direction[site->axis]), LEAST_COSINE) /
               RAY_STEPS;
    for (int k = 0; k < 2 * RAY_STEPS; k++) {
        bool inside = true;
        for (int d = 0; d < 3; d++) {
            point[d] = start[d] + (way + step) * site->direction[d];
            inside = inside && fold(&s->survey->axis[d], &point[d]);
        }
        if (!inside)
            break;
        PNBCI_TRY(rate_at(s, point, rate));
        if (*rate * step < depth) {
            depth -= *rate * step;
            way += step;
        } else if (*rate * step > s->cell / 2) { /* too long a step to tell where */
            step /= 2;
        } else {
            return PNBC_OK;
        }
    }
    *rate = 0;
    return PNBC_OK;
}

/* A change of a beam's profile travels with the beam. It needs its cells where the beam first meets
 * matter, and wider ones where most of it has collided. No jump marks where it lands on a body. */
static pnbc_status follow_beam(surveyor *s, const pnbci_site *site, const pnbci_change *change) {
    static const double depths[] = {0.1, 1};
    for (int k = 0; k < 2; k++) {
        double point[3], rate = 0;
        PNBCI_TRY(find_depth(s, site, change->point, depths[k], point, &rate));
        if (rate == 0)
            return PNBC_OK;
        const double layer = cell_for(s, change->axis, rate);
        const double size =
            change->smooth ? change->thickness : fmin(2 * layer, change->thickness / 2);
        PNBCI_TRY(add_soft(s, change->axis, point[change->axis], size * (k + 1)));
        if (s->problem->body && k == 0)
            PNBCI_TRY(add_feature(s, site->axis,
                                  (pnbci_feature){point[site->axis], layer, layer, .stake = 1}));
    }
    return PNBC_OK;
}

static void widen_hull(surveyor *s, int axis, double position) {
    s->hull[axis][0] = fmin(s->hull[axis][0], position);
    s->hull[axis][1] = fmax(s->hull[axis][1], position);
}

/* The intensity is smooth at the edge of a detector, so that needs an edge but no fine cells. */
static pnbc_status add_site_changes(surveyor *s, const pnbci_site *site,
                                    const pnbci_changes *changes) {
    note_variation(s, changes);
    double narrowest = HUGE_VAL;
    for (int64_t i = 0; i < changes->count; i++) {
        const pnbci_change *change = &changes->change[i];
        double rate = 0;
        PNBCI_TRY(rate_beside(s, change->point, change->axis, &rate));
        const double layer = cell_for(s, change->axis, rate) * (site->axis < 0 ? 1 : 2);
        pnbci_feature feature = feature_of(s, change, layer, site->detects ? HUGE_VAL : layer);
        feature.stake = feature.priority > 0;
        if (site->detects && feature.priority > 0)
            feature.soft_size = change->thickness;
        if (change->smooth) { /* sampled over two widths apart, a Gaussian has any power */
            feature.size /= 2;
            feature.stake = ALIASING;
        }
        PNBCI_TRY(add_feature(s, change->axis, feature));
        widen_hull(s, change->axis, feature.position);
        if (site->collimated && site->axis >= 0)
            PNBCI_TRY(follow_beam(s, site, change));
        narrowest = fmin(narrowest, fmax(change->thickness, layer / 16));
    }
    /* What enters through a narrow spot spreads within a few of its widths. */
    if (site->axis >= 0 && !site->detects && narrowest < HUGE_VAL && !s->problem->body)
        PNBCI_TRY(add_soft(s, site->axis, site->position, 2 * narrowest));
    return PNBC_OK;
}

/* A fibre has its power on any grid, so its cells need only follow its first collisions, and a
 * detector's the light that it gathers. A wide spot needs them across its normal alone. */
static pnbc_status add_fibre(surveyor *s, const pnbci_site *site) {
    static const double depths[] = {0.1, 1};
    for (int k = 0; k < (site->detects ? 1 : 2); k++) {
        double point[3], rate = 0;
        PNBCI_TRY(find_depth(s, site, site->centre, depths[k], point, &rate));
        const double *at = rate > 0 && !site->detects ? point : site->centre;
        for (int d = 0; d < 3; d++) {
            if (!s->survey->axis[d].present)
                continue;
            const double across = site->radius * sqrt(fmax(1 - pow(site->direction[d], 2), 0));
            const double size = fmax(cell_for(s, d, rate) * (k + 1 + site->detects), across / 2);
            s->survey->axis[d].varies = true;
            widen_hull(s, d, site->centre[d]);
            PNBCI_TRY(add_feature(s, d, (pnbci_feature){at[d], 2 * size, size, .stake = 1}));
        }
    }
    return PNBC_OK;
}

static pnbc_status add_site(surveyor *s, const pnbci_site *site) {
    pnbci_region region = s->box;
    if (site->axis >= 0) {
        const int axis = site->axis;
        const double low = region.cell.low[axis], high = region.cell.high[axis];
        const double position = fmin(fmax(site->position, low), high);
        double rate = 0;
        if (low == high) /* the detector's own check refuses it */
            return PNBC_OK;
        region.cell.low[axis] = region.cell.high[axis] = position;
        s->survey->axis[axis].varies = true;
        widen_hull(s, axis, position);
        PNBCI_TRY(rate_on_plane(s, axis, position, &rate));
        const double cosine = site->collimated ? fabs(site->direction[axis]) : 1;
        const double layer = cell_for(s, axis, rate / fmax(cosine, LEAST_COSINE));
        const double size = position == low || position == high ? layer : HUGE_VAL;
        const double reach = fmin(layer, (high - low) / 4) / 16;
        PNBCI_TRY(
            add_feature(s, axis, (pnbci_feature){position, size, size, 1, reach, .stake = 1}));
    }
    if (site->is_fibre)
        return add_fibre(s, site);
    pnbci_changes changes = {0};
    pnbc_status status = pnbci_field_scan(site->profile, &region, &changes);
    if (status == PNBC_OK)
        status = add_site_changes(s, site, &changes);
    pnbci_free(changes.change);
    return status;
}

/* Between a source and a far detector the flux fades by many diffusion lengths, and the error of
 * each adds up. So cells stop growing near that length, along the way and as far to its sides as
 * the particles stray. */
static pnbc_status add_way_between_sites(surveyor *s) {
    double middle[3], distance = 0, fading = 0;
    for (int d = 0; d < 3; d++) {
        const bool spanned = s->hull[d][0] <= s->hull[d][1];
        const double *ends = spanned ? s->hull[d] : s->box.cell.faces[d];
        middle[d] = (ends[0] + ends[1]) / 2;
        distance = fmax(distance, spanned ? ends[1] - ends[0] : 0);
    }
    PNBCI_TRY(mix_at(s, s->fading, middle, &fading));
    for (int d = 0; d < 3 && fading * distance > 1; d++) {
        const double stray = sqrt(distance / fading);
        const double low = fmax(s->hull[d][0] - stray, s->box.cell.low[d]);
        const double high = fmin(s->hull[d][1] + stray, s->box.cell.high[d]);
        const double lengths = s->survey->axis[d].needs_order_2 ? WAY_CELL / 2 : WAY_CELL;
        const double size = fmax(lengths / fading, distance / CELLS_OF_WAY);
        for (int k = 0; low + k * size < high; k++)
            PNBCI_TRY(add_soft(s, d, low + k * size, size));
    }
    return PNBC_OK;
}

static int is_in_body(const double x[3], double *value, void *shape) {
    const pnbc_status status = pnbci_shape_level(shape, x, value);
    *value = *value > 0;
    return status != PNBC_OK;
}

/* The condition on the surface is right on cells that are optically thick, as long as they follow
 * the shape and the fading of the flux. A flat side gets an edge like any jump. `wide_beam` says
 * that a beam fades all over the surface. */
static pnbc_status add_surface(surveyor *s, const pnbci_changes *changes, bool wide_beam) {
    note_variation(s, changes);
    for (int64_t i = 0; i < changes->count; i++) {
        const pnbci_change *c = &changes->change[i];
        const int axis = c->axis;
        double rate = 0, fading = 0;
        PNBCI_TRY(rate_beside(s, c->point, axis, &rate));
        PNBCI_TRY(mix_at(s, wide_beam ? s->rate : s->fading, c->point, &fading));
        const double layer = cell_for(s, axis, c->flat ? rate : fading);
        pnbci_feature feature = feature_of(s, c, layer, layer);
        if (!c->flat) {
            feature.soft_size = c->thickness;
            feature.size = 2 * layer;
        }
        feature.stake = 1;
        PNBCI_TRY(add_feature(s, axis, feature));
    }
    return PNBC_OK;
}

/* Every part of a round surface that the caller's own grid has found gets cells of a share of the
 * body's size, whatever the samples of its shape have seen. */
static pnbc_status add_patches(surveyor *s, int axis) {
    const pnbci_cut *cut = &s->problem->body->cut;
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (int64_t i = 0; i < cut->patches; i++) {
        low = fmin(low, cut->patch[i].low[axis]);
        high = fmax(high, cut->patch[i].high[axis]);
    }
    const double size = (high - low) / CELLS_ACROSS_BODY;
    double last = -HUGE_VAL;
    for (int64_t i = 0; i < cut->patches; i++) {
        const double x = cut->patch[i].point[axis], slope = fabs(cut->patch[i].normal[axis]);
        if (slope < 0.01 || slope > 0.9999 || fabs(x - last) < size / 2)
            continue;
        s->survey->curved = s->survey->axis[axis].varies = true;
        last = x;
        PNBCI_TRY(add_soft(s, axis, x, size));
    }
    return PNBC_OK;
}

static pnbc_status add_body(surveyor *s, const pnbci_sites *sites) {
    pnbci_shape shape = s->problem->body->shape;
    const pnbc_field inside = {.function = is_in_body, .user = &shape};
    pnbci_changes changes = {0};
    bool wide_beam = false;
    for (int64_t i = 0; i < sites->count; i++)
        wide_beam = wide_beam || (sites->site[i].collimated && !sites->site[i].profile);
    /* Boxes are read exactly, however thin. */
    const bool boxes = !shape.field->function && !shape.field->voxels.values;
    pnbc_status status = pnbci_field_scan(boxes ? shape.field : &inside, &s->box, &changes);
    if (status == PNBC_OK)
        status = add_surface(s, &changes, wide_beam);
    for (int d = 0; d < 3 && status == PNBC_OK && !boxes; d++)
        status = add_patches(s, d);
    pnbci_free(changes.change);
    return status;
}

static pnbc_status add_faces(surveyor *s) {
    for (int face = 0; face < PNBCI_FACES; face++) {
        pnbci_surveyed_axis *axis = &s->survey->axis[face / 2];
        if (!axis->present || axis->end[face % 2] != PNBCI_END_CLOSURE)
            continue;
        const double position = face % 2 ? axis->high : axis->low;
        double rate = 0;
        axis->varies = true;
        PNBCI_TRY(rate_on_plane(s, face / 2, position, &rate));
        const double widening = s->survey->dims == 1 ? 1 : QUIET_FACE;
        const double size = widening * cell_for(s, face / 2, rate);
        PNBCI_TRY(
            add_feature(s, face / 2, (pnbci_feature){position, size, size, .stake = 1 / widening}));
    }
    return PNBC_OK;
}

pnbc_status pnbci_survey_init(pnbci_survey *survey, const pnbc_rhs *rhs, const pnbci_sites *sites,
                              const pnbci_period *period) {
    surveyor s = {.survey = survey, .problem = &rhs->problem};
    take_box(&s);
    for (int d = 0; d < 3; d++) {
        s.hull[d][0] = HUGE_VAL;
        s.hull[d][1] = -HUGE_VAL;
    }
    pnbc_status status = find_rates(&s, sites, pnbci_rhs_most_degree(rhs), period);
    if (status == PNBC_OK)
        status = add_medium(&s);
    if (status == PNBC_OK && rhs->problem.body)
        status = add_body(&s, sites);
    if (status == PNBC_OK)
        status = add_faces(&s);
    for (int64_t i = 0; i < sites->count && status == PNBC_OK; i++)
        status = add_site(&s, &sites->site[i]);
    if (status == PNBC_OK)
        status = add_way_between_sites(&s);
    pnbci_free(s.jumps.change);
    pnbci_pool_free(&s.pool);
    return status;
}

void pnbci_survey_release(pnbci_survey *survey) {
    for (int d = 0; d < 3; d++)
        pnbci_free(survey->axis[d].feature);
    *survey = (pnbci_survey){0};
}
