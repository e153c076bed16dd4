/* A vacancy at the mass depth y counts by the chance e(y) = exp(-int_0^y mu dy / sin(takeoff)) that
 * its photon gets out. With the element's fraction w and its map of ionisation, electrons give
 *
 *     int w(y) e(y) map(y) dy.
 *
 * Harder photons, of other lines and of the continuum, add fluorescence. One that starts at z in
 * any direction is worth
 *
 *     J(z) = p/2 int w(y) e(y) E_1(|tau(y) - tau(z)|) dy,
 *
 * where p is the element's cross section for it, and tau its optical depth. The exponential
 * integral E_1 is a sum over directions, along each of which J is exact. Photons do not scatter. */
#include "epma/intensity.h"

#include "epma/absorption.h"

enum { DIRECTIONS = 16, CONTINUUM_BINS = 16 };

static const double OPAQUE = 1e15; /* a mass depth that no photon crosses */

/* Slices end at the depths of the fluence and at the interfaces. The last is the rest of the
 * sample, and one more stands for its bottom. */
typedef struct {
    int layer, node; /* the top lies between this node of the fluence and the next */
    double between;  /* and this far toward the next */
    double width;
    double fraction;    /* w */
    double loss;        /* -ln(e at the bottom over e at the top) */
    double escape;      /* e at the top */
    double attenuation; /* of the harder photons */
    double through;     /* their chance to cross it along the present direction */
    double worth;       /* J / p at the top */
} slice;

typedef struct {
    const pnbc_epma_sample *sample;
    const pnbci_epma_fluence *fluence;
    const pnbc_epma_line *line;
    double sine; /* of the take-off angle */
    int count;
    slice *slices;
    double *map;
    pnbci_epma_transition *emitters; /* room for those of one element */
} stack;

static void cut_slices(stack *s) {
    const pnbci_epma_fluence *f = s->fluence;
    double top = 0;
    for (int layer = 0, next = 1; layer < s->sample->count; layer++) {
        const double bottom = top + fmin(s->sample->layer[layer].mass, OPAQUE);
        while (top < bottom) {
            slice c = {.layer = layer, .node = next - 1};
            c.fraction = s->sample->layer[layer].fraction[s->line->part[0].z];
            if (next < f->depths)
                c.between = (top - f->depth[next - 1]) / (f->depth[next] - f->depth[next - 1]);
            const double end =
                next < f->depths && f->depth[next] <= bottom ? f->depth[next++] : bottom;
            c.width = end - top;
            s->slices[s->count++] = c;
            top = end;
        }
    }
    s->slices[s->count].node = f->depths - 1;
}

static double map_at_top(const stack *s, const slice *c) {
    const double *map = s->map + c->node;
    return c->node + 1 < s->fluence->depths ? map[0] + c->between * (map[1] - map[0]) : 0;
}

/* Sets e(y) for a part of the line, with the absorption of element `changed` times `factor`. */
static void find_escape(const stack *s, int part, int changed, double factor) {
    double escape = 1, mu = 0;
    for (slice *c = s->slices; c < s->slices + s->count; c++) {
        if (c == s->slices || c->layer != c[-1].layer) {
            const double *fraction = s->sample->layer[c->layer].matrix.fraction;
            mu = 0;
            for (int z = 1; z <= HEAVIEST; z++)
                if (fraction[z] > 0)
                    mu += fraction[z] * (z == changed ? factor : 1) *
                          pnbci_epma_line_absorption(s->line, part, z);
        }
        c->escape = escape;
        c->loss = mu / s->sine * c->width;
        escape *= exp(-c->loss);
    }
}

/* The integral of w e map. It is exact for a linear map, however strong the absorption. */
static double primary(const stack *s) {
    double sum = 0;
    for (const slice *c = s->slices; c < s->slices + s->count; c++) {
        const double x = c->loss, top = map_at_top(s, c);
        const double mean = x > 0 ? -expm1(-x) / x : 1;
        const double moment = x > 1e-4 ? (mean - exp(-x)) / x : 0.5 - x / 3;
        sum += c->fraction * c->escape * c->width *
               (top * mean + (map_at_top(s, c + 1) - top) * moment);
    }
    return sum;
}

/* The mean of exp(-x) over x from a to b, given also exp(-a) and exp(-b). */
static double mean_decay(double a, double b, double at_a, double at_b) {
    return fabs(b - a) > 1e-5 ? (at_a - at_b) / (b - a) : (at_a + at_b) / 2;
}

/* Adds to J / p the directions with this cosine, which are `share` of all, down and then up. */
static void add_directions(slice *slices, int count, double cosine, double share) {
    double worth = 0;
    for (int i = count - 1; i >= 0; i--) {
        slice *c = &slices[i];
        const double length = c->width / cosine, tau = c->attenuation * length;
        c->through = tau < 40 ? exp(-tau) : 0;
        const double mean = mean_decay(0, c->loss + tau, c->escape, c[1].escape * c->through);
        worth = worth * c->through + c->fraction * length * mean;
        c->worth += share * worth;
    }
    worth = 0;
    for (slice *c = slices; c < slices + count - 1; c++) {
        const double length = c->width / cosine, tau = c->attenuation * length;
        const double mean = mean_decay(tau, c->loss, c->escape * c->through, c[1].escape);
        worth = worth * c->through + c->fraction * length * mean;
        c[1].worth += share * worth;
    }
}

/* Kramers' law: k dsigma/dk = 16 pi alpha r^2 Z^2 / (3 sqrt(3) beta^2), here without beta. */
static double bremsstrahlung(const pnbc_epma_compound *compound) {
    const double alpha = 7.2973525693e-3, radius = 2.8179403262e-6;
    double sum = 0;
    for (int z = 1; z <= HEAVIEST; z++)
        if (compound->fraction[z] > 0)
            sum += compound->fraction[z] * atoms_per_mass(z) * z * z;
    return 16 * PI / (3 * sqrt(3)) * alpha * radius * radius * sum;
}

/* The integral of J times the photons of this energy. Per mass depth they are the map times the
 * fraction of the element `emitter`, or for 0 times the bremsstrahlung. */
static double fluorescence(const stack *s, const pnbci_epma_transition *excited, double energy,
                           int emitter) {
    slice *const slices = s->slices;
    for (slice *c = slices; c < slices + s->count; c++) {
        const pnbc_epma_compound *matrix = &s->sample->layer[c->layer].matrix;
        c->attenuation = c > slices && c->layer == c[-1].layer
                             ? c[-1].attenuation
                             : pnbci_epma_compound_absorption(matrix, energy);
        c->worth = 0;
    }
    /* Midpoints in the fourth root of the cosine: grazing rays count most in a thin layer. */
    for (int n = 0; n < DIRECTIONS; n++) {
        const double t = (n + 0.5) / DIRECTIONS;
        add_directions(slices, s->count, t * t * t * t, 2 * t * t * t / DIRECTIONS);
    }
    double sum = 0, amount = 0;
    for (const slice *c = slices; c < slices + s->count - 1; c++) {
        const pnbc_epma_compound *matrix = &s->sample->layer[c->layer].matrix;
        if (c == slices || c->layer != c[-1].layer)
            amount = emitter ? matrix->fraction[emitter] : bremsstrahlung(matrix);
        sum +=
            amount * c->width * (map_at_top(s, c) * c->worth + map_at_top(s, c + 1) * c[1].worth);
    }
    return pnbci_epma_photoionisation(excited, energy) * sum / 2;
}

static double by_lines(const stack *s, const pnbci_epma_transition *excited) {
    double sum = 0;
    for (int z = 1; z <= HEAVIEST; z++) {
        const int count = pnbci_epma_sample_has(s->sample, z)
                              ? pnbci_epma_transitions(z, excited->edge, s->emitters)
                              : 0;
        for (const pnbci_epma_transition *t = s->emitters; t < s->emitters + count; t++) {
            if (t->edge >= s->fluence->bound[0])
                continue;
            if (t == s->emitters || t->shell != t[-1].shell)
                pnbci_epma_map_ionisation(s->fluence, t, s->map);
            sum += t->yield * fluorescence(s, excited, t->energy, z);
        }
    }
    return sum;
}

/* Midpoints in the square root of ln(energy / edge), as photons near the edge count most. */
static double by_continuum(const stack *s, const pnbci_epma_transition *excited) {
    const double span = log(s->fluence->bound[0] / excited->edge);
    double sum = 0;
    for (int bin = 0; bin < CONTINUUM_BINS; bin++) {
        const double t = (bin + 0.5) / CONTINUUM_BINS, energy = excited->edge * exp(t * t * span);
        pnbci_epma_map_continuum(s->fluence, energy, s->map);
        sum += 2 * t * span / CONTINUUM_BINS * fluorescence(s, excited, energy, 0);
    }
    return sum;
}

/* By the strongest part of the line, as electrons excite it. */
static void find_doubts(const stack *s, double *doubt) {
    const pnbci_epma_transition *t = s->line->part;
    pnbci_epma_map_ionisation(s->fluence, t, s->map);
    find_escape(s, 0, 0, 1);
    const double plain = primary(s);
    for (int z = 1; z <= HEAVIEST && plain > 0; z++) {
        if (s->line->absorption[z] > 0 || !pnbci_epma_sample_has(s->sample, z))
            continue;
        const double factor = pnbci_epma_absorption_doubt(z, t->energy, t->z).factor;
        if (factor != 1) {
            find_escape(s, 0, z, factor);
            doubt[z] = log(fmax(primary(s) / plain, 1e-9));
        }
    }
}

static void add_up(stack *s, pnbci_epma_intensity *intensity) {
    *intensity = (pnbci_epma_intensity){0};
    cut_slices(s);
    find_doubts(s, intensity->doubt);
    for (int part = 0; part < s->line->count; part++) {
        const pnbci_epma_transition *t = &s->line->part[part];
        if (t->edge >= s->fluence->bound[0])
            continue;
        find_escape(s, part, 0, 1);
        pnbci_epma_map_ionisation(s->fluence, t, s->map);
        intensity->photons += t->yield * primary(s);
        intensity->by_lines += t->yield * by_lines(s, t);
        intensity->by_continuum += t->yield * by_continuum(s, t);
    }
    intensity->photons += intensity->by_lines + intensity->by_continuum;
}

pnbc_status pnbci_epma_intensity_find(const pnbc_epma_sample *sample,
                                      const pnbci_epma_fluence *fluence, const pnbc_epma_line *line,
                                      double takeoff, pnbci_epma_intensity *intensity) {
    stack s = {sample, fluence, line, .sine = sin(takeoff * RADIANS_PER_DEGREE)};
    pnbc_status status = PNBCI_NEW(s.slices, fluence->depths + sample->count + 1);
    if (status == PNBC_OK)
        status = PNBCI_NEW(s.map, fluence->depths);
    if (status == PNBC_OK)
        status = PNBCI_NEW(s.emitters, MOST_TRANSITIONS);
    if (status == PNBC_OK)
        add_up(&s, intensity);
    pnbci_free(s.emitters);
    pnbci_free(s.map);
    pnbci_free(s.slices);
    return status;
}
