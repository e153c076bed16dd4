/* Results that are clearly negative, though nothing that causes them is. The sign of the sources
 * costs calls of their functions, so it is asked only once a result is negative. */
#include "basis/distribution.h"
#include "core/quadrature.h"
#include "warnings/rules.h"

#include <math.h>

/* Shares of the largest flux in the box. Below the first, a negative value shows on a plot of all
 * nodes. Radiances and fluxes at points were asked for, and so count sooner. */
static const double in_state = 0.02, in_radiance = 1e-3, in_point = 1e-6;
static const double noise_of_source = 1e-3; /* of its peak */

static const char remedy[] = "though no source is negative, so the degree is too low or the cells "
                             "are too wide there; raise the degree, refine the grid, smooth the "
                             "source or set a filter";

/* Of a source, or else of a detector, at evenly spread times that no period divides. */
static pnbc_status check_amplitude(const pnbc_source *source, const pnbc_detector *detector,
                                   double from, double to, bool *positive) {
    const int count = from == to ? 1 : 200;
    double least = 0, largest = 0;
    for (int i = 0; i < count; i++) {
        const double t = to + (from - to) * fmod(i * 0.6180339887498949, 1);
        double value = 0;
        PNBCI_TRY(source ? pnbci_source_amplitude(source, t, &value)
                         : pnbci_detector_amplitude(detector, t, &value));
        least = fmin(least, value);
        largest = fmax(largest, value);
    }
    *positive &= least >= -noise_of_source * largest;
    return PNBC_OK;
}

static pnbc_status check_distribution(const pnbci_inspection *s,
                                      const pnbci_inspected_source *source, bool *positive) {
    enum { DIRECTIONS = 200 };
    const pnbc_distribution *given = source->source->distribution;
    *positive &= given && given->strength >= 0;
    /* No moment of a positive function exceeds sqrt(2 l + 1) times its mean. */
    for (int64_t i = 0; given && given->moments && i < given->length; i++)
        *positive &= fabs(given->moments[i]) <=
                     1.001 * sqrt(2 * floor(sqrt((double)i)) + 1) * given->moments[0];
    for (int i = 0; given && given->function && i < DIRECTIONS; i++) {
        /* Inflow is asked only for directions that enter. */
        const double share = (i + 0.5) / DIRECTIONS;
        const int d = source->support.dim;
        double way[3], value = 0;
        pnbci_spread_direction(d < 0                  ? 2 * share - 1
                               : source->support.side ? -share
                                                      : share,
                               i, d < 0 ? 2 : s->problem->layout.dim[d].axis, way);
        PNBCI_TRY(pnbci_distribution_call(given, way, &value));
        *positive &= value >= 0;
    }
    return PNBC_OK;
}

/* Of the samples in `work`. */
static pnbc_status check_samples(const pnbci_inspection *s, bool *positive) {
    pnbci_extreme least, largest;
    PNBCI_TRY(pnbci_find_largest(&s->nodes, s->work, -1, &least));
    PNBCI_TRY(pnbci_find_largest(&s->nodes, s->work, 1, &largest));
    *positive &= least.size <= noise_of_source * largest.size;
    return PNBC_OK;
}

/* A source whose sign is not known, such as a function of moments, may be negative. */
static pnbc_status check_sources(const pnbci_inspection *s, double start, bool *positive) {
    for (int face = 0; face < PNBCI_FACES; face++)
        *positive &=
            !s->problem->face[face / 2][face % 2] || !s->problem->face[face / 2][face % 2]->custom;
    for (int64_t i = 0; i < s->sources; i++) {
        const pnbc_source *source = s->source[i].source;
        pnbc_status status = check_distribution(s, &s->source[i], positive);
        if (status == PNBC_OK)
            status = check_amplitude(source, NULL, start, s->t, positive);
        PNBCI_TRY(pnbci_agree(s->problem, status));
        PNBCI_TRY(pnbci_nodes_sample(&s->nodes, source->profile, s->source[i].support, s->work));
        PNBCI_TRY(check_samples(s, positive));
    }
    if (!s->nodal)
        return PNBC_OK;
    pnbci_copy_moment_0(s, s->nodal, s->work);
    return check_samples(s, positive);
}

/* Writes the scalar flux to `work`. `flat` gets room for the values of all nodes. */
static pnbc_status read_flux(pnbci_inspection *s, const double *u, double **flat,
                             pnbci_extreme *peak) {
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, flat));
    PNBCI_TRY(pnbc_rhs_quantity(s->rhs, PNBC_QUANTITY_SCALAR_FLUX, s->t, u, *flat, s->nodes.size));
    const double *next = *flat;
    pnbc_status status = PNBC_OK;
    for (pnbci_cursor c = PNBCI_BEFORE_NODES;
         status == PNBC_OK && pnbci_next_node(&s->nodes, &c);) {
        s->work[c.at] = *next++;
        if (!pnbci_is_finite(s->work[c.at]))
            status = PNBCI_FAIL(PNBC_ERROR_ARGUMENT, "the flux of u is not finite");
    }
    PNBCI_TRY(pnbci_agree(s->problem, status));
    return pnbci_find_peak(&s->nodes, s->work, peak);
}

static pnbc_status map_outflow(const pnbci_inspection *s, const double *u, pnbc_face face,
                               double *map, int64_t length) {
    pnbc_detector *leaving = NULL;
    pnbc_status status = pnbci_agree(s->problem, pnbc_detector_create_leaving(face, &leaving));
    if (status == PNBC_OK)
        status = pnbc_detector_map(leaving, s->rhs, s->t, u, map, length);
    pnbc_detector_destroy(leaving);
    return status;
}

/* Every part gets the whole map. */
static pnbc_status find_least_on_surface(pnbci_inspection *s, const double *u,
                                         pnbci_extreme *least) {
    const pnbci_cut *cut = &s->problem->body->cut;
    double *map = NULL;
    PNBCI_TRY(pnbci_agree(s->problem, PNBCI_POOL_NEW(&s->nodes.pool, map, cut->patches)));
    PNBCI_TRY(map_outflow(s, u, PNBC_FACE_SURFACE, map, cut->patches));
    for (int64_t n = 0; n < cut->patches; n++)
        if (pnbci_is_finite(map[n]) && -map[n] > least->size) {
            least->size = -map[n];
            memcpy(least->point, cut->patch[n].point, sizeof least->point);
        }
    return PNBC_OK;
}

static pnbc_status find_least_outflow(const pnbci_inspection *s, const double *u, int d, int side,
                                      double *map, pnbci_extreme *least) {
    const pnbci_layout *layout = &s->problem->layout;
    PNBCI_TRY(map_outflow(s, u, (pnbc_face)(2 * layout->dim[d].axis + side), map, s->nodes.size));
    *least = (pnbci_extreme){0};
    for (int64_t n = 0; layout->dim[d].face[side] && n < pnbci_face_count(&layout->family[0], d);
         n++) {
        pnbci_cursor c;
        pnbci_node_on_face(&layout->family[0], d, side, n, c.node);
        if (pnbci_is_finite(map[n]))
            pnbci_consider(&s->nodes, &c, d, -map[n], least);
    }
    return pnbci_settle(&s->nodes, least);
}

pnbc_status pnbci_check_sign_of_state(pnbci_inspection *s, double start, const double *u) {
    const pnbci_layout *layout = &s->problem->layout;
    double *flat = NULL;
    pnbci_extreme peak, least;
    PNBCI_TRY(read_flux(s, u, &flat, &peak));
    PNBCI_TRY(pnbci_find_largest(&s->nodes, s->work, -1, &least));
    double value = -least.size;
    const char *face_name = NULL;
    for (int face = 0; face <= PNBCI_FACES; face++) {
        pnbci_extreme outflow = {0};
        const bool surface = face == PNBCI_FACES;
        if (surface && s->problem->body)
            PNBCI_TRY(find_least_on_surface(s, u, &outflow));
        if (!surface && s->problem->face[face / 2][face % 2])
            PNBCI_TRY(find_least_outflow(s, u, face / 2, face % 2, flat, &outflow));
        if (4 * outflow.size >
            least.size) { /* the outflow of isotropic light is a quarter of its flux */
            value = -outflow.size;
            least = outflow;
            least.size *= 4;
            face_name = surface ? "the surface" : pnbci_face_word(layout, face / 2, face % 2);
        }
    }
    bool positive = least.size > in_state * peak.size && peak.size > 0;
    if (positive)
        PNBCI_TRY(check_sources(s, start, &positive));
    if (positive)
        pnbci_warn(&s->found, PNBC_WARNING_NEGATIVE, least.size / (in_state * peak.size),
                   least.point, "the %s%s is %.3g at %s, beside a largest flux of %.3g, %s",
                   face_name ? "outflow through " : "scalar flux", face_name ? face_name : "",
                   value, PNBCI_PLACE(layout, least.point), peak.size, remedy);
    return PNBC_OK;
}

pnbc_status pnbci_check_sign_of_points(pnbci_inspection *s, double start, const double *u,
                                       const pnbci_point_values *asked) {
    int64_t least = 0;
    double largest = 0, *flat = NULL;
    for (int64_t n = 0; n < asked->count; n++) {
        least = asked->values[n] < asked->values[least] ? n : least;
        largest = fmax(largest, asked->values[n]);
    }
    if (asked->count == 0 || asked->values[least] >= 0)
        return PNBC_OK;
    pnbci_extreme peak;
    PNBCI_TRY(read_flux(s, u, &flat, &peak));
    const double value = asked->values[least], *point = asked->points + 3 * least;
    const double noise = asked->directions ? in_radiance * peak.size / (4 * PNBCI_PI)
                                           : fmax(in_point * peak.size, in_state * largest);
    bool positive = -value > noise && noise > 0;
    if (positive)
        PNBCI_TRY(check_sources(s, start, &positive));
    if (positive)
        pnbci_warn(&s->found, PNBC_WARNING_NEGATIVE, -value / noise, point,
                   "the %s is %.3g at %s, %s", asked->directions ? "radiance" : "scalar flux",
                   value, PNBCI_PLACE(&s->problem->layout, point), remedy);
    return PNBC_OK;
}

static pnbc_status check_weights_and_sources(const pnbci_inspection *s, double start,
                                             const pnbc_detector *detector, bool *positive) {
    const double from = fmax(fmin(start, s->t), detector->gate[0]);
    const double to = fmin(fmax(start, s->t), detector->gate[1]);
    PNBCI_TRY(pnbci_agree(
        s->problem, from <= to ? check_amplitude(NULL, detector, from, to, positive) : PNBC_OK));
    PNBCI_TRY(
        pnbci_nodes_sample(&s->nodes, detector->profile, (pnbci_support){.dim = -1}, s->work));
    PNBCI_TRY(check_samples(s, positive));
    return check_sources(s, start, positive);
}

pnbc_status pnbci_check_sign_of_reading(pnbci_inspection *s, double start,
                                        const pnbc_detector *detector, const char *name,
                                        double reading, double noise) {
    if (reading >= -noise)
        return PNBC_OK;
    bool positive = true;
    PNBCI_TRY(check_weights_and_sources(s, start, detector, &positive));
    if (positive)
        pnbci_warn(&s->found, PNBC_WARNING_NEGATIVE, -reading / fmax(noise, -1e-6 * reading), NULL,
                   "%s reads %.3g, %s%s", name, reading, remedy,
                   start != s->t ? ", and shorten the steps" : "");
    return PNBC_OK;
}

pnbc_status pnbci_check_sign_of_map(pnbci_inspection *s, double start,
                                    const pnbc_detector *detector, const double *map,
                                    int64_t count) {
    double most[2] = {0, 0}; /* below 0, and above */
    for (int64_t n = 0; n < count; n++)
        most[map[n] > 0] = fmax(most[map[n] > 0], fabs(map[n]));
    PNBCI_TRY(pnbci_reduce(s->problem, PNBCI_MAX, most, 2));
    bool positive = most[0] > in_state * most[1];
    if (positive)
        PNBCI_TRY(check_weights_and_sources(s, start, detector, &positive));
    if (positive)
        pnbci_warn(&s->found, PNBC_WARNING_NEGATIVE, most[0] / (in_state * fmax(most[0], most[1])),
                   NULL, "a map falls to %.3g beside a peak of %.3g, %s", -most[0], most[1],
                   remedy);
    return PNBC_OK;
}
