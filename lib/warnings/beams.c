/* Beams that scatter within a cell, or meet a peaked kernel.
 *
 * A beam's first collisions are a source that fades as exp(-sigma_t s), with sigma_t after any
 * delta-M scaling. However little the medium absorbs, the grid must resolve that wherever the beam
 * still has its strength. The beams on one face are judged together, by the most grazing. */
#include "basis/distribution.h"
#include "medium/properties.h"
#include "onsager/fresnel.h"
#include "warnings/rules.h"

#include <math.h>

/* Limits of h sigma_s / sqrt(mu). At the first two the flux on the beam's own face is off by about
 * 10%, at order 2 and above it. At the third, what a buried layer transmits is off by about 5%. */
static const double on_own_face[2] = {0.25, 1}, behind_jump = 0.8;

/* A fibre, or a beam on a body, gives each node its share of the collisions, which is far better.
 * At these limits of h sigma_tr / sqrt(mu), what is absorbed is off by about 7%: at order 2,
 * above it, and on a body. */
static const double of_bundle[3] = {1.5, 8, 1.05};

/* Limits of the moment <P_(N+1)> that a kernel loses. At the first, fluxes are off by about 3%. The
 * second is relative to 1 - <P_1>, and holds for radiances. */
static const double peak_for_fluxes = 0.1, peak_for_radiances = 0.15;

/* The staggered grid keeps the even and the odd part of a forward peak on different nodes, so they
 * do not quite cancel in the opposite direction. Per unit of the beam's flux, the radiance there is
 * off by about leak[0] x^3 p at order 2, or leak[1] x^4 p above it, where x = h sigma_s and p is
 * 4 pi times the kernel up to degree N. These factors were fitted to slabs with g = 0.85 and 0.95
 * at P15 to P63. */
static const double leak[2] = {7.5e-3, 7e-4}, most_leak = 0.1;

/* The beams of one face, on their way through the box. */
typedef struct {
    int dim, side;         /* as in pnbci_support: -1 for fibres on the surface of a body */
    bool parallel;         /* some beam is no bundle of rays */
    double mu;             /* the least cosine inside; 0 if the face has no beam */
    double across[3];      /* by dimension: the largest cosine with it */
    double *total, *depth; /* sigma_t; and the optical depth at which they reach each node */
    double *peak;          /* by source: of its profile */
} beams;

static const double *direction_of(const pnbci_inspected_source *source) {
    const pnbc_distribution *given = source->source->distribution;
    return given && given->kind == PNBCI_DISTRIBUTION_COLLIMATED ? given->direction : NULL;
}

static bool is_among(const pnbci_inspected_source *source, const beams *b) {
    return source->beam && source->share != 0 && direction_of(source) &&
           source->support.dim == b->dim && source->support.side == b->side;
}

static void find_directions(const pnbci_inspection *s, int face, beams *b) {
    const pnbci_dim *dim = s->problem->layout.dim;
    *b = (beams){face < PNBCI_FACES ? face / 2 : -1, face % 2, .total = b->total, .depth = b->depth,
                 .peak = b->peak};
    for (int64_t i = 0; i < s->sources; i++) {
        if (!is_among(&s->source[i], b))
            continue;
        b->parallel |= !s->source[i].source->is_fibre && !s->problem->body;
        const double *direction = direction_of(&s->source[i]);
        if (b->dim < 0 || (direction[0] == 0 && direction[1] == 0 && direction[2] == 0)) {
            b->mu = b->mu > 0 ? b->mu : 1; /* along the normal */
            continue;
        }
        const pnbci_boundary *wall = s->problem->face[b->dim][b->side]->boundary;
        const double index = wall->wall == PNBC_WALL_FRESNEL ? wall->parameter : 1;
        const double mu = pnbci_fresnel_refract(index, fabs(direction[dim[b->dim].axis]));
        if (mu > 0)
            b->mu = b->mu > 0 ? fmin(b->mu, mu) : mu;
        for (int d = 0; d < s->problem->layout.dims; d++)
            b->across[d] = fmax(b->across[d], fmin(fabs(direction[dim[d].axis]) / index, 1));
    }
}

/* Slanted beams may move either way across the face's axis, since walls can turn them. */
static pnbc_status follow(pnbci_inspection *s, beams *b) {
    PNBCI_TRY(pnbci_inspect_medium(s));
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &b->total));
    PNBCI_TRY(pnbci_nodes_array(&s->nodes, &b->depth));
    PNBCI_TRY(pnbci_agree(s->problem, PNBCI_POOL_NEW(&s->nodes.pool, b->peak, s->sources)));
    for (int c = 0; c < s->problem->constituents; c++)
        pnbci_add_density(s, c, s->rates->total.per_density[c], b->total);
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
        b->total[c.at] *= pnbci_is_inside(&s->nodes, c.at);
    PNBCI_TRY(pnbci_fill_ghosts(&s->nodes, b->total));
    for (int64_t n = 0; n < s->nodes.size; n++)
        b->depth[n] = PNBCI_DEEPEST;
    for (int64_t i = 0; i < s->sources; i++)
        if (is_among(&s->source[i], b))
            PNBCI_TRY(pnbci_seed_depth(s, &s->source[i], b->depth, &b->peak[i]));
    double slowness[PNBCI_FACES] = {0};
    for (int face = 0; face < PNBCI_FACES; face++)
        if (b->across[face / 2] > 1e-6 && face / 2 != b->dim)
            slowness[face] = 1 / b->across[face / 2];
    if (b->dim >= 0)
        slowness[2 * b->dim + !b->side] = 1 / fmax(b->across[b->dim], b->mu);
    return pnbci_spread_depth(s, b->total, slowness, b->depth);
}

/* The share of the beams that reaches a node with matter in it. */
static double strength_at(const beams *b, const pnbci_cursor *c) {
    return b->total[c->at] > 0 && b->depth[c->at] < PNBCI_DEEPEST ? exp(-b->depth[c->at]) : 0;
}

static pnbc_status check_fading(pnbci_inspection *s, const beams *b, pnbci_extreme *worst) {
    const pnbci_nodes *nodes = &s->nodes;
    const pnbci_layout *layout = &s->problem->layout;
    pnbci_extreme cell = {0};
    for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(nodes, &c);) {
        const double *total = &b->total[c.at];
        const double scattered =
            fmax((b->parallel ? *total : s->transport[c.at]) - s->absorption[c.at], 0) *
            strength_at(b, &c);
        for (int d = 0; d < layout->dims && scattered > 0; d++) {
            /* Across its face's axis a beam fades only behind the side of a denser region. */
            const double thinner = fmin(total[-nodes->stride[d]], total[nodes->stride[d]]);
            const bool high = layout->dim[d].sbp->order > 2;
            const double weight = d == b->dim || b->dim < 0
                                      ? 1 / sqrt(b->mu)
                                      : sqrt(b->across[d]) * fmax(1 - thinner / *total, 0);
            const double limit = !b->parallel ? of_bundle[s->problem->body ? 2 : high]
                                 : d == b->dim && pnbci_on_face(nodes, &c, d, b->side)
                                     ? on_own_face[high]
                                 : thinner < *total / 2 ? behind_jump
                                                        : on_own_face[1];
            pnbci_consider(nodes, &c, d, pnbci_width(nodes, &c, d) * scattered * weight / limit,
                           &cell);
        }
    }
    PNBCI_TRY(pnbci_settle(nodes, &cell));
    pnbci_warn(&s->found, PNBC_WARNING_FADING_BEAM, cell.size, cell.point,
               "the beam from %s scatters within the cell at %s, which is %.3g times too wide, so "
               "the flux can be far off; make the cells near %c = %g finer, with more cells or a "
               "graded axis",
               b->dim < 0 ? "the surface" : pnbci_face_word(layout, b->dim, b->side),
               PNBCI_PLACE(layout, cell.point), cell.size, "xyz"[cell.axis], cell.point[cell.axis]);
    pnbci_raise(worst, &cell);
    return PNBC_OK;
}

static double scattering_of(const pnbci_inspection *s, int c) {
    return s->rates->total.per_density[c] - s->rates->absorption.per_density[c];
}

/* <P_l> of a material that scatters, after any delta-M scaling. */
static double moment_of(const pnbci_inspection *s, int c, int64_t l) {
    return (s->rates->total.per_density[c] - s->rates->rate[l].per_density[c]) /
           scattering_of(s, c);
}

/* <P_(N+1)> of a forward peak that is not scaled, from the two moments before it; or 0. */
static double lost_moment(const pnbci_inspection *s, int c) {
    const pnbc_material *material = s->problem->constituent[c].material;
    const int64_t degree = s->problem->rate_count - 1;
    const bool listed = material->legendre && !material->tabulated_kernel && !material->function;
    if (material->delta_m || scattering_of(s, c) <= 0 ||
        (listed && material->legendre_count <= degree + 1))
        return 0;
    const double last = moment_of(s, c, degree), before = moment_of(s, c, degree - 1);
    return last > 0 && before > 0 ? last * fmin(last / before, 1) : 0;
}

/* A material counts by its share of the collisions at a node, where a tenth of the beam arrives. */
static pnbc_status check_kernels(pnbci_inspection *s, const beams *b, bool radiances) {
    for (int m = 0; m < s->problem->constituents; m++) {
        const double lost = lost_moment(s, m);
        if (lost == 0)
            continue;
        const double limit =
            radiances ? peak_for_radiances * fmax(1 - moment_of(s, m, 1), 1e-6) : peak_for_fluxes;
        PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->work));
        pnbci_add_density(s, m, scattering_of(s, m), s->work);
        pnbci_extreme met = {0};
        for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);)
            if (s->work[c.at] > 0 && b->total[c.at] > 0)
                pnbci_consider(&s->nodes, &c, 0,
                               fmin(10 * strength_at(b, &c), 1) *
                                   fmin(2 * s->work[c.at] / b->total[c.at], 1),
                               &met);
        PNBCI_TRY(pnbci_settle(&s->nodes, &met));
        pnbci_warn(
            &s->found, PNBC_WARNING_PEAKED_KERNEL, met.size * lost / limit, met.point,
            "the beam meets material %d at %s, whose kernel is too peaked for degree %" PRId64
            ": its next moment is still about %.2g, so %s can be far off; turn on delta-M for "
            "that material, or raise the degree",
            m, PNBCI_PLACE(&s->problem->layout, met.point), s->problem->rate_count - 1, lost,
            radiances ? "radiances" : "fluxes and radiances");
    }
    return PNBC_OK;
}

pnbc_status pnbci_check_beams(pnbci_inspection *s, pnbci_extreme *worst) {
    beams b = {0};
    for (int face = 0; face <= PNBCI_FACES; face++) {
        find_directions(s, face, &b);
        if (b.mu == 0)
            continue;
        PNBCI_TRY(follow(s, &b));
        PNBCI_TRY(check_fading(s, &b, worst));
        PNBCI_TRY(check_kernels(s, &b, false));
    }
    return PNBC_OK;
}

/* 4 pi times the kernel of a material up to degree N. */
static double kernel_at(const pnbci_inspection *s, int m, double cosine) {
    double sum = 0, below = 0, legendre = 1;
    for (int64_t n = 0; n < s->problem->rate_count; n++) {
        const double l = (double)n, above = ((2 * l + 1) * cosine * legendre - l * below) / (l + 1);
        sum += (2 * l + 1) * moment_of(s, m, n) * legendre;
        below = legendre;
        legendre = above;
    }
    return sum;
}

static bool are_equal(const double a[3], const double b[3]) {
    return a[0] == b[0] && a[1] == b[1] && a[2] == b[2];
}

/* `cell` holds x^3 or x^4 times its factor, for material m. */
static pnbc_status check_rays(pnbci_inspection *s, const beams *b, int m, const pnbci_extreme *cell,
                              const pnbci_point_values *rays) {
    for (int64_t i = 0; i < s->sources; i++) {
        double amplitude = 0;
        if (!is_among(&s->source[i], b) || s->source[i].source->is_fibre)
            continue;
        const pnbc_source *source = s->source[i].source;
        PNBCI_TRY(pnbci_agree(s->problem, pnbci_source_amplitude(source, s->t, &amplitude)));
        const double flux = fabs(source->distribution->strength * b->peak[i] * amplitude);
        const double *beam = source->distribution->direction;
        /* An image has dark pixels that the beam does not light, so its brightest one is judged. */
        for (int64_t first = 0, n = 0; first < rays->count; first = n) {
            const double *ray = rays->directions + 3 * first;
            double brightest = 0;
            for (; n < rays->count && are_equal(ray, rays->directions + 3 * n); n++)
                brightest = fmax(brightest, fabs(rays->values[n]));
            const double length = hypot(hypot(ray[0], ray[1]), ray[2]);
            const double along = ray[0] * beam[0] + ray[1] * beam[1] + ray[2] * beam[2];
            if (brightest == 0 || along > -0.9 * length)
                continue;
            const double error = cell->size * flux * fabs(kernel_at(s, m, -along / length));
            pnbci_warn(
                &s->found, PNBC_WARNING_BACKSCATTER, error / (most_leak * brightest), cell->point,
                "the radiance of %.3g along (%.3g, %.3g, %.3g), back toward the beam, can be "
                "off by %.2g, because the cell at %s is too wide for the forward peak of "
                "material %d; make the cells near %c = %g finer%s",
                brightest, ray[0], ray[1], ray[2], error,
                PNBCI_PLACE(&s->problem->layout, cell->point), m, "xyz"[cell->axis],
                cell -> point[cell->axis],
                s -> problem -> layout.dim[b->dim].sbp->order > 2 ? "" : ", or use order 4");
        }
    }
    return PNBC_OK;
}

pnbc_status pnbci_check_backscatter(pnbci_inspection *s, const pnbci_point_values *rays) {
    beams b = {0};
    for (int face = 0; face < 2 * s->problem->layout.dims; face++) {
        find_directions(s, face, &b);
        if (b.mu == 0)
            continue;
        PNBCI_TRY(follow(s, &b));
        PNBCI_TRY(check_kernels(s, &b, true));
        const bool high = s->problem->layout.dim[b.dim].sbp->order > 2;
        for (int m = 0; m < s->problem->constituents; m++) {
            PNBCI_TRY(pnbci_nodes_array(&s->nodes, &s->work));
            pnbci_add_density(s, m, scattering_of(s, m), s->work);
            pnbci_extreme cell = {0};
            for (pnbci_cursor c = PNBCI_BEFORE_NODES; pnbci_next_node(&s->nodes, &c);) {
                /* Beyond x = 1 the rule for a fading beam holds. */
                const double x = fmin(pnbci_width(&s->nodes, &c, b.dim) * s->work[c.at] / b.mu, 1);
                const double there_and_back = pow(strength_at(&b, &c), 2);
                pnbci_consider(&s->nodes, &c, b.dim, leak[high] * pow(x, 3 + high) * there_and_back,
                               &cell);
            }
            PNBCI_TRY(pnbci_settle(&s->nodes, &cell));
            if (cell.size > 0)
                PNBCI_TRY(check_rays(s, &b, m, &cell, rays));
        }
    }
    return PNBC_OK;
}
