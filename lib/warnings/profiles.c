/* Functions that are narrower than the cells. Boxes and voxels keep their integral on any grid, but
 * a smooth function is taken at the nodes. So this integrates it again on a finer lattice, along
 * the axes on which its samples bend sharply, and in the cells around which they are not flat. */
#include "grid/stencil.h"
#include "measure/sampled_detector.h"
#include "medium/shape.h"
#include "rays/medium.h"
#include "warnings/rules.h"

#include <stdio.h>

static const double most_error = 0.03;        /* of the integral */
static const double sharp = 0.3, flat = 1e-4; /* differences of the samples, relative to the peak */

/* A beam keeps its power (beams/profile.h), so its samples are also held to the means node by node.
 * A Gaussian reaches this share of its power at a standard deviation of about 0.3 cells. */
static const double most_misfit = 0.2;

/* On a body the finer integral is itself rough, so it is taken only of a spot on few patches. */
static const double most_surface_error = 0.08;
static const int64_t few_patches[2] = {12, 200}; /* in 2D and in 3D */

/* The calls of the function that a check may spend: a fixed number, and some for each node. A few
 * also go to samples that look smooth, since a spike may lie between them. */
static const double calls_if_smooth = 2000;
static const double least_calls = 2e5, calls_per_node = 4;

static bool is_flat(const pnbci_inspection *s, const pnbci_cursor *c, pnbci_support support,
                    double level) {
    const double *value = &s->work[c->at];
    if (support.dim >= 0 && !pnbci_on_face(&s->nodes, c, support.dim, support.side))
        return true;
    for (int face = 0; face < 2 * s->problem->layout.dims; face++)
        if (face / 2 != support.dim &&
            fabs(value[(face % 2 ? 1 : -1) * s->nodes.stride[face / 2]] - *value) > level)
            return false;
    return true;
}

/* The mean of the field over `parts` equal pieces of a node's volume along each dimension. */
static pnbc_status refined_mean(const pnbci_layout *layout, const pnbc_field *field,
                                const pnbci_cursor *c, pnbci_support support, const int parts[3],
                                double *mean) {
    const pnbci_cell whole = pnbci_even_cell(layout, c->node);
    const int count = parts[0] * parts[1] * parts[2], first = layout->dim[0].axis;
    double total = 0;
    *mean = 0;
    for (int piece = 0; piece < count; piece++) {
        pnbci_cell cell = whole;
        for (int d = 0, rest = piece; d < layout->dims; rest /= parts[d++]) {
            const int a = layout->dim[d].axis;
            const double width = (whole.high[a] - whole.low[a]) / parts[d];
            if (d == support.dim) {
                cell.low[a] = cell.high[a] = cell.at[a];
            } else if (parts[d] > 1) {
                cell.low[a] += width * (rest % parts[d]);
                cell.high[a] = cell.low[a] + width;
                cell.at[a] = cell.low[a] + width / 2;
            }
        }
        double value = 0;
        PNBCI_TRY(pnbci_field_sample_line(field, &cell, first, &cell.at[first],
                                          (double[]){cell.low[first], cell.high[first]}, 1,
                                          &value));
        pnbci_add_to_mean(value, cell.radial ? cell.at[0] : 1, mean, &total);
    }
    return PNBC_OK;
}

/* Adds the integrals of the samples' size, of the means' size, of their difference and of its
 * size, and finds the node at which they differ most. */
static pnbc_status integrate(const pnbci_inspection *s, const pnbc_field *field,
                             pnbci_support support, double level, const int parts[3],
                             double sums[4], pnbci_extreme *missed) {
    const pnbci_layout *layout = &s->problem->layout;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
        const double sample = s->work[c.at];
        double mean = sample, volume = 1;
        if (!pnbci_is_inside(&s->nodes, c.at))
            continue;
        if (!is_flat(s, &c, support, level))
            PNBCI_TRY(refined_mean(layout, field, &c, support, parts, &mean));
        for (int d = 0; d < layout->dims; d++)
            volume *= d == support.dim ? 1 : layout->dim[d].norm[PNBC_EVEN][c.node[d]];
        pnbci_consider(&s->nodes, &c, missed->dim, volume * fabs(sample - mean), missed);
        sums[0] += volume * fabs(sample);
        sums[1] += volume * fabs(mean);
        sums[2] += volume * (sample - mean);
        sums[3] += volume * fabs(sample - mean);
    }
    return PNBC_OK;
}

/* Chooses the parts along each dimension, and gives `peak` the dimension that bends most. All stay
 * 1 if the samples are many, and smooth or so many that their errors cancel. `level` gets the
 * difference below which neighbours are flat. */
static pnbc_status choose_parts(const pnbci_inspection *s, pnbci_support support,
                                pnbci_extreme *peak, int parts[3], double *level) {
    double bend[3] = {0, 0, 0};
    double nodes[3] = {0, 0, 0}; /* all, those that are not flat, and those of the support */
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
        nodes[0]++;
        nodes[1] += !is_flat(s, &c, support, flat * peak->size);
        nodes[2] += !is_flat(s, &c, support, -1);
        for (int d = 0; d < 3 && s->problem->layout.dim[d].sbp; d++)
            if (d != support.dim)
                bend[d] =
                    fmax(bend[d], fabs(pnbci_second_difference(&s->nodes, &s->work[c.at], d)));
    }
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, bend, 3));
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_SUM, nodes, 3));
    int axes = 0;
    peak->dim = support.dim == 0;
    for (int d = 0; d < 3; d++) {
        axes += bend[d] > sharp * peak->size;
        peak->dim = bend[d] > bend[peak->dim] ? d : peak->dim;
    }

    const bool smooth = axes == 0;
    const double each =
        smooth ? calls_if_smooth / nodes[2]
               : fmin((least_calls + calls_per_node * nodes[0]) / fmax(nodes[1], 1), 100);
    const int side = (int)fmin(
        pow(each, 1.0 / (smooth ? s->problem->layout.dims - (support.dim >= 0) : axes)), 32);
    for (int d = 0; d < 3; d++) {
        const bool refined =
            smooth ? d < s->problem->layout.dims && d != support.dim : bend[d] > sharp * peak->size;
        parts[d] = side > 2 && refined ? side : 1;
    }
    *level = smooth ? -1 : flat * peak->size;
    return PNBC_OK;
}

/* The mean over a flat piece with the patch's middle, normal and size: a line or a square. */
static pnbc_status mean_on_patch(const pnbci_layout *layout, const pnbc_field *field,
                                 const pnbci_surface_patch *patch, int side, double *mean) {
    const double *n = patch->normal;
    const int across = layout->dims == 2 ? layout->dim[2].axis : fabs(n[0]) < 0.7 ? 0 : 1;
    double tangent[2][3], diagonal = 0;
    for (int a = 0; a < 3; a++) {
        const int next = (a + 1) % 3, last = (a + 2) % 3;
        const double length = sqrt(1 - n[across] * n[across]);
        tangent[0][a] = (n[next] * (last == across) - n[last] * (next == across)) / length;
        tangent[1][a] = layout->dims == 3 ? ((a == across) - n[a] * n[across]) / length : 0;
        diagonal = hypot(diagonal, patch->high[a] - patch->low[a]);
    }
    const double size = layout->dims == 3 ? sqrt(patch->area) : diagonal;
    const int count = layout->dims == 3 ? side * side : side;
    pnbci_cell cell = pnbci_cell_in(layout);
    *mean = 0;
    for (int piece = 0; piece < count; piece++) {
        const int step[2] = {piece % side, piece / side};
        for (int a = 0; a < 3; a++) {
            double x = patch->point[a];
            for (int k = 0; k < 2; k++)
                x += size * ((step[k] + 0.5) / side - 0.5) * tangent[k][a];
            cell.at[a] = cell.low[a] = cell.high[a] =
                fmin(fmax(x, cell.faces[a][0]), cell.faces[a][1]);
        }
        double value = 0;
        PNBCI_TRY(pnbci_function_sample(field, &cell, &value));
        *mean += value / count;
    }
    return PNBC_OK;
}

static pnbc_status warn_of_zeros(pnbci_inspection *s, const char *name) {
    pnbci_warn(
        &s->found, PNBC_WARNING_NARROW_PROFILE, 1 / most_error, NULL,
        "%s is 0 on every node; if it is narrower than a cell, make the cells finer around it "
        "with a graded axis, or give it as a box",
        name);
    return PNBC_OK;
}

/* Every part has all the patches of a body's surface, so this is not collective. */
static pnbc_status check_on_surface(pnbci_inspection *s, const pnbc_field *field,
                                    const char *name) {
    const pnbci_layout *layout = &s->problem->layout;
    const pnbci_cut *cut = &s->problem->body->cut;
    double *sample = NULL, taken = 0, integral = 0;
    int64_t peak = 0, covered = 0;
    PNBCI_TRY(PNBCI_POOL_NEW(&s->nodes.pool, sample, cut->patches));
    for (int64_t n = 0; n < cut->patches; n++) {
        PNBCI_TRY(mean_on_patch(layout, field, &cut->patch[n], 1, &sample[n]));
        peak = fabs(sample[n]) > fabs(sample[peak]) ? n : peak;
    }
    if (cut->patches > 0 && sample[peak] == 0)
        return warn_of_zeros(s, name);
    for (int64_t n = 0; n < cut->patches; n++)
        covered += fabs(sample[n]) > flat * fabs(sample[peak]);
    for (int64_t n = 0; n < cut->patches && covered <= few_patches[layout->dims == 3]; n++) {
        double mean = sample[n];
        if (fabs(sample[n]) > 1e-12 * fabs(sample[peak]))
            PNBCI_TRY(mean_on_patch(layout, field, &cut->patch[n], 8, &mean));
        taken += cut->patch[n].area * fabs(sample[n]);
        integral += cut->patch[n].area * fabs(mean);
    }
    if (taken != integral)
        pnbci_warn(
            &s->found, PNBC_WARNING_NARROW_PROFILE,
            fabs(taken - integral) / fmax(taken, integral) / most_surface_error,
            cut->patch[peak].point,
            "%s is too narrow for the surface's patches at %s, which take %.3g for its integral of "
            "about %.3g; make the cells there finer, or use a fibre",
            name, PNBCI_PLACE(layout, cut->patch[peak].point), taken, integral);
    return PNBC_OK;
}

/* A density may well be 0 on every node. */
typedef enum { DENSITY, PROFILE, FOOTPRINT } role;

static pnbc_status check_field(pnbci_inspection *s, const pnbc_field *field, pnbci_support support,
                               const char *name, role used_as, pnbci_extreme *worst) {
    if (!field || !field->function || (support.dim >= 0 && s->problem->layout.dims == 1))
        return PNBC_OK;
    if (support.surface)
        return s->problem->body && field->sampling == PNBC_SAMPLING_SMOOTH && field->box_count == 0
                   ? pnbci_agree(s->problem, check_on_surface(s, field, name))
                   : PNBC_OK;
    pnbci_extreme peak;
    PNBCI_TRY(pnbci_nodes_sample(&s->nodes, field, support, s->work));
    PNBCI_TRY(pnbci_find_peak(&s->nodes, s->work, &peak));
    if (peak.size == 0 && used_as != DENSITY)
        return warn_of_zeros(s, name);
    if (peak.size == 0 || field->sampling != PNBC_SAMPLING_SMOOTH)
        return PNBC_OK;

    int parts[3];
    double level = 0, sums[4] = {0};
    PNBCI_TRY(pnbci_fill_ghosts(&s->nodes, s->work));
    PNBCI_TRY(choose_parts(s, support, &peak, parts, &level));
    if (parts[0] * parts[1] * parts[2] == 1)
        return PNBC_OK;
    peak = (pnbci_extreme){.dim = peak.dim};
    PNBCI_TRY(pnbci_agree(s->problem, integrate(s, field, support, level, parts, sums, &peak)));
    PNBCI_TRY(pnbci_settle(&s->nodes, &peak));
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_SUM, sums, 4));
    peak.size = sums[2] != 0 ? fabs(sums[2]) / fmax(sums[0], sums[1]) / most_error : 0;
    if (used_as == FOOTPRINT) {
        peak.size = fmax(peak.size, sums[3] / fmax(sums[0], sums[1]) / most_misfit);
        pnbci_warn(&s->found, PNBC_WARNING_NARROW_PROFILE, peak.size, peak.point,
                   "%s is too narrow for the cells at %s, so the flux near it is smeared; make the "
                   "cells near %c = %g finer with a graded axis",
                   name, PNBCI_PLACE(&s->problem->layout, peak.point), "xyz"[peak.axis],
                   peak.point[peak.axis]);
    } else {
        pnbci_warn(
            &s->found, PNBC_WARNING_NARROW_PROFILE, peak.size, peak.point,
            "%s is too narrow for the cells at %s, whose nodes take %.3g for its integral of "
            "about %.3g; make the cells near %c = %g finer, or give it as a box or as an averaged "
            "function",
            name, PNBCI_PLACE(&s->problem->layout, peak.point), sums[0], sums[1], "xyz"[peak.axis],
            peak.point[peak.axis]);
    }
    pnbci_raise(worst, &peak);
    return PNBC_OK;
}

pnbc_status pnbci_check_profiles(pnbci_inspection *s, pnbci_extreme *worst) {
    pnbci_words name;
    for (int64_t i = 0; i < s->sources; i++) {
        const pnbci_support support = s->source[i].support;
        snprintf(name.text, sizeof name.text, "the profile of source %" PRId64 "%s%s", i,
                 support.dim < 0 ? "" : " on ",
                 support.dim < 0 ? ""
                                 : pnbci_face_word(&s->problem->layout, support.dim, support.side));
        PNBCI_TRY(check_field(s, s->source[i].source->profile, support, name.text,
                              s->source[i].beam && !pnbci_is_radial(&s->problem->layout) ? FOOTPRINT
                                                                                         : PROFILE,
                              worst));
    }
    for (int c = 0; c < s->problem->constituents; c++) {
        snprintf(name.text, sizeof name.text, "the density of material %d", c);
        PNBCI_TRY(check_field(s, s->problem->constituent[c].field, (pnbci_support){.dim = -1},
                              name.text, DENSITY, worst));
    }
    return PNBC_OK;
}

pnbc_status pnbci_check_detector_profile(pnbci_inspection *s, const pnbc_detector *detector,
                                         const char *name) {
    if (!detector->profile || !detector->profile->function)
        return PNBC_OK;
    pnbci_sampled_detector sampled = {0};
    const pnbc_status status =
        pnbci_agree(s->problem, pnbci_sampled_detector_init(&sampled, s->problem, detector));
    const bool in_volume = sampled.rows > 0, on_face = sampled.entering.weight;
    const bool surface = on_face && sampled.entering.dim == PNBCI_SURFACE_DIM;
    const pnbci_support support = {in_volume || surface ? -1 : sampled.entering.dim,
                                   sampled.entering.side, surface};
    pnbci_sampled_detector_release(&sampled);
    PNBCI_TRY(status);
    pnbci_words profile;
    snprintf(profile.text, sizeof profile.text, "the profile of %s", name);
    return in_volume || on_face ? check_field(s, detector->profile, support, profile.text, PROFILE,
                                              &(pnbci_extreme){0})
                                : PNBC_OK;
}

/* By how many times a box is narrower than half a cell, along the worst dimension, if the point
 * lies within a cell of it. `dim` gets that dimension. */
static double narrowness_near(const pnbci_layout *layout, const pnbci_box *box,
                              pnbci_support support, const double point[3], int *dim) {
    double worst = 0, width = 0;
    for (int d = 0; d < layout->dims; d++) {
        const pnbc_sbp *sbp = layout->dim[d].sbp;
        const int a = layout->dim[d].axis;
        const double low = fmax(box->low[a], sbp->low), high = fmin(box->high[a], sbp->high);
        if (d == support.dim)
            continue;
        if (low >= high)
            return 0;
        const int64_t node =
            pnbci_find_volume(sbp->bound[PNBC_EVEN], sbp->count[PNBC_EVEN], (low + high) / 2);
        const double h = 1 / sbp->scale[PNBC_EVEN][node];
        if (point[a] < low - h || point[a] > high + h)
            return 0;
        if (h / 2 / (high - low) > worst) {
            worst = h / 2 / (high - low);
            width = h;
            *dim = d;
        }
    }
    if (support.dim < 0)
        return worst;
    const pnbci_dim *normal = &layout->dim[support.dim];
    return fabs(point[normal->axis] - (support.side ? normal->sbp->high : normal->sbp->low)) <=
                   width
               ? worst
               : 0;
}

/* A small box keeps its power, and is the usual point source. Only the flux beside it is wrong. */
void pnbci_check_small_boxes(pnbci_inspection *s, const pnbci_point_values *asked) {
    const pnbci_layout *layout = &s->problem->layout;
    for (int64_t i = 0; i < s->sources; i++) {
        const pnbc_field *profile = s->source[i].source->profile;
        /* The boxes of a profile that is made of many may well touch. */
        if (!profile || profile->box_count != 1 || profile->function || profile->voxels.values ||
            profile->constant != 0)
            continue;
        for (const double *x = asked->points; x < asked->points + 3 * asked->count; x += 3) {
            int d = 0;
            const double severity =
                narrowness_near(layout, profile->boxes, s->source[i].support, x, &d);
            if (severity > 1.001)
                pnbci_warn(
                    &s->found, PNBC_WARNING_NARROW_PROFILE, severity, x,
                    "the flux at %s is smeared, because source %" PRId64 " is %.3g times narrower "
                    "than the cells there; make the cells near %c = %g finer with a graded axis",
                    PNBCI_PLACE(layout, x), i, 2 * severity, "xyz"[layout->dim[d].axis],
                    x[layout->dim[d].axis]);
        }
    }
}
