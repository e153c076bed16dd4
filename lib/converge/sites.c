#include "converge/sites.h"

#include "basis/distribution.h"
#include "beams/spot.h"
#include "measure/detector.h"
#include "medium/shape.h"
#include "rhs/rhs.h"

int pnbci_period_samples(const pnbci_period *period, int most) {
    return period->groups > 0 ? period->groups : period->start == period->end ? 1 : most;
}

double pnbci_period_sample(const pnbci_period *period, int most, int sample) {
    return period->groups > 0
               ? sample
               : period->start + (period->end - period->start) * (sample + 0.5) / most;
}

static pnbc_status append(pnbci_sites *sites, pnbci_site site) {
    PNBCI_TRY(PNBCI_GROW(sites->site, sites->count));
    sites->site[sites->count++] = site;
    return PNBC_OK;
}

/* An absent axis has no face, which the source's or the detector's own check says. */
static pnbci_site on_face(const pnbci_problem *problem, pnbc_face face) {
    if (face == PNBC_FACE_SURFACE)
        return (pnbci_site){.axis = -1};
    const int axis = (int)face / 2;
    const pnbc_sbp *sbp = problem->layout.dim[problem->layout.dim_of[axis]].sbp;
    return (pnbci_site){.axis = axis, .position = !sbp ? 0 : face % 2 ? sbp->high : sbp->low};
}

enum { SOURCE_TIMES = 8 };

/* A source that is no product is seen as a field: the size of its moments, at a few values of t. */
typedef struct {
    pnbc_field field;
    const pnbc_source *source;
    pnbci_period period;
    double *moments;
    int64_t length;
} strength_field;

static int strength_at(const double x[3], double *value, void *user) {
    const strength_field *f = user;
    *value = 0;
    for (int k = 0; k < pnbci_period_samples(&f->period, SOURCE_TIMES); k++) {
        const double t = pnbci_period_sample(&f->period, SOURCE_TIMES, k);
        memset(f->moments, 0, (size_t)f->length * sizeof *f->moments);
        const int failure =
            f->source->function(t, x, f->moments, f->length, f->source->function_user);
        if (failure)
            return failure;
        for (int64_t i = 0; i < f->length; i++)
            *value += fabs(f->moments[i]);
    }
    return 0;
}

static pnbc_status add_volume_source(pnbci_sites *sites, const pnbci_problem *problem,
                                     const pnbc_source *source, pnbci_period period) {
    if (!source->function)
        return append(sites, (pnbci_site){.axis = -1, .profile = source->profile});
    strength_field *f = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(&sites->pool, f, 1));
    *f = (strength_field){
        {.function = strength_at, .user = f}, source, period, NULL, problem->system->full_size};
    PNBCI_TRY(PNBCI_POOL_NEW(&sites->pool, f->moments, f->length));
    return append(sites, (pnbci_site){.axis = -1, .profile = &f->field});
}

/* By Snell's law. Light that is reflected whole is left at a grazing angle. */
static void refract(const pnbci_boundary *wall, double direction[3]) {
    if (wall->wall != PNBC_WALL_FRESNEL)
        return;
    double along_face = 0;
    for (int d = 0; d < 3; d++)
        if (d != wall->axis) {
            direction[d] /= wall->parameter;
            along_face += direction[d] * direction[d];
        }
    direction[wall->axis] = copysign(sqrt(fmax(1 - along_face, 0)), direction[wall->axis]);
}

/* On a body, a fibre is moved until it touches the surface. */
static pnbc_status place_fibre(pnbci_sites *sites, const pnbci_problem *problem, pnbc_face face,
                               const pnbci_fibre *fibre, pnbci_site *site) {
    int dim = PNBCI_SURFACE_DIM, side = 0;
    pnbci_spot spot;
    PNBCI_TRY(face == PNBC_FACE_SURFACE ? pnbci_require_body(problem)
                                        : pnbci_find_face(problem, face, &dim, &side));
    PNBCI_TRY(pnbci_spot_init(&spot, problem, 2 * dim + side, fibre, 1, &sites->pool));
    site->is_fibre = true;
    site->radius = fibre->radius + fibre->width;
    memcpy(site->centre, spot.centre.position, sizeof site->centre);
    memcpy(site->direction, spot.axis, sizeof site->direction);
    return PNBC_OK;
}

static pnbc_status add_face_source(pnbci_sites *sites, const pnbci_problem *problem,
                                   const pnbci_sampled_source *source) {
    const pnbc_distribution *light = source->source->distribution;
    pnbci_site site = on_face(problem, source->face);
    site.profile = source->source->profile;
    if (source->source->is_fibre) {
        PNBCI_TRY(place_fibre(sites, problem, source->face, &source->source->fibre, &site));
        return append(sites, site);
    }
    site.collimated = site.axis >= 0 && (light->kind == PNBCI_DISTRIBUTION_COLLIMATED ||
                                         light->kind == PNBCI_DISTRIBUTION_DAMPED);
    if (site.collimated) {
        memcpy(site.direction, light->direction, sizeof site.direction);
        if (!problem->body) /* or it is refracted only where it lands */
            refract(problem->face[source->dim][source->side]->boundary, site.direction);
    }
    return append(sites, site);
}

pnbc_status pnbci_sites_add_sources(pnbci_sites *sites, const pnbc_rhs *rhs, pnbci_period period) {
    for (const pnbci_sampled_source *s = rhs->sources.added; s; s = s->next)
        PNBCI_TRY(s->ops->on_face || s->face == PNBC_FACE_SURFACE
                      ? add_face_source(sites, &rhs->problem, s)
                      : add_volume_source(sites, &rhs->problem, s->source, period));
    return PNBC_OK;
}

pnbc_status pnbci_sites_add_initial(pnbci_sites *sites, const pnbc_rhs *rhs,
                                    const pnbc_source *initial, double t) {
    return add_volume_source(sites, &rhs->problem, initial, (pnbci_period){.start = t, .end = t});
}

pnbc_status pnbci_sites_add_detector(pnbci_sites *sites, const pnbc_rhs *rhs,
                                     const pnbc_detector *detector) {
    pnbci_site site = {.axis = -1};
    if (detector->place == PNBCI_PLACE_UNKNOWN && !detector->is_fibre)
        return PNBCI_FAIL(PNBC_ERROR_UNSUPPORTED,
                          "a study cannot grade the axes for this kind of detector");
    if (detector->place != PNBCI_PLACE_VOLUME)
        site = on_face(&rhs->problem, detector->face);
    if (detector->place == PNBCI_PLACE_PLANE)
        site.position = detector->parameter[0];
    if (detector->is_fibre)
        PNBCI_TRY(place_fibre(sites, &rhs->problem, detector->face, &detector->fibre, &site));
    site.detects = true;
    site.profile = detector->profile;
    site.attenuation = detector->attenuation;
    site.attenuation_count = detector->attenuation ? detector->attenuation_count : 0;
    return append(sites, site);
}

void pnbci_sites_release(pnbci_sites *sites) {
    pnbci_free(sites->site);
    pnbci_pool_free(&sites->pool);
    *sites = (pnbci_sites){0};
}
