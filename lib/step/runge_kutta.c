/* The five-stage, fourth-order method in 2N storage of Carpenter and Kennedy, NASA TM-109112. */
#include "step/scheme.h"

#include "operator/vector.h"

#include <math.h>

enum { STAGES = 5 };

static const double keep[STAGES] = {
    0, -567301805773.0 / 1357537059087, -2404267990393.0 / 2016746695238,
    -3550918686646.0 / 2091501179385, -1275806237668.0 / 842570457699};

static const double weight[STAGES] = {
    1432997174477.0 / 9575080441755, 5161836677717.0 / 13612068292357,
    1720146321549.0 / 2090206949498, 3134564353537.0 / 4481467310338,
    2277821191437.0 / 14882151754819};

#define INNER_NODES                                                   \
    1432997174477.0 / 9575080441755, 2526269341429.0 / 6820363962896, \
        2006345519317.0 / 3224310063776, 2802321613138.0 / 2924317926251

/* The interpolant of the stages, of third order: with the Butcher tableau (A, b, c), the sums of
 * p(x) times 1, c, c^2 and A c are 1, x, x^2 and x^2 / 2, and the integral of p is b. The first two
 * columns are the least in size that allow it. */
static const pnbci_step_rule rule = {
    .samples = STAGES,
    .node = {0, INNER_NODES},
    .p = {{0.8758941084713734, -3.8337814227583396, 3.1397723740884103},
          {0.26684638012665013, 0.5259347064170614, -0.5552120729838412},
          {-0.1889234076361827, 3.4076937099304767, -4.458034893434897},
          {0.0423027019503141, 0.7298305141859576, 0.181427238026674},
          {0.003880217087843696, -0.8296775077751556, 1.692047354303658}},
};

/* A step multiplies by 1 + z + z^2/2 + z^3/6 + z^4/24 + z^5/200. That is at most 1 in size for all
 * z = -x + iy with x >= 0, |y| + 0.45 x <= 3.34 and x + 0.6 |y| <= 4.65. */
static double frequency(pnbci_bounds bounds) {
    return fmax((bounds.skew + 0.45 * bounds.damping) / 3.34,
                (bounds.damping + 0.6 * bounds.skew) / 4.65);
}

static pnbc_status step(pnbci_run *run, const pnbci_listed_step *next, int64_t count) {
    double *work = run->work->values;
    if (!pnbci_body_confines(run->plan->problem->body, run->u))
        pnbci_body_scale(run->plan->problem->body, PNBCI_CLEARED_OUTSIDE, run->u);
    for (int64_t stage = 0; stage < count * STAGES; stage++) {
        const int64_t s = stage % STAGES;
        pnbci_tally_add(run->tally, (int)s, run->coefficients[s], run->u);
        PNBCI_TRY(pnbci_sweep_accumulate(run->plan, run->coefficients[s], PNBC_TERMS_ALL, run->u,
                                         keep[s], next->length, work));
        pnbci_vector_combine(run->plan, PNBCI_ALL_DEGREES, 1, run->u, weight[s], work);
    }
    return PNBC_OK;
}

/* The last node is no stage. It checks the end of a step, and becomes the start of the next. */
const pnbci_scheme pnbci_runge_kutta = {
    .name = "PNBC_METHOD_RK4",
    .controller = &pnbci_stability_control,
    .adjoint = PNBCI_NO_ADJOINT,
    .nodes = STAGES + 1,
    .node = {0, INNER_NODES, 1},
    .feels_damping = true,
    .rule = &rule,
    .frequency = frequency,
    .create = pnbci_run_reserve_work,
    .step = step,
};
