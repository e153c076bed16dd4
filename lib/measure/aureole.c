/* Delta-M takes the peak with the Legendre moments
 *
 *     p_l = sigma_s <P_max(l, N + 1)>
 *
 * for a delta function of the strength p_0, and leaves what it scatters in the beam. In truth that
 * light fans out: with T_l the integral of p_l along the beam, the beam has the moments
 * exp(T_l - T_0), of which exp(-T_0) is still collimated. If the emission into a ray takes the
 * beam as parallel, it therefore lacks, per unit of the beam's flux,
 *
 *     c_l = p_l (exp(T_l - T_0) - 1) - p_0 (exp(T_l - T_0) - exp(-T_0)).
 *
 * This is exact while the angles are small, so it is faded out toward a right angle. */
#include "measure/aureole.h"

#include "core/quadrature.h"
#include "problem/mixture.h"
#include "rays/ray.h"

/* The cosine down to which the correction counts in full. */
#define FULL_COSINE 0.7

struct pnbci_aureole {
    const pnbci_ray_medium *medium;
    const pnbci_beam *beam;
    int64_t degrees;
    double *peak;                    /* [constituent][l]: p_l per density */
    double *legendre;                /* [view][l]: the mean of (2 l + 1) P_l / (4 pi) */
    bool forward[PNBCI_FAMILIES];    /* by view: it has an angle below a right one */
    double *column, *local, *behind; /* scratch: by constituent; p_l; T_l */
};

pnbc_status pnbci_aureole_create(const pnbci_problem *problem, const pnbci_ray_medium *medium,
                                 const pnbci_beam *beam, const pnbci_phase *phase, pnbci_pool *pool,
                                 pnbci_aureole **aureole) {
    int64_t degrees = 0;
    for (int c = 0; c < problem->constituents; c++)
        degrees = pnbci_clamp(phase[c].peak_degrees, degrees, INT64_MAX);
    *aureole = NULL;
    if (degrees == 0)
        return PNBC_OK;
    pnbci_aureole *a = NULL;
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a, 1));
    *a = (pnbci_aureole){.medium = medium, .beam = beam, .degrees = degrees};
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->peak, problem->constituents * degrees));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->legendre, PNBCI_FAMILIES * degrees));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->column, problem->constituents));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->local, degrees));
    PNBCI_TRY(PNBCI_POOL_NEW(pool, a->behind, degrees));
    for (int c = 0; c < problem->constituents; c++)
        for (int64_t l = 0; l < phase[c].peak_degrees; l++)
            a->peak[c * degrees + l] =
                pnbci_phase_moment(&phase[c], pnbci_clamp(l, problem->system->degree + 1, degrees));
    *aureole = a;
    return PNBC_OK;
}

void pnbci_aureole_clear(pnbci_aureole *aureole, int view) {
    memset(aureole->legendre + view * aureole->degrees, 0,
           (size_t)aureole->degrees * sizeof *aureole->legendre);
    aureole->forward[view] = false;
}

void pnbci_aureole_add_angle(pnbci_aureole *aureole, int view, double cosine, double weight) {
    if (cosine <= 0)
        return;
    const double x = fmin(cosine, 1), rise = fmin(x / FULL_COSINE, 1);
    const double factor = weight * rise * rise * (3 - 2 * rise) / (4 * PNBCI_PI);
    double below = 0, legendre = 1;
    for (int64_t n = 0; n < aureole->degrees; n++) {
        const double l = (double)n, above = ((2 * l + 1) * x * legendre - l * below) / (l + 1);
        aureole->legendre[view * aureole->degrees + n] += factor * (2 * l + 1) * legendre;
        below = legendre;
        legendre = above;
    }
    aureole->forward[view] = true;
}

/* The integral of each density along the beam, back to where it last could have entered. */
static void find_columns(pnbci_aureole *a, const double point[3], int turned) {
    const pnbci_beam *beam = a->beam;
    const pnbci_ray_medium *medium = a->medium;
    double back[3];
    for (int d = 0; d < 3; d++)
        back[d] = pnbci_parity(turned, d) ? beam->direction[d] : -beam->direction[d];
    memset(a->column, 0, (size_t)medium->constituents * sizeof *a->column);
    pnbci_ray ray = pnbci_ray_start(&medium->layout, point, back);
    pnbci_laps laps = pnbci_laps_start(&medium->layout, beam->dim, back, beam->reflectivity);
    for (int64_t n = 0; n < PNBCI_MOST_CROSSINGS; n++) {
        double length;
        const int64_t node = pnbci_ray_advance_in_laps(&ray, &laps, &length);
        for (int c = 0; c < medium->constituents; c++)
            a->column[c] +=
                length * medium->density[c][node / medium->count[0]][node % medium->count[0]];
        const int dim = pnbci_ray_face(&ray);
        if (dim == beam->dim && (ray.dim[dim].sign > 0) == beam->side)
            return;
        if (dim >= 0)
            pnbci_ray_reflect(&ray, dim);
    }
}

static void sum_peaks(const pnbci_aureole *a, const double *amount, double *sum) {
    memset(sum, 0, (size_t)a->degrees * sizeof *sum);
    for (int c = 0; c < a->medium->constituents; c++)
        if (amount[c] != 0)
            pnbci_density_sum_add(amount[c], a->peak + c * a->degrees, a->degrees, sum);
}

double pnbci_aureole_emission(pnbci_aureole *aureole, int view, const double point[3], int turned,
                              const double *density) {
    const double *p = aureole->local, *t = aureole->behind;
    const double *legendre = aureole->legendre + view * aureole->degrees;
    if (!aureole->forward[view])
        return 0;
    sum_peaks(aureole, density, aureole->local);
    if (p[0] == 0)
        return 0;
    find_columns(aureole, point, turned);
    sum_peaks(aureole, aureole->column, aureole->behind);
    const double collimated = pnbci_survival(t[0]);
    double sum = 0;
    for (int64_t l = 0; l < aureole->degrees; l++) {
        /* The moments of a peak do not rise, but those of a caller's list may. */
        const double fanned = pnbci_survival(fmax(t[0] - t[l], 0));
        sum += legendre[l] * (p[l] * (fanned - 1) - p[0] * (fanned - collimated));
    }
    return sum;
}
